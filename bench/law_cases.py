"""Mean reversion and exposure, against plain fBm and the tuned rivals given their covariance."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

import haarfbm
import rivals
from baselines import Array
from contenders import HURST, OVER_TUNED, US, if_installed, new_hurst, workers
from timing import Job, Row, growth_row, race

_POINTS = 8_192_000
_PLAIN = "plain fBm"


class Law(NamedTuple):
    """On unit steps."""

    name: str
    reversion: float = 0.0
    exposure: float = 0.0

    def variogram(self, lags: Array) -> Array:
        return haarfbm.variogram(HURST, lags, reversion=self.reversion, exposure=self.exposure)

    def covariances(self, count: int) -> Array:
        """Of the values where they are stationary, and else of the increments."""
        if self.reversion:
            halves = self.variogram(np.r_[np.arange(count), 1e15]) / 2
            return np.asarray(halves[-1] - halves[:-1])
        return np.diff(self.variogram(np.arange(-1.0, count + 1)) / 2, 2)

    def sampler(self, steps: int) -> haarfbm.Sampler:
        return haarfbm.Sampler(
            new_hurst(), steps, horizon=steps, reversion=self.reversion, exposure=self.exposure
        )


LAWS = [Law("reversion", 0.02), Law("exposure", 0, 1), Law("both", 0.02, 1)]


def _checked(job: Job | str, law: Law) -> Job | str:
    if isinstance(job, str):
        return job
    values = job.call()[:2000]
    squares = [np.mean((values[:, lag:] - values[:, :-lag]) ** 2) for lag in (1, 8, 100)]
    is_right = np.allclose(squares, law.variogram(np.array([1.0, 8, 100])), rtol=0.05, atol=0)
    return job if is_right else "wrong variance"


def contenders(law: Law, paths: int, steps: int) -> dict[str, Job | str]:
    job, rng = partial(Job, units=paths * steps), np.random.default_rng(1)

    def davies_harte() -> Job:
        amplitudes = rivals.circulant_amplitudes(law.covariances, steps)
        rival = rivals.DaviesHarte(amplitudes, steps, paths, workers(), of_values=law.reversion > 0)
        return job(rival.sample)

    def cholesky() -> Job | str:
        if steps > 1024:
            return "not run"
        sampler = law.sampler(steps)
        factor = np.zeros((steps + 1, steps + 1))
        factor[:, -sampler.dimension :] = sampler.from_normals(
            np.eye(sampler.dimension), order="time"
        ).T
        return job(rivals.CachedCholesky(factor, paths, workers()).sample)

    jobs = {
        US: job(lambda: law.sampler(steps).sample(paths, rng=rng)),
        "Davies-Harte": if_installed(davies_harte),
        "Cholesky": if_installed(cholesky),
    }
    plain = job(lambda: Law(_PLAIN).sampler(steps).sample(paths, rng=rng))
    return {name: _checked(each, law) for name, each in jobs.items()} | {_PLAIN: plain}


def laws(rounds: int) -> Iterator[Row]:
    paths, steps = _POINTS // 1000, 1000
    for law in LAWS:
        costs = race(contenders(law, paths, steps), rounds)
        yield Row(f"{law.name}, {paths:,} × {steps:,}", "ns a point", costs, [OVER_TUNED])


def laws_growth(rounds: int) -> Iterator[Row]:
    def job(steps: int) -> Job:
        out = np.ones((256, steps + 1))
        return Job(lambda: LAWS[-1].sampler(steps).sample(256, out=out))

    work = "256 paths of 100,000 steps, with reversion and exposure"
    yield growth_row(work, job(10**5), job(10**6), rounds)
