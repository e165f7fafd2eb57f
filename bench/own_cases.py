"""The exact path against itself: threads, instruction sets, windows, the cursor."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import haarfbm
from compiled import medians_of
from contenders import HURST
from haarfbm import SamplePath, _core
from timing import Job, Row, race

_BATCH = SamplePath(HURST, steps=1000, size=8192, rng=1)
_POINTS = 8192 * 1000


def threads(rounds: int) -> Iterator[Row]:
    most = haarfbm.info().threads
    counts = sorted({min(2**power, most) for power in range(1, most.bit_length() + 1)} - {1})
    long = SamplePath(HURST, steps=2**22, rng=1)

    def shared(path: SamplePath, points: int, count: int) -> Job:
        return Job(partial(path.grid, threads=count), points)

    def sampled(count: int) -> Job:
        return Job(partial(haarfbm.Sampler(HURST, 1000).sample, 8192, threads=count), _POINTS)

    works: dict[str, Callable[[int], Job]] = {
        "a batch from `Sampler`": sampled,
        "a batch from `SamplePath`": partial(shared, _BATCH, _POINTS),
        "one long path from `SamplePath`": partial(shared, long, 2**22),
    }
    for (work, job), count in itertools.product(works.items(), counts):
        jobs = {f"threads={n}": job(n) for n in (count, 1)}
        yield Row(work, "ns a point", race(jobs, 4 * rounds))


def one_core(rounds: int) -> Iterator[Row]:
    """Runs with OpenMP held to one thread."""
    best = haarfbm.info().instruction_set

    def grid_on(instruction_set: str) -> None:
        _core.limit_isa(instruction_set)
        _BATCH.grid()
        _core.limit_isa(best)

    names = ["avx512", "avx2", "baseline"]
    jobs = {name: Job(partial(grid_on, name), _POINTS) for name in names[names.index(best) :]}
    yield Row("a batch on one thread", "ns a point", race(jobs, rounds))

    times = np.random.default_rng(1).random(100)
    batch = SamplePath(HURST, size=10_000, rng=1)
    jobs = {
        "10,000 paths": Job(partial(batch, times), 10**6),
        "one path": Job(partial(batch[0], times), 100),
    }
    yield Row("100 uneven times", "ns a value", race(jobs, rounds))


def routes(rounds: int) -> Iterator[Row]:
    jobs = {
        "with_brownian": Job(_BATCH.with_brownian.grid, _POINTS),
        "grid": Job(_BATCH.grid, _POINTS),
    }
    yield Row("a batch", "ns a point", race(jobs, rounds))

    huge, small = (SamplePath(HURST, steps=steps, rng=1) for steps in (2**40, 1000))
    start = 2**39 + 123_456_789
    window = Job(partial(huge.grid, start=start, stop=start + 1001))
    costs = race({"window": window, "a whole path as long": Job(small.grid)}, 5 * rounds, 1e6)
    yield Row("1,000 steps inside a grid of 2^40", "µs", costs)


def cursor(rounds: int) -> Iterator[Row]:
    cursor_cost, grid_cost = medians_of("cursor_cost", rounds)
    costs: dict[str, float | str] = {"cursor": cursor_cost, "grid": grid_cost}
    yield Row("10,000 paths of 1,000 steps, from C++", "ns a value", costs)
