"""One path a call, and one step a call, against the packages and the tuned rival."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from compiled import medians_of
from contenders import HURST, OVER_PACKAGES, OVER_TUNED, PACKAGES, TREE, US, checked, field
from haarfbm import Sampler
from memory import peak_megabytes
from timing import Job, Row, race

_RIVAL = "Davies-Harte"
_RATIOS = [OVER_PACKAGES, OVER_TUNED]
_MOST_BUILT_BEFOREHAND = 12_000


def _ours(steps: int) -> dict[str, Job | str]:
    if steps > _MOST_BUILT_BEFOREHAND:
        return field(1, steps, [US])
    sampler, rng = Sampler(HURST, steps), np.random.default_rng(1)
    return {US: checked(Job(lambda: sampler.sample(rng=rng), steps), sampler.times)}


def long_path_on_one_thread(rounds: int) -> Iterator[Row]:
    """The tuned rival gets its best case, a batch."""
    for steps in (120, 1200, 12_000, 10**6, 10**7):
        jobs = _ours(steps) | field(1, steps, [TREE, *PACKAGES])
        jobs |= field(max(2, 1_200_000 // steps), steps, [_RIVAL])
        costs = race(jobs, rounds if steps < 10**6 else min(rounds, 5))
        yield Row(f"{steps:,} steps, one thread", "ns a point", costs, ratios=_RATIOS)
    memory = {
        name: cost if isinstance(cost, str) else _peak_memory(name) for name, cost in costs.items()
    }
    yield Row("2^22 steps, peak memory", "MB", memory, ratios=_RATIOS)


def long_path(rounds: int) -> Iterator[Row]:
    def job(steps: int, threads: int) -> Job:
        return Job(lambda: Sampler(HURST, steps).sample(rng=1, threads=threads), steps)

    for steps in (10**6, 10**7):
        jobs = {f"threads={threads}": job(steps, threads) for threads in (2, 1)}
        yield Row(f"one path of {steps:,} steps from `Sampler`", "ns a point", race(jobs, rounds))


def walkers(rounds: int) -> Iterator[Row]:
    in_cpp = iter(medians_of("walker_cost", rounds))
    for work in ("one walker", "1,000 walkers with a mean life of 100 steps"):
        costs: dict[str, float | str] = {
            name: next(in_cpp) for name in ("endless stream", "`std::normal_distribution`")
        }
        yield Row(f"{work}, a step at a time, from C++", "ns a point", costs)


def _peak_memory(name: str) -> float | str:
    make = f"contenders.MAKERS[{name!r}]"
    return peak_megabytes(f"import contenders; {make}(1, 100).call()", f"{make}(1, 2**22).call()")
