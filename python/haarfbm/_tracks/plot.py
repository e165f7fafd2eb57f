"""The pictures of fits to tracks."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator
from numpy.typing import NDArray

from haarfbm._data.result import Fit
from haarfbm._law import variogram
from haarfbm._shared.arguments import Doubles
from haarfbm._tracks.table import Table

_LAGS = 10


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


def draw_pooled(fit: Fit, table: Table) -> Any:
    positions, residuals = (
        x.reshape(table.codes.size, -1) for x in (table.positions, fit.residuals)
    )
    rows = np.flatnonzero((table.codes >= 0) & np.isfinite(table.frames + positions.sum(axis=1)))
    rows = rows[np.lexsort((table.frames[rows], table.codes[rows]))]
    errors = np.broadcast_to(fit.error, table.codes.shape) ** 2
    totals, correlations = np.zeros((3, _LAGS + 1)), []
    for k in range(1, _LAGS + 1):
        is_pair = table.codes[rows[k:]] == table.codes[rows[:-k]]
        late, early = rows[k:][is_pair], rows[:-k][is_pair]
        products = (residuals[late] * residuals[early]).ravel()
        if (products := products[np.isfinite(products)]).size:
            correlations.append(
                (k, products.mean(), 1.96 * np.linalg.norm(products) / products.size)
            )
        lags = table.frames[late] - table.frames[early]
        squares = np.mean((positions[late] - positions[early]) ** 2, axis=1)
        for total, weights in zip(
            totals, (None, squares, errors[late] + errors[early]), strict=True
        ):
            total += np.histogram(lags, np.arange(_LAGS + 2), weights=weights)[0]
    seen = np.flatnonzero(totals[0])
    times, (measured, noise) = seen * table.frame_time, totals[1:, seen] / totals[0, seen]
    law = variogram(fit.hurst, times, reversion=fit.reversion, exposure=table.exposure)

    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    left.loglog(times, measured, "o", label="measured")
    left.loglog(times, fit.scale**2 * law + noise, label="model, with blur and error")
    left.loglog(
        times, 2 * fit.diffusion * times**fit.exponent, "--", label=f"exponent {fit.exponent:.3f}"
    )
    left.set(xlabel="lag", ylabel="mean squared displacement along an axis")
    _label_plainly(left.xaxis)
    left.legend()
    places, means, band = np.reshape(correlations, (-1, 3)).T
    right.fill_between(places, -band, band, alpha=0.15, label="95% band")
    right.plot(places, means, "o", markersize=4)
    right.set(xlabel="lag, in points", ylabel="correlation of the residuals")
    right.legend(title=f"p = {fit.pvalue:.2g}")
    return figure
