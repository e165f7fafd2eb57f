"""A progress bar on standard error, which appears only once the work proves long."""

from __future__ import annotations

import time
from datetime import timedelta

from haarfbm._command import streams

_DELAY = 1.0
_INTERVAL = 0.1
_WIDTH = 30


class Progress:
    def __init__(self, total: int, shown: bool) -> None:
        self._total, self._shown = total, shown
        self._done = 0
        self._start = time.monotonic()
        self._due = self._start + _DELAY
        self._line = ""

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._line:
            self._show("")
            streams.tell("\r")

    def advance(self, count: int) -> None:
        self._done += count
        now = time.monotonic()
        if not self._shown or now < self._due:
            return
        self._due = now + _INTERVAL
        share = self._done / self._total
        seconds = round((now - self._start) * (1 - share) / share)
        left = timedelta(seconds=seconds) if seconds < 10**9 else "decades"
        self._show(f"[{'#' * int(share * _WIDTH):<{_WIDTH}}] {share:4.0%}, {left} left")

    def _show(self, line: str) -> None:
        streams.tell("\r" + line.ljust(len(self._line)))
        self._line = line
