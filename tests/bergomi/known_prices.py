"""What the tests of rough Bergomi share."""

import numpy as np
from scipy import special, stats

from support import SIGMAS

ROUGH = (0.07, 1.9, -0.9, 0.235**2)
MILD = (0.15, 1.0, -0.6, lambda t: 0.04 * (1 + t))
# Implied volatilities in per cent, to within 0.02, of ROUGH at these deviations, by expiry. They
# come from a separate program in NumPy, on three grids of up to 128 steps.
DEVIATIONS = np.array([-6, -3, -1.5, 0, 0.75, 1.5])
LIMITS = {
    1 / 52: np.array([48.92, 36.48, 29.47, 21.55, 17.34, 14.35]),
    1: np.array([51.55, 37.32, 29.18, 19.82, 15.32, 13.90]),
}


def black(forward, log_strike, variance):
    """The option that is out of the money for a forward of 1."""
    side, deviation = np.where(log_strike < 0, -1, 1), np.sqrt(variance)
    d = (np.log(forward) - log_strike) / deviation + deviation / 2
    chances = special.ndtr(side * d), special.ndtr(side * (d - deviation))
    return side * (forward * chances[0] - np.exp(log_strike) * chances[1])


def has_mean(draws, mean, room=0):
    draws = draws.astype(float)
    return np.all(abs(draws.mean(axis=0) - mean) < room + SIGMAS * stats.sem(draws))


def one_day_event(t):
    return 0.03 + ((t >= 50 / 365) & (t < 51 / 365))
