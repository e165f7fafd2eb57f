"""Mean reversion, tempering and exposure in high precision, from their definitions."""

from dataclasses import dataclass

import mpmath
import numpy as np
from mpmath import mpf

from precise import remembered

DIGITS = 90


@remembered
def smoothed_power(p, z):
    """The mean of |z + s|^p / 2 under the density exp(-|s|) / 2."""
    if z == 0:
        return mpmath.gamma(p + 1) / 2
    ahead = mpmath.exp(z) * mpmath.gammainc(p + 1, z)
    between = z ** (p + 1) / (p + 1) * mpmath.hyp1f1(1, p + 2, -z)
    return (ahead + between + mpmath.exp(-z) * mpmath.gamma(p + 1)) / 4


@remembered
def tempered_power(p, rate, lag, integrals):
    """The function whose second derivative is that of lag^p, times exp(-rate lag), integrated so
    many times from 0."""
    power = p + integrals
    return lag**power / mpmath.rf(p + 1, integrals) * mpmath.hyp1f1(p - 1, power + 1, -rate * lag)


@dataclass(frozen=True)
class TrueLaw:
    hurst: float
    reversion: float = 0.0
    exposure: float = 0.0
    tempering: float = 0.0

    @property
    def options(self):
        return {"reversion": self.reversion, "exposure": self.exposure, "tempering": self.tempering}

    def kernel(self, lag):
        """The covariance. Without reversion, it is that up to an endless constant."""
        p, rate, e, lag = 2 * mpf(self.hurst), mpf(self.reversion), mpf(self.exposure), abs(lag)
        tempering = mpf(self.tempering)
        if not e:
            if tempering:
                return -tempered_power(p, tempering, lag, 0) / 2
            return (smoothed_power(p, rate * lag) / rate**p if rate else 0) - lag**p / 2

        def twice_integrated(x):
            if rate:
                return smoothed_power(p, rate * abs(x)) / rate ** (p + 2)
            if tempering:
                return -tempered_power(p, tempering, abs(x), 2) / 2
            return -(abs(x) ** (p + 2)) / (2 * (p + 1) * (p + 2))

        before, at, after = map(twice_integrated, (lag - e, lag, lag + e))
        return (before - 2 * at + after) / e**2

    @mpmath.workdps(DIGITS)
    def covariance(self, lag):
        return float(self.kernel(mpf(lag)))

    @mpmath.workdps(DIGITS)
    def variogram(self, lag):
        return float(2 * (self.kernel(mpf(0)) - self.kernel(mpf(lag))))

    def among(self, times):
        """The kernel between all times, in the working precision."""
        times = [mpf(float(t)) for t in times]
        at = {lag: self.kernel(lag) for lag in {abs(s - t) for s in times for t in times}}
        return np.array([[at[abs(s - t)] for t in times] for s in times])

    @mpmath.workdps(DIGITS)
    def covariance_of_steps(self, times):
        """Of the increments, led by the first value where that is random."""
        start = {"prepend": 0} if self.reversion else {}
        return np.diff(np.diff(self.among(times), **start).T, **start).astype(float)

    @mpmath.workdps(DIGITS)
    def covariance_of_unit_steps(self, steps):
        """The same, in a time that is linear in the steps."""
        at = np.array([self.kernel(mpf(k)) for k in range(-1, steps + 1)])
        by_lag = -np.diff(at, 2).astype(float)
        among = by_lag[abs(np.subtract.outer(np.arange(steps), np.arange(steps)))]
        if not self.reversion:
            return among
        first = np.diff(at[1:], prepend=0).astype(float)
        return np.block([[first[None]], [first[1:, None], among]])
