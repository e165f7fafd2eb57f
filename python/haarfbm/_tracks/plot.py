"""The pictures of fits to tracks."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, to_rgba_array
from matplotlib.ticker import LogLocator
from numpy.typing import NDArray

from haarfbm._data.plot import draw
from haarfbm._data.result import Fit
from haarfbm._shared.arguments import Doubles


def _label_plainly(axis: Any) -> None:
    """Over a decade or so, the usual labels of a logarithmic axis overlap."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(LogLocator(subs=(2, 3, 5)))
    axis.set_minor_formatter("{x:g}")


def draw_tracks(diffusion: Doubles, exponent: Doubles, points: NDArray[np.int64]) -> Any:
    order = np.argsort(points, kind="stable")  # the long tracks say the most, so they lie on top
    order = order[np.isfinite(exponent[order])]
    if not order.size:
        raise ValueError("plot needs a track that has estimates, got none")
    figure, axes = plt.subplots(figsize=(7, 4.5), layout="constrained")
    dots = axes.scatter(diffusion[order], exponent[order], s=9, c=points[order], norm=LogNorm())
    axes.axhline(1, color="grey", linewidth=0.8)
    axes.set(xscale="log", xlabel="diffusion coefficient", ylabel="exponent", ylim=(0, 2))
    _label_plainly(figure.colorbar(dots, label="points in the track").ax.yaxis)
    return figure


def draw_populations(
    found: Any,
    edges: Doubles,
    measured: Doubles,
    expected: Doubles,
    points: Doubles,
    numbers: NDArray[np.int64],
) -> Any:
    figure, (jumps, field) = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
    colours, middles = (
        to_rgba_array([f"C{k}" for k in range(len(found))]),
        (edges[1:] + edges[:-1]) / 2,
    )
    jumps.stairs(measured, edges, fill=True, color="0.85", label="measured")
    for k, shares in enumerate(expected):
        motion = f"D = {found.diffusion[k]:.3g}, exponent {found.exponent[k]:.2f}"
        label = f"{found.fraction[k]:.0%}: {motion}"
        jumps.plot(middles, shares, color=colours[k], label=label)
    jumps.plot(middles, expected.sum(axis=0), "k--", linewidth=1, label="all populations")
    jumps.set(xlabel="length of a one-frame jump", ylabel="share of the jumps", xlim=(0, edges[-1]))
    jumps.legend()
    is_line = points.shape[1] == 2
    shown, starts = np.unique(numbers, return_index=True)
    lines = np.split(points if is_line else points[:, 1:3], starts[1:])
    blends = np.clip(found.membership[shown] @ colours, 0, 1)
    order = np.argsort(-found.membership[shown].argmax(axis=1), kind="stable")  # slow ones on top
    field.add_collection(
        LineCollection([lines[i] for i in order], colors=blends[order], linewidths=0.7)
    )
    field.autoscale()
    field.set(title="tracks by membership", aspect="auto" if is_line else "equal")
    return figure


def draw_pooled(shown: dict[str, list[float]], fit: Fit) -> Any:
    figure = draw(shown, fit.hurst, fit.pvalue, "mean squared displacement along an axis")
    axes, lags = figure.axes[0], np.array(shown["lags"])
    label = f"2 D t^{fit.exponent:.3f}, without blur and error"
    axes.loglog(lags, 2 * fit.diffusion * lags**fit.exponent, "--", label=label)
    _label_plainly(axes.xaxis)
    axes.legend()
    return figure
