"""A path through data, by dense algebra."""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence

from .normals import ROOT, normal_pair
from .path import SamplePath

_ERROR_LEVEL = 1


class ConditionedPath:
    """The times are distinct, with one error for each. A known `start` is an exact value at 0."""

    def __init__(
        self,
        path: SamplePath,
        times: Sequence[float],
        values: Sequence[float],
        errors: Sequence[float],
        *,
        scale: float = 1.0,
        drift: float = 0.0,
    ) -> None:
        self.path, self.scale, self.drift = path, scale, drift
        self.times = [float(path.place(t)) * path.span for t in times]
        lacks = [
            value - self.plain(t) - error * self.error_normal(t)
            for t, value, error in zip(self.times, values, errors, strict=True)
        ]
        # Ordinary kriging: weights that sum to 0, and then the level.
        system = [[*self.variogram(t), 1.0] for t in self.times] + [[1.0] * len(times) + [0.0]]
        for i, error in enumerate(errors):
            system[i][i] += error**2
        *self.weights, self.level = _solve(system, [*lacks, 0.0])

    def __call__(self, t: float) -> float:
        pairs = zip(
            self.weights, self.variogram(float(self.path.place(t)) * self.path.span), strict=True
        )
        return self.plain(t) + self.level + math.fsum(w * g for w, g in pairs)

    def plain(self, t: float) -> float:
        return self.drift * t + self.scale * self.path(t)

    def variogram(self, t: float) -> list[float]:
        return [
            -(self.scale**2) * math.pow(abs(t - s), 2 * self.path.hurst) / 2 for s in self.times
        ]

    def error_normal(self, t: float) -> float:
        (bits,) = struct.unpack("<q", struct.pack("<d", float(self.path.place(t))))
        return normal_pair(self.path.key, self.path.first, ROOT, _ERROR_LEVEL, bits)[0]


def _solve(matrix: list[list[float]], vector: list[float]) -> list[float]:
    """Gauss and Jordan's elimination, with pivoting."""
    rows = [[*row, value] for row, value in zip(matrix, vector, strict=True)]
    for i in range(len(rows)):
        largest = max((abs(rows[j][i]), j) for j in range(i, len(rows)))[1]
        rows[i], rows[largest] = rows[largest], rows[i]
        pivot = [x / rows[i][i] for x in rows[i]]
        rows = [[x - row[i] * p for x, p in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return [row[-1] for row in rows]
