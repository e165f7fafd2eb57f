"""`haarfbm sample`."""

from __future__ import annotations

import argparse
import secrets
import sys
from contextlib import ExitStack

from tqdm import tqdm

from haarfbm._command import plot, streams
from haarfbm._command.files import replacing
from haarfbm._command.formats import WRITERS, least_bytes, write_csv
from haarfbm._command.grid import Grid

# It appears once the work proves long. It has a size, for terminals that report none.
_BAR = {"delay": 1, "leave": False, "unit_scale": True, "ncols": 79, "nrows": 24}


def run_sample(arguments: argparse.Namespace) -> None:
    output, picture = arguments.output, arguments.plot
    if output is not None and str(output) == "-":
        output, to_stdout = None, True
    else:
        to_stdout = not output and not picture
    seed = secrets.randbits(63) if arguments.seed is None else arguments.seed
    if seed < 0:
        raise ValueError(f"--seed must be 0 or more, got {seed}")
    if arguments.first and arguments.seed is None:
        raise ValueError("--first needs the --seed whose paths it counts")
    if output is not None and output.suffix.lower() not in WRITERS:
        raise ValueError(f"--output must end in .csv or .npy, got '{output}'")
    grid = Grid(arguments, seed)
    picture_format = None if picture is None else plot.format_of(picture)

    if to_stdout and sys.stdout is None:
        raise OSError("standard output is closed; name a file with --output")

    # Both files are opened before the work, and neither is replaced until both are whole.
    with ExitStack() as stack:
        data_file = output and stack.enter_context(
            replacing(output, "--output", least_bytes(grid, output.suffix.lower()))
        )
        picture_file = picture and stack.enter_context(replacing(picture, "--plot"))
        if arguments.seed is None:
            streams.tell(f"seed: {seed}\n")
        rows = (grid.paths if output or to_stdout else 0) + (plot.rows(grid) if picture else 0)
        # A bar would garble rows that go to the same terminal.
        shown = streams.is_terminal(sys.stderr) and not (to_stdout and sys.stdout.isatty())
        bar = tqdm(total=rows * grid.points, disable=not shown, **_BAR)
        progress = stack.enter_context(bar).update
        # If one reader leaves, the other file is still due.
        with streams.until_the_reader_leaves():
            if to_stdout:
                write_csv(grid, sys.stdout.buffer, progress)
                sys.stdout.flush()
            if data_file:
                WRITERS[output.suffix.lower()](grid, data_file, progress)
                data_file.flush()
        if picture_format:
            with streams.until_the_reader_leaves():
                plot.draw(grid, picture_file, picture_format, progress)
                picture_file.flush()
