"""What `fit` warns of, and what it then advises."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from haarfbm._data.measurements import Measurements
from haarfbm._data.problem import FIELDS, Problem
from haarfbm._shared.arguments import Doubles

NEAR_AN_END = 0.01
LEAST_SIGNAL = 3.0  # in log-likelihood: the 95% point for two more parameters
MISFIT, WRONG_DRIFT = 1e-3, 1e-4  # false alarms in a call
_FEW_VALUES = 100


class FitWarning(UserWarning):
    """A fit's numbers may mislead."""

    __module__ = "haarfbm"


def warn_of_labels(values: Any, data: Measurements, has_axis: bool) -> None:
    """A table's labels are never used, but they can show that it was not meant as it is read."""
    if hasattr(values, "columns") and not has_axis:
        count, length = data.values.shape
        message = (
            f"values is a table, and each of its {count} rows is taken as a series of {length} "
            "values. Pass axis=0 if the series are its columns, or axis=1 if this is right"
        )
        warnings.warn(message, FitWarning, stacklevel=3)
    index = getattr(values, "index", None)
    if data.times is not None or data.axis % data.values.ndim or not hasattr(index, "dtype"):
        return
    labels = np.asarray(index)
    steps = np.diff(labels.astype(float)) if labels.dtype.kind in "iuf" else np.empty(0)
    if not np.allclose(steps, steps[:1], rtol=1e-3, atol=0):
        remedy = "pass times=values.index, or values.to_numpy() if the steps are equal"
        if data.increments:
            remedy = "noise takes no times, so reindex it with NaN at the gaps"
        message = f"values has an uneven index, which is ignored: {remedy}"
        warnings.warn(message, FitWarning, stacklevel=3)


def warn_of_results(problem: Problem, table: Doubles, cause: str) -> None:
    for where, message in _findings(problem, dict(zip(FIELDS, table, strict=False)), cause):
        if not where.any():
            continue
        first = np.argwhere(where)[0].tolist()
        count = f" (in {where.sum()} of {where.size} series, first in {first})" if first else ""
        warnings.warn(message + count, FitWarning, stacklevel=3)


def _findings(problem: Problem, found: dict[str, Any], cause: str) -> Iterator[tuple[Any, str]]:
    hurst = found["hurst"]
    if cause:
        yield np.isnan(hurst), f"a series that cannot be fitted has NaN for its results: {cause}"
    yield found["is_settled"] == 0, "the optimiser stopped before it met its tolerance"
    if "drift" in problem.fitted and not problem.restricted:
        yield (
            found["steps"] + (not problem.data.increments) < _FEW_VALUES,
            f"a drift that is fitted to under {_FEW_VALUES} values biases H downwards; "
            "pass restricted=True",
        )
    # A series gets only the first of these, since each would set off those after it.
    faults = [
        found["signal"] < LEAST_SIGNAL,
        hurst < NEAR_AN_END,
        hurst > 1 - NEAR_AN_END,
        found["trend_pvalue"] * hurst.size < WRONG_DRIFT,
        found["pvalue"] * hurst.size < MISFIT,
    ]
    if not np.any(faults):
        return
    is_open = np.ones(hurst.shape, bool)
    for where, message in zip(faults, _diagnoses(problem), strict=True):
        yield where & is_open, message
        is_open = is_open & ~where


def _diagnoses(problem: Problem) -> list[str]:
    is_noise = problem.data.increments
    used = problem.fitted | {
        name for name in ("reversion", "exposure") if problem.given[name].any()
    }
    used |= {"error"} if np.any(problem.data.error > 0) else set()
    used |= set() if problem.regressors is None else {"regressors"}
    options = {
        "drift": "drift='fit' for " + ("a mean" if is_noise else "a trend"),
        "error": "error='fit' for measurement errors",
        "exposure": "exposure=... for values that are averages",
        "reversion": "reversion='fit' for a pull towards a mean",
        "regressors": "regressors=... for a season or a break",
    }

    def advice(*names: str) -> str:
        unused = [options[name] for name in names if name not in used]
        return f". You can pass {'; or '.join(unused)}" if unused else ""

    end = f"H is at the end of its range near {{}}, with increments={is_noise}. If the values "
    if is_noise:
        low = end.format(0) + "were differenced once too often, undo that" + advice("reversion")
        high = end.format(1) + "are a path and not its noise, pass increments=False"
    else:
        low = end.format(0) + "are noise and not a path, pass increments=True"
        low += advice("error", "reversion")
        high = end.format(1) + "are the sums of a path, difference them"
    what = "the mean of the values" if is_noise else "the trend of the values"
    drift = "the drift that was given" if problem.given["drift"].any() else "0"
    return [
        "errors alone explain the values, so they say nothing of H",
        low,
        high + advice("drift", "exposure"),
        f"{what} is not {drift}, which biases H upwards" + advice("drift"),
        "the model does not fit: its residuals are correlated, so H and its interval may be wrong"
        + advice(*options),
    ]
