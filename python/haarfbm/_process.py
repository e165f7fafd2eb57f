"""The four calls that a path, its Brownian motion and the pair of them share."""

from __future__ import annotations

import math
import warnings
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from haarfbm import _core, _results
from haarfbm._arguments import Integer, Shape, flat_doubles, integer, optional_integer, real_array

Values: TypeAlias = NDArray[Any]
Result = TypeVar("Result", Values, tuple[Values, Values])

_NOTICEABLE_DESCENTS = 50_000  # about a twentieth of a second


class OffTreeWarning(UserWarning):
    """A large grid goes point by point, because the path's `steps` does not fit it."""

    __module__ = "haarfbm"


class Process(Generic[Result]):
    __slots__ = ("_core", "_shape", "_steps")

    _outputs: ClassVar[tuple[int, ...]]  # 0 is the path, and 1 its Brownian motion
    _core: _core.Path
    _shape: Shape
    _steps: int | None

    def __call__(self, t: ArrayLike, *, threads: Integer | None = None) -> Result:
        """Values at any times in [0, horizon], in any order. The shape is `size + t.shape`."""
        times = real_array("t", t)
        return self._at_times(False, times, self._shape + times.shape, threads)

    def at(self, t: ArrayLike, *, threads: Integer | None = None) -> Result:
        """Each path at its own times. The leading axes of `t` are `size`."""
        times = real_array("t", t)
        if times.shape[: len(self._shape)] != self._shape:
            raise ValueError(f"t must have the leading axes {self._shape}, got {times.shape}")
        return self._at_times(True, times, times.shape, threads)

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
        return self._on_grid(False, n, start, stop, dtype, out, threads)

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
        return self._on_grid(True, n, start, stop, dtype, out, threads)

    def _grid_steps(self, n: Integer | None) -> int:
        if n is not None:
            return integer("n", n)
        if self._steps is None:
            raise ValueError("n must be given for a path that has no steps, got None")
        return self._steps

    def _at_times(
        self, own_times: bool, times: NDArray[Any], shape: Shape, threads: Integer | None
    ) -> Result:
        count = len(self._outputs)
        _results.check_room_beside(times, count * math.prod(shape))
        arrays = _results.arrays_for(None, count, shape)
        paths = math.prod(self._shape)
        path, brownian = self._matrices(arrays, times.size // (paths if own_times and paths else 1))
        self._core.fill_times(
            own_times, flat_doubles(times), path, brownian, optional_integer("threads", threads)
        )
        return self._packed([_results.unwrapped(array) for array in arrays])

    def _on_grid(
        self,
        increments: bool,
        n: Integer | None,
        start: Integer,
        stop: Integer | None,
        dtype: DTypeLike,
        out: Result | None,
        threads: Integer | None,
    ) -> Result:
        n, start = self._grid_steps(n), integer("start", start)
        stop = self._core.window_stop(increments, n, start, optional_integer("stop", stop))
        threads = optional_integer("threads", threads)
        shape, count = (*self._shape, stop - start), len(self._outputs)
        arrays = _results.arrays_for(out, count, shape, dtype)
        self._warn_if_slow(n, arrays[0].size, stacklevel=4)
        path, brownian = self._matrices(arrays, stop - start)
        self._core.fill_window(increments, n, start, stop, path, brownian, threads)
        return self._packed(arrays)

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
            matrices[output] = array.reshape(paths, columns)
        return matrices

    @staticmethod
    def _packed(arrays: list[Values]) -> Result:
        packed: Any = arrays[0] if len(arrays) == 1 else tuple(arrays)
        return packed  # type: ignore[no-any-return]


class _View(Process[Result]):
    __slots__ = ("_path",)

    _attribute: ClassVar[str]

    def __init__(self, path: Process[Values]) -> None:
        self._path = path
        self._core, self._shape, self._steps = path._core, path._shape, path._steps

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._path, self._attribute)

    def __repr__(self) -> str:
        return f"{self._path!r}.{self._attribute}"


class Brownian(_View[Values]):
    """The Brownian motion that drives a `SamplePath`."""

    __slots__ = ()
    _outputs = (1,)
    _attribute = "brownian"


class WithBrownian(_View[tuple[Values, Values]]):
    """A `SamplePath` and its Brownian motion from one pass. Each call gives a pair."""

    __slots__ = ()
    _outputs = (0, 1)
    _attribute = "with_brownian"
