"""The four calls that a path, its Brownian motion and the pair of them share."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from typing import Any, ClassVar, Generic, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from haarfbm import _core
from haarfbm._core import Quantity, Times
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import (
    Integer,
    Shape,
    Values,
    flat_times,
    integer,
    optional_integer,
    real_array,
)

Result = TypeVar("Result", Values, tuple[Values, Values])
_Self = TypeVar("_Self", bound="Reader[Any]")

_NOTICEABLE_DESCENTS = 50_000  # about a twentieth of a second


class OffTreeWarning(UserWarning):
    """Times are off the path's grids, so a large grid goes point by point, or misses data."""

    __module__ = "haarfbm"


class Reader(Generic[Result]):
    __slots__ = ("_core", "_shape")

    _outputs: ClassVar[tuple[int, ...]]  # 0 is the path, and 1 its Brownian motion
    _core: _core._Reader
    _shape: Shape

    def _horizon(self) -> float:
        return self._core.options.horizon

    def __call__(
        self,
        t: ArrayLike,
        *,
        dtype: DTypeLike = np.float64,
        out: Result | None = None,
        threads: Integer | None = None,
    ) -> Result:
        """Values at any times in [0, horizon], in any order. The shape is `size + t.shape`."""
        times = real_array("t", t)
        return self._at_times(Times.shared, times, self._shape + times.shape, dtype, out, threads)

    def at(
        self,
        t: ArrayLike,
        *,
        dtype: DTypeLike = np.float64,
        out: Result | None = None,
        threads: Integer | None = None,
    ) -> Result:
        """Each path at its own times. The leading axes of `t` are `size`, or 1 to broadcast."""
        times, axes = real_array("t", t), len(self._shape)
        leading = zip(times.shape, self._shape, strict=False)
        if times.ndim < axes or any(length not in (1, wanted) for length, wanted in leading):
            raise ValueError(
                f"t must have the leading axes {self._shape}, or 1 for any, got {times.shape}"
            )
        if times.shape[:axes] != self._shape:
            times = np.broadcast_to(times, self._shape + times.shape[axes:])
        return self._at_times(Times.own, times, times.shape, dtype, out, threads)

    def grid(
        self,
        n: Integer | None = None,
        *,
        start: Integer = 0,
        stop: Integer | None = None,
        dtype: DTypeLike = np.float64,
        out: Result | None = None,
        threads: Integer | None = None,
    ) -> Result:
        """Values at `horizon * (i / n)` for i in `range(start, stop)`.

        `n` defaults to the path's `steps`, and `stop` to n + 1.
        """
        return self._on_grid(Quantity.values, n, start, stop, dtype, out, threads)

    def increments(
        self,
        n: Integer | None = None,
        *,
        start: Integer = 0,
        stop: Integer | None = None,
        dtype: DTypeLike = np.float64,
        out: Result | None = None,
        threads: Integer | None = None,
    ) -> Result:
        """The change over step i of the grid, for i in `range(start, stop)`.

        `n` defaults to the path's `steps`, and `stop` to n. Unlike differences of `grid`, these
        keep their relative accuracy on the finest grids.
        """
        return self._on_grid(Quantity.increments, n, start, stop, dtype, out, threads)

    def __len__(self) -> int:
        if not self._shape:
            raise TypeError("size must not be None for a path to have a length or be indexed")
        return self._shape[0]

    def __bool__(self) -> bool:
        return True

    def __iter__(self: _Self) -> Iterator[_Self]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self: _Self, index: Integer | slice) -> _Self:
        raise NotImplementedError

    def _grid_steps(self, n: Integer | None) -> int:
        if n is not None:
            return integer("n", n)
        if (steps := self._core.options.steps) is None:
            raise ValueError("n must be given for a path that has no steps, got None")
        return steps

    def _at_times(
        self,
        whose: Times,
        times: NDArray[Any],
        shape: Shape,
        dtype: DTypeLike,
        out: Result | None,
        threads: Integer | None,
    ) -> Result:
        count, threads = len(self._outputs), optional_integer("threads", threads)
        doubles = count * math.prod(shape) * out_arrays.precision(dtype).itemsize // 8
        out_arrays.check_room_beside(times, doubles if out is None else 0)
        arrays = out_arrays.arrays_for(out, count, shape, dtype)
        flat = flat_times(times, self._horizon())
        if out is not None and any(np.may_share_memory(flat, array) for array in arrays):
            flat = flat.copy()
        matrices = self._matrices(arrays, math.prod(shape[len(self._shape) :]))
        self._core.fill_times(whose, flat, matrices[0], matrices[1], threads)
        if out is None:
            return cast(Result, out_arrays.packed([out_arrays.unwrapped(x) for x in arrays]))
        for array, matrix in zip(arrays, (m for m in matrices if m is not None), strict=True):
            if not np.may_share_memory(array, matrix):  # its strides made `reshape` copy it
                array[...] = matrix.reshape(array.shape)
        return cast(Result, out_arrays.packed(arrays))

    def _on_grid(
        self,
        quantity: Quantity,
        n: Integer | None,
        start: Integer,
        stop: Integer | None,
        dtype: DTypeLike,
        out: Result | None,
        threads: Integer | None,
    ) -> Result:
        n, start = self._grid_steps(n), integer("start", start)
        stop = self._core.window_stop(quantity, n, start, optional_integer("stop", stop))
        threads = optional_integer("threads", threads)
        shape, count = (*self._shape, stop - start), len(self._outputs)
        arrays = out_arrays.arrays_for(out, count, shape, dtype)
        self._warn_if_slow(n, arrays[0].size, stacklevel=4)
        path, brownian = self._matrices(arrays, stop - start)
        self._core.fill_window(quantity, n, start, stop, path, brownian, threads)
        return cast(Result, out_arrays.packed(arrays))

    def _warn_if_slow(self, n: int, values: int, stacklevel: int) -> None:
        if values >= _NOTICEABLE_DESCENTS and not self._core.on_tree(n):
            warnings.warn(
                f"the grid of n={n} does not lie on this path's tree, so it goes point by point, "
                f"hundreds of times slower; build the path with steps={n}",
                OffTreeWarning,
                stacklevel=stacklevel,
            )

    def _matrices(self, arrays: list[Values], columns: int) -> list[Values | None]:
        matrices: list[Values | None] = [None, None]
        paths = math.prod(self._shape)
        for output, array in zip(self._outputs, arrays, strict=True):
            matrices[output] = np.asarray(array).reshape(paths, columns)
        return matrices
