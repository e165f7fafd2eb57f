"""Interleaved timing, and the row that it yields."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import median
from typing import Any

GROWTH, MEMORY = "Growth with size", "Memory"

_LEAST_SAMPLE = 0.004  # seconds
_SETTLE = 0.01  # lets the last contender's spinning threads go to sleep


@dataclass
class Job:
    """One call, and the units of work that it does."""

    call: Callable[[], Any]
    units: float = 1


@dataclass
class Ratio:
    """The least cost among `names`, over the subject's."""

    label: str
    names: list[str]

    def of(self, costs: Mapping[str, float | str]) -> float | None:
        subject = next(iter(costs.values()))
        measured = [cost for name in self.names if isinstance(cost := costs.get(name), float)]
        return None if isinstance(subject, str) or not measured else min(measured) / subject


@dataclass
class Row:
    """Costs of one job. The first is the subject; a string says why one is absent.

    A row that names its ratios gets a column for each cost. Any other gets a line for each cost
    that the subject is compared with. `section` moves it out of its case's own table.
    """

    work: str
    unit: str
    costs: dict[str, float | str]
    ratios: list[Ratio] | None = None
    section: str | None = None

    @classmethod
    def from_saved(cls, fields: dict[str, Any]) -> Row:
        ratios = fields["ratios"] and [Ratio(**ratio) for ratio in fields["ratios"]]
        return cls(**{**fields, "ratios": ratios})


def growth_row(work: str, once: Job, ten_times: Job, rounds: int) -> Row:
    costs = race({"as stated": once, "ten times as large": ten_times}, rounds, 1e3)
    return Row(work, "ms", costs, [Ratio("growth", ["ten times as large"])], GROWTH)


def memory_row(work: str, megabytes: float | str) -> Row:
    return Row(work, "MB", {"peak memory": megabytes}, [], MEMORY)


def interleaved(jobs: Mapping[str, Job], rounds: int, scale: float = 1e9) -> dict[str, list[float]]:
    """Each job's time a unit, in seconds times `scale`, in each of the rounds."""
    repeats = {name: 1 + int(_LEAST_SAMPLE / _warm_time(job)) for name, job in jobs.items()}
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            time.sleep(_SETTLE)
            times[name].append(_time(job, repeats[name]) / job.units * scale)
    return times


def race(jobs: Mapping[str, Job | str], rounds: int, scale: float = 1e9) -> dict[str, float | str]:
    """The median of those times, or why a job has none."""
    times = interleaved({n: job for n, job in jobs.items() if isinstance(job, Job)}, rounds, scale)
    return {
        name: job if isinstance(job, str) else median(times[name]) for name, job in jobs.items()
    }


def _warm_time(job: Job) -> float:
    first = _time(job, 1)
    return first if first > 0.5 else _time(job, 1)


def _time(job: Job, repeats: int) -> float:
    call = job.call
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - start) / repeats
