"""Multifractional Brownian motion: H rises from 0.1 to 0.85 along each path."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import haarfbm


def hurst(t: Any) -> Any:
    return 0.1 + 0.75 * t


def run(steps: int = 2000) -> tuple[Any, Any]:
    sampler = haarfbm.Sampler(hurst, steps, kind="riemann-liouville")
    return sampler.times, sampler.sample(2000, rng=4)


def measured_hurst(times: Any, paths: Any) -> tuple[Any, Any]:
    """In twenty windows. Second differences over two steps are 2^H times those over one."""

    def mean_square(values: Any, lag: int) -> Any:
        return np.mean(
            (values[:, 2 * lag :] - 2 * values[:, lag:-lag] + values[:, : -2 * lag]) ** 2
        )

    # The process has no past, so its first steps are unlike the rest.
    windows = np.array_split(np.arange(times.size), 21)[1:]
    ratios = [mean_square(paths[:, part], 2) / mean_square(paths[:, part], 1) for part in windows]
    return np.array([times[part].mean() for part in windows]), np.log2(ratios) / 2


def draw(result: tuple[Any, Any], file: str) -> None:
    times, paths = result
    figure, (above, below) = plt.subplots(2, figsize=(7, 5), sharex=True, layout="constrained")
    above.plot(times, paths[0], linewidth=0.6)
    above.set(title="H(t) = 0.1 + 0.75 t")
    below.plot(times, hurst(times), label="H(t)")
    below.plot(*measured_hurst(times, paths), "o", label=f"measured on {len(paths):,} paths")
    below.set(xlabel="t")
    below.legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "varying_hurst.png")
