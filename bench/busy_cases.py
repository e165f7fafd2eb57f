"""The default threads against one, with a busy process on every core."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import haarfbm
from contenders import HURST
from timing import Row

_STRETCH = 0.1  # seconds: many of the scheduler's time slices


@contextmanager
def _busy_cores() -> Iterator[None]:
    with ExitStack() as stack:
        for _ in range(haarfbm.info().threads):
            rival = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: 0"]))
            stack.callback(rival.kill)
        time.sleep(0.2)
        yield


def _mean_costs(call: Callable[..., Any], rounds: int) -> dict[str, float | str]:
    """A median would hide the rare call that waits for a whole time slice."""
    settings = {"default threads": None, "threads=1": 1}
    seconds, calls = dict.fromkeys(settings, 0.0), dict.fromkeys(settings, 0)
    for _ in range(rounds):
        for name, threads in settings.items():
            start = now = time.perf_counter()
            while now < start + _STRETCH:
                call(threads=threads)
                calls[name] += 1
                now = time.perf_counter()
            seconds[name] += now - start
    return {name: 1e6 * seconds[name] / calls[name] for name in settings}


def _works() -> dict[str, Callable[..., Any]]:
    sampler = haarfbm.Sampler(HURST, 100)
    return {f"{paths:,} × 100": partial(sampler.sample, paths) for paths in (200, 20_000)}


def busy_machine(rounds: int) -> Iterator[Row]:
    for work, call in _works().items():
        quiet = _mean_costs(call, rounds)
        with _busy_cores():
            busy = _mean_costs(call, rounds)
        yield Row(f"{work}, on a quiet machine", "µs a call", quiet)
        yield Row(f"{work}, on a busy machine", "µs a call", busy)
