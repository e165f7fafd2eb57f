"""The exact path against itself: threads, instruction sets, windows, the cursor."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

import numpy as np

import haarfbm
from compiled import medians_of
from contenders import HURST
from haarfbm import SamplePath, _core
from timing import Job, Row, interleaved, race

_BATCH = SamplePath(HURST, steps=1000, size=8192, rng=1)
_POINTS = 8192 * 1000


def threads(rounds: int) -> Iterator[Row]:
    """On a shared machine the best round shows how the code scales, and the median how often the
    cores are free together. The control is one-thread calls that share nothing, side by side."""
    most = haarfbm.info().threads
    counts = sorted({min(2**power, most) for power in range(1, most.bit_length() + 1)} - {1})
    long = SamplePath(HURST, steps=2**22, rng=1)

    def shared(path: SamplePath, points: int, count: int) -> Job:
        return Job(partial(path.grid, threads=count), points)

    def apart(count: int) -> Job:
        return Job(
            lambda: list(pool.map(lambda _: long.grid(threads=1), range(count))), count * 2**22
        )

    def sampled(count: int) -> Job:
        return Job(partial(haarfbm.Sampler(HURST, 1000).sample, 8192, threads=count), _POINTS)

    works: dict[str, tuple[Callable[[int], Job], float | None]] = {
        "a sampler's batch": (sampled, 1.8),
        "the tree's batch": (partial(shared, _BATCH, _POINTS), 1.8),
        "one long path": (partial(shared, long, 2**22), 1.8),
        "control": (apart, None),
    }
    with ThreadPoolExecutor(most) as pool:
        for (work, (job, target)), count in itertools.product(works.items(), counts):
            times = interleaved({f"threads={n}": job(n) for n in (count, 1)}, 4 * rounds)
            for label, summary in (("median", median), ("best round", min)):
                costs: dict[str, float | str] = {name: summary(t) for name, t in times.items()}
                yield Row(f"{work}, {label}", "ns a point", costs, target if count == 2 else None)


def one_core(rounds: int) -> Iterator[Row]:
    """Runs with OpenMP held to one thread."""
    best = haarfbm.info().instruction_set

    def grid_on(instruction_set: str) -> None:
        _core.limit_isa(instruction_set)
        _BATCH.grid()
        _core.limit_isa(best)

    names = ["avx512", "avx2", "baseline"]
    jobs = {name: Job(partial(grid_on, name), _POINTS) for name in names[names.index(best) :]}
    yield Row("instruction sets, one thread", "ns a point", race(jobs, rounds))

    times = np.random.default_rng(1).random(100)
    batch = SamplePath(HURST, size=10_000, rng=1)
    jobs = {
        "batch": Job(partial(batch, times), 10**6),
        "one path": Job(partial(batch[0], times), 100),
    }
    yield Row("100 uneven times, 10,000 paths or one", "ns a value", race(jobs, rounds))


def routes(rounds: int) -> Iterator[Row]:
    jobs = {
        "with_brownian": Job(_BATCH.with_brownian.grid, _POINTS),
        "grid": Job(_BATCH.grid, _POINTS),
    }
    yield Row("with the Brownian motion", "ns a point", race(jobs, rounds), at_most=2)

    huge, small = (SamplePath(HURST, steps=steps, rng=1) for steps in (2**40, 1000))
    for work, start in (("inside", 2**39 + 123_456_789), ("across the middle of", 2**39 - 500)):
        window = Job(partial(huge.grid, start=start, stop=start + 1001))
        costs = race({"window": window, "1,000-step path": Job(small.grid)}, 5 * rounds, 1e6)
        yield Row(f"1,000 steps {work} 2^40", "µs", costs, at_most=3)


def cursor(rounds: int) -> Iterator[Row]:
    cursor_cost, grid_cost = medians_of("cursor_cost", rounds)
    costs: dict[str, float | str] = {"cursor": cursor_cost, "grid": grid_cost}
    yield Row("C++ cursor, 10,000 paths of 1,000 steps", "ns a value", costs, at_most=3)
