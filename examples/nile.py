"""Fit the Nile's yearly flow, fill a hidden stretch, and forecast.

The data are the flow at Aswan from 1871 to 1970, in 10^8 cubic metres: Cobb, "The problem of the
Nile", Biometrika 65 (1978). They come with statsmodels.
"""

from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from statsmodels.datasets import nile

import haarfbm

HIDDEN = (1925, 1940)
LAST_YEAR = 2000


class Study(NamedTuple):
    years: Any
    flow: Any
    is_hidden: Any
    estimate: haarfbm.Fit
    given: haarfbm.ConditionedPath  # its time 0 is the first year


def run(paths: int = 2) -> Study:
    table = nile.load_pandas().data
    years, flow = table["year"].to_numpy(), table["volume"].to_numpy()
    is_hidden = (HIDDEN[0] <= years) & (years < HIDDEN[1])
    seen = np.where(is_hidden, np.nan, flow)

    # `given` takes plain fBm with errors, so that is the model to fit.
    estimate = haarfbm.fit(seen, years, error="fit", drift=0, exposure=0, reversion=0)
    span = int(LAST_YEAR - years[0])
    path = haarfbm.SamplePath(estimate.hurst, horizon=span, steps=span, size=paths, rng=1)
    given = path.given(
        years - years[0], seen, start=None, scale=estimate.scale, error=estimate.error
    )
    return Study(years, flow, is_hidden, estimate, given)


def band(study: Study, years: Any) -> tuple[Any, Any]:
    """Where 95% of the measurements should lie."""
    times = years - study.years[0]
    reach = 1.96 * np.hypot(study.given.std(times), study.estimate.error)
    return study.given.mean(times) - reach, study.given.mean(times) + reach


def draw(study: Study, file: str) -> None:
    years, flow, is_hidden, estimate, given = study
    every_year = np.arange(years[0], LAST_YEAR + 1)
    figure, axes = plt.subplots(figsize=(9, 4.5), layout="constrained")
    axes.fill_between(every_year, *band(study, every_year), alpha=0.15, label="95% band")
    axes.plot(every_year, given.grid().T, color="tab:green", linewidth=0.6)
    axes.plot([], color="tab:green", linewidth=0.6, label="draws")
    axes.plot(every_year, given.mean(every_year - years[0]), color="tab:blue", label="mean")
    axes.plot(years[~is_hidden], flow[~is_hidden], "k.", label="seen")
    axes.plot(years[is_hidden], flow[is_hidden], "rx", label="hidden")
    low, high = estimate.interval()
    found = f"H = {estimate.hurst:.2f}, with 95% from {low:.2f} to {high:.2f}"
    title = f"The Nile at Aswan, as a path with errors: {found}"
    axes.set(xlabel="year", ylabel="flow, $10^8$ m³", title=title, xlim=(years[0], LAST_YEAR))
    axes.legend(ncols=5, loc="lower right")
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "nile.png")
