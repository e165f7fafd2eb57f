"""The maximum of fBm on [0, 1]: its mean against H, and the law of its time."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import haarfbm

HURSTS = (0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def run(paths: int = 4000, steps: int = 2**24) -> dict[float, tuple[Any, Any]]:
    """For each H, every path's maximum and its time."""
    return {h: haarfbm.SamplePath(h, steps=steps, size=paths, rng=1).maximum() for h in HURSTS}


def draw(maxima: dict[float, tuple[Any, Any]], file: str) -> None:
    figure, (means, law) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    values = np.array([values for values, _ in maxima.values()])
    errors = values.std(axis=1) / np.sqrt(values.shape[1])
    means.errorbar(list(maxima), values.mean(axis=1), 2 * errors, marker=".", label="measured")
    means.plot(0.5, np.sqrt(2 / np.pi), "ko", fillstyle="none", label=r"$\sqrt{2/\pi}$")
    means.set(xlabel="H", title="Mean maximum")
    means.legend()

    t = np.linspace(0, 1, 400)
    for hurst in (0.3, 0.5, 0.7):
        times = np.sort(maxima[hurst][1])
        law.plot(t, np.searchsorted(times, t, "right") / times.size, label=f"H = {hurst}")
    law.plot(t, 2 / np.pi * np.arcsin(np.sqrt(t)), "k--", label="arcsine law")
    law.set(xlabel="t", title="Share of maxima reached by time t")
    law.legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "extremes.png")
