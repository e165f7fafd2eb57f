"""Tests of moments, tails and independence on normals that come a block at a time.

Run alone, it applies them to 2**30 of the sampler's normals in single precision.
"""

from __future__ import annotations

from collections import Counter

import numpy as np
from scipy import special, stats

import haarfbm
from baselines import Array

_EDGES = np.r_[-np.inf, np.arange(-5.5, 5.6, 0.25), np.inf]
_LAGS = (1, 2, 3, 16)  # a pair's two normals, the next pair, and the next vector of paths


class Tally:
    """Each statistic is a sum of uncorrelated terms with a mean of 0 and a variance of 1."""

    def __init__(self) -> None:
        self.largest = 0.0
        self._sums: dict[str, float] = {}
        self._terms: Counter[str] = Counter()
        self._counts = np.zeros(_EDGES.size - 1)

    def add(self, block: Array) -> None:
        """A row is a path."""
        z = block.astype(float)
        square = (z * z - 1) / np.sqrt(2)
        third = z * (z * z - 3) / np.sqrt(6)
        hermite = [z, square, third, (z * third - np.sqrt(3) * square) / 2]
        for degree, terms in enumerate(hermite, 1):
            self._count(f"moment {degree}", terms.sum(), terms.size)
        for name, x in (("values", z), ("squares", square)):
            for lag in _LAGS:
                for way, y in (("along a path", x.T), ("across paths", x)):
                    total = np.einsum("ij,ij", y[lag:], y[:-lag])
                    self._count(f"{name} {lag} apart {way}", total, y[lag:].size)
        bins = np.clip(np.floor(4 * z) + 23, 0, self._counts.size - 1).astype(np.intp)
        self._counts += np.bincount(bins.ravel(), minlength=self._counts.size)
        self.largest = max(self.largest, float(abs(z).max()))

    def pvalues(self) -> dict[str, float]:
        found = {
            name: float(special.erfc(abs(total) / np.sqrt(2 * self._terms[name])))
            for name, total in self._sums.items()
        }
        draws = int(self._counts.sum())
        expected = draws * np.diff(stats.norm.cdf(_EDGES))
        is_full = expected > 20
        misfit = np.sum(((self._counts - expected) ** 2 / expected)[is_full])
        found["histogram"] = stats.chi2.sf(misfit, is_full.sum())
        for edge in (3, 4, 4.5, 5, 5.5):
            beyond = self._counts[(_EDGES[1:] <= -edge) | (_EDGES[:-1] >= edge)].sum()
            test = stats.binomtest(int(beyond), draws, 2 * stats.norm.sf(edge))
            found[f"beyond {edge}"] = test.pvalue
        return found

    def _count(self, name: str, total: float, terms: int) -> None:
        self._sums[name] = self._sums.get(name, 0) + total
        self._terms[name] += terms


def main() -> None:
    white, tally = haarfbm.Sampler(0.5, 1024, horizon=1024, precision="single"), Tally()
    for first in range(0, 2**20, 128):
        tally.add(white.noise(128, rng=1, first=first))
    for name, pvalue in tally.pvalues().items():
        print(f"{name}: p = {pvalue:.3f}")
    print(f"largest: {tally.largest:.2f}")


if __name__ == "__main__":
    main()
