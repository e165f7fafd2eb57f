"""The series' largest error against its own limit, for both tails."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numpy.polynomial import Chebyshev

import haarfbm

Curves = dict[tuple[float, str], dict[int, float]]


def lost_past(hurst: float, terms: int, paths: int, times: Any) -> Any:
    """Draws what a Haar tail leaves out: a smooth process, independent of the other two parts."""
    nodes = (1 - np.cos(np.linspace(0, np.pi, 12))) / 2
    unit = np.zeros((10, 1)), np.zeros((10, 1)), np.eye(10)
    whole = haarfbm.HaarSeries(hurst, 0, normals=unit, tail="exact")(nodes)
    first_term = haarfbm.HaarSeries(hurst, 0, normals=([1], [0], [0]))(1.0)
    scale = first_term / haarfbm.inner_product(1, hurst, 1.0, 0) * (hurst - 0.5)
    kept = scale * haarfbm.inner_product(3, hurst, nodes, np.arange(1, terms + 1)[:, None])
    at_nodes = np.random.default_rng(2).multivariate_normal(
        0 * nodes, whole.T @ whole - kept.T @ kept, paths, method="eigh"
    )
    return np.array([Chebyshev.fit(nodes, row, nodes.size - 1)(times) for row in at_nodes])


def largest_errors(hurst: float, terms: int, paths: int, refinement: int = 64) -> dict[str, Any]:
    """For each tail, each path's largest error on a grid `refinement` times the series' own."""
    n = refinement * (terms + 1)
    times = np.arange(n + 1) / n
    path = haarfbm.SamplePath(hurst, size=paths, rng=1)
    error = path.grid(n) - path.series(terms)(times)
    errors = {"exact": error, "haar": error + lost_past(hurst, terms, paths, times)}
    return {tail: np.abs(values).max(axis=1) for tail, values in errors.items()}


def run(levels: int = 13, paths: int = 40) -> Curves:
    curves: Curves = {}
    for hurst in (0.3, 0.8):
        for terms in (2**level - 1 for level in range(3, levels + 1)):
            for tail, errors in largest_errors(hurst, terms, paths).items():
                curves.setdefault((hurst, tail), {})[terms] = errors.mean()
    return curves


def draw(curves: Curves, file: str) -> None:
    figure, panels = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    for (hurst, tail), curve in curves.items():
        axes = panels[int(hurst > 0.5)]
        terms, errors = np.transpose(list(curve.items()))
        power = hurst if tail == "exact" else min(hurst, 1 - hurst)
        rate = terms**-power * np.sqrt(np.log(terms))
        (line,) = axes.loglog(terms, errors, "o" if tail == "exact" else "x", label=f"{tail} tail")
        label = rf"$N^{{-{power:.1f}}} \sqrt{{\log N}}$"
        axes.loglog(terms, rate * errors[0] / rate[0], "--", color=line.get_color(), label=label)
        axes.set(xlabel="N", ylabel="mean largest error", title=f"H = {hurst}")
        axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "series_error.png")
