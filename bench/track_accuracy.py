"""`fit_tracks`, told nothing: under several cameras, and on the AnDi challenge's recipe for fBm."""

from __future__ import annotations

from typing import Any

import numpy as np

import haarfbm
from baselines import Array

#: The exponent, the exposure in frames, and the error in steps.
CAMERAS = {
    "Brownian, clean": (1, 0, 0),
    "exponent 0.3, clean": (0.3, 0, 0),
    "Brownian, blurred": (1, 1, 0),
    "Brownian, with errors": (1, 0, 0.5),
    "exponent 0.5, blurred, with errors": (0.5, 1, 0.3),
}


def andi_tracks(
    points: int, count: int, rng: np.random.Generator
) -> tuple[Array, tuple[Any, Any, Any]]:
    """Exponents from 0.05 to 1.95, and one axis. Steps are scaled to a deviation of 1 over 999 of
    them, and the error is 0.1, 0.5 or 1."""
    exponents = rng.integers(1, 40, count) / 20
    steps = haarfbm.Sampler(exponents / 2, 999).noise(rng=rng)
    paths = (steps[:, :points] / steps.std(axis=1, keepdims=True)).cumsum(axis=1)
    paths += rng.choice([0.1, 0.5, 1], (count, 1)) * rng.normal(size=paths.shape)
    tracks, frames = np.indices(paths.shape).reshape(2, -1)
    return exponents, (paths.ravel(), tracks, frames)


def coverage(fits: haarfbm.TrackFits, exponents: Array | float) -> float:
    return float(np.mean((2 * fits.hurst_low < exponents) & (exponents < 2 * fits.hurst_high)))


def line_exponents(paths: Array) -> Array:
    """Over the first quarter of the lags, but from 4 to 10 of them, and kept within [0, 2]."""
    lags = np.arange(1, 1 + np.clip(paths.shape[1] // 4, 4, 10))
    squares = [np.mean((paths[:, lag:] - paths[:, :-lag]) ** 2, axis=1) for lag in lags]
    return np.asarray(np.clip(np.polyfit(np.log(lags), np.log(squares), 1)[0], 0, 2))


def print_cameras() -> None:
    print("| tracks | the median's bias | its worst of ten tables | the 95% interval covers |")
    print("|---|---|---|---|")
    rng = np.random.default_rng(1)
    for name, (exponent, exposure, error) in CAMERAS.items():
        camera, fits = haarfbm.Sampler(exponent / 2, 29, dt=1, exposure=exposure), []
        for _ in range(10):
            paths = camera.sample((2, 1000), rng=rng) + rng.normal(0, error, (2, 1000, 30))
            fits.append(
                haarfbm.fit_tracks(paths.reshape(2, -1).T, *np.divmod(np.arange(30_000), 30))
            )
        biases = [float(np.median(each.exponent)) - exponent for each in fits]
        covered = np.mean([coverage(each, exponent) for each in fits])
        print(f"| {name} | {np.mean(biases):+.2f} | {max(biases, key=abs):+.2f} | {covered:.0%} |")


def main() -> None:
    print_cameras()
    print()
    rng, count = np.random.default_rng(1), 10_000
    print("| points | `fit_tracks` | its 95% interval covers | a line through the MSD |")
    print("|---|---|---|---|")
    for points in (10, 25, 50, 225):
        exponents, table = andi_tracks(points, count, rng)
        fits = haarfbm.fit_tracks(*table)
        ours, line = (
            np.mean(abs(found - exponents))
            for found in (fits.exponent, line_exponents(table[0].reshape(count, points)))
        )
        print(f"| {points} | {ours:.3f} | {coverage(fits, exponents):.1%} | {line:.3f} |")


if __name__ == "__main__":
    main()
