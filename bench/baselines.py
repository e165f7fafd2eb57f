"""Formulas in plain NumPy, as people write them for themselves."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def noise_covariance(hurst: float, count: int) -> Array:
    """Of unit steps at lags 0, ..., count - 1. The plain second difference cancels at long lags."""
    power, lag = 2 * hurst, np.arange(count, dtype=float)
    near = lag[:16]
    far = lag[16:]
    term = far**power
    series = np.zeros_like(far)
    for k in range(2, 16, 2):
        term = term * ((power - k + 2) * (power - k + 1) / (k * (k - 1))) / far**2
        series += term
    return np.concatenate(
        [((near + 1) ** power + abs(near - 1) ** power) / 2 - near**power, series]
    )


def numpy_series(hurst: float, times: Array, normals: tuple[Array, Array, Array]) -> Array:
    """The series' closed forms without the scale c, for 2^J terms and a few times at once."""
    a, p = hurst - 0.5, hurst + 0.5
    n = np.arange(1, normals[0].size)
    cells = 2.0 ** np.floor(np.log2(n))
    nodes = [(n - cells + offset) / cells for offset in (0, 0.5, 1)]
    weights = [np.sqrt(cells) * z[1:] / p for z in normals]
    powers = [x**p for x in nodes]
    inverse_powers = [np.where(x > 0, x, 1) ** -a for x in nodes]
    out = np.empty(times.size)
    for start in range(0, times.size, 4):
        t = times[start : start + 4, None]
        own = [np.maximum(t - x, 0) ** p for x in nodes]
        recent = [(t + x) ** p - power for x, power in zip(nodes, powers, strict=True)]
        distant = [((1 + t * x) ** p - 1) * y for x, y in zip(nodes, inverse_powers, strict=True)]
        total = (t**p * normals[0][0] + ((t + 1) ** p - t**p - 1) * normals[1][0])[:, 0] / p
        for sign, (left, middle, right), weight in zip(
            (1, -1, 1), (own, recent, distant), weights, strict=True
        ):
            total += sign * ((left - 2 * middle + right) @ weight)
        out[start : start + 4] = total
    return out
