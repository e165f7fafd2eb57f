"""The methods that people write for themselves, written as well as we can."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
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


class DaviesHarte:
    """Real FFTs of a fast length, SFC64 normals, a cached spectrum and cache-sized blocks."""

    _BLOCK_VALUES = 1 << 15

    def __init__(self, hurst: float, steps: int, workers: int) -> None:
        from scipy import fft

        self._fft, self._steps, self._workers = fft, steps, workers
        self._half = fft.next_fast_len(steps, real=True)
        spectrum = fft.dct(noise_covariance(hurst, self._half + 1), type=1)
        amplitude = np.sqrt(spectrum * self._half) * steps**-hurst
        amplitude[[0, -1]] *= np.sqrt(2)
        self._amplitude = np.repeat(amplitude, 2)
        self._generators = [np.random.Generator(np.random.SFC64(i)) for i in range(workers)]
        self._pool = ThreadPoolExecutor(workers)

    def sample(self, paths: int) -> Array:
        """Threads take whole paths, which beats SciPy's `workers`: that reaches only the FFT."""
        out = np.empty((paths, self._steps + 1))
        if self._workers == 1:
            self._fill(out, self._generators[0])
        else:
            list(self._pool.map(self._fill, np.array_split(out, self._workers), self._generators))
        return out

    def _fill(self, out: Array, generator: np.random.Generator) -> None:
        rows = min(
            len(out), max(4, self._BLOCK_VALUES // self._half)
        )  # the FFT vectorises over rows
        normals = np.empty((rows, self._amplitude.size))
        out[:, 0] = 0
        for start in range(0, len(out), rows):
            block = out[start : start + rows]
            z = generator.standard_normal(out=normals[: len(block)])
            z *= self._amplitude
            noise = self._fft.irfft(z.view(complex), overwrite_x=True)
            np.cumsum(noise[:, : self._steps], axis=1, out=block[:, 1:])


def cholesky_sample(hurst: float, times: Array, paths: int, rng: np.random.Generator) -> Array:
    """Builds the covariance in place, factors it and multiplies."""
    own = times ** (2 * hurst) / 2
    covariance = np.subtract.outer(times, times)
    np.abs(covariance, out=covariance)
    np.power(covariance, 2 * hurst, out=covariance)
    covariance *= -0.5
    covariance += own
    covariance += own[:, None]
    result: Array = rng.standard_normal((paths, times.size)) @ np.linalg.cholesky(covariance).T
    return result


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
