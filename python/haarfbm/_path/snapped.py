"""`path.snapped(n)`: a grid for solvers that keep their own time."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from haarfbm._core import Quantity
from haarfbm._path.readers import Reader
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, Integer, Values, real_array

#: How far from a grid point a time may be, in steps. Half a step would pass a midpoint rule.
TOLERANCE = 0.25
ADVICE = (
    "give the solver that step; if its clock has drifted there, as one in float32 does within "
    "thousands of steps, keep time in float64"
)

_KEPT_BLOCKS = 4
_NUMBERS_IN_BLOCK = 2**18
_BLOCK_STEPS = (64, 4096)  # fewer would mostly descend the tree; more gain nothing


class Snappable(Reader[Values]):
    """A reader of one process, not of a pair."""

    __slots__ = ()

    def snapped(self, n: Integer | None = None) -> SnappedPath:
        """These paths at the nearest point of the grid of `n` steps, for a solver's own clock.

        A clock that adds up its steps drifts off the grid, and a rough path is far away there.
        """
        return SnappedPath(self, self._grid_steps(n))


class SnappedPath:
    """A path read at the nearest point of one grid. `path.snapped(n)` makes one.

    `clock(t)` is the value there, and `clock(t0, t1)` the change between two such points, with the
    shape `size + t.shape`. Over one step that has the bits of `increments`. A time more than a
    quarter of a step from the grid is refused. It keeps four blocks of 64 to 4,096 steps.

    Example:
        >>> clock = SamplePath(0.1, steps=10, rng=1).snapped()
        >>> bool(clock(0.1 + 0.2) == clock(0.3))
        True
    """

    __module__ = "haarfbm"
    __slots__ = ("_block", "_block_steps", "_horizon", "_n", "_path")

    def __init__(self, path: Reader[Values], n: int) -> None:
        path._core.window_stop(Quantity.values, n, 0, None)
        paths = math.prod(path._shape)
        path._warn_if_slow(n, paths * n, stacklevel=4)
        self._path, self._n, self._horizon = path, n, path._horizon()
        fitting = 1 << (_NUMBERS_IN_BLOCK // max(paths, 1)).bit_length() >> 1
        self._block_steps = min(max(fitting, _BLOCK_STEPS[0]), _BLOCK_STEPS[1])
        self._block = functools.lru_cache(_KEPT_BLOCKS)(
            functools.partial(_computed_block, path, n, self._block_steps)
        )

    @property
    def n(self) -> int:
        return self._n

    @property
    def horizon(self) -> float:
        return self._horizon

    @property
    def dt(self) -> float:
        """The grid's step, to give to the solver."""
        return self._horizon / self._n

    @property
    def shape(self) -> tuple[int, ...]:
        """That of a result at one time: the batch's."""
        return self._path._shape

    def __call__(self, t0: ArrayLike, t1: ArrayLike | None = None) -> Doubles:
        starts = self._points("t" if t1 is None else "t0", t0)
        if t1 is None:
            return self._for_each(functools.partial(self._entry, Quantity.values), starts)
        stops = self._points("t1", t1)
        if starts.shape != stops.shape:
            stops, starts = out_arrays.broadcast(t1=stops, t0=starts)
        return self._for_each(self._change, starts, stops)

    def _for_each(self, read: Any, *points: NDArray[np.int64]) -> Doubles:
        result = out_arrays.array_for(None, self.shape + points[0].shape, np.float64)
        columns = result.reshape(*self.shape, points[0].size)
        flat = [each.reshape(-1) for each in points]
        for i in np.argsort(flat[0]).tolist():  # in order, no block is computed twice
            columns[..., i] = read(*(int(each[i]) for each in flat))
        unwrapped: Doubles = out_arrays.unwrapped(result)
        return unwrapped

    def _points(self, name: str, t: ArrayLike) -> NDArray[np.int64]:
        times = real_array(name, t).astype(np.float64)
        with np.errstate(over="ignore"):
            steps = times / self._horizon * self._n
        points = np.minimum(np.maximum(np.rint(steps), 0), self._n)
        is_near = abs(steps - points) <= TOLERANCE
        if not is_near.all():
            raise ValueError(
                f"{name} must be within a quarter step of the grid of {self._n} steps of "
                f"{self.dt!r} on [0, {self._horizon!r}], got {float(times[~is_near][0])!r}; "
                + ADVICE
            )
        return np.asarray(points, np.int64)

    def _entry(self, quantity: Quantity, index: int) -> Any:
        block, place = divmod(index, self._block_steps)
        return self._block(quantity, block)[place]

    def _change(self, start: int, stop: int) -> Any:
        if stop < start:
            return -self._change(stop, start)
        if stop - start > _BLOCK_STEPS[0]:
            return self._entry(Quantity.values, stop) - self._entry(Quantity.values, start)
        # On a fine grid, a difference of close values would cancel.
        return sum(self._entry(Quantity.increments, step) for step in range(start, stop))

    def __reduce__(self) -> tuple[Any, ...]:
        return SnappedPath, (self._path, self._n)

    def __repr__(self) -> str:
        return f"{self._path!r}.snapped({self._n})"


def _computed_block(
    path: Reader[Values], n: int, steps: int, quantity: Quantity, block: int
) -> Doubles:
    """Time is the first axis, so that one step of all paths lies together."""
    start = block * steps
    stop = min(start + steps, path._core.window_stop(quantity, n, 0, None))
    numbers = out_arrays.array_for(None, (stop - start, *path._shape), np.float64)
    outputs = path._matrices([np.moveaxis(numbers, 0, -1)], stop - start)
    path._core.fill_window(quantity, n, start, stop, outputs[0], outputs[1], None)
    return numbers
