"""Redraws every picture in docs/images, or those named. All take about five minutes."""

import importlib
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import haarfbm

DOCS = Path(__file__).resolve().parent
sys.path += [str(DOCS.parent / "examples"), str(DOCS.parent / "bench")]


def draw_hursts(file: Path) -> None:
    figure, panels = plt.subplots(1, 4, figsize=(12, 2.6), layout="constrained")
    for axes, hurst in zip(panels, (0.1, 0.3, 0.5, 0.8), strict=True):
        sampler = haarfbm.Sampler(hurst, 600)
        axes.plot(sampler.times, sampler.sample(rng=4), linewidth=0.7)
        axes.set(title=f"H = {hurst}" + ", Brownian motion" * (hurst == 0.5), xlabel="t")
    panels[0].set(ylabel="B(t)")
    figure.savefig(file)


def draw_zoom(file: Path) -> None:
    path, centre = haarfbm.SamplePath(0.3, rng=1), 0.4
    figure, panels = plt.subplots(1, 4, figsize=(12, 3), layout="constrained")
    for axes, power in zip(panels, (0, 3, 6, 9), strict=True):
        offsets = np.linspace(-centre, 1 - centre, 1500) / 10**power
        axes.plot(offsets * 10**power, path(centre + offsets) - path(centre), linewidth=0.5)
        axes.axvline(0, color="tab:red", linewidth=0.8)
        axes.set(title=f"zoom $10^{power}$", xlabel=rf"$(t - {centre}) \times 10^{power}$")
    panels[0].set(title="one path, H = 0.3", xlabel=f"$t - {centre}$", ylabel=f"B(t) - B({centre})")
    figure.savefig(file)


def draw_populations(file: Path) -> None:
    import pandas as pd

    movies = importlib.import_module("track_movies")
    table = pd.DataFrame(movies.movie(movies.BOUND_AND_FREE, 8000))
    camera = {"frame_time": movies.FRAME_TIME, "focal_depth": movies.FOCAL_DEPTH}
    haarfbm.fit_populations(table, **camera).plot().savefig(file)


def draw_speed(file: Path) -> None:
    """From the run that performance.md reports."""
    report = importlib.import_module("report")
    report.draw(*report.load(DOCS / "speed.json"), file)


def draw_price_accuracy(file: Path) -> None:
    """It needs the benchmark's requirements."""
    accuracy = importlib.import_module("price_accuracy")
    accuracy.draw(accuracy.run(), file)


def draw(name: str, folder: Path) -> None:
    file = folder / f"{name}.png"
    if name in OWN:
        OWN[name](file)
    else:
        example = importlib.import_module(name)
        example.draw(example.run(), file)


OWN = {
    "hursts": draw_hursts,
    "zoom": draw_zoom,
    "populations": draw_populations,
    "speed": draw_speed,
    "price_accuracy": draw_price_accuracy,
}
NAMES = [*OWN, *sorted(file.stem for file in (DOCS.parent / "examples").glob("*.py"))]

if __name__ == "__main__":
    for picture in sys.argv[1:] or NAMES:
        print(picture)
        draw(picture, DOCS / "images")
