"""How rough is volatility, if all that we see is its mean over each day?

Log-volatility is simulated as a fractional Ornstein-Uhlenbeck process with H = 0.1. A day's
realised value is its mean over that day, with the error of an estimate from 78 five-minute returns.
Gatheral, Jaisson and Rosenbaum describe the bias in "Volatility is rough", Appendix C.
"""

import warnings
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

import haarfbm

HURST, SCALE, REVERSION = 0.1, 0.4, 0.002  # time is in days
ERROR = (2 * 78) ** -0.5
MODELS: dict[str, dict[str, Any]] = {
    "wrongly, plain fBm": {"exposure": 0, "error": 0, "reversion": 0},
    "nothing": {},
    "exposure and error": {"exposure": 1, "error": ERROR, "reversion": 0},
}


class Study(NamedTuple):
    log_volatility: Any
    fits: dict[str, haarfbm.Fit]


def run(days: int = 5000) -> Study:
    rng = np.random.default_rng(1)
    sampler = haarfbm.Sampler(HURST, days, horizon=days, reversion=REVERSION, exposure=1)
    values = np.log(0.15) + SCALE * sampler.sample(rng=rng) + rng.normal(0, ERROR, days + 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", haarfbm.FitWarning)  # one model is wrong on purpose
        return Study(values, {name: haarfbm.fit(values, **model) for name, model in MODELS.items()})


def draw(study: Study, file: str) -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 3.5), layout="constrained")
    left.plot(100 * np.exp(study.log_volatility), linewidth=0.4)
    left.set(xlabel="day", ylabel="realised volatility, %", title="A simulated series")
    estimates = [result.hurst for result in study.fits.values()]
    lows, highs = np.transpose([result.interval() for result in study.fits.values()])
    right.hlines(list(study.fits), lows, highs, label="95% interval")
    right.plot(estimates, list(study.fits), "o")
    right.axvline(HURST, color="tab:red", linestyle="--", label="the true H")
    right.set(xlabel="H", title="What the fit is told of the values")
    right.invert_yaxis()
    right.legend(loc="lower right")
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "realised_variance.png")
