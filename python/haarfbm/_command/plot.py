"""A picture of the paths, in bounded memory."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import numpy as np

from haarfbm._command.grid import Grid
from haarfbm._shared.arguments import Doubles

_MOST_PATHS = 100
_MOST_COLUMNS = 4096  # several to a pixel


def format_of(path: Path) -> str:
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError:
        raise ImportError('--plot needs matplotlib: pip install "haarfbm[plot]"') from None
    name, known = path.suffix.lower()[1:], set(FigureCanvasBase.get_supported_filetypes()) - {"pgf"}
    if name not in known:
        raise ValueError(f"--plot must end in one of {', '.join(sorted(known))}, got '{path}'")
    return name


def rows(grid: Grid) -> int:
    return min(grid.paths, _MOST_PATHS)


def draw(grid: Grid, file: BinaryIO, file_format: str, progress: Callable[[int], object]) -> None:
    from matplotlib.figure import Figure

    batch = grid.batch
    title = "Fractional Brownian motion" if batch.kind == "fbm" else "Riemann-Liouville process"
    if grid.is_noise:
        title = "Fractional Gaussian noise" if batch.kind == "fbm" else f"Steps of the {title}"
    title += f", H = {batch.hurst:g}"
    if grid.terms is not None:
        title += f", Haar series with N = {grid.terms:,}"
    if rows(grid) < grid.paths:
        title += f" (first {rows(grid)} of {grid.paths:,} paths)"
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(*_outline(grid, progress), linewidth=0.6)
    axes.set(
        title=title,
        xlabel="t",
        ylabel="B(t + dt) - B(t)" if grid.is_noise else "B(t)",
        xlim=(0, batch.horizon),
    )
    figure.savefig(file, format=file_format, dpi=130)


def _outline(grid: Grid, progress: Callable[[int], object]) -> tuple[Doubles, Doubles]:
    """The lowest and highest value in each column. Thinning would make a rough path look tame."""
    width = -(-grid.points // _MOST_COLUMNS)
    starts = np.arange(0, grid.points, width)
    low = np.full((rows(grid), starts.size), np.inf)
    high = -low
    for paths, points, values in grid.path_after_path(rows(grid)):
        columns = slice(points.start // width, (points.stop - 1) // width + 1)
        cuts = np.maximum(starts[columns] - points.start, 0)
        for extreme, pick in ((low, np.minimum), (high, np.maximum)):
            part = extreme[paths.start : paths.stop, columns]
            pick(part, pick.reduceat(values, cuts, axis=1), out=part)
        progress(values.size)
    times = np.repeat(grid.batch.horizon * (starts / grid.steps), 2)
    return times, np.stack([low, high], axis=-1).reshape(rows(grid), -1).T
