"""The `haarfbm` command."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import haarfbm
from haarfbm._command.sample import run_sample

_BAD_INPUT = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"haarfbm: {message}\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="haarfbm", description="Exact fractional Brownian motion.")
    parser.add_argument("--version", action="version", version=haarfbm.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("info", help="show the version, instruction set, OpenMP and threads")
    sample = commands.add_parser(
        "sample",
        help="draw paths on a grid",
        description="Draw paths on a grid. Without --output or --plot, CSV goes to standard "
        "output: a header, then one row a time, with the time and a column for each path.",
    )
    add = sample.add_argument
    add("--hurst", type=float, required=True, help="H, strictly between 0 and 1")
    add("--steps", type=int, required=True, help="equal steps from 0 to the horizon")
    add("--paths", type=int, help="how many paths (default: one)")
    add("--horizon", type=float, default=1.0, help="the last time (default: 1)")
    add("--seed", type=int, help="as rng= in Python (default: a new one, shown on standard error)")
    add("--kind", choices=["fbm", "riemann-liouville"], default="fbm", help="(default: fbm)")
    add("--terms", type=int, help="use the paper's series, cut at this N, not the exact path")
    add("--output", type=Path, metavar="FILE", help="write a .csv, or a .npy with one row a path")
    add("--plot", type=Path, metavar="FILE", help="draw a picture, such as paths.png")
    return parser


def _show_info() -> None:
    info = haarfbm.info()
    print(f"version: {info.version}")
    print(f"instruction set: {info.instruction_set}")
    print(f"OpenMP: {'yes' if info.openmp else 'no'}")
    print(f"threads: {info.threads}")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if argv is None:  # the process is ours: let `kill` unwind, which removes a half-written file
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        if arguments.command == "info":
            _show_info()
        else:
            run_sample(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has all that it wanted. Python would try the pipe again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, TypeError, MemoryError, ImportError, OSError) as error:
        print(f"haarfbm: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0
