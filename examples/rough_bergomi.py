"""The rough Bergomi smile, beside McCrickerd and Pakkanen (arXiv:1708.02563, Table 2).

V(t) = xi exp(eta Y(t) - eta^2 t^2H / 2), where Y is the Riemann-Liouville process of W, and
dS / S = sqrt(V) (rho dW + sqrt(1 - rho^2) dW'). Given W, log S is normal, so W' is never drawn.
"""

import time
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

import haarfbm

HURST, ETA, XI, EXPIRY, STEPS = 0.07, 1.9, 0.235**2, 0.25, 312
PUBLISHED = {  # (rho, log-strike): implied volatility in percent
    (-0.9, -0.1787): 29.61,
    (-0.9, 0.0): 20.61,
    (-0.9, 0.1041): 15.76,
    (0.0, -0.1475): 24.17,
    (0.0, 0.0): 21.73,
    (0.0, 0.1656): 24.66,
}
Smile = dict[tuple[float, float], tuple[float, float]]


def black_scholes(forward: Any, log_strike: float, variance: Any) -> Any:
    """The out-of-the-money option: a call above the money, else a put."""
    sign, spread = 1 if log_strike > 0 else -1, np.sqrt(variance)
    d = (np.log(forward) - log_strike) / spread + spread / 2
    return sign * (forward * ndtr(sign * d) - np.exp(log_strike) * ndtr(sign * (d - spread)))


def implied(price: float, log_strike: float) -> float:
    volatility = brentq(lambda v: black_scholes(1, log_strike, v * v * EXPIRY) - price, 0.01, 2)
    return 100 * float(volatility)


def run(paths: int = 400_000) -> Smile:
    """Each implied volatility, with its standard error."""
    batch = haarfbm.SamplePath(
        HURST, horizon=EXPIRY, steps=STEPS, size=paths, rng=1, kind="riemann-liouville"
    )
    drift = ETA**2 / 2 * (EXPIRY * np.arange(STEPS) / STEPS) ** (2 * HURST)
    total_variance, martingale = np.empty(paths), np.empty(paths)
    for start in range(0, paths, 2000):
        rows = slice(start, start + 2000)
        y, w = batch[rows].with_brownian.grid()
        volatility = np.sqrt(XI) * np.exp((ETA * y[:, :-1] - drift) / 2)  # at each step's left end
        total_variance[rows] = (volatility**2).sum(axis=1) * EXPIRY / STEPS
        martingale[rows] = (volatility * np.diff(w)).sum(axis=1)

    smile = {}
    for rho, log_strike in PUBLISHED:
        forward = np.exp(rho * martingale - rho**2 * total_variance / 2)
        prices = black_scholes(forward, log_strike, (1 - rho**2) * total_variance)
        mean, error = prices.mean(), prices.std() / np.sqrt(paths)
        centre = implied(mean, log_strike)
        smile[rho, log_strike] = centre, implied(mean + error, log_strike) - centre
    return smile


def draw(smile: Smile, file: str) -> None:
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for rho in (-0.9, 0.0):
        points = [(k, *result) for (r, k), result in smile.items() if r == rho]
        strikes, values, errors = np.transpose(points)
        axes.errorbar(strikes, values, 2 * errors, marker=".", label=f"haarfbm, rho = {rho}")
    axes.plot(
        [k for _, k in PUBLISHED], list(PUBLISHED.values()), "ko", mfc="none", label="published"
    )
    axes.set(xlabel="log-strike", ylabel="implied volatility, %", title="Rough Bergomi")
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    started = time.perf_counter()
    result = run()
    print(f"{time.perf_counter() - started:.1f} s")
    for (rho, k), (value, error) in result.items():
        print(f"rho {rho:4}, k {k:7}: {value:.2f} +- {error:.2f}, published {PUBLISHED[rho, k]}")
    draw(result, "rough_bergomi.png")
