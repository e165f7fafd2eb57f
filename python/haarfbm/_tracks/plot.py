"""The pictures of fits to tracks."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm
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


def draw_pooled(shown: dict[str, list[float]], fit: Fit) -> Any:
    figure = draw(shown, fit.hurst, fit.pvalue, "mean squared displacement along an axis")
    axes, lags = figure.axes[0], np.array(shown["lags"])
    label = f"2 D t^{fit.exponent:.3f}, without blur and error"
    axes.loglog(lags, 2 * fit.diffusion * lags**fit.exponent, "--", label=label)
    _label_plainly(axes.xaxis)
    axes.legend()
    return figure
