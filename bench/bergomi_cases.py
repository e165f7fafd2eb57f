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


def simulated_quotes(expiries: int = 48, rows: int = 7423) -> list[Array]:
    """The columns of `calibrate`, shaped like a day of SPX: expiries from a day to five years, far
    wings, a tenth of the bids missing, and smiles that the model cannot quite fit."""
    rng = np.random.default_rng(1)
    days = np.maximum(np.geomspace(1, 1766, expiries).round(), np.arange(1, expiries + 1))
    times = days[np.arange(rows) % expiries] / 365.25
    curve = haarfbm.ForwardVariance(days / 365.25, np.linspace(0.025, 0.07, expiries))
    deviations = 2 * np.sinh(rng.uniform(-2.7, 1.2, rows))
    log_strikes = deviations * np.sqrt(curve.total(times))
    model = haarfbm.RoughBergomi(0.15, 1.85, -0.72, curve, precision="single")
    mid = model.options(times, log_strikes, 4096, rng=rng).implied_volatility
    mid *= 1 + 0.02 * np.log1p(deviations**2) * times**-0.2 + 0.005 * rng.normal(size=rows)
    bid = np.where(deviations < -10, np.nan, 0.99 * mid)
    forwards = 4150 * np.exp(0.03 * times)
    return [times, forwards * np.exp(log_strikes), forwards, bid, 1.01 * mid]


def calibration(rounds: int) -> Iterator[Row]:
    expiries, strikes, forwards, bid, ask = simulated_quotes()
    calibrate = partial(haarfbm.RoughBergomi.calibrate, expiries, strikes, forwards, bid, ask)
    rng = np.random.default_rng(1)
    jobs = {
        "calibrate, two threads": Job(partial(calibrate, rng=rng, threads=2)),
        "one thread": Job(partial(calibrate, rng=rng, threads=1)),
        f"one smile by the {RIVAL}": if_installed(partial(rival_smile, strikes_of(1, -2, 1))),
    }
    yield Row(f"{bid.size:,} quotes at 48 expiries", "ms", race(jobs, min(rounds, 7), 1e3))


def pricing_memory(rounds: int) -> Iterator[Row]:
    model = f"import haarfbm, numpy; model = haarfbm.RoughBergomi{PARAMETERS}"
    work = "model.options(0.25, numpy.linspace(-0.2, 0.1, 25), 10**7, steps=64)"
    yield memory_row("`options`, 25 strikes, 10^7 draws", peak_megabytes(model, work))
