"""The `haarfbm` command."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Sequence

import haarfbm
from haarfbm._command import options, streams
from haarfbm._command.sample import run_sample

_BAD_INPUT = 2
_INTERRUPTED = 130
_FATAL_SIGNALS = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGALRM", "SIGUSR1", "SIGUSR2")


def _show_info() -> None:
    info = haarfbm.info()
    streams.standard_output().write(
        f"version: {info.version}\n"
        f"instruction set: {info.instruction_set}\n"
        f"OpenMP: {'yes' if info.openmp else 'no'}\n"
        f"threads: {info.threads}\n"
    )


def _show_config(arguments: argparse.Namespace) -> None:
    """The one place that was asked for, bare, or else all with their names."""
    places = {
        "include_dir": haarfbm.get_include(),
        "library": haarfbm.get_library(),
        "cmake_dir": haarfbm.get_cmake_dir(),
    }
    lines = [place for name, place in places.items() if getattr(arguments, name)]
    for line in lines or [f"{name.replace('_', '-')}: {place}" for name, place in places.items()]:
        streams.standard_output().write(line + "\n")


def _unwind_on_signals() -> None:
    """Unwinding removes a half-written file. A signal that is ignored, as by nohup, stays so."""
    for name in _FATAL_SIGNALS:
        if (fatal := getattr(signal, name, None)) and signal.getsignal(fatal) == signal.SIG_DFL:
            signal.signal(fatal, lambda number, _: sys.exit(128 + number))


def _run(arguments: argparse.Namespace) -> None:
    if arguments.command == "info":
        _show_info()
    elif arguments.command == "config":
        _show_config(arguments)
    else:
        run_sample(arguments)
    if sys.stdout is not None:
        sys.stdout.flush()


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:  # the process is ours
        _unwind_on_signals()
    try:
        with streams.until_the_reader_leaves():
            _run(options.parse(sys.argv[1:] if argv is None else argv))
    except (ValueError, TypeError, MemoryError, ImportError, OSError) as error:
        streams.tell(f"haarfbm: {error}\n")
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    finally:
        streams.settle(sys.stdout)
    return 0
