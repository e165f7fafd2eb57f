"""The searches that a path and its Brownian motion share."""

from __future__ import annotations

import time
import warnings
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from haarfbm._core import Path, Search
from haarfbm._path.snapped import Snappable
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, Integer, Real, flag, optional_integer, real

#: Times as float64, or with `as_index` grid indices as int64.
When: TypeAlias = NDArray[Any]

_WATCHED_SECONDS = 2.0
_LONG_SECONDS = 60.0
_UNITS = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60}


class LongSearchWarning(UserWarning):
    """At its present pace, a search needs more than another minute."""

    __module__ = "haarfbm"


class Pace:
    """Is told a search's progress, and warns once. It goes by the last seconds alone, since a
    search skips most of its grid at once and then dwells on the rest."""

    __slots__ = ("_has_warned", "_settled", "_since")

    def __init__(self) -> None:
        self._since, self._settled, self._has_warned = time.monotonic(), 0.0, False

    def __call__(self, settled: float) -> None:
        elapsed = time.monotonic() - self._since
        if self._has_warned or elapsed < _WATCHED_SECONDS:
            return
        gained = settled - self._settled
        self._since, self._settled = self._since + elapsed, settled
        if (1 - settled) * elapsed <= _LONG_SECONDS * gained:
            return
        self._has_warned = True
        left = f"about {_duration((1 - settled) * elapsed / gained)}" if gained else "very long"
        warnings.warn(
            f"this search has settled {settled:.1%} of its grid points, and at its present pace "
            f"the rest take {left}; a smaller n or fewer paths are quicker, and Ctrl-C stops it",
            LongSearchWarning,
            stacklevel=3,
        )


def _duration(seconds: float) -> str:
    unit = next((name for name, length in _UNITS.items() if seconds >= 2 * length), "minutes")
    return f"{max(2, round(seconds / _UNITS[unit])):,} {unit}"


class Searchable(Snappable):
    """Each search gives what a scan of `grid(n) + drift * times` would, but for a chance under
    1e-9 a path. It skips what cannot plausibly matter, which is less for a smaller H."""

    __slots__ = ()

    _core: Path

    def first_passage(
        self,
        level: Real,
        n: Integer | None = None,
        *,
        drift: Real = 0.0,
        as_index: bool = False,
        threads: Integer | None = None,
    ) -> When:
        """The first time on the grid of `n` steps at which each path reaches `level`, else inf.

        The search skips what cannot plausibly reach it, and misses the first crossing with a chance
        under 1e-9. Below H = 0.1 it can skip little, and may give a `LongSearchWarning`.

        Args:
            level: A positive one is reached from below, and a negative one from above. Level 0
                gives time 0.
            n: It must lie on the tree. None is the path's `steps`.
            drift: The search is of `path(t) + drift * t`.
            as_index: Whether to give the grid index as int64, with -1 for never, and not the time.
            threads: The most to use. It changes no bit of the result.
        """
        when, _ = self._search(n, drift, as_index).first_passage(
            real("level", level), optional_integer("threads", threads)
        )
        return self._shaped(when)

    def first_exit(
        self,
        lower: Real,
        upper: Real,
        n: Integer | None = None,
        *,
        drift: Real = 0.0,
        as_index: bool = False,
        threads: Integer | None = None,
    ) -> tuple[When, NDArray[np.int64]]:
        """(time, side) of the first grid point that reaches `lower` < 0 or `upper` > 0.

        The side is -1 for `lower`, 1 for `upper`, and 0 for never. Either may be infinite. The
        other arguments are those of `first_passage`.
        """
        when, values = self._search(n, drift, as_index).first_exit(
            real("lower", lower), real("upper", upper), optional_integer("threads", threads)
        )
        sides = np.sign(values, out=values).astype(np.int64)
        return self._shaped(when), self._shaped(sides)

    def maximum(
        self,
        n: Integer | None = None,
        *,
        drift: Real = 0.0,
        as_index: bool = False,
        threads: Integer | None = None,
    ) -> tuple[Doubles, When]:
        """(value, time) of the highest point on the grid of `n` steps, time 0 included.

        The value has the drift in it, and of equal ones the first counts. The arguments
        are those of `first_passage`.
        """
        search = self._search(n, drift, as_index)
        when, values = search.maximum(optional_integer("threads", threads))
        return self._shaped(values), self._shaped(when)

    def minimum(
        self,
        n: Integer | None = None,
        *,
        drift: Real = 0.0,
        as_index: bool = False,
        threads: Integer | None = None,
    ) -> tuple[Doubles, When]:
        """(value, time) of the lowest point, as for `maximum`."""
        search = self._search(n, drift, as_index)
        when, values = search.minimum(optional_integer("threads", threads))
        return self._shaped(values), self._shaped(when)

    def _search(self, n: Integer | None, drift: Real, as_index: bool) -> Search:
        steps, slope, of_brownian = self._grid_steps(n), real("drift", drift), self._outputs == (1,)
        return Search(self._core, steps, slope, of_brownian, flag("as_index", as_index), Pace())

    def _shaped(self, flat: NDArray[Any]) -> NDArray[Any]:
        shaped: NDArray[Any] = out_arrays.unwrapped(flat.reshape(self._shape))
        return shaped
