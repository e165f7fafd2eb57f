"""The requested paths, a bounded block at a time."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

import numpy as np

from haarfbm._path.sample_path import SamplePath
from haarfbm._series.haar_series import HaarSeries
from haarfbm._shared.arguments import Doubles

BLOCK_VALUES = 1 << 20


def ranges(count: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, count)) for start in range(0, count, size))


class Grid:
    def __init__(self, arguments: argparse.Namespace, seed: int) -> None:
        self.paths: int = 1 if arguments.paths is None else arguments.paths
        if not 1 <= self.paths <= 2**48:
            raise ValueError(f"--paths must be an integer from 1 to 2**48, got {self.paths}")
        self.steps: int = arguments.steps
        self.points = self.steps + 1
        self.shape = (self.points,) if arguments.paths is None else (self.paths, self.points)
        self.terms: int | None = arguments.terms
        self.batch = SamplePath(
            arguments.hurst,
            horizon=arguments.horizon,
            steps=self.steps,
            size=self.paths,
            rng=seed,
            kind=arguments.kind,
        )
        self.block(range(0), range(0))  # refuses bad terms before any output

    def times(self, points: range) -> Doubles:
        return self.batch.horizon * (np.arange(points.start, points.stop) / self.steps)

    def block(self, paths: range, points: range) -> Doubles:
        batch = self.batch
        if self.terms is None:
            return batch[paths.start : paths.stop].grid(start=points.start, stop=points.stop)
        series = HaarSeries.from_key(
            batch.key,
            batch.hurst,
            self.terms,
            first=paths.start,
            horizon=batch.horizon,
            size=len(paths),
            kind=batch.kind,
        )
        return series(self.times(points))

    def path_after_path(self, paths: int) -> Iterator[tuple[range, range, Doubles]]:
        """The first `paths` paths in blocks, in the order of a C array."""
        for rows in ranges(paths, max(1, BLOCK_VALUES // self.points)):
            for points in ranges(self.points, BLOCK_VALUES):
                yield rows, points, self.block(rows, points)
