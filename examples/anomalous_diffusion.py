"""A camera films particles, and `fit_tracks` and trackpy each estimate their exponents.

The shutter is open for the whole frame, and each spot is located with an error. Blur raises the
slope of the mean squared displacement, and the error lowers it.
"""

from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import trackpy

import haarfbm

FRAME_TIME = 0.02  # seconds
STEP, ERROR = 0.1, 0.04  # micrometres: a frame's step without blur, and the localisation error
EXPONENTS = (0.5, 1.0, 1.5)


class Estimates(NamedTuple):
    ours: Any
    pooled: float
    line: Any


def film(exponent: float, particles: int, frames: int, rng: np.random.Generator) -> Any:
    """A table as a tracker writes it, with one spot in twenty missed."""
    camera = haarfbm.Sampler(exponent / 2, frames - 1, horizon=frames - 1, exposure=1)
    x, y = STEP * camera.sample((2, particles), rng=rng) + rng.normal(
        0, ERROR, (2, particles, frames)
    )
    particle, frame = np.indices(x.shape).reshape(2, -1)
    table = pd.DataFrame({"x": x.ravel(), "y": y.ravel(), "particle": particle, "frame": frame})
    return table[rng.random(len(table)) > 0.05]


def estimate(table: Any) -> Estimates:
    each = haarfbm.fit_tracks(table, frame_time=FRAME_TIME)
    pooled = haarfbm.fit_pooled(table, frame_time=FRAME_TIME)
    squares = trackpy.imsd(table, mpp=1, fps=1 / FRAME_TIME, max_lagtime=8)
    line = np.polyfit(np.log(squares.index), np.log(squares), 1)[0]
    return Estimates(each.exponent, pooled.exponent, line)


def run(particles: int = 1000, frames: int = 50) -> dict[float, Estimates]:
    rng = np.random.default_rng(1)
    return {exponent: estimate(film(exponent, particles, frames, rng)) for exponent in EXPONENTS}


def draw(results: dict[float, Estimates], file: str) -> None:
    figure, panels = plt.subplots(1, 3, figsize=(12, 3.6), layout="constrained", sharey=True)
    bins = np.linspace(0, 2, 51).tolist()
    for axes, (exponent, found) in zip(panels, results.items(), strict=True):
        axes.hist(found.ours, bins, histtype="stepfilled", alpha=0.6, label="haarfbm.fit_tracks")
        axes.hist(found.line, bins, histtype="step", linewidth=1.5, label="trackpy.imsd and a line")
        axes.axvline(exponent, color="black", linewidth=1, label="truth")
        axes.set(xlabel="exponent", title=f"true {exponent}; fit_pooled gives {found.pooled:.2f}")
    panels[0].set(ylabel="tracks")
    panels[0].legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "anomalous_diffusion.png")
