"""The paper's series."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from baselines import numpy_series
from haarfbm import HaarSeries
from haarfbm.reference.kernel import standard_scale
from memory import peak_megabytes
from timing import Job, Row, growth_row, memory_row, race

_HURST = 0.3


def _job(terms: int, count: int, method: str, threads: int | None = None) -> Job:
    """Set-up included: each call builds its series and draws its normals."""
    times = np.random.default_rng(1).random(count)
    options = {"method": method, "threads": threads}
    return Job(lambda: HaarSeries(_HURST, terms, rng=1)(times, **options))  # type: ignore[arg-type]


def direct_on_one_thread(rounds: int) -> Iterator[Row]:
    series, times = HaarSeries(_HURST, 8191, rng=1), np.random.default_rng(1).random(1024)
    in_numpy = partial(numpy_series, _HURST, times, series.normals)
    agrees = np.allclose(standard_scale(_HURST, "fbm") * in_numpy(), series(times), 0, 1e-8)
    jobs: dict[str, Job | str] = {
        "direct": _job(8191, 1024, "direct", 1),
        "NumPy": Job(in_numpy) if agrees else "wrong values",
    }
    yield Row("N = 8,191 at 1,024 times, one thread", "ms", race(jobs, rounds, 1e3))


def sums(rounds: int) -> Iterator[Row]:
    jobs = {f"threads={threads}": _job(8191, 1024, "direct", threads) for threads in (2, 1)}
    yield Row("N = 8,191 at 1,024 times", "ms", race(jobs, 3 * rounds, 1e3))

    jobs = {method: _job(65_535, 65_536, method) for method in ("fast", "direct")}
    yield Row("N = 65,535 at 65,536 times", "ms", race(jobs, min(rounds, 2), 1e3))

    once, ten_times = _job(65_535, 65_536, "fast"), _job(655_350, 655_360, "fast")
    yield growth_row("the series, N = 65,535 at 65,536 times", once, ten_times, 3 * rounds)

    used = peak_megabytes(
        "import haarfbm, numpy\nhaarfbm.HaarSeries(0.3, 99)([0.5], method='fast')",
        "haarfbm.HaarSeries(0.3, 655_350)(numpy.linspace(0, 1, 655_360), method='fast')",
    )
    yield memory_row("the series, N = 655,350 at 655,360 times", used)
