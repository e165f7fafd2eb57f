"""A grid as a Dask array."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from haarfbm._core import Quantity
from haarfbm._path.readers import Source
from haarfbm._shared.arguments import Shape, Values, refusal

if TYPE_CHECKING:
    import dask.array


class Sliceable(Protocol):
    """A batch of paths whose `repr` says which they are."""

    @property
    def _core(self) -> Source: ...

    def __getitem__(self, index: int | slice) -> Sliceable: ...


def lazy_grid(path: Sliceable, n: int, shape: Shape, chunks: Any) -> dask.array.Array:
    try:
        import dask.array
        import dask.base
    except ImportError as error:
        raise ImportError('to_dask needs Dask: pip install "haarfbm[dask]"') from error

    arrays: Any = dask.array  # only partly annotated
    try:
        chunks = arrays.core.normalize_chunks(chunks, shape, dtype=np.float64)
    except (TypeError, ValueError, ZeroDivisionError) as error:
        raise ValueError(refusal("chunks", f"Dask chunks of the shape {shape}", chunks)) from error
    result: dask.array.Array = arrays.map_blocks(
        _Chunks(path, n),
        name="haarfbm-" + dask.base.tokenize(repr(path), n, chunks),
        chunks=chunks,
        dtype=np.float64,
        meta=np.empty((0,) * len(shape)),
    )
    return result


class _Chunks:
    """Computes any chunk from the key alone."""

    def __init__(self, path: Sliceable, n: int) -> None:
        self._path, self._n = path, n

    def __call__(self, block_info: Any = None) -> Values:
        out = np.empty(block_info[None]["chunk-shape"])
        self._fill(self._path, block_info[None]["array-location"], out)
        return out

    def _fill(self, path: Sliceable, ranges: list[tuple[int, int]], out: Values) -> None:
        start, stop = ranges[0]
        if len(ranges) > 2:
            for i in range(start, stop):
                self._fill(path[i], ranges[1:], out[i - start])
            return
        rows = path[start:stop] if len(ranges) == 2 else path
        # One thread, as Dask runs a task on each core. `to_dask` has done the warning.
        rows._core.fill_window(Quantity.values, self._n, *ranges[-1], np.atleast_2d(out), None, 1)
