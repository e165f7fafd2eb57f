"""Particles in the plane, each seen at its own uneven times.

The mean squared displacement over a lag is 2 lag^2H, whatever the times.
"""

from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

import haarfbm


class Tracks(NamedTuple):
    positions: Any  # particle, coordinate, observation
    lags: Any
    mean_squares: Any

    @property
    def slope(self) -> float:
        return float(np.polyfit(np.log(self.lags), np.log(self.mean_squares), 1)[0])


def run(particles: int = 500, observations: int = 400) -> dict[float, Tracks]:
    rng = np.random.default_rng(1)
    times = np.sort(rng.uniform(0, 100, (particles, 1, observations)))
    edges = np.geomspace(0.01, 30, 20)
    results = {}
    for hurst in (0.25, 0.5, 0.75):
        swarm = haarfbm.SamplePath(hurst, horizon=100, size=(particles, 2), rng=rng)
        positions = swarm.at(times.repeat(2, axis=1))
        gaps = (1, 4, 16, 64)
        lags = np.concatenate([(times[..., k:] - times[..., :-k]).ravel() for k in gaps])
        moves = np.concatenate(
            [((positions[..., k:] - positions[..., :-k]) ** 2).sum(axis=1).ravel() for k in gaps]
        )
        counts, lag_sums, move_sums = (
            np.histogram(lags, edges, weights=weights)[0] for weights in (None, lags, moves)
        )
        results[hurst] = Tracks(positions, lag_sums / counts, move_sums / counts)
    return results


def draw(results: dict[float, Tracks], file: str) -> None:
    figure, (plane, axes) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    for hurst, tracks in results.items():
        plane.plot(*tracks.positions[0], linewidth=0.6, zorder=-hurst)
        label = f"H = {hurst}: slope {tracks.slope:.2f}"
        axes.loglog(tracks.lags, tracks.mean_squares, marker=".", label=label)
    plane.set(aspect="equal", title="One particle for each H")
    axes.set(xlabel="lag", ylabel="mean squared displacement")
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "anomalous_diffusion.png")
