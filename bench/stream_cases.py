"""Single precision against doubles and the tuned rivals in float32, and streams against batches."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np

import haarfbm
import rivals
from compiled import medians_of
from contenders import FLOOR, HURST, OVER_TUNED, checked, if_installed, new_hurst, workers
from memory import peak_megabytes
from timing import Job, Ratio, Row, memory_row, race

Precision = Literal["double", "single"]

_POINTS = 8_192_000
SINGLE, DOUBLE = "single", "double"


def contenders(paths: int, steps: int) -> dict[str, Job | str]:
    job, rng = partial(Job, units=paths * steps), np.random.default_rng(1)
    times = np.linspace(0, 1, steps + 1)

    def ours(precision: Precision) -> Job:
        return job(
            lambda: haarfbm.Sampler(new_hurst(), steps, precision=precision).sample(paths, rng=rng)
        )

    def davies_harte() -> Job:
        amplitudes = rivals.amplitudes_of(HURST, steps).astype(np.float32)
        return job(rivals.DaviesHarte(amplitudes, steps, paths, workers()).sample)

    def cholesky() -> Job | str:
        if steps > 1024:
            return "not run"
        factor = np.tril(rivals.cholesky_factor(HURST, times)).astype(np.float32)
        return job(rivals.CachedCholesky(factor, paths, workers()).sample)

    jobs = {
        SINGLE: ours("single"),
        DOUBLE: ours("double"),
        "Davies-Harte": if_installed(davies_harte),
        "Cholesky": if_installed(cholesky),
    }
    white = haarfbm.Sampler(0.5, steps, precision="single")  # a normal, drawn and stored
    floor = job(lambda: white.noise(paths, rng=rng))
    return {name: checked(each, times) for name, each in jobs.items()} | {FLOOR: floor}


def single(rounds: int) -> Iterator[Row]:
    ratios = [Ratio("speed-up over double", [DOUBLE]), OVER_TUNED]
    for steps in (100, 1000, 10_000):
        paths = _POINTS // steps
        costs = race(contenders(paths, steps), rounds)
        yield Row(f"{paths:,} × {steps:,}", "ns a point", costs, ratios=ratios)


def streams(rounds: int) -> Iterator[Row]:
    paths, steps, rng = 2000, 1000, np.random.default_rng(1)

    def read(precision: Precision) -> None:
        stream = haarfbm.Sampler(new_hurst(), steps, precision=precision).stream(paths, rng=rng)
        while stream.remaining:
            stream.noise(50)

    def store(precision: Precision) -> None:
        haarfbm.Sampler(new_hurst(), steps, precision=precision).noise(paths, rng=rng)

    precisions: tuple[Precision, ...] = ("double", "single")
    in_cpp = iter(medians_of("stream_cost", rounds))
    for precision in precisions:
        jobs = {
            "stream": Job(partial(read, precision), paths * steps),
            "stored batch": Job(partial(store, precision), paths * steps),
        }
        yield Row(f"2,000 paths, 50 steps at a time, {precision}", "ns a point", race(jobs, rounds))
        costs: dict[str, float | str] = {name: next(in_cpp) for name in jobs}
        yield Row(
            f"10,000 paths, a step at a time, from C++ on one thread, {precision}",
            "ns a point",
            costs,
        )
    sampler = "import haarfbm; sampler = haarfbm.Sampler(0.1, 1000); sampler.sample()"
    read_all = "stream = sampler.stream(10**5)\nwhile stream.remaining: stream.noise(1)"
    yield memory_row(
        "a `Stream` of 100,000 paths of 1,000 steps", peak_megabytes(sampler, read_all)
    )
