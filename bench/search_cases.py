"""The searches against scans of the same paths."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from haarfbm import SamplePath
from timing import Job, Row, race


def _scan(batch: SamplePath) -> list[float]:
    """First passage through 1, by reading blocks of the grid until one crosses."""
    assert batch.steps
    times, room = [], np.empty(2**20)
    for path in batch:
        start, crossing = 0, np.inf
        while start <= batch.steps and crossing == np.inf:
            stop = min(batch.steps + 1, start + min(room.size, max(256, start)))
            block = path.grid(start=start, stop=stop, out=room[: stop - start])
            if block.max() >= 1:
                crossing = (start + int(np.argmax(block >= 1))) / batch.steps
            start = stop
        times.append(crossing)
    return times


def first_passage(rounds: int) -> Iterator[Row]:
    """Both sides get the same paths. A scan is slow, so it is timed once."""
    depth, paths = 24, 32
    for hurst in (0.33, 0.1):
        batch = SamplePath(hurst, steps=2**depth, size=paths, rng=1)
        costs = race({"first_passage": Job(partial(batch.first_passage, 1.0), paths)}, rounds, 1e3)
        started, scanned = time.perf_counter(), _scan(batch)
        cost = (time.perf_counter() - started) / paths * 1e3
        costs["scan"] = cost if scanned == list(batch.first_passage(1.0)) else "other times"
        work = f"level 1, {paths} paths of 2^{depth} steps, H = {hurst}"
        yield Row(work, "ms a path", costs)


def _scan_for_maxima(batch: SamplePath) -> list[float]:
    assert batch.steps
    points, room = batch.steps + 1, np.empty(2**20)
    blocks = [(start, min(start + room.size, points)) for start in range(0, points, room.size)]
    return [
        max(path.grid(start=a, stop=b, out=room[: b - a]).max() for a, b in blocks)
        for path in batch
    ]


def maximum(rounds: int) -> Iterator[Row]:
    """A scan costs the same for every path, so it reads only the first few, once."""
    shallow = [(hurst, 24, 4) for hurst in (0.4, 0.1, 0.05)]
    for hurst, depth, scanned in (*shallow, (0.4, 32, 1)):
        batch = SamplePath(hurst, steps=2**depth, size=64 if hurst > 0.1 else 8, rng=1)
        job = Job(batch.maximum, len(batch))
        costs = race({"maximum": job}, rounds if hurst > 0.1 else 1, 1e3)
        started, maxima = time.perf_counter(), _scan_for_maxima(batch[:scanned])
        cost = (time.perf_counter() - started) / scanned * 1e3
        costs["scan"] = cost if maxima == list(batch[:scanned].maximum()[0]) else "other values"
        yield Row(f"{len(batch)} paths of 2^{depth} steps, H = {hurst}", "ms a path", costs)
