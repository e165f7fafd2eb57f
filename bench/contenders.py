"""Each library's quickest call for paths on a grid, checked before it is timed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import haarfbm
from baselines import Array, DaviesHarte
from timing import Job

HURST = 0.1
US = "haarfbm"


def _haarfbm(paths: int, steps: int) -> Job:
    rng, size = np.random.default_rng(1), paths if paths > 1 else None
    return Job(lambda: haarfbm.sample(HURST, steps, size=size, rng=rng), paths * steps)


def _stochastic_rs(paths: int, steps: int) -> Job:
    import stochastic_rs

    process = stochastic_rs.PyFbm(HURST, steps + 1, 1.0, seed=1)
    return Job(process.sample if paths == 1 else lambda: process.sample_par(paths), paths * steps)


def _davies_harte(paths: int, steps: int) -> Job:
    method = DaviesHarte(HURST, steps, min(paths, haarfbm.info().threads))
    return Job(lambda: method.sample(paths), paths * steps)


def _looped(one_path: Callable[[], Any], paths: int, steps: int, most_points: int) -> Job:
    """These have no batch call, so fewer paths cost the same a point."""
    paths = max(1, min(paths, most_points // steps))
    return Job(
        one_path if paths == 1 else lambda: [one_path() for _ in range(paths)], paths * steps
    )


def _stochastic(paths: int, steps: int) -> Job:
    from stochastic.processes.continuous import FractionalBrownianMotion

    process = FractionalBrownianMotion(HURST, rng=np.random.default_rng(1))
    return _looped(lambda: process.sample(steps), paths, steps, 500_000)


def _fbm(paths: int, steps: int) -> Job | str:
    from fbm import FBM

    return _looped(FBM(steps, HURST).fbm, paths, steps, 10_000) if steps <= 10_000 else "not run"


Maker = Callable[[int, int], Job | str]
MAKERS: dict[str, Maker] = {
    US: _haarfbm,
    "stochastic-rs": _stochastic_rs,
    "Davies-Harte": _davies_harte,
    "stochastic": _stochastic,
    "fbm": _fbm,
}


def entered(make: Maker, paths: int, steps: int) -> Job | str:
    """The contender's job, or why it cannot be timed."""
    try:
        job = make(paths, steps)
    except ImportError:
        return "missing"
    return job if isinstance(job, str) else checked(job, np.linspace(0, 1, steps + 1))


def field(paths: int, steps: int) -> dict[str, Job | str]:
    return {name: entered(make, paths, steps) for name, make in MAKERS.items()}


def checked(job: Job, times: Array, hurst: float = HURST) -> Job | str:
    """The job, if its increments over 1 and over 8 steps have fBm's variance within 5%."""
    draws = [np.atleast_2d(job.call())]
    while sum(draw.size for draw in draws) < 100_000 and len(draws) < 1000:
        draws.append(np.atleast_2d(job.call()))
    kept = min(times.size, 1_000_000)
    values, times = np.concatenate([draw[:, :kept] for draw in draws]), times[:kept]
    for lag in (1, 8):
        variance = (times[lag:] - times[:-lag]) ** (2 * hurst)
        if not abs(np.mean((values[:, lag:] - values[:, :-lag]) ** 2 / variance) - 1) < 0.05:
            return "wrong variance"
    return job
