"""`Sampler` against the packages, the tuned rivals, the floor and the tree."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

import haarfbm
import rivals
from contenders import (
    FLOOR,
    HURST,
    OVER_PACKAGES,
    OVER_TUNED,
    PACKAGES,
    TREE,
    TUNED,
    US,
    checked,
    checked_pair,
    field,
    floors,
    if_installed,
    new_hurst,
    workers,
)
from haarfbm import Sampler
from haarfbm._shared.arguments import KindName
from memory import peak_megabytes
from timing import Job, Ratio, Row, growth_row, memory_row, race

_PER_POINT = "ns a point"
_POINTS = 8_192_000
_LIOUVILLE: KindName = "riemann-liouville"


def _batch(steps: int, rounds: int, note: str = "") -> Row:
    paths = _POINTS // steps
    normals = floors(paths, steps)
    costs = race(field(paths, steps, [US, TREE, *PACKAGES, *TUNED]) | normals, rounds)
    costs[FLOOR] = min(cost for cost in map(costs.pop, normals) if not isinstance(cost, str))
    return Row(f"{paths:,} × {steps:,}{note}", _PER_POINT, costs, [OVER_PACKAGES, OVER_TUNED])


def batches(rounds: int) -> Iterator[Row]:
    for steps in (100, 1000, 10_000, 100_000):
        yield _batch(steps, rounds)


def one_thread(rounds: int) -> Iterator[Row]:
    yield _batch(1000, rounds, ", one thread")


def avx2(rounds: int) -> Iterator[Row]:
    if haarfbm.info().instruction_set == "avx2":
        yield _batch(1000, rounds, ", haarfbm held to AVX2")


def baseline(rounds: int) -> Iterator[Row]:
    yield _batch(1000, rounds, ", haarfbm without AVX")


def uneven_times(rounds: int) -> Iterator[Row]:
    rng = np.random.default_rng(1)
    many, few = np.sort(rng.random(4000)), np.sort(rng.random(100))

    def row(work: str, times: np.ndarray, size: int | None, rival: dict[str, Job | str]) -> Row:
        values = (size or 1) * times.size
        ours = Job(lambda: Sampler(HURST, times=times).sample(size, rng=rng), values)
        jobs = {name: checked(job, times) for name, job in {US: ours, **rival}.items()}
        return Row(work, "ns a value", race(jobs, rounds))

    cached = if_installed(
        lambda: Job(
            rivals.CachedCholesky(rivals.cholesky_factor(HURST, few), 10_000, workers()).sample,
            10**6,
        )
    )
    yield row("10,000 paths at 100 uneven times", few, 10_000, {"cached Cholesky": cached})

    one_path, factor = rivals.one_path_by_cholesky, partial(rivals.cholesky_factor, HURST, many)
    in_place = Job(lambda: one_path(factor(), rng), many.size)
    yield row("one path at 4,000 uneven times", many, None, {"Cholesky in place": in_place})
    jobs = {
        US: Job(partial(Sampler(HURST, times=many).sample, rng=rng), many.size),
        "cached Cholesky": Job(partial(one_path, factor(), rng), many.size),
    }
    yield Row(
        "one path at 4,000 uneven times, all built beforehand", "ns a value", race(jobs, rounds)
    )


def with_brownian(rounds: int) -> Iterator[Row]:
    paths, steps, rng = 26_000, 312, np.random.default_rng(1)
    tree = partial(haarfbm.SamplePath, HURST, steps=steps, size=paths, rng=rng, kind=_LIOUVILLE)
    job = partial(Job, units=paths * steps)
    jobs: dict[str, Job | str] = {
        US: job(
            lambda: Sampler(new_hurst(), steps, kind=_LIOUVILLE).with_brownian.sample(
                paths, rng=rng
            )
        ),
        "SamplePath": job(lambda: tree().with_brownian.grid()),
        "hybrid scheme": if_installed(
            lambda: job(rivals.HybridScheme(HURST, steps, paths, workers()).sample)
        ),
    }
    costs = race({name: checked_pair(job) for name, job in jobs.items()}, rounds)
    yield Row("26,000 × 312, Riemann-Liouville with its Brownian motion", _PER_POINT, costs)


def own_hursts(rounds: int) -> Iterator[Row]:
    paths, steps, rng = 100_000, 100, np.random.default_rng(1)
    hursts, times = rng.uniform(0.01, 0.99, paths), np.linspace(0, 1, steps + 1)
    job = partial(Job, units=paths * steps)
    in_numpy = partial(rivals.davies_harte_by_row, hursts, steps)
    jobs = {
        US: checked(job(lambda: Sampler(hursts, steps).sample(rng=rng)), times, hursts),
        "Sampler with one H": field(paths, steps, [US])[US],
        "NumPy": checked(
            if_installed(lambda: job(partial(in_numpy, rivals.Team(workers())))), times, hursts
        ),
    }
    yield Row("100,000 × 100, each with its own H", _PER_POINT, race(jobs, rounds))


def varying_hurst(rounds: int) -> Iterator[Row]:
    """The rival's factor is made beforehand, and our table in each call."""

    def hurst(t: np.ndarray) -> np.ndarray:
        return np.asarray(0.1 + 0.7 * t)

    def ours(steps: int, paths: int) -> np.ndarray:
        values: np.ndarray = Sampler(hurst, steps, kind="riemann-liouville").sample(paths)
        return values[:, 1:]

    def rival(times: np.ndarray, paths: int) -> Job:
        cholesky = rivals.CachedCholesky(
            rivals.varying_factor(hurst(times), times), paths, workers()
        )
        return Job(cholesky.sample, paths * times.size)

    def with_its_variance(job: Job | str, times: np.ndarray) -> Job | str:
        if isinstance(job, str):
            return job
        is_right = abs(np.mean((job.call() / times ** hurst(times)) ** 2) - 1) < 0.1
        return job if is_right else "wrong variance"

    for paths, steps in ((81_920, 100), (8192, 1000)):
        times = np.arange(1, steps + 1) / steps
        jobs = {
            US: Job(partial(ours, steps, paths), paths * steps),
            "cached Cholesky": if_installed(partial(rival, times, paths)),
        }
        costs = race({name: with_its_variance(job, times) for name, job in jobs.items()}, rounds)
        yield Row(f"{paths:,} × {steps:,}, H varying with time", _PER_POINT, costs)


def against_the_tree(rounds: int) -> Iterator[Row]:
    """Both are called as a user would, at one H, so both find small tables in their caches."""
    rng = np.random.default_rng(1)

    def cost_of_tree(kind: KindName, paths: int, steps: int) -> float | str:
        jobs = {
            US: Job(lambda: Sampler(HURST, steps, kind=kind).sample(paths, rng=rng)),
            TREE: Job(lambda: haarfbm.sample(HURST, steps, size=paths, rng=rng, kind=kind)),
        }
        costs = race(jobs, rounds if steps < 10**5 else min(rounds, 3))
        return Ratio("", [TREE]).of(costs) or "failed"

    for kind in ("fbm", _LIOUVILLE):
        for steps in (1000, 10**6):
            gains = {f"size={paths}": cost_of_tree(kind, paths, steps) for paths in (1, 8, 64)}
            yield Row(f"{kind}, {steps:,} steps", "speed-up of `Sampler`", gains, [])


def scaling(rounds: int) -> Iterator[Row]:
    """Into arrays made beforehand, since only the larger ones would pay for new pages."""

    def job(steps: int) -> Job:
        out = np.ones((256, steps + 1))
        return Job(lambda: Sampler(new_hurst(), steps).sample(256, out=out))

    for steps in (1000, 100_000):
        yield growth_row(f"256 paths of {steps:,} steps", job(steps), job(10 * steps), rounds)
    for work, arguments, call in (
        ("64 × 10^6", "0.1, 10**6", "sample(64)"),
        (
            "64 × 10^6 with reversion and exposure",
            "0.1, 10**6, reversion=1e4, exposure=1e-6",
            "sample(64)",
        ),
        ("8 × 10^6 uneven times", "0.1, times=times", "sample(8)"),
        ("10^6 × 100, each with its own H", "times / 2, 100", "sample()"),
    ):
        warm_up = "import haarfbm, numpy\ntimes = numpy.random.default_rng(1).random(10**6)"
        beyond = peak_megabytes(
            warm_up, f"result = haarfbm.Sampler({arguments}).{call}", "result.nbytes"
        )
        yield memory_row(f"`Sampler`, {work}, beyond the result", beyond)
