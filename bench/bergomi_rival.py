"""The tuned rival for rough Bergomi: the hybrid scheme as a triangular BLAS product, in blocks that
stay in the cache, with in-place NumPy, conditional prices, antithetic twins and two controls."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtr
from threadpoolctl import ThreadpoolController

from baselines import Array
from rivals import Team, multiply_by_triangle

_BLOCK_BYTES = 1 << 19  # of 2^14 to 2^18 values, within 2% of the best in either precision


class HybridPricer:
    def __init__(self, workers: int, dtype: Any) -> None:
        self._team, self._dtype = Team(workers), dtype
        self._blas = ThreadpoolController().select(user_api="blas")

    def prices(
        self, parameters: tuple[float, ...], expiry: float, strikes: Array, steps: int, size: int
    ) -> tuple[Array, Array]:
        """Out-of-the-money prices, with V at each step's start, and their standard errors."""
        hurst, eta, self._rho, xi = parameters
        times = np.linspace(0, expiry, steps + 1)
        dt, p, starts = np.diff(times), hurst + 0.5, times[:-1]
        powers = np.maximum(starts[:, None] - times, 0) ** p
        weights = np.sqrt(2 * hurst / dt) / p * (powers[:, :-1] - powers[:, 1:])
        rest = np.r_[0, np.sqrt(1 - 2 * hurst / p**2) * dt[:-1] ** hurst]
        level = np.sqrt(xi * dt) * np.exp(-(eta**2) / 4 * starts ** (2 * hurst))
        self._factor, self._rest, self._level, self._strikes = (
            x.astype(self._dtype) for x in (eta / 2 * weights, eta / 2 * rest, level, strikes)
        )
        self._mean_variance = xi * expiry
        self._sums = np.zeros((self._team.workers, 3 + strikes.size, 4))
        with self._blas.limit(limits=1):
            self._team.share(self._work, np.empty((size, 0)))
        sums = self._sums.sum(axis=0)
        inverse, cross = np.linalg.inv(sums[:3, :3]), sums[3:, :3]
        best = cross @ inverse
        residuals = sums[3:, 3] - (best * cross).sum(axis=-1)
        return best[..., 0], np.sqrt(residuals / (size - 3) * inverse[0, 0])

    def _work(self, worker: int, generator: Any, share: Array) -> None:
        steps = self._level.size
        rows = max(128, _BLOCK_BYTES // np.dtype(self._dtype).itemsize // steps)
        buffers = np.empty((3, rows, steps), self._dtype)
        integrals = np.empty((2, 2, len(share)), self._dtype)
        for first in range(0, len(share), rows):
            z, up, down = buffers[:, : min(rows, len(share) - first)]
            generator.normal(out=z)
            generator.normal(out=down)
            up[:] = z
            multiply_by_triangle(self._factor, up)
            down *= self._rest
            up += down
            np.exp(up, out=up)
            np.divide(self._level, up, out=down)
            up *= self._level
            for twin, volatility in enumerate((up, down)):
                variance, martingale = integrals[:, twin, first : first + rows]
                np.vecdot(volatility, volatility, out=variance)
                np.vecdot(volatility, z, out=martingale)
        integrals[1, 1] *= -1
        for first in range(0, len(share), 1024):
            self._sums[worker] += self._price_sums(*integrals[:, :, first : first + 1024])

    def _price_sums(self, variance: Array, martingale: Array) -> Array:
        """For a constant, the two controls and each price: its products with the first three, and
        its square."""
        rho, strikes = self._rho, self._strikes[:, None, None]
        sign = np.where(strikes >= 0, 1, -1).astype(self._dtype)
        log_forward = rho * martingale - rho**2 / 2 * variance
        forward, spread = np.exp(log_forward), np.sqrt((1 - rho**2) * variance)
        d1 = (log_forward + spread * spread / 2) - strikes
        d1 /= spread
        d2 = d1 - spread
        for d, amount in ((d1, forward), (d2, np.exp(strikes))):
            d *= sign
            ndtr(d, out=d)
            d *= amount
        d1 -= d2
        controls = [
            np.ones(forward.shape[1]),
            forward.mean(0) - 1,
            variance.mean(0) - self._mean_variance,
        ]
        rows = np.vstack([controls, (d1[:, 0] + d1[:, 1]) * (sign[:, 0] / 2)])
        return np.asarray(np.c_[rows @ rows[:3].T, np.vecdot(rows, rows)])
