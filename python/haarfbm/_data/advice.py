"""What `fit` warns of, and what it then advises."""

from __future__ import annotations

import reprlib
import warnings
from typing import Any

import numpy as np

from haarfbm._data.problem import Problem
from haarfbm._shared.arguments import Doubles

#: The core's findings, each with what a warning says of it where that needs no more context.
FINDINGS = {
    "not_converged": "the optimiser stopped before it met its tolerance",
    "biased_by_drift": "a drift that is fitted to under 100 values biases H downwards; "
    "pass restricted=True",
    "errors_alone": "errors alone explain the values, so they say nothing of H",
    "several_populations": "the tracks' steps differ too much in size for one population, so the "
    "pooled law is a blend and its errors are too small: call fit_populations",
    "hurst_near_zero": "H is at the end of its range near 0",
    "hurst_near_one": "H is at the end of its range near 1",
    "wrong_drift": "the tracks drift together, which biases H upwards: leave drift at 'auto'",
    "misfit": "the model does not fit: its residuals are correlated, so H and its interval may be "
    "wrong",
    "wandering_noise": "the values hardly return to a mean, and were fitted as a path that barely "
    "does. If they are a path and not its noise, pass increments=False",
}


class FitWarning(UserWarning):
    """A fit's numbers may mislead."""

    __module__ = "haarfbm"


def warn_of_findings(problem: Problem, found: dict[str, Doubles], cause: str) -> None:
    def warn(where: Any, message: str) -> None:
        first = np.argwhere(where)[0].tolist()
        count = f" (in {where.sum()} of {where.size} series, first in {first})" if first else ""
        warnings.warn(message + count, FitWarning, stacklevel=4)

    if cause:
        refused = np.isnan(found["hurst"])
        warn(refused, f"a series that cannot be fitted has NaN for its results: {cause}")
    if problem.outliers:
        message = (
            f"values has lone spikes, which are left out: {len(problem.outliers)}, at "
            f"{reprlib.repr(problem.outlier_indices()[:7].tolist())}. outliers='keep' keeps them"
        )
        warnings.warn(message, FitWarning, stacklevel=3)
    holds = np.array([found[name] for name in FINDINGS]) == 1
    if holds.any():
        for where, message in zip(holds, (FINDINGS | _advice(problem)).values(), strict=True):
            if where.any():
                warn(where, message)


def _advice(problem: Problem) -> dict[str, str]:
    is_noise = problem.data.increments
    used = {name for name, x in problem.given.items() if x.any()} - {"drift"} | problem.fitted
    used |= {"error"} if np.any(problem.data.error > 0) else set()
    used |= set() if problem.regressors is None else {"regressors"}
    rates = {"reversion", "tempering"}  # they do not go together
    used |= rates if used & rates else set()
    used |= problem.automatic
    options = {
        "drift": "drift='fit' for " + ("a mean" if is_noise else "a trend"),
        "error": "error='fit' for measurement errors",
        "exposure": "exposure='fit' for values that are averages",
        "reversion": "reversion='fit' for a pull towards a mean",
        "tempering": "tempering='fit' for a memory that ends",
        "regressors": "regressors=... for a season or a break",
    }

    def advice(*names: str) -> str:
        unused = [options[name] for name in names if name not in used]
        return f". You can pass {'; or '.join(unused)}" if unused else ""

    end = f", with increments={is_noise}. If the values "
    if is_noise:
        low = "were differenced once too often, undo that" + advice("reversion")
        high = "are a path and not its noise, pass increments=False"
    else:
        low = "are noise and not a path, pass increments=True" + advice("error", "reversion")
        high = "are the sums of a path, difference them"
    what = "the mean of the values" if is_noise else "the trend of the values"
    drift = "the drift that was given" if problem.given["drift"].any() else "0"
    return {
        "hurst_near_zero": FINDINGS["hurst_near_zero"] + end + low,
        "hurst_near_one": FINDINGS["hurst_near_one"] + end + high + advice("drift", "exposure"),
        "wrong_drift": f"{what} is not {drift}, which biases H upwards" + advice("drift"),
        "misfit": FINDINGS["misfit"] + advice(*options),
    }
