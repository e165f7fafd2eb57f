"""A grid as a Dask array."""

from __future__ import annotations

import math
import numbers
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from haarfbm import _core
from haarfbm._core import Quantity
from haarfbm._shared.arguments import Shape, Values, refusal

if TYPE_CHECKING:
    import dask.array

_MOST_CHUNKS = 2**20
_VALUES_IN_A_CALL = 2000  # about as many cost what one more call does
_SCRATCH_VALUES = 2**20


class Sliceable(Protocol):
    """A batch of paths whose `repr` says which they are."""

    _shape: Shape
    _core: _core.Path

    def _run(self, start: int, size: Shape) -> Sliceable:
        """The paths from number `start` of the flattened batch on, in this shape."""


def lazy_grid(path: Sliceable, n: int, shape: Shape, chunks: Any) -> dask.array.Array:
    try:
        import dask.array
        import dask.base
    except ImportError as error:
        raise ImportError('to_dask needs Dask: pip install "haarfbm[dask]"') from error

    arrays: Any = dask.array  # only partly annotated
    lengths = _checked_chunks(chunks, shape)
    result: dask.array.Array = arrays.from_array(
        _Chunks(path, n),
        chunks=lengths,
        name="haarfbm-" + dask.base.tokenize(repr(path), n, lengths),
        getitem=_Chunks.read,
        meta=np.empty((0,) * len(shape)),
        inline_array=True,  # so that the graph is not built until it is needed
    )
    return result


def _checked_chunks(chunks: Any, shape: Shape) -> tuple[tuple[int, ...], ...]:
    import dask.array

    arrays: Any = dask.array
    try:
        count = _least_chunks(chunks, shape)  # first, as Dask lists them all
        if count <= _MOST_CHUNKS:
            lengths: tuple[tuple[int, ...], ...]
            lengths = arrays.core.normalize_chunks(chunks, shape, dtype=np.float64)
            count = math.prod(map(len, lengths))
            if tuple(map(sum, lengths)) != shape or min(map(min, lengths)) < 0:
                raise ValueError("the lengths do not add up to the shape")
    except (TypeError, ValueError, ZeroDivisionError) as error:
        raise ValueError(refusal("chunks", f"Dask chunks of the shape {shape}", chunks)) from error
    if count > _MOST_CHUNKS:
        raise ValueError(
            refusal("chunks", "large enough to make at most 2**20 chunks", chunks)
            + f", which make at least {count:.3g}; take a slice of the batch, or a window of `grid`"
        )
    return lengths


def _least_chunks(chunks: Any, shape: Shape) -> float:
    import dask.config
    import dask.utils

    axes = range(len(shape))
    if isinstance(chunks, dict):
        chunks = [chunks.get(axis, chunks.get(axis - len(shape))) for axis in axes]
    elif not isinstance(chunks, list | tuple | np.ndarray):
        chunks = [chunks for _ in axes]
    count, fixed, free, room = 1.0, 1.0, 1.0, 0.0
    for wish, length in zip(chunks, shape, strict=False):
        if isinstance(wish, str):
            free *= length
            limit = dask.config.get("array.chunk-size") if wish == "auto" else wish
            room = dask.utils.parse_bytes(limit) / 8
        elif isinstance(wish, numbers.Real) and float(wish) > 0:
            count, fixed = count * (length / float(wish)), fixed * min(float(wish), length)
    return count * (min(free, free * fixed / room) if room else 1)


class _Chunks:
    """Computes any chunk from the key alone."""

    dtype = np.dtype(np.float64)

    def __init__(self, path: Sliceable, n: int) -> None:
        self._path, self._n = path, n

    @property
    def shape(self) -> Shape:
        return (*self._path._shape, self._n + 1)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def read(self, index: tuple[slice, ...]) -> Values:
        ranges = [range(length)[part] for part, length in zip(index, self.shape, strict=True)]
        out = np.empty([len(part) for part in ranges])
        if out.size:
            self._fill(self._path, ranges, out)
        return out

    __getitem__ = read

    def _fill(self, path: Sliceable, ranges: list[range], out: Values) -> None:
        *rows, columns = ranges
        inner = path._shape[1:]
        paths, width = math.prod(inner), len(columns)
        if not rows or out.shape[1:-1] == inner:  # one run of paths
            run = path._run(rows[0].start * paths, out.shape[:-1]) if rows else path
            # One thread, as Dask runs a task on each core. `to_dask` has done the warning.
            window = self._n, columns.start, columns.stop
            run._core.fill_window(Quantity.values, *window, out.reshape(-1, width), None, 1)
        elif paths * width - out[0].size > _VALUES_IN_A_CALL:
            for row, part in zip(rows[0], out, strict=True):
                self._fill(path._run(row * paths, inner), ranges[1:], part)
        else:  # quicker to compute the paths in between too
            wanted = (slice(None), *(slice(part.start, part.stop) for part in rows[1:]))
            at_once = max(1, _SCRATCH_VALUES // (paths * width))
            for start in range(0, len(out), at_once):
                some = rows[0][start : start + at_once]
                whole = np.empty((len(some), *inner, width))
                self._fill(path, [some, *map(range, inner), columns], whole)
                out[start : start + at_once] = whole[wanted]
