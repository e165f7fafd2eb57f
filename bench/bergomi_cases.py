"""Rough Bergomi from the parameters to the prices, as the time to an equal standard error."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

import haarfbm
from baselines import Array
from contenders import if_installed, new_hurst, workers
from memory import peak_megabytes
from stream_cases import Precision
from timing import Job, Row, memory_row, race

ETA, RHO, XI, STEPS = 1.9, -0.9, 0.235**2, 320
US, RIVAL = "RoughBergomi", "hybrid scheme"


class Surface(NamedTuple):
    name: str
    expiries: Array
    size: int

    @property
    def strikes(self) -> Array:
        return np.outer(np.sqrt(XI * self.expiries), np.linspace(-2, 1, 25))


SMILE = Surface("25 strikes", np.array([0.25]), 100_000)
SURFACE = Surface("200 options over 8 expiries", np.array([1, 2, 3, 6, 9, 12, 18, 24]) / 12, 30_000)


def ours(
    surface: Surface, precision: Precision, rng: np.random.Generator, threads: int | None = None
) -> tuple[Array, Array]:
    model = haarfbm.RoughBergomi(new_hurst(), ETA, RHO, XI, precision=precision)
    found = model.options(
        surface.expiries[:, None],
        surface.strikes,
        surface.size,
        steps=STEPS,
        rng=rng,
        threads=threads,
    )
    return np.minimum(found.call, found.put), found.stderr


def contenders(surface: Surface, precision: Precision) -> dict[str, Job | str]:
    """The rival's time counts for less or more by as much as its variance is smaller or larger."""
    our_call = partial(ours, surface, precision, np.random.default_rng(1))

    def rival() -> Job | str:
        from bergomi_rival import HybridPricer

        pricer = HybridPricer(workers(), np.float32 if precision == "single" else np.float64)

        def call() -> tuple[Array, Array]:
            parameters = (new_hurst(), ETA, RHO, XI)
            return pricer.prices(parameters, surface.expiries, surface.strikes, STEPS, surface.size)

        (prices, errors), (exact, our_errors) = call(), our_call()
        if np.any(abs(prices - exact) > 6 * np.hypot(errors, our_errors)):
            return "wrong prices"
        return Job(call, float(np.median(our_errors / errors)) ** 2)

    return {US: Job(our_call), RIVAL: if_installed(rival)}


def pricing(rounds: int) -> Iterator[Row]:
    precisions: tuple[Precision, ...] = ("double", "single")
    for surface in (SMILE, SURFACE):
        for precision in precisions:
            costs = race(contenders(surface, precision), min(rounds, 7), 1e3)
            yield Row(f"{surface.name}, {surface.size:,} draws, {precision}", "ms", costs)


def pricing_threads(rounds: int) -> Iterator[Row]:
    call = partial(ours, SMILE, "double", np.random.default_rng(1))
    jobs = {"two threads": Job(partial(call, 2)), "one thread": Job(partial(call, 1))}
    yield Row("25 strikes, 100,000 draws, double", "ms", race(jobs, rounds, 1e3))


def pricing_memory(rounds: int) -> Iterator[Row]:
    model = f"import haarfbm, numpy; model = haarfbm.RoughBergomi(0.1, {ETA}, {RHO}, {XI})"
    work = "model.options(0.25, numpy.linspace(-0.2, 0.1, 25), 10**7, steps=64)"
    yield memory_row("`options`, 25 strikes, 10^7 draws", peak_megabytes(model, work))
