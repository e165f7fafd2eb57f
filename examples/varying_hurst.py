"""Multifractional Brownian motion: H rises from 0.25 to 0.85 along one path."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import haarfbm


def hurst(t: Any) -> Any:
    return 0.25 + 0.6 * t


def run(points: int = 2000) -> tuple[Any, Any, Any]:
    """The times, the path, and the standard deviation of its truncation error."""
    times = np.linspace(0, 1, points)
    series = haarfbm.HaarSeries(hurst, 16 * points, rng=4, tail="exact")
    return times, series(times), series.error_std(times)


def draw(result: tuple[Any, Any, Any], file: str) -> None:
    times, values, error = result
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    axes.fill_between(times, values - 2 * error, values + 2 * error, alpha=0.3, label="2 error_std")
    axes.plot(times, values, linewidth=0.6)
    axes.set(xlabel="t", title="H(t) = 0.25 + 0.6 t")
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "varying_hurst.png")
