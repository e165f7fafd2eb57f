"""Each contender's quickest call for paths on a grid, checked before it is timed."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

import haarfbm
import rivals
from baselines import Array
from timing import Job, Ratio

HURST = 0.1
US, TREE, FLOOR = "Sampler", "sample", "floor"
PACKAGES = ["stochastic-rs", "stochastic", "fbm"]
TUNED = ["Davies-Harte", "Cholesky"]
OVER_PACKAGES = Ratio("speed-up over the best package", PACKAGES)
OVER_TUNED = Ratio("speed-up over the tuned rival", TUNED)

_calls = itertools.count()


def new_hurst() -> float:
    """No cache has seen it, so that a sampler is really built."""
    return HURST + 1e-13 * next(_calls)


def workers() -> int:
    return haarfbm.info().threads


def _sampler(paths: int, steps: int) -> Job:
    rng, size = np.random.default_rng(1), paths if paths > 1 else None
    return Job(lambda: haarfbm.Sampler(new_hurst(), steps).sample(size, rng=rng), paths * steps)


def _tree(paths: int, steps: int) -> Job:
    rng, size = np.random.default_rng(1), paths if paths > 1 else None
    return Job(lambda: haarfbm.sample(HURST, steps, size=size, rng=rng), paths * steps)


def _stochastic_rs(paths: int, steps: int) -> Job:
    import stochastic_rs

    process = stochastic_rs.PyFbm(HURST, steps + 1, 1.0, seed=1)
    return Job(process.sample if paths == 1 else lambda: process.sample_par(paths), paths * steps)


def _davies_harte(paths: int, steps: int) -> Job:
    if paths == 1:
        return Job(
            rivals.LongDaviesHarte(HURST, steps, workers() if steps > 50_000 else 1).sample, steps
        )
    amplitudes = rivals.amplitudes_of(HURST, steps)
    return Job(rivals.DaviesHarte(amplitudes, steps, paths, workers()).sample, paths * steps)


def _cholesky(paths: int, steps: int) -> Job | str:
    if steps > 1024:
        return "not run"
    times = np.linspace(0, 1, steps + 1)
    factor, rng = rivals.cholesky_factor(HURST, times), np.random.default_rng(1)
    if paths > 1:
        return Job(rivals.CachedCholesky(factor, paths, workers()).sample, paths * steps)
    return Job(lambda: rivals.one_path_by_cholesky(factor, rng), steps)


def _looped(one_path: Callable[[], Any], paths: int, steps: int, most_points: int) -> Job:
    """These have no batch call, so fewer paths cost the same a point."""
    paths = max(1, min(paths, most_points // steps))
    return Job(
        one_path if paths == 1 else lambda: [one_path() for _ in range(paths)], paths * steps
    )


def _stochastic(paths: int, steps: int) -> Job:
    from stochastic.processes.continuous import FractionalBrownianMotion

    process = FractionalBrownianMotion(HURST, rng=np.random.default_rng(1))
    return _looped(lambda: process.sample(steps), paths, steps, 200_000)


def _fbm(paths: int, steps: int) -> Job | str:
    from fbm import FBM

    return _looped(FBM(steps, HURST).fbm, paths, steps, 10_000) if steps <= 10_000 else "not run"


Maker = Callable[[int, int], Job | str]
MAKERS: dict[str, Maker] = {
    US: _sampler,
    TREE: _tree,
    "stochastic-rs": _stochastic_rs,
    "stochastic": _stochastic,
    "fbm": _fbm,
    "Davies-Harte": _davies_harte,
    "Cholesky": _cholesky,
}


def if_installed(make: Callable[[], Job | str]) -> Job | str:
    try:
        return make()
    except ImportError:
        return "missing"


def entered(make: Maker, paths: int, steps: int) -> Job | str:
    """The contender's job, or why it cannot be timed."""
    return checked(if_installed(lambda: make(paths, steps)), np.linspace(0, 1, steps + 1))


def field(paths: int, steps: int, names: Iterable[str]) -> dict[str, Job | str]:
    return {name: entered(MAKERS[name], paths, steps) for name in names}


def floors(paths: int, steps: int) -> dict[str, Job | str]:
    """A normal drawn and stored in a new array. At H = 1/2 the sampler's noise is no more."""

    def by_randompack() -> Job:
        team = rivals.Team(workers())
        return Job(lambda: team.normals(np.empty((paths, steps))), paths * steps)

    white, rng = haarfbm.Sampler(0.5, steps), np.random.default_rng(1)
    return {
        "our normals": Job(lambda: white.noise(paths, rng=rng), paths * steps),
        "randompack": if_installed(by_randompack),
    }


def checked(job: Job | str, times: Array, hurst: float | Array = HURST) -> Job | str:
    """The job, if its increments over 1 and over 8 steps have fBm's variance within 5%."""
    if isinstance(job, str):
        return job
    draws = [np.atleast_2d(job.call())]
    while sum(draw.size for draw in draws) < 100_000 and len(draws) < 1000:
        draws.append(np.atleast_2d(job.call()))
    kept = min(times.size, 1_000_000)
    values, times = np.concatenate([draw[:2000, :kept] for draw in draws]), times[:kept]
    for lag in (1, 8):
        variance = (times[lag:] - times[:-lag]) ** (2 * np.reshape(hurst, (-1, 1))[:2000])
        if not abs(np.mean((values[:, lag:] - values[:, :-lag]) ** 2 / variance) - 1) < 0.05:
            return "wrong variance"
    return job


def checked_pair(job: Job | str) -> Job | str:
    """The job, if its Riemann-Liouville paths end with the right covariances, within 5%."""
    if isinstance(job, str):
        return job
    y, w = job.call()
    cross = np.sqrt(2 * HURST) / (HURST + 0.5)
    is_right = np.allclose(np.cov(y[:, -1], w[:, -1]), [[1, cross], [cross, 1]], rtol=0.05)
    return job if is_right else "wrong variance"
