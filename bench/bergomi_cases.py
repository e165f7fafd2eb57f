"""Rough Bergomi from the parameters to the prices, on one thread unless a row says otherwise."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

import haarfbm
from baselines import Array
from contenders import if_installed
from memory import peak_megabytes
from timing import Job, Row, memory_row, race

PARAMETERS = (0.07, 1.9, -0.9, 0.235**2)
RIVAL_STEPS, RIVAL_PATHS = 256, 100_000
US, RIVAL = "RoughBergomi", "hybrid scheme"


def strikes_of(expiries: Array | float, low: float, high: float, count: int = 25) -> Array:
    """From `low` to `high` deviations, with a row an expiry."""
    deviations: Array = np.sqrt(PARAMETERS[3] * np.asarray(expiries))
    return deviations * np.linspace(low, high, count)


def default_prices(expiries: Array | float, strikes: Array, threads: int = 1) -> Job:
    """The work depends on the seed, so one job is the mean over several."""

    def call() -> None:
        for seed in seeds:
            haarfbm.RoughBergomi(*PARAMETERS).options(expiries, strikes, rng=seed, threads=threads)

    seeds = range(max(1, 16 // np.size(expiries)))
    return Job(call, len(seeds))


def rival_smile(strikes: Array, steps: int = RIVAL_STEPS, paths: int = RIVAL_PATHS) -> Job:
    from bergomi_rival import HybridPricer

    return Job(partial(HybridPricer(1, np.float32).prices, PARAMETERS, 1.0, strikes, steps, paths))


def pricing(rounds: int) -> Iterator[Row]:
    for low, high in ((-2, 1), (-6, 1.5)):
        strikes = strikes_of(1, low, high)
        jobs = {US: default_prices(1, strikes), RIVAL: if_installed(partial(rival_smile, strikes))}
        yield Row(f"25 strikes, {low} to {high} deviations", "ms", race(jobs, min(rounds, 7), 1e3))

    expiries = np.geomspace(1 / 365, 5, 48)[:, None]
    jobs = {
        f"{48 * count:,} strikes": default_prices(expiries, strikes_of(expiries, -6, 1.5, count))
        for count in (146, 25)
    }
    yield Row("48 expiries, -6 to 1.5 deviations", "ms", race(jobs, min(rounds, 5), 1e3))


def pricing_threads(rounds: int) -> Iterator[Row]:
    smile = partial(default_prices, 1, strikes_of(1, -6, 1.5))
    jobs = {"two threads": smile(2), "one thread": smile(1)}
    yield Row("25 strikes, -6 to 1.5 deviations", "ms", race(jobs, rounds, 1e3))


def pricing_memory(rounds: int) -> Iterator[Row]:
    model = f"import haarfbm, numpy; model = haarfbm.RoughBergomi{PARAMETERS}"
    work = "model.options(0.25, numpy.linspace(-0.2, 0.1, 25), 10**7, steps=64)"
    yield memory_row("`options`, 25 strikes, 10^7 draws", peak_megabytes(model, work))
