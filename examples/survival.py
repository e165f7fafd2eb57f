"""The chance that fBm stays below 1 until time T falls like T^-(1 - H)."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import haarfbm

TIMES = np.geomspace(0.1, 1e5, 25)


def run(paths: int = 200_000) -> dict[float, Any]:
    """For each H, the share of paths that survive until each of TIMES, on a grid of 2^28 steps."""
    shares = {}
    for hurst in (0.4, 0.5, 0.75):
        batch = haarfbm.SamplePath(hurst, horizon=TIMES[-1], steps=2**28, size=paths, rng=1)
        shares[hurst] = (batch.first_passage(1.0)[:, None] > TIMES).mean(axis=0)
    return shares


def exponent(share: Any) -> float:
    """Fitted from T = 100 on, with each time weighted by its survivors."""
    late = (TIMES >= 100) & (share > 0)
    return -float(np.polyfit(np.log(TIMES[late]), np.log(share[late]), 1, w=share[late] ** 0.5)[0])


def draw(shares: dict[float, Any], file: str) -> None:
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for hurst, share in shares.items():
        label = f"H = {hurst}: exponent {exponent(share):.2f}, theory {1 - hurst:.2f}"
        axes.loglog(TIMES, share, marker=".", label=label)
    axes.set(xlabel="T", ylabel="share still below 1", title="Survival")
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "survival.png")
