"""What the command accepts."""

from __future__ import annotations

import argparse
import difflib
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, NoReturn

import haarfbm
from haarfbm._command import streams

_ABOUT_SAMPLE = """\
Draw paths of fractional Brownian motion on a grid.

The Hurst index H says how rough they are: a path moves by about t^H in a time t.
H = 0.5 is Brownian motion. Below that, steps tend to reverse and the path is
rougher; above it, they tend to persist and the path is smoother.

Without --output or --plot, CSV goes to standard output: a header, then one row a
time, with the time and a column for each path."""

_EXAMPLES = """\
examples:
  haarfbm sample --hurst 0.3 --steps 1000 --paths 5 --plot paths.png
  haarfbm sample --hurst 0.7 --steps 252 --dt 1 --seed 1 -o year.csv
  haarfbm sample --hurst 0.1 --steps 1e6 --noise -o noise.npy"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)

    def _print_message(self, message: str, file: Any = None) -> None:
        """argparse would pass over a failure to write."""
        streams.standard_output().write(message)
        streams.standard_output().flush()


def _whole_number(text: str) -> int:
    try:
        number = Decimal(text)
        if number.is_finite() and number.adjusted() < 1000 and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"must be a whole number, such as 1000 or 1e6, got '{text}'")


def _add_sample_options(sample: argparse.ArgumentParser) -> None:
    add = sample.add_argument
    add("--hurst", type=float, metavar="H", help="required: strictly between 0 and 1")
    add("--steps", type=_whole_number, metavar="N", help="required: how many equal steps")
    add("--paths", type=_whole_number, metavar="P", help="how many paths (default: one)")
    add(
        "--first",
        type=_whole_number,
        default=0,
        metavar="I",
        help="the first path's number, to share one --seed among jobs (default: 0)",
    )
    length = sample.add_mutually_exclusive_group().add_argument
    length("--horizon", type=float, metavar="T", help="the last time (default: 1)")
    length("--dt", type=float, help="the length of a step, in place of --horizon")
    add("--noise", action="store_true", help="give each step's change, at the time it begins")
    add("--seed", type=_whole_number, help="as rng= in Python (default: new, shown on stderr)")
    add("--kind", choices=["fbm", "riemann-liouville"], default="fbm", help="(default: fbm)")
    add("--terms", type=_whole_number, help="use the paper's series, cut there, not the exact path")
    add("--threads", type=_whole_number, metavar="N", help="the most to use (default: all)")
    add("-o", "--output", type=Path, metavar="FILE", help="a .csv, or a .npy with one row a path")
    add("--plot", type=Path, metavar="FILE", help="draw a picture, such as paths.png")


def _add_config_options(config: argparse.ArgumentParser) -> None:
    add = config.add_mutually_exclusive_group().add_argument
    add("--include-dir", action="store_true", help="the folder of the headers")
    add("--library", action="store_true", help="the shared library's file")
    add("--cmake-dir", action="store_true", help="the haarfbm_DIR of find_package")


def _in_lower_case(word: str) -> str:
    name, sign, value = word.partition("=")
    return name.lower() + sign + value if word.startswith("--") else word


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="haarfbm", description="Exact fractional Brownian motion.", epilog=_EXAMPLES
    )
    parser.add_argument("--version", action="version", version=haarfbm.__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="{sample,info,config}")
    sample = commands.add_parser(
        "sample", help="draw paths on a grid", description=_ABOUT_SAMPLE, epilog=_EXAMPLES
    )
    _add_sample_options(sample)
    commands.add_parser("info", help="show the version, instruction set, OpenMP and threads")
    _add_config_options(commands.add_parser("config", help="show what a C or C++ build needs"))

    words = [_in_lower_case(word) for word in words]
    first = words[0] if words else ""
    is_general = first == "-h" or "--help".startswith(first) or "--version".startswith(first)
    if first.startswith("-") and not is_general:  # the word `sample` may come later, or not at all
        words = ["sample", *(word for word in words if word != "sample")]
    arguments, unknown = parser.parse_known_args(words)
    if unknown:  # before what is missing, which is often the same option misspelt
        names = [f"--{name.replace('_', '-')}" for name in vars(arguments) if name != "command"]
        near = difflib.get_close_matches(unknown[0].partition("=")[0], names, n=1)
        hint = f"; did you mean {near[0]}?" if near else ""
        raise ValueError(f"unrecognized arguments: {' '.join(unknown)}{hint}")
    if missing := [
        f"--{name}" for name in ("hurst", "steps") if vars(arguments).get(name, 0) is None
    ]:
        raise ValueError(f"the following arguments are required: {', '.join(missing)}")
    return arguments
