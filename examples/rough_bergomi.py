"""The rough Bergomi smile, beside McCrickerd and Pakkanen (arXiv:1708.02563, Table 2).

V(t) = xi exp(eta Y(t) - eta^2 t^2H / 2), where Y is the Riemann-Liouville process of W, and
dS / S = sqrt(V) (rho dW + sqrt(1 - rho^2) dW'). Given W, log S is normal, so W' is never drawn.
A second part prices an option with Sobol points, and shows the error that they save.
"""

import time
from typing import Any, Literal, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

import haarfbm


class Model(NamedTuple):
    hurst: float
    eta: float
    xi: float
    expiry: float
    steps: int

    def sampler(self) -> haarfbm.Sampler:
        return haarfbm.Sampler(
            self.hurst, self.steps, horizon=self.expiry, kind="riemann-liouville"
        )

    def integrals(self, y: Any, w: Any) -> tuple[Any, Any]:
        """Of V dt and of sqrt(V) dW, with V at each step's left end."""
        t = self.expiry * np.arange(self.steps) / self.steps
        drift = self.eta**2 / 2 * t ** (2 * self.hurst)
        volatility = np.sqrt(self.xi) * np.exp((self.eta * y[:, :-1] - drift) / 2)
        return (volatility**2).mean(axis=1) * self.expiry, (volatility * np.diff(w)).sum(axis=1)


SMILE_MODEL = Model(0.07, 1.9, 0.235**2, 0.25, 312)
EASY_MODEL, EASY_RHO = Model(0.02, 0.4, 0.1, 1.0, 100), -0.7
PATH_COUNTS = 2 ** np.arange(5, 13)
PUBLISHED = {  # (rho, log-strike): implied volatility in percent
    (-0.9, -0.1787): 29.61,
    (-0.9, 0.0): 20.61,
    (-0.9, 0.1041): 15.76,
    (0.0, -0.1475): 24.17,
    (0.0, 0.0): 21.73,
    (0.0, 0.1656): 24.66,
}
Smile = dict[tuple[float, float], tuple[float, float]]
ORDERS: tuple[Literal["time", "haar"], ...] = ("time", "haar")


def black_scholes(forward: Any, log_strike: float, variance: Any) -> Any:
    """The out-of-the-money option: a call from the money up, else a put."""
    sign, spread = 1 if log_strike >= 0 else -1, np.sqrt(variance)
    d = (np.log(forward) - log_strike) / spread + spread / 2
    return sign * (forward * ndtr(sign * d) - np.exp(log_strike) * ndtr(sign * (d - spread)))


def prices(total_variance: Any, martingale: Any, rho: float, log_strike: float) -> Any:
    """The option's price given each path of W."""
    forward = np.exp(rho * martingale - rho**2 * total_variance / 2)
    return black_scholes(forward, log_strike, (1 - rho**2) * total_variance)


def implied(price: float, log_strike: float) -> float:
    expiry = SMILE_MODEL.expiry
    volatility = brentq(lambda v: black_scholes(1, log_strike, v * v * expiry) - price, 0.01, 2)
    return 100 * float(volatility)


def smile_from(paths: int) -> Smile:
    """Each implied volatility, with its standard error."""
    both = SMILE_MODEL.sampler().with_brownian
    blocks = [
        SMILE_MODEL.integrals(*both.sample(min(500, paths - first), rng=1, first=first))
        for first in range(0, paths, 500)
    ]
    total_variance, martingale = np.hstack(blocks)
    smile = {}
    for rho, log_strike in PUBLISHED:
        each = prices(total_variance, martingale, rho, log_strike)
        mean, error = each.mean(), each.std() / np.sqrt(paths)
        centre = implied(mean, log_strike)
        smile[rho, log_strike] = centre, implied(mean + error, log_strike) - centre
    return smile


def errors_by_work(repeats: int) -> dict[str, Any]:
    """The standard deviation of the at-the-money call's price, for each of PATH_COUNTS."""
    both, most = EASY_MODEL.sampler().with_brownian, int(PATH_COUNTS[-1])

    def estimates(y: Any, w: Any) -> Any:
        calls = prices(*EASY_MODEL.integrals(y, w), EASY_RHO, 0)
        return calls.cumsum()[PATH_COUNTS - 1] / PATH_COUNTS

    runs: dict[str, list[Any]] = {}
    for seed in range(repeats):
        runs.setdefault("Monte Carlo", []).append(estimates(*both.sample(most, rng=seed)))
        points = qmc.Sobol(both.dimension, seed=seed).random(most)
        z = ndtri(points + 2**-31)  # the middle of each point's cell, which is never 0
        for order in ORDERS:
            runs.setdefault(f"Sobol, {order} order", []).append(
                estimates(*both.from_normals(z, order=order))
            )
    return {name: np.std(values, axis=0, ddof=1) for name, values in runs.items()}


def run(paths: int = 400_000, repeats: int = 200) -> tuple[Smile, dict[str, Any]]:
    return smile_from(paths), errors_by_work(repeats)


def draw(result: tuple[Smile, dict[str, Any]], file: str) -> None:
    smile, errors = result
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    for rho in (-0.9, 0.0):
        points = [(k, *result) for (r, k), result in smile.items() if r == rho]
        strikes, values, spreads = np.transpose(points)
        left.errorbar(strikes, values, 2 * spreads, marker=".", label=f"haarfbm, rho = {rho}")
    left.plot(
        [k for _, k in PUBLISHED], list(PUBLISHED.values()), "ko", mfc="none", label="published"
    )
    left.set(xlabel="log-strike", ylabel="implied volatility, %", title="Rough Bergomi, H = 0.07")
    for name, curve in errors.items():
        right.loglog(PATH_COUNTS, curve, marker=".", label=name)
    right.set(xlabel="paths", ylabel="error of the price", title="A call at the money, H = 0.02")
    left.legend()
    right.legend()
    figure.savefig(file)


if __name__ == "__main__":
    started = time.perf_counter()
    smile = smile_from(400_000)
    print(f"{time.perf_counter() - started:.1f} s")
    for (rho, k), (value, error) in smile.items():
        print(f"rho {rho:4}, k {k:7}: {value:.2f} +- {error:.2f}, published {PUBLISHED[rho, k]}")
    errors = errors_by_work(200)
    for name, curve in errors.items():
        print(f"{name}: {(errors['Monte Carlo'][-1] / curve[-1]) ** 2:.0f} times less variance")
    draw((smile, errors), "rough_bergomi.png")
