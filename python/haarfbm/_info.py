"""What this build does on this machine."""

from typing import NamedTuple

from haarfbm import _core


class Info(NamedTuple):
    """What `info` returns."""

    version: str
    instruction_set: str
    openmp: bool
    threads: int


def info() -> Info:
    """The version, the instruction set in use, whether OpenMP is built in, and the threads."""
    return Info(*_core.info())
