"""Prints the table of docs/data.md: how near `fit` comes to a known H, when it is told nothing."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import haarfbm
from baselines import Array

PLAIN: dict[str, Any] = {"error": 0.0, "exposure": 0.0, "reversion": 0.0, "drift": 0.0}
PLAIN |= {"restricted": False, "outliers": "keep"}
PATHS = ["plain", "averaged", "with errors", "mean-reverting", "trending", "spiked"]
CASES = [*PATHS, "stochastic volatility", "noise with a mean", "noise with short memory"]
COLUMNS = ["values", "count", "H", "median", "error", "coverage, %", "width", "plain model, %"]
COLUMNS += ["plain fit's median", "its coverage, %"]


def simulated(case: str, count: int, hurst: float, series: int, rng: np.random.Generator) -> Array:
    def paths(hurst: float = hurst, **law: Any) -> Array:
        return np.asarray(haarfbm.Sampler(hurst, count, dt=1, **law).sample(series, rng=rng))

    laws: dict[str, dict[str, float]] = {
        "averaged": {"exposure": 1},
        "mean-reverting": {"reversion": 0.1},
    }
    values = paths(**laws.get(case, {"reversion": 0.7} if "short memory" in case else {}))
    if case == "with errors":
        values += rng.normal(0, 0.5, values.shape)
    if case == "trending":
        values += np.arange(count + 1)
    if case == "spiked":
        values[np.arange(series), rng.integers(2, count, series)] += 20
    if case == "stochastic volatility":
        volatility = np.exp(0.14 * paths(0.5, reversion=0.02))
        shocks = volatility[:, 1:] * rng.normal(size=(series, count))
        values = haarfbm.Sampler(hurst, count, dt=1).from_normals(shocks, order="time")
    return 100 + (np.diff(values) if case == "noise with a mean" else values[:, 1:])


def coverage(low: Array, high: Array, hurst: float) -> str:
    return f"{100 * np.mean((low < hurst) & (hurst < high)):.0f}"


def row(case: str, count: int, hurst: float, series: int, rng: np.random.Generator) -> list[str]:
    values, is_noise = simulated(case, count, hurst, series, rng), "noise" in case
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", haarfbm.FitWarning)
        result = haarfbm.fit(values, increments=is_noise)
        plain = haarfbm.fit(values, increments=is_noise, **PLAIN)
    low, high = result.interval()
    return [
        *(case, f"{count:,}", f"{hurst}"),
        f"{np.median(result.hurst):.3f}",
        f"{np.median(abs(result.hurst - hurst)):.3f}",
        coverage(low, high, hurst),
        f"{np.median(high - low):.2f}",
        f"{100 * np.mean(result.error + result.exposure + result.reversion == 0):.0f}",
        f"{np.median(plain.hurst):.3f}",
        coverage(*plain.interval(), hurst),
    ]


def rows(series: int, counts: list[int], cases: list[str]) -> Iterator[list[str]]:
    rng = np.random.default_rng(1)
    yield from (COLUMNS, ["---"] * len(COLUMNS))
    for case in cases:
        for count in counts:
            yield from (row(case, count, hurst, series, rng) for hurst in (0.1, 0.5, 0.9))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=100, help="for each row")
    parser.add_argument("--counts", type=int, nargs="+", default=[250, 2500], help="of values")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    options = parser.parse_args()
    for cells in rows(options.series, options.counts, options.cases):
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
