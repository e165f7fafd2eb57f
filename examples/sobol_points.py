"""A rough Bergomi call from the sampler's own paths, with Sobol points in place of random normals.

`RoughBergomi` takes no normals of yours, so this builds the model from Y and W. Given W, log S is
normal, and the call has the price of Black and Scholes.
"""

from typing import Any, Literal

import matplotlib.pyplot as plt
import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

import haarfbm

HURST, ETA, RHO, XI, STEPS = 0.02, 0.4, -0.7, 0.1, 100
BOTH = haarfbm.Sampler(HURST, STEPS, kind="riemann-liouville").with_brownian
PATH_COUNTS = 2 ** np.arange(5, 13)
ORDERS: tuple[Literal["time", "haar"], ...] = ("time", "haar")


def calls(y: Any, w: Any) -> Any:
    """The price at the money and at expiry 1, given each path. V is taken at each step's start."""
    t = np.arange(STEPS) / STEPS
    v = XI * np.exp(ETA * y[:, :-1] - ETA**2 / 2 * t ** (2 * HURST))
    variance, martingale = v.mean(axis=1), (np.sqrt(v) * np.diff(w)).sum(axis=1)
    log_forward, spread = RHO * martingale - RHO**2 * variance / 2, np.sqrt((1 - RHO**2) * variance)
    d = log_forward / spread + spread / 2
    return np.exp(log_forward) * ndtr(d) - ndtr(d - spread)


def run(repeats: int = 200) -> dict[str, Any]:
    """The standard deviation of the price, for each of PATH_COUNTS."""
    most = int(PATH_COUNTS[-1])
    runs: dict[str, list[Any]] = {}
    for seed in range(repeats):
        points = qmc.Sobol(BOTH.dimension, seed=seed).random(most)
        z = ndtri(points + 2**-31)  # the middle of each point's cell, which is never 0
        paths = {f"Sobol, {order} order": BOTH.from_normals(z, order=order) for order in ORDERS}
        for name, pair in ({"Monte Carlo": BOTH.sample(most, rng=seed)} | paths).items():
            runs.setdefault(name, []).append(calls(*pair).cumsum()[PATH_COUNTS - 1] / PATH_COUNTS)
    return {name: np.std(values, axis=0, ddof=1) for name, values in runs.items()}


def draw(errors: dict[str, Any], file: str) -> None:
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for name, curve in errors.items():
        axes.loglog(PATH_COUNTS, curve, marker=".", label=name)
    axes.set(xlabel="paths", ylabel="error of the price", title="A call at the money, H = 0.02")
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    errors = run()
    for name, curve in errors.items():
        print(f"{name}: {(errors['Monte Carlo'][-1] / curve[-1]) ** 2:.0f} times less variance")
    draw(errors, "sobol_points.png")
