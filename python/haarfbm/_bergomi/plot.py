"""The picture of one calibration."""

from __future__ import annotations

import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

from haarfbm._shared.arguments import Doubles, refusal

_USUAL_PANELS, _MOST_PANELS = 12, 100


def _shown(quoted: Doubles, wanted: NDArray[Any] | None) -> Doubles:
    if wanted is None:
        ranks = np.linspace(0, quoted.size - 1, _USUAL_PANELS).round().astype(int)
    elif 0 < wanted.size <= _MOST_PANELS and np.isfinite(wanted).all():
        ranks = abs(wanted[:, None] - quoted).argmin(axis=1)
    else:
        raise ValueError(refusal("expiries", f"from 1 to {_MOST_PANELS} finite times", wanted))
    return np.unique(quoted.take(ranks))


def draw(columns: list[Doubles], wanted: NDArray[Any] | None, title: str) -> Any:
    expiries, strikes, forwards, bid, ask, fitted = columns
    log_strikes = np.log(strikes / forwards)
    shown = _shown(np.unique(expiries), wanted)
    across = math.ceil(math.sqrt(shown.size))
    down = math.ceil(shown.size / across)
    figure = plt.figure(figsize=(2 + 2.5 * across, 1 + 2.2 * down), layout="constrained")
    for panel, expiry in enumerate(shown, 1):
        rows = np.flatnonzero(np.isclose(expiries, expiry, rtol=1e-6, atol=0))
        rows = rows[np.argsort(log_strikes[rows])]
        axes = figure.add_subplot(down, across, panel)
        sides = {"mid": bid} if np.array_equal(bid, ask) else {"bid": bid, "ask": ask}
        for name, side in sides.items():
            axes.plot(log_strikes[rows], 100 * side[rows], ".", markersize=3, label=name)
        marker = "_" if rows.size == 1 else ""
        axes.plot(log_strikes[rows], 100 * fitted[rows], f"k-{marker}", linewidth=1, label="model")
        axes.set_title(f"expiry {expiry:.3g}", fontsize=10)
    figure.axes[0].legend()
    figure.supxlabel("log-strike")
    figure.supylabel("implied volatility, %")
    figure.suptitle(title)
    return figure
