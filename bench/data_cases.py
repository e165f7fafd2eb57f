"""Fitting and conditioning."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import haarfbm
from fit_accuracy import PLAIN
from memory import peak_megabytes
from timing import Job, Row, growth_row, memory_row, race

_HURST = 0.3


def _estimator(estimate: Callable[[], float], tolerance: float) -> Job | str:
    """Enters only if it is there, and finds H."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return Job(estimate) if abs(estimate() - _HURST) < tolerance else "wrong H"
    except ImportError:
        return "missing"


def _whittle(noise: Any, spectrum: str, terms: int | None = None) -> float:
    import whittlehurst

    return float(whittlehurst.whittle(noise, spectrum, terms))


def _gpboost(times: Any, values: Any) -> float:
    import gpboost

    model = gpboost.GPModel(
        gp_coords=times[:, None],
        cov_function="hurst",
        gp_approx="vecchia",
        num_parallel_threads=haarfbm.info().threads,
    )
    model.fit(y=values)
    return float(np.ravel(model.get_cov_pars(format_pandas=False))[-1])


def against_whittle(rounds: int) -> Iterator[Row]:
    """Apart, since importing whittlehurst holds the process to one thread. Both use one."""
    noises = haarfbm.noise(_HURST, 6400, horizon=6400, size=64, rng=1)
    noise = noises[0]
    # Fits of one length share their laws, so each call gets a length that is no longer kept.
    series = itertools.cycle(noise[start:] for start in range(32))
    fit = partial(haarfbm.fit, increments=True)
    jobs = {
        "fit": _estimator(lambda: fit(next(series)).hurst, 0.04),
        "fit, the mean over 64 series": Job(lambda: [fit(x[i:]) for i, x in enumerate(noises)], 64),
        "fit of the plain model": _estimator(lambda: fit(next(series), **PLAIN).hurst, 0.04),
        "whittlehurst": _estimator(partial(_whittle, noise, "fGn"), 0.04),
        "whittlehurst with Paxson's spectrum": _estimator(
            partial(_whittle, noise, "fGn_paxson", 10), 0.04
        ),
    }
    yield Row("6,400 even values", "ms", race(jobs, rounds, 1e3))


def fitting(rounds: int) -> Iterator[Row]:
    rng = np.random.default_rng(1)
    times = np.sort(rng.random(4000))
    values = haarfbm.Sampler(_HURST, times=times).sample(rng=rng) + rng.normal(0, 0.05, times.size)
    with_error: dict[str, Any] = PLAIN | {"error": "fit"}
    jobs = {
        "fit": _estimator(lambda: haarfbm.fit(values, times, **with_error).hurst, 0.08),
        "GPBoost": _estimator(partial(_gpboost, times, values), 0.08),
    }
    costs = race(jobs, max(1, rounds // 3), 1e3)
    yield Row("4,000 uneven times, with a fitted error", "ms", costs)

    batch = haarfbm.sample(_HURST, 249, size=1000, rng=1)
    most = haarfbm.info().threads
    jobs = {f"threads={n}": Job(partial(haarfbm.fit, batch, threads=n), 1000) for n in (most, 1)}
    yield Row("1,000 series of 250 values", "ms a series", race(jobs, rounds, 1e3))

    noisy = haarfbm.Sampler(_HURST, 6399, horizon=6399, reversion=0.05).sample(8, rng=rng)
    noisy += rng.normal(0, 0.5, noisy.shape)
    told: dict[str, Any] = {"error": "fit", "reversion": "fit"}
    jobs = {
        "fit": Job(lambda: [haarfbm.fit(x) for x in noisy], 8),
        "told what to fit": Job(lambda: [haarfbm.fit(x, **PLAIN | told) for x in noisy], 8),
        "fit and its interval": Job(lambda: haarfbm.fit(noisy[0]).interval()),
    }
    yield Row("6,400 even values with errors and reversion", "ms", race(jobs, rounds, 1e3))

    long = haarfbm.sample(_HURST, 10**6, rng=1)
    once, ten_times = (Job(partial(haarfbm.fit, long[: 10**k])) for k in (5, 6))
    yield growth_row("`fit`, 10^5 even values", once, ten_times, rounds)

    warm_up = "import haarfbm; x = haarfbm.sample(0.3, 10**6, rng=1); haarfbm.fit(x[:99])"
    yield memory_row("`fit`, 10^6 even values", peak_megabytes(warm_up, "haarfbm.fit(x)"))


def conditioning(rounds: int) -> Iterator[Row]:
    """Each includes conditioning itself."""
    queries = np.random.default_rng(1).random(1000)

    def job(count: int, read: Callable[[haarfbm.ConditionedPath], Any]) -> Job:
        path = haarfbm.SamplePath(_HURST, steps=count, rng=1)
        times, values = np.linspace(0, 1, count + 1), haarfbm.sample(_HURST, count, rng=2)
        return Job(lambda: read(path.given(times, values)))

    reads: dict[str, Callable[[haarfbm.ConditionedPath], Any]] = {
        "a draw": lambda given: given(queries),
        "mean and std": lambda given: (given.mean(queries), given.std(queries)),
    }
    for name, read in reads.items():
        work = f"{name} at 1,000 times, given 10^4 even values"
        yield growth_row(work, job(10**4, read), job(10**5, read), rounds)

    for paths, steps in ((1, 2**20), (1000, 1024)):
        path = haarfbm.SamplePath(_HURST, steps=steps, size=paths, rng=1)
        given = path.given(queries[:20], haarfbm.SamplePath(_HURST, rng=2)(queries[:20]))
        jobs = {
            "given 20 values": Job(given.grid, paths * steps),
            "plain": Job(path.grid, paths * steps),
        }
        work = f"a grid of {paths:,} × {steps:,}"
        yield Row(work, "ns a point", race(jobs, rounds))
