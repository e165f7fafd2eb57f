"""CSV and .npy, written as they are computed."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import BinaryIO

import numpy as np

from haarfbm._command.grid import BLOCK_VALUES, Grid, ranges

_TEXT_VALUES = BLOCK_VALUES // 8  # text takes far more room than doubles


def write_csv(grid: Grid, file: BinaryIO, progress: Callable[[int], object]) -> None:
    """Numbers have the fewest digits that read back exactly."""
    file.write(b"t")
    for paths in ranges(grid.paths, _TEXT_VALUES):
        file.write("".join(f",path_{grid.first + path}" for path in paths).encode())
    file.write(b"\n")
    # A block is whole rows, or part of one row that is too long.
    for points in ranges(grid.points, max(1, _TEXT_VALUES // grid.paths)):
        for paths in ranges(grid.paths, _TEXT_VALUES):
            columns = grid.block(paths, points)
            if paths.start == 0:
                columns = np.vstack([grid.times(points), columns])
            end = "\n" if paths.stop == grid.paths else ","
            file.write(
                "".join(",".join(map(repr, row)) + end for row in columns.T.tolist()).encode()
            )
            progress(len(paths) * len(points))


def write_npy(grid: Grid, file: BinaryIO, progress: Callable[[int], object]) -> None:
    header = {"descr": np.dtype(np.float64).str, "fortran_order": False, "shape": grid.shape}
    np.lib.format.write_array_header_1_0(file, header)
    for _, _, values in grid.path_after_path(grid.paths):
        file.write(values.data)
        progress(values.size)


def least_bytes(grid: Grid, suffix: str) -> int:
    """As text, a random double and its comma have about 20 characters."""
    return math.prod(grid.shape) * {".csv": 16, ".npy": 8}[suffix]


WRITERS = {".csv": write_csv, ".npy": write_npy}
