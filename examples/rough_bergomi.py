"""Calibrates rough Bergomi's H, eta and rho to a surface of implied volatilities.

The surface is made from known parameters and another seed, so the answer can be checked. One seed
and one size serve every evaluation, which makes the misfit a smooth function.
"""

from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import least_squares

import haarfbm

NAMES, TRUTH, GUESS = ("H", "eta", "rho"), (0.1, 1.8, -0.7), (0.25, 1.0, -0.3)
BOUNDS = ([0.02, 0.1, -0.99], [0.49, 4.0, 0.99])
XI = 0.04
EXPIRIES = np.array([[1 / 12], [0.25], [0.5], [1.0]])
LOG_STRIKES = np.sqrt(XI * EXPIRIES) * np.linspace(-2, 1.25, 14)


class Calibration(NamedTuple):
    market: Any
    fitted: Any
    parameters: Any
    errors: Any


def surface(parameters: Any, size: int, seed: int) -> Any:
    hurst, eta, rho = parameters
    model = haarfbm.RoughBergomi(hurst, eta, rho, XI)
    return model.options(EXPIRIES, LOG_STRIKES, size, rng=seed).implied_volatility


def run(size: int = 8192, market_seed: int = 1) -> Calibration:
    market = surface(TRUTH, size, market_seed)
    found = least_squares(lambda x: (surface(x, size, 0) - market).ravel(), GUESS, bounds=BOUNDS)
    # The options share their draws, so their errors are tied. Other seeds show how, and the
    # Jacobian carries that to the parameters. The market's noise counts as much as our own.
    others = np.array([surface(found.x, size, 1000 + seed).ravel() for seed in range(24)])
    errors = np.sqrt(2) * (others @ np.linalg.pinv(found.jac).T).std(axis=0, ddof=1)
    return Calibration(market, surface(found.x, size, 0), found.x, errors)


def summary(result: Calibration) -> str:
    rows = zip(NAMES, result.parameters, result.errors, TRUTH, strict=True)
    return ", ".join(
        f"{name} = {x:.3f} ± {error:.3f} (true {true})" for name, x, error, true in rows
    )


def draw(result: Calibration, file: str) -> None:
    figure, axes = plt.subplots(figsize=(9, 4.5), layout="constrained")
    for row, expiry in enumerate(EXPIRIES[:, 0]):
        label = f"haarfbm, expiry {expiry:.2f}"
        axes.plot(LOG_STRIKES[row], 100 * result.fitted[row], label=label)
    axes.plot(LOG_STRIKES.ravel(), 100 * result.market.ravel(), "k.", label="the surface to match")
    axes.set(xlabel="log-strike", ylabel="implied volatility, %")
    axes.set_title(summary(result), fontsize=10)
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    calibration = run()
    print(summary(calibration))
    draw(calibration, "rough_bergomi.png")
