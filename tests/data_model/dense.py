"""The model for data by dense algebra in 60 digits. It pools nothing and sorts nothing."""

import mpmath
import numpy as np
from mpmath import mpf

from precise import cholesky, forward, power

DIGITS = 60


class Dense:
    """Works with each value less the first. A known level is an exact first value at time 0."""

    @mpmath.workdps(DIGITS)
    def __init__(self, hurst, times, values, *, start=None, scale=1.0, drift=0.0, error=0.0):
        errors = np.broadcast_to(error, len(times))
        rows = [*zip(times, values, errors, strict=True)]
        rows = rows if start is None else [(0.0, start, 0.0), *rows]
        (self.origin, self.level, noise), *rows = [[mpf(float(x)) for x in row] for row in rows]
        self.power, self.scale, self.drift, self.noise = 2 * mpf(hurst), scale, drift, noise**2
        self.times = [row[0] for row in rows]
        self.factor = cholesky(
            lambda i, j: self.prior(rows[i][0], rows[j][0]) + (i == j) * rows[i][2] ** 2, len(rows)
        )
        self.white = forward(self.factor, [value - self.trend(t) for t, value, _ in rows])

    def trend(self, t):
        return self.level + self.drift * (t - self.origin)

    def prior(self, s, t):
        powers = [power(abs(lag), self.power) for lag in (s - self.origin, t - self.origin, s - t)]
        return mpf(self.scale) ** 2 * (powers[0] + powers[1] - powers[2]) / 2 + self.noise

    def seen(self, t):
        return forward(self.factor, [self.prior(t, s) for s in self.times])

    @mpmath.workdps(DIGITS)
    def log_likelihood(self):
        spreads = sum(mpmath.log(row[-1] * mpmath.sqrt(2 * mpmath.pi)) for row in self.factor)
        return float(-spreads - mpmath.fdot(self.white, self.white) / 2)

    @mpmath.workdps(DIGITS)
    def moments(self, times):
        """The conditional mean, and the covariance matrix."""
        times = [mpf(float(t)) for t in times]
        pairs = [(t, self.seen(t)) for t in times]
        mean = [self.trend(t) + mpmath.fdot(seen, self.white) for t, seen in pairs]
        matrix = [[self.prior(s, t) - mpmath.fdot(a, b) for t, b in pairs] for s, a in pairs]
        return np.array(mean, float), np.array(matrix, float)

    @mpmath.workdps(DIGITS)
    def mean_changes(self, times):
        times = [mpf(float(t)) for t in times]
        return np.diff(
            [self.trend(t) + mpmath.fdot(self.seen(t), self.white) for t in times]
        ).astype(float)


def on_tree(times):
    """Rounded to 48 bits, as a path with a span of 1 reads them."""
    mantissa, exponent = np.frexp(times)
    return np.ldexp(np.round(mantissa * 2.0**48), exponent - 48)
