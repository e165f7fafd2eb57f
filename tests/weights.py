"""Values as weights on the normals, so that covariances are exact and not estimated."""

from functools import partial
from itertools import pairwise

import mpmath
import numpy as np

import haarfbm
from haarfbm import _core, reference
from precise import hyp2f1, power, remembered


def compiled_tables(hurst):
    raw = _core.tables(hurst)
    zoom = raw["zoom"].reshape(10, 10).T
    mirror = (-1.0) ** np.arange(10)
    return reference.Tables(
        split=np.concatenate(raw["split"].reshape(2, 20, 10), axis=1).T,
        zoom=[zoom, mirror[:, None] * zoom * mirror],
        absorb=raw["absorb"].reshape(2, 10, 10).transpose(0, 2, 1),
        bend=np.concatenate([raw[f"bend_from_{part}"] for part in ("far", "own", "left")]),
        root_far=raw["root_far_from_tail"].reshape(10, 10).T,
        end=np.concatenate([raw[f"end_from_{part}"] for part in ("own", "left", "tail")]),
    )


class WeightedPath(reference.SamplePath):
    """The reference's recursion on the core's tables, with a unit vector for each normal."""

    def __init__(self, hurst, kind, width, fresh_kept=None):
        super().__init__(0, hurst, kind=kind, tables=compiled_tables(hurst))
        self.width, self.fresh_kept, self.places = width, fresh_kept or {}, {}

    def normals(self, stream, level, cell):
        first = self.places.setdefault((stream, level, cell), 10 * len(self.places))
        assert first + 10 <= self.width
        normals = np.eye(10, self.width, first)
        normals[self.fresh_kept.get(level, 10) if stream == reference.normals.FRESH else 10 :] = 0
        return normals

    def apply(self, matrix, *inputs):
        return np.asarray(matrix) @ np.concatenate(inputs)

    def steps(self, level, cells):
        """The increments of the path and of its Brownian motion, one row a cell."""
        return np.array([self.changes(level, cell) for cell in cells]).transpose(1, 0, 2)


def series_weights(hurst, terms, t, **options):
    """One row for each normal of the compiled series."""
    counts = [terms + 1, terms + 1, 10 if options.get("tail") == "exact" else terms + 1]
    normals = np.split(np.eye(sum(counts)), np.cumsum(counts)[:-1], axis=1)
    return haarfbm.HaarSeries(hurst, terms, normals=normals, **options)(t)


@remembered
def scale(hurst, kind):
    h = mpmath.mpf(hurst)
    if kind == "riemann-liouville":
        return mpmath.sqrt(2 * h)
    return mpmath.sqrt(mpmath.gamma(2 * h + 1) * mpmath.sinpi(h)) / mpmath.gamma(h + 0.5)


def true_covariance(hurst, kind, s, t):
    return _covariance_in_order(hurst, kind, min(s, t), max(s, t))


@remembered
def _covariance_in_order(hurst, kind, s, t):
    h, s, t = map(mpmath.mpf, (hurst, s, t))
    if kind == "fbm":
        return (power(s, 2 * h) + power(t, 2 * h) - power(t - s, 2 * h)) / 2
    if s in (0, t):
        return power(s, 2 * h)
    a, p = h - 0.5, h + 0.5
    return 2 * h / p * power(s, p) * power(t, a) * hyp2f1(-a, 1, p + 1, s / t)


def true_cross_covariance(hurst, kind, t, s):
    """Of the path at t with its Brownian motion at s."""
    p, t = mpmath.mpf(hurst) + 0.5, mpmath.mpf(t)
    return scale(hurst, kind) * (power(t, p) - power(max(t - s, 0), p)) / p


def increment_covariance(covariance, times):
    with mpmath.workdps(60):
        table = {(s, t): covariance(s, t) for s in times for t in times}
        steps = list(pairwise(times))
        return np.array(
            [
                [table[b, d] - table[a, d] - table[b, c] + table[a, c] for c, d in steps]
                for a, b in steps
            ],
            dtype=float,
        )


def joint_covariance(hurst, kind, times):
    """Of the path's increments, followed by its Brownian motion's."""
    own = increment_covariance(partial(true_covariance, hurst, kind), times)
    cross = increment_covariance(partial(true_cross_covariance, hurst, kind), times)
    return np.block([[own, cross], [cross.T, np.diag(np.diff(times))]])
