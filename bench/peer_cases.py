"""Against other generators."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

import haarfbm
from baselines import Array, cholesky_sample
from contenders import HURST, MAKERS, US, checked, entered, field
from memory import peak_megabytes
from timing import Job, Row, race

_PER_POINT = "ns a point"
_BATCH = (8192, 1000)


def batches(rounds: int) -> Iterator[Row]:
    yield Row("8,192 paths of 1,000 steps", _PER_POINT, race(field(*_BATCH), rounds), 3)
    for steps in (100, 128, 1024, 5000, 65_536, 100_000):
        paths = 8_192_000 // steps
        costs = race(field(paths, steps), rounds)
        yield Row(f"{paths:,} paths of {steps:,} steps", _PER_POINT, costs, 3)


def one_thread(rounds: int) -> Iterator[Row]:
    yield Row("8,192 paths of 1,000 steps, one thread", _PER_POINT, race(field(*_BATCH), rounds), 2)


def avx2(rounds: int) -> Iterator[Row]:
    if haarfbm.info().instruction_set == "avx2":
        costs = race(field(*_BATCH), rounds)
        yield Row("8,192 paths of 1,000 steps, AVX2 only for us", _PER_POINT, costs, 1.5)


def single_paths(rounds: int) -> Iterator[Row]:
    costs = race(field(1, 2**22), rounds)
    yield Row("one path of 2^22 steps", _PER_POINT, costs, 8)
    memory = {
        name: cost if isinstance(cost, str) else _peak_memory(name) for name, cost in costs.items()
    }
    yield Row("one path of 2^22 steps, peak memory", "MB", memory, 4)
    yield Row("one path of 1,000 steps a call", _PER_POINT, race(field(1, 1000), 5 * rounds), 1)
    yield Row("one path of 100 steps a call", _PER_POINT, race(field(1, 100), 5 * rounds))
    yield Row("one path of 1,000 steps, new H each call", _PER_POINT, _new_hurst(5 * rounds), 0.5)


def _new_hurst(rounds: int) -> dict[str, float | str]:
    rng, times = np.random.default_rng(1), np.linspace(0, 1, 1001)
    hursts = (HURST + 1e-10 * i for i in itertools.count())
    jobs = {US: checked(Job(lambda: haarfbm.sample(next(hursts), 1000, rng=rng), 1000), times)}
    try:
        from stochastic.processes.continuous import FractionalBrownianMotion as Process
    except ImportError:
        return race({**jobs, "stochastic": "missing"}, rounds)
    peer = Job(lambda: Process(next(hursts), rng=rng).sample(1000), 1000)
    return race({**jobs, "stochastic": checked(peer, times)}, rounds)


def _peak_memory(name: str) -> float | str:
    make = f"contenders.MAKERS[{name!r}]"
    return peak_megabytes(f"import contenders; {make}(1, 100).call()", f"{make}(1, 2**22).call()")


def uneven_times(rounds: int) -> Iterator[Row]:
    rng = np.random.default_rng(1)

    def against_cholesky(paths: int, times: Array) -> dict[str, float | str]:
        jobs = {
            US: lambda: haarfbm.SamplePath(HURST, size=paths, rng=rng)(times),
            "Cholesky": lambda: cholesky_sample(HURST, times, paths, rng),
        }
        units = paths * times.size
        return race({name: checked(Job(call, units), times) for name, call in jobs.items()}, rounds)

    many, few = np.sort(rng.random(4000)), np.sort(rng.random(100))
    yield Row("one path at 4,000 uneven times", "ns a value", against_cholesky(1, many), 30)
    yield Row("one path at 100 uneven times", "ns a value", against_cholesky(1, few))
    yield Row("10,000 paths at the same 100 times", "ns a value", against_cholesky(10_000, few))


def growth(rounds: int) -> Iterator[Row]:
    for power in range(2, 9):
        steps = 10**power
        # At 10^8 points the peers need more memory than many machines have.
        jobs = field(1, steps) if power < 8 else {US: entered(MAKERS[US], 1, steps)}
        yield Row(f"one path of 10^{power} steps", _PER_POINT, race(jobs, min(rounds, 5)))
