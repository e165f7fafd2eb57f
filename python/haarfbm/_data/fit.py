"""`fit`: exact maximum likelihood."""

from __future__ import annotations

import math
import warnings
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from haarfbm import _core
from haarfbm._data.each_series import for_each_series
from haarfbm._data.measurements import Measurements
from haarfbm._data.profile import Profile, optimize
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import Doubles, Integer, Real, Shape, real, real_array, refusal

_ROWS = ("hurst", "hurst_stderr", "log_likelihood", "scale", "drift", "error")
_NEAR_AN_END = 0.01


class FitWarning(UserWarning):
    """A fit has ended where its numbers may mislead."""

    __module__ = "haarfbm"


def _is_fitted(name: str, value: Any) -> bool:
    if isinstance(value, str) and value != "fit":
        raise ValueError(refusal(name, "a number or 'fit'", value))
    return isinstance(value, str)


class _Problem:
    """The arguments of `fit`, checked."""

    def __init__(self, values: Any, times: Any, increments: Any, drift: Any, error: Any) -> None:
        self.fits_error = _is_fitted("error", error)
        self.data = Measurements(values, times, 1.0 if self.fits_error else error, increments)
        self.drift: Doubles | None = None
        if not _is_fitted("drift", drift):
            drift = real_array("drift", drift)
            if not np.isfinite(drift).all():
                raise ValueError(refusal("drift", "finite", drift))
            try:
                self.drift = out_arrays.own_copy(np.broadcast_to(drift, self.data.shape))
            except ValueError:
                raise ValueError(refusal("drift", "one number, or one a series", drift)) from None

    def arguments(self) -> dict[str, Any]:
        data = self.data
        return {
            "values": data.values,
            "times": data.times,
            "increments": data.increments,
            "drift": "fit" if self.drift is None else self.drift,
            "error": "fit" if self.fits_error else data.error,
        }

    def profile(self, index: Shape) -> Profile:
        likelihood = _core.Likelihood(*self.data.series(index))
        if self.data.increments and np.ptp(self.data.values[index]) == 0:
            raise ValueError("values must vary for a fit, got a constant")
        drift = None if self.drift is None else float(self.drift[index])
        return Profile(likelihood, drift, self.fits_error)


class Fit:
    """What `fit` found. For a batch, each attribute is an array of the batch's shape."""

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("_problem", "_table")

    def __init__(self, problem: _Problem, table: Doubles) -> None:
        self._problem, self._table = problem, out_arrays.frozen(table)

    def _row(self, name: str) -> Any:
        row = self._table[_ROWS.index(name)]
        return row if row.ndim else float(row)

    @property
    def hurst(self) -> Any:
        """The estimate of H."""
        return self._row("hurst")

    @property
    def hurst_stderr(self) -> Any:
        """Its standard error, from the likelihood's curvature."""
        return self._row("hurst_stderr")

    @property
    def scale(self) -> Any:
        """The standard deviation of the path's change over a unit of time."""
        return self._row("scale")

    @property
    def drift(self) -> Any:
        """As fitted, or as given."""
        return self._row("drift")

    @property
    def error(self) -> Any:
        """As fitted, or as given."""
        if self._problem.fits_error:
            return self._row("error")
        given = self._problem.data.error
        return given if given.ndim else float(given)

    @property
    def log_likelihood(self) -> Any:
        """Its value at the estimates."""
        return self._row("log_likelihood")

    def interval(
        self, confidence: Real = 0.95, *, threads: Integer | None = None
    ) -> tuple[Any, Any]:
        """(low, high): the H that a likelihood-ratio test does not reject.

        Unlike `hurst` plus or minus two standard errors, it holds with a fitted error and near
        the ends of (0, 1). It costs about as much as the fit.
        """
        from statistics import NormalDist  # slow to import

        level = real("confidence", confidence)
        if not 0 < level < 1:
            raise ValueError(refusal("confidence", "strictly between 0 and 1", confidence))
        fall = NormalDist().inv_cdf((1 - level) / 2) ** 2 / 2
        hurst = np.asarray(self.hurst)

        def ends(index: Shape) -> tuple[float, float]:
            profile = self._problem.profile(index)
            peak = float(hurst[index])
            return profile.interval(peak, profile.at(peak).log_likelihood, fall)

        low, high = for_each_series(ends, hurst.shape, 2, threads)
        return (low, high) if low.ndim else (float(low), float(high))

    def __repr__(self) -> str:
        def shown(name: str) -> str:
            digits = ".2f" if name == "log_likelihood" else ".4g"
            style: Any = {"float_kind": lambda number: format(number, digits)}
            value = np.asarray(getattr(self, name))
            return np.array2string(value, separator=", ", formatter=style, threshold=6)

        names = ("hurst", "hurst_stderr", "scale", "drift", "error", "log_likelihood")
        fields = [f"{name}={shown(name)}" for name in names]
        return "Fit(" + (",\n    " if self._table.ndim > 1 else ", ").join(fields) + ")"

    def __getstate__(self) -> dict[str, Any]:
        return pickles.stored({**self._problem.arguments(), "results": self._table})

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = pickles.restored(state)
        self._table = arguments.pop("results")
        self._problem = _Problem(**arguments)


def fit(
    values: ArrayLike,
    times: ArrayLike | None = None,
    *,
    increments: bool = False,
    drift: ArrayLike | Literal["fit"] = 0.0,
    error: ArrayLike | Literal["fit"] = 0.0,
    threads: Integer | None = None,
) -> Fit:
    """H and the scale of `value(t) = level + drift t + scale B(t) + error N`, by exact maximum
    likelihood. It needs SciPy, from the extra `fit`.

    Args:
        values: A series along the last axis; leading axes are a batch. NaN or a mask is a gap.
        times: Any finite numbers, in any order. None is 0, 1, 2, ...
        increments: Whether the values are the noise, on unit steps, and not the path.
        drift: The mean change in a unit of time, or "fit".
        error: The standard deviation of a measurement: one number, one for each value, or "fit".
        threads: The most to use for a batch.
    """
    problem = _Problem(values, times, increments, drift, error)
    optimize()

    def estimate(index: Shape) -> tuple[float, ...]:
        profile = problem.profile(index)
        best = profile.peak()
        stderr = profile.stderr(best.hurst, best.log_likelihood)
        numbers = best.hurst, stderr, best.log_likelihood, best.scale, best.drift, best.error_factor
        return (*numbers, best.is_settled, best.has_signal)

    table = for_each_series(estimate, problem.data.shape, len(_ROWS) + 2, threads)
    hurst, is_settled, has_signal = table[0], table[-2] == 1, table[-1] == 1
    _warn(~is_settled, "the optimiser stopped before it met its tolerance")
    _warn(~has_signal, "errors alone explain the values, so they say nothing of H")
    _warn(has_signal & (hurst < _NEAR_AN_END), _at_an_end(0, problem.data.increments))
    _warn(has_signal & (hurst > 1 - _NEAR_AN_END), _at_an_end(1, problem.data.increments))
    return Fit(problem, table[: len(_ROWS)])


def _at_an_end(end: int, increments: bool) -> str:
    if end == 0:
        cause = "were differenced once too often" if increments else "are noise and not a path"
        remedy = "undo that" if increments else "pass increments=True"
        other = "error='fit' if they have measurement errors"
    else:
        cause = "are a path and not its noise" if increments else "are the sums of a path"
        remedy = "pass increments=False" if increments else "difference them"
        other = "drift='fit' if they have a trend or a mean"
    return (
        f"H is at the end of its range near {end}, with increments={increments}. "
        f"If the values {cause}, {remedy}; or pass {other}"
    )


def _warn(where: Any, message: str) -> None:
    if not np.any(where):
        return
    if np.ndim(where):
        first = np.argwhere(where)[0].tolist()
        message += f" (in {np.sum(where)} of {math.prod(where.shape)} series, first in {first})"
    warnings.warn(message, FitWarning, stacklevel=3)
