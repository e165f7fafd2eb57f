"""The true error of a rough Bergomi smile against its time on one thread, for haarfbm and for the
hybrid scheme. It prints a table, and writes price_accuracy.png."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

import haarfbm
from baselines import Array
from bergomi_cases import PARAMETERS, RIVAL, US, rival_smile, strikes_of
from timing import Row

STRIKES = strikes_of(1, -3, 1.5)
TOLERANCES = (2e-3, 1e-3, 5e-4, 2.5e-4, 1.25e-4)
GRIDS = ((16, 4000), (64, 20_000), (256, 100_000), (1024, 200_000), (2048, 400_000))

Curves = dict[str, dict[str, tuple[float, float]]]


def implied_volatilities(prices: Array, strikes: Array) -> Array:
    """At one year, of options out of the money."""

    def excess(volatility: float, price: float, k: float) -> float:
        side, d = np.copysign(1, k), volatility / 2 - k / volatility
        return float(side * (ndtr(side * d) - np.exp(k) * ndtr(side * (d - volatility))) - price)

    return np.array([brentq(excess, 1e-3, 5, pair) for pair in zip(prices, strikes, strict=True)])


def measure(smile: Callable[[], Array], limit: Array, repeats: int) -> tuple[float, float]:
    """Milliseconds, and the root mean square error in points of volatility."""
    start = time.perf_counter()
    errors = [smile() - limit for _ in range(repeats)]
    seconds = (time.perf_counter() - start) / repeats
    return 1e3 * seconds, 100 * float(np.sqrt(np.mean(np.square(errors))))


def run(
    tolerances: Sequence[float] = TOLERANCES, grids: Sequence[tuple[int, int]] = GRIDS
) -> Curves:
    model, rng = haarfbm.RoughBergomi(*PARAMETERS), np.random.default_rng(1)
    long_run = model.options(1, STRIKES, 2**23, rng=rng)
    limit = long_run.implied_volatility - long_run.grid_change

    def ours(tol: float) -> Array:
        return np.array(model.options(1, STRIKES, tol=tol, rng=rng, threads=1).implied_volatility)

    def theirs(call: Callable[[], tuple[Array, Array]]) -> Array:
        return implied_volatilities(call()[0], STRIKES)

    return {
        US: {f"tol={tol:g}": measure(partial(ours, tol), limit, 24) for tol in tolerances},
        RIVAL: {
            f"{grid[0]:,} steps": measure(
                partial(theirs, rival_smile(STRIKES, *grid).call), limit, 3
            )
            for grid in grids
        },
    }


def by_true_error(rounds: int) -> Iterator[Row]:
    """The default, beside the rival's usual grid and its finest."""
    curves = run([5e-4], GRIDS[2::2] if find_spec("randompack") else ())
    costs: dict[str, float | str] = {
        f"{name if name == US else f'{name}, {setting}'}, off by {error:.2f} points": milliseconds
        for name, settings in curves.items()
        for setting, (milliseconds, error) in settings.items()
    }
    yield Row("25 strikes, -3 to 1.5 deviations", "ms", costs)


def draw(curves: Curves, file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, points in curves.items():
        axes.loglog(*zip(*points.values(), strict=True), "o-", label=name)
        for label, point in points.items():
            axes.annotate(label, point, xytext=(5, 4), textcoords="offset points", fontsize=8)
    axes.set(xlabel="ms on one thread", ylabel="true error, in points of volatility")
    axes.set_title("25 strikes at one year, from -3 to +1.5 deviations")
    axes.margins(x=0.15)
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    measured = run()
    for contender, settings in measured.items():
        for setting, (milliseconds, error) in settings.items():
            print(f"{contender}, {setting}: {milliseconds:.1f} ms, off by {error:.3f} points")
    draw(measured, Path("price_accuracy.png"))
