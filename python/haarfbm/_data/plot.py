"""The picture of one fit."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np


def draw(shown: dict[str, list[float]], hurst: float, pvalue: float, of_what: str) -> Any:
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    left.loglog(shown["lags"], shown["measured"], "o", label="measured")
    left.loglog(shown["lags"], shown["expected"], label=f"model, H = {hurst:.3f}")
    left.set(xlabel="lag", ylabel=of_what)
    left.legend()
    band = 1.96 * np.array(shown["correlation_errors"])
    lags = np.arange(1, band.size + 1)
    right.fill_between(lags, -band, band, alpha=0.15, label="95% band")
    right.plot(lags, shown["correlations"], "o", markersize=3)
    right.set(xlabel="lag, in values", ylabel="autocorrelation of the residuals")
    right.legend(title=f"p = {pvalue:.2g}")
    return figure
