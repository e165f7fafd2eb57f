"""The picture of one fit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from haarfbm._data.problem import Problem
from haarfbm._law import variogram
from haarfbm._shared.arguments import Doubles, Shape

_MOST_PAIRS = 200  # for the model's mean over uneven lags


def draw(
    problem: Problem,
    index: Shape,
    found: dict[str, float],
    coefficients: Doubles,
    residuals: Doubles,
) -> Any:
    data = problem.data
    values, times, errors, is_noise = data.series(index)
    times = times if times.size else np.arange(float(values.size))
    errors = np.broadcast_to(found["error"] if "error" in problem.fitted else errors, values.shape)
    values = values - found["drift"] * (1 if is_noise else times - np.nanmin(times))
    if problem.regressors is not None:
        rows = np.broadcast_to(problem.regressors, (*data.values.shape, coefficients.size))
        values = values - rows[index] @ coefficients
    exposure = float(np.broadcast_to(problem.given["exposure"], data.shape)[index])

    def model(lags: Doubles) -> Doubles:
        law = variogram(found["hurst"], lags, reversion=found["reversion"], exposure=exposure)
        return found["scale"] ** 2 * law

    order = np.argsort(times, kind="stable")
    order = order[np.isfinite(values[order])]
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    lags, measured, expected = _variograms(
        times[order], values[order], errors[order], is_noise, model
    )
    left.loglog(lags, measured, "o", label="measured")
    left.loglog(lags, expected, label=f"model, H = {found['hurst']:.3f}")
    left.set(xlabel="lag", ylabel="mean square of " + ("a sum" if is_noise else "a change"))
    left.legend()
    _draw_correlations(right, residuals[order], found["pvalue"])
    return figure


def _variograms(
    times: Doubles,
    values: Doubles,
    errors: Doubles,
    is_noise: bool,
    model: Callable[[Doubles], Doubles],
) -> Doubles:
    """The mean lag, and the measured and expected mean squares, for pairs so many places apart."""
    sums, error_sums = np.cumsum(np.r_[0, values]), np.cumsum(np.r_[0, errors**2])
    points = []
    for k in np.unique(np.geomspace(1, max(2, values.size // 4), 20).astype(int)):
        if is_noise:  # runs of k values without a gap
            whole = times[k - 1 :] - times[: times.size - k + 1] == k - 1
            changes, noise = ((x[k:] - x[:-k])[whole] for x in (sums, error_sums))
            lags = np.full(changes.size, float(k))
        else:
            changes, lags = values[k:] - values[:-k], times[k:] - times[:-k]
            noise = errors[k:] ** 2 + errors[:-k] ** 2
        if changes.size:
            some = np.sort(lags)[
                np.linspace(0, lags.size - 1, min(lags.size, _MOST_PAIRS)).astype(int)
            ]
            points.append((lags.mean(), np.mean(changes**2), model(some).mean() + noise.mean()))
    return np.transpose(points)


def _draw_correlations(axes: Any, residuals: Doubles, pvalue: float) -> None:
    x = residuals[np.isfinite(residuals)]
    x = x - x.mean()
    lags = np.arange(1, min(100, int(np.sqrt(x.size))) + 1)
    axes.axhspan(*(side * 1.96 / np.sqrt(x.size) for side in (-1, 1)), alpha=0.15, label="95% band")
    axes.plot(lags, [x[k:] @ x[:-k] / (x @ x) for k in lags], "o", markersize=3)
    axes.set(xlabel="lag, in values", ylabel="autocorrelation of the residuals")
    axes.legend(title=f"Ljung-Box p = {pvalue:.2g}")
