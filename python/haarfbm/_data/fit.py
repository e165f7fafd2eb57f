"""`fit`: exact maximum likelihood."""

from __future__ import annotations

from typing import Literal

from numpy.typing import ArrayLike

from haarfbm._data.advice import warn_of_findings
from haarfbm._data.problem import Problem
from haarfbm._data.result import Fit
from haarfbm._shared.arguments import Integer, choice, optional_integer
from haarfbm._shared.progress import Progress


def fit(
    values: ArrayLike,
    times: ArrayLike | None = None,
    *,
    increments: bool | None = None,
    drift: ArrayLike | Literal["fit"] = "fit",
    error: ArrayLike | Literal["auto", "fit"] = "auto",
    exposure: ArrayLike | Literal["auto", "fit"] = "auto",
    reversion: ArrayLike | Literal["auto", "fit"] = "auto",
    tempering: ArrayLike | Literal["fit"] = 0.0,
    regressors: ArrayLike | None = None,
    restricted: bool = True,
    outliers: Literal["drop", "keep"] = "drop",
    axis: Integer | None = None,
    invalid: Literal["raise", "nan"] = "raise",
    progress: Progress = False,
    threads: Integer | None = None,
) -> Fit:
    """H and the scale of a series, by exact maximum likelihood.

    The model is `value(t) = level + drift t + regressors @ coefficients + scale B(t) + error N`.
    B may be averaged, and may revert to a mean. For each such effect, "auto" keeps it only if the
    data demand it, "fit" always fits it, and a number fixes it. The model that was taken is tested
    against its residuals, and a `FitWarning` says if it does not fit.

    Args:
        values: A series along `axis`; other axes are a batch. NaN or a mask is a gap.
        times: Numbers, or dates, which count in days. Their order is free. Without them, the rows
            are even steps, unless an index or a column of dates makes the values likelier.
        increments: Whether the values are the noise, on unit steps, and not the path. None takes
            them as a path, but refuses those that are far likelier as a noise.
        drift: The mean change in a unit of time. For a noise it is the mean.
        error: The standard deviation of a measurement: one number, or one for each value.
        exposure: The time over which each value of the path was averaged, such as 1 for daily
            means of a process in days. It is at most the shortest step.
        reversion: A rate. Above 0, B gives way to the stationary solution of
            `dX = -reversion X dt + dB`.
        tempering: A rate, or "fit". The covariance of B's noise is multiplied by
            `exp(-tempering * lag)`, so that its memory ends. It does not go with `reversion`.
        regressors: A row for each value and a column for each term, such as a season or a step.
            Leading axes are the batch's. A path takes no constant, since its level is unknown.
        restricted: Whether a fitted drift and the coefficients are integrated out. That removes
            most of the bias that they give H on a short series.
        outliers: "drop" leaves out a lone spike, which both its neighbours contradict, and warns.
        axis: The axis of time. None is the last, or a table's rows.
        invalid: "nan" gives NaN and one warning for series that cannot be fitted, and fits the
            rest.
        progress: True shows a tqdm bar. A function is called with the series done and their number.
        threads: The most to use for a batch.

    Example:
        >>> path = Sampler(0.3, 5000).sample(rng=1)
        >>> round(fit(path).hurst, 1)
        0.3
    """
    goes_on = choice("invalid", invalid, {"raise": False, "nan": True})
    model = {"drift": drift, "error": error, "exposure": exposure}
    model |= {"reversion": reversion, "tempering": tempering}
    drops = choice("outliers", outliers, {"drop": True, "keep": False})
    threads = optional_integer("threads", threads)
    problem = Problem(values, times, increments, regressors, restricted, axis, threads, **model)
    found, cause = problem.solve(drops, goes_on, progress, threads)
    warn_of_findings(problem, found, cause)
    return Fit(problem, found)
