"""The steady filter's exact law, from its weights and its start."""

import functools

import mpmath
import numpy as np
from mpmath import mpf

from haarfbm import Sampler
from haarfbm.reference.normals import TAIL, box_muller, philox

SEED_LEVEL, BLOCK, CELLS_TO_FIRST_BLOCK = 2047, 16, 9


def block_normals(key, path, cells):
    def pair(cell, i):
        counter = cell | path << 64 | i << 112 | TAIL << 115 | SEED_LEVEL << 117
        x0, x1, x2, x3 = philox(counter, key, rounds=7)
        return box_muller(x0 << 32 | x1, x2 << 32 | x3)

    pairs = [[pair(cell, i) for i in range(8)] for cell in cells]
    return np.transpose(pairs, (0, 2, 1)).ravel()


class Filter:
    """On unit steps. A state is the memories and then the level."""

    def __init__(self, law, steps):
        core = Sampler(law.hurst, steps, dt=1, **law.options)._calls.core
        self.spread, weights, losses, self.level_loss, start = core.steady_factor()
        self.weights, self.losses, self.start = map(np.array, (weights, losses, start))

    def run(self, state, normals):
        """The state's level and then the increments, a step at a time."""
        memories, level, steps = state[:-1], state[-1], [state[-1]]
        for z in normals:
            steps.append(self.spread * z + self.weights @ memories - self.level_loss * level)
            memories, level = (1 - self.losses) * memories + z, level + steps[-1]
        return np.array(steps)

    def path(self, key, number, steps):
        state = block_normals(key, number, range(1, 9))[: len(self.start)] @ self.start
        cells = range(CELLS_TO_FIRST_BLOCK, CELLS_TO_FIRST_BLOCK + steps // BLOCK + 1)
        return self.run(state, block_normals(key, number, cells)[:steps]).cumsum()

    def weights_of_first_steps(self, steps):
        """A row for each normal: those of the start, and then those of the steps."""
        rest = np.zeros(len(self.start))
        return np.array(
            [self.run(state, np.zeros(steps)) for state in self.start]
            + [self.run(rest, unit) for unit in np.eye(steps)]
        )

    @mpmath.workdps(60)
    def spectrum(self, frequency):
        """Of the increments."""
        turn = mpmath.expj(frequency) - 1
        terms = (w / (turn + loss) for w, loss in zip(self.weights, self.losses, strict=True))
        return float(abs((self.spread + sum(terms)) * turn / (turn + self.level_loss)) ** 2)

    @mpmath.workdps(90)
    def variograms(self, lags):
        """The variance of the change over the first so many steps."""
        nudge = mpf(10) ** -30  # so that nothing below divides by 0
        kept = 1 - mpf(self.level_loss) - nudge
        decays = [1 - mpf(loss) for loss in self.losses]
        # A normal's weight in the value k + 1 steps on is the sum of share * decay^k.
        shares = [w / (d - kept) for w, d in zip(self.weights.tolist(), decays, strict=True)]
        decays, shares = np.array([*decays, kept]), np.array([*shares, self.spread - sum(shares)])
        sums = 1 / (1 - np.outer(decays, decays))

        def form(vector):
            return mpmath.fdot(vector, [mpmath.fdot(row, vector) for row in sums])

        whole, variances = form(shares), []
        for lag in lags:
            powers = decays**lag
            in_change = [*(shares * (powers - powers[-1]))[:-1], powers[-1] - 1]
            from_start = np.sum((self.start @ np.array(in_change, float)) ** 2)
            variances.append(float(whole - form(shares * powers)) + from_start)
        return np.array(variances)


filter_of = functools.cache(Filter)
