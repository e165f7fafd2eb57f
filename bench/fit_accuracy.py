"""Prints the table of docs/data.md: how near `fit` and two usual estimators come to a known H."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import zeta

import haarfbm
from baselines import Array

#: What is simulated, and what `fit` is told.
CASES: dict[str, tuple[dict[str, float], float, dict[str, Any]]] = {
    "plain": ({}, 0.0, {}),
    "with errors": ({}, 0.5, {"error": "fit"}),
    "averaged": ({"exposure": 1.0}, 0.0, {"exposure": 1.0}),
    "mean-reverting": ({"reversion": 0.1}, 0.0, {"reversion": "fit"}),
}
COLUMNS = ["values", "count", "H", "bias", "error", "coverage, %", "width", "misfit, %"]
COLUMNS += ["Whittle's bias", "its error", "the line's bias", "its error"]


def whittle(paths: Array) -> Array:
    """For fractional Gaussian noise, on a grid of H."""
    noise = np.diff(paths)
    shares = np.arange(1, (noise.shape[1] + 1) // 2) / noise.shape[1]
    power = abs(np.fft.rfft(noise)[:, 1 : shares.size + 1]) ** 2
    hursts = np.arange(0.001, 1, 0.001)[:, None]
    spectra = np.sin(np.pi * shares) ** 2 * (
        zeta(2 * hursts + 1, shares) + zeta(2 * hursts + 1, 1 - shares)
    )
    costs = np.log(power @ (1 / spectra).T) + np.log(spectra).mean(axis=1)
    return np.asarray(hursts[costs.argmin(axis=1), 0])


def variogram_line(paths: Array) -> Array:
    """Half the slope of the logarithm of the mean squared change, over the lags 1 to 10."""
    lags = np.arange(1, 11)
    squares = [np.mean((paths[:, lag:] - paths[:, :-lag]) ** 2, axis=1) for lag in lags]
    return np.asarray(np.polyfit(np.log(lags), np.log(squares), 1)[0] / 2)


def bias_and_error(estimates: Array, hurst: float) -> list[str]:
    return [f"{np.mean(estimates - hurst):+.3f}", f"{np.mean((estimates - hurst) ** 2) ** 0.5:.3f}"]


def row(case: str, count: int, hurst: float, series: int, rng: np.random.Generator) -> list[str]:
    law, error, told = CASES[case]
    options: dict[str, Any] = {"horizon": count - 1, **law}
    paths = haarfbm.Sampler(hurst, count - 1, **options).sample(series, rng=rng)
    paths += rng.normal(0, error, paths.shape)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", haarfbm.FitWarning)
        result = haarfbm.fit(paths, **told)
    low, high = result.interval()
    return [
        *(case, f"{count:,}", f"{hurst}"),
        *bias_and_error(result.hurst, hurst),
        f"{100 * np.mean((low < hurst) & (hurst < high)):.1f}",
        f"{np.mean(high - low):.2f}",
        f"{100 * np.mean(result.pvalue < 1e-3):.2f}",
        *bias_and_error(whittle(paths), hurst),
        *bias_and_error(variogram_line(paths), hurst),
    ]


def rows(series: int, counts: list[int]) -> Iterator[list[str]]:
    rng = np.random.default_rng(1)
    yield from (COLUMNS, ["---"] * len(COLUMNS))
    for case in CASES:
        for count in counts:
            yield from (row(case, count, hurst, series, rng) for hurst in (0.1, 0.5, 0.9))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=2000, help="for each row")
    parser.add_argument("--counts", type=int, nargs="+", default=[50, 500, 5000], help="of values")
    options = parser.parse_args()
    for cells in rows(options.series, options.counts):
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
