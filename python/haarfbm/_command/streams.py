"""Standard output and standard error, either of which may be closed or full."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO


def standard_output() -> TextIO:
    if sys.stdout is None:
        raise OSError("standard output is closed")
    return sys.stdout


@contextmanager
def until_the_reader_leaves() -> Iterator[None]:
    """A reader that closes its pipe has all that it wanted. Windows reports that as EINVAL."""
    try:
        yield
    except OSError as error:
        is_windows_pipe = sys.platform == "win32" and error.errno == errno.EINVAL
        if not (isinstance(error, BrokenPipeError) or (is_windows_pipe and not error.filename)):
            raise


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def tell(text: str) -> None:
    """Writes to standard error. A failure there is no reason to lose the work."""
    if sys.stderr is not None:
        with suppress(OSError):
            sys.stderr.write(text)
        settle(sys.stderr)


def settle(stream: TextIO | None) -> None:
    """Flushes, or else drops what is left: Python would try again on its way out, and complain."""
    if stream is None:
        return
    try:
        stream.flush()
    except OSError:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
