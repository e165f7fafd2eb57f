"""One series' likelihood as a function of H alone, with every other parameter at its best."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from haarfbm import _core

LEAST_HURST, MOST_HURST = 1e-4, 1 - 1e-4
_SCAN = (0.05, 0.25, 0.5, 0.75, 0.95)  # with errors, the profile can have two peaks
_FAINT = 1e-3  # a noise this much smaller than another is lost in it


class Point(NamedTuple):
    log_likelihood: float
    hurst: float
    scale: float
    drift: float
    error_factor: float
    is_settled: bool = True  # whether each search for it met its tolerance
    has_signal: bool = True  # or else errors explain it all


def optimize() -> Any:
    try:
        import scipy.optimize
    except ImportError as error:
        raise ImportError('fit needs SciPy: pip install "haarfbm[fit]"') from error
    return scipy.optimize


def _highest(
    function: Callable[[float], Point], low: float, high: float, tolerance: float
) -> Point:
    seen: list[Point] = []

    def cost(x: float) -> float:
        seen.append(function(x))
        return -seen[-1].log_likelihood

    search = optimize().minimize_scalar(
        cost, bounds=(low, high), method="bounded", options={"xatol": tolerance}
    )
    best = max(seen)
    return best._replace(is_settled=best.is_settled and search.success)


def _climb(function: Callable[[float], Point], x: float, low: float, high: float) -> Point | None:
    """Newton's method from a good guess, in a third of a search's calls. None if it strays."""
    step, stride = 1e-3, 1.0
    for _ in range(6):
        if not low + stride < x < high - stride:
            break
        below, here, above = (function(x + side).log_likelihood for side in (-step, 0, step))
        if (curvature := (2 * here - below - above) / step**2) < 1:
            break
        move = (above - below) / (2 * step) / curvature
        x += max(-stride, min(stride, move))
        if abs(move) < 3 * step:
            return function(x)
    return None


class Profile:
    def __init__(self, likelihood: _core.Likelihood, drift: float | None, fits_error: bool) -> None:
        """`drift` is None to be fitted. To fit the error, the likelihood's own must be 1."""
        self._likelihood, self._outline = likelihood, likelihood.outline
        self._fits_drift, self._fits_error = drift is None, fits_error
        self._drift = self._outline.slope if drift is None else drift
        self._has_errors = self._outline.least_error > 0 or self._outline.repeats > 0
        self._size = likelihood.largest_change(self._drift)
        self._best_scales: dict[float, float] = {}  # their logarithms, by H
        self._check()

    def _check(self) -> None:
        outline, needed = self._outline, 3 + self._fits_drift + self._fits_error
        if outline.steps < needed:
            raise ValueError(
                f"values must span at least {needed} steps along the last axis for this fit, "
                f"gaps aside, got {outline.steps}"
            )
        rounding = 8 * sys.float_info.epsilon * outline.largest_value
        if min(self._size, self._likelihood.largest_change(0.0)) <= rounding:
            raise ValueError("values must vary for a fit, got a constant or the drift's own line")
        if self._fits_error and outline.repeats and not outline.scatter:
            raise ValueError(
                "values must differ somewhere among those at equal times for error to be fitted, "
                "got only copies; drop them"
            )

    def _point(self, hurst: float, scale: float, error_factor: float, frees_scale: bool) -> Point:
        value, *best = self._likelihood.at(
            hurst, scale, self._drift, error_factor, frees_scale, self._fits_drift
        )
        return Point(value, hurst, best[0], best[1], best[2])

    def at(self, hurst: float) -> Point:
        outline = self._outline
        # No step is more than one standard deviation at this scale.
        steep = self._size / outline.shortest**hurst
        if not self._has_errors:
            return self._point(hurst, steep, 0.0, True)

        # What is left is one number: the scale, beside errors of a fixed size.
        if self._fits_error:
            error, factor = self._size, self._size
            highest = steep / _FAINT * max(1, error / outline.scatter if outline.repeats else 1)
        else:
            error, factor = min(outline.least_error or math.inf, self._size), 1.0
            highest = steep / _FAINT
        lowest = _FAINT * error / outline.length**hurst

        def with_scale(log_scale: float) -> Point:
            point = self._point(hurst, math.exp(log_scale), factor, self._fits_error)
            return point._replace(has_signal=log_scale > math.log(10 * lowest))

        low, high = math.log(lowest), math.log(highest)
        guess = self._guess_scale(hurst)
        best = None if guess is None else _climb(with_scale, guess, low, high)
        best = best or _highest(with_scale, low, high, 1e-5)
        self._best_scales[hurst] = math.log(best.scale * (factor / best.error_factor))
        if self._fits_error and not outline.repeats:
            return max(best, self._point(hurst, steep, 0.0, True))
        return best

    def _guess_scale(self, hurst: float) -> float | None:
        """On the line through the two nearest that are known."""
        if len(self._best_scales) < 2:
            return None
        one, other = sorted(self._best_scales, key=lambda known: abs(known - hurst))[:2]
        slope = (self._best_scales[other] - self._best_scales[one]) / (other - one)
        return self._best_scales[one] + slope * (hurst - one)

    def peak(self) -> Point:
        if not self._has_errors:
            return _highest(self.at, LEAST_HURST, MOST_HURST, 1e-7)
        scan = [self.at(hurst) for hurst in _SCAN]
        heights = [-math.inf, *(point.log_likelihood for point in scan), -math.inf]
        edges = [LEAST_HURST, *_SCAN, MOST_HURST]
        rises = [later > earlier for earlier, later in pairwise(heights)]
        peaks = [
            _highest(self.at, edges[i], edges[i + 2], 1e-5)
            for i, (before, after) in enumerate(pairwise(rises))
            if before and not after
        ]
        return max(*peaks, *scan)

    def stderr(self, hurst: float, height: float) -> float:
        """From the curvature; at an end of the range, or on a plateau, from the fall by a half."""
        step = 1e-3
        if 2 * step < hurst < 1 - 2 * step:
            sides = (self.at(hurst + side).log_likelihood for side in (-step, step))
            if (curvature := (2 * height - sum(sides)) / step**2) > 1:
                return 1 / math.sqrt(curvature)
        return max(abs(end - hurst) for end in self.interval(hurst, height, 0.5))

    def interval(self, hurst: float, height: float, fall: float) -> tuple[float, float]:
        """Where the profile is `fall` below its peak, on each side; 0 or 1 if it never is."""

        def excess(other: float) -> float:
            # The root of the fall is nearly linear in H.
            return math.sqrt(max(0.0, height - self.at(other).log_likelihood)) - math.sqrt(fall)

        low, high = (
            optimize().brentq(excess, *sorted((hurst, end)), xtol=1e-7)
            if excess(end) > 0
            else round(end)
            for end in (LEAST_HURST, MOST_HURST)
        )
        return low, high
