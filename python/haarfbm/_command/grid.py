"""The requested paths, a bounded block at a time."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from haarfbm._path.sample_path import SamplePath
from haarfbm._series.haar_series import HaarSeries
from haarfbm._shared.arguments import Doubles, key_from

BLOCK_VALUES = 1 << 20


def ranges(count: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, count)) for start in range(0, count, size))


def _horizon(arguments: argparse.Namespace) -> float:
    if (dt := arguments.dt) is None:
        return 1.0 if arguments.horizon is None else float(arguments.horizon)
    if not 1 <= arguments.steps <= 2**48:
        return 1.0  # the path refuses these steps by name
    if not 0 < dt * arguments.steps < math.inf:
        raise ValueError(f"--dt must be positive, and give a finite horizon, got {dt:g}")
    return float(Fraction(repr(dt)) * arguments.steps)


class Grid:
    def __init__(self, arguments: argparse.Namespace, seed: int) -> None:
        self.paths: int = 1 if arguments.paths is None else arguments.paths
        if not 1 <= self.paths <= 2**48:
            raise ValueError(f"--paths must be an integer from 1 to 2**48, got {self.paths}")
        self.first: int = arguments.first
        if not 0 <= self.first <= 2**48 - self.paths:
            raise ValueError(f"--first must be from 0 to 2**48 less --paths, got {self.first}")
        self.threads: int | None = arguments.threads
        self.steps: int = arguments.steps
        self.is_noise: bool = arguments.noise
        self.points = self.steps if self.is_noise else self.steps + 1
        self.shape = (self.points,) if arguments.paths is None else (self.paths, self.points)
        self.terms: int | None = arguments.terms
        self.batch = SamplePath.from_key(
            key_from(seed),
            arguments.hurst,
            horizon=_horizon(arguments),
            steps=self.steps,
            size=self.paths,
            first=self.first,
            kind=arguments.kind,
        )
        # From the decimal that was typed, so that three steps of 0.1 end at 0.3.
        horizon, dt = self.batch.horizon, arguments.dt
        self._dt = Fraction(repr(horizon)) / self.steps if dt is None else Fraction(repr(dt))
        self.block(range(0), range(0))  # refuses bad terms and threads before any output

    def times(self, points: range) -> Doubles:
        """Each is the double nearest to its exact time."""
        above, below = self._dt.as_integer_ratio()
        return np.array([point * above / below for point in points])

    def block(self, paths: range, points: range) -> Doubles:
        batch = self.batch
        if self.terms is None:
            some = batch[paths.start : paths.stop]
            read = some.increments if self.is_noise else some.grid
            return read(start=points.start, stop=points.stop, threads=self.threads)
        series = HaarSeries.from_key(
            batch.key,
            batch.hurst,
            self.terms,
            first=self.first + paths.start,
            horizon=batch.horizon,
            size=len(paths),
            kind=batch.kind,
        )
        indices = np.arange(points.start, points.stop + self.is_noise)
        values = series(batch.horizon * (indices / self.steps), threads=self.threads)
        return np.diff(values) if self.is_noise else values

    def path_after_path(self, paths: int) -> Iterator[tuple[range, range, Doubles]]:
        """The first `paths` paths in blocks, in the order of a C array."""
        for rows in ranges(paths, max(1, BLOCK_VALUES // self.points)):
            for points in ranges(self.points, BLOCK_VALUES):
                yield rows, points, self.block(rows, points)
