"""The law of increments in high precision, and how far a factor is from it."""

from functools import cache, partial

import mpmath
import numpy as np
from scipy.linalg import solve_triangular, toeplitz
from scipy.special import hyp2f1

from haarfbm import Sampler
from weights import increment_covariance, true_covariance, true_cross_covariance

HURSTS = [0.001, 0.03, 0.1, 0.3, 0.5 - 1e-9, 0.5, 0.5 + 1e-9, 0.51, 0.7, 0.9, 0.999]
#: Steps of 1e-12 and 0.3 side by side, in both orders, and every size between.
WILD_TIMES = tuple(
    np.unique([0, 1e-12, 0.3, *(0.3 + 10.0 ** -np.arange(1, 13)), 0.7, 0.7 + 1e-12, 1 + 1e-12])
)


@cache
def covariance_of_steps(hurst, kind, times):
    return increment_covariance(partial(true_covariance, hurst, kind), times)


@cache
def covariance_with_brownian(hurst, times):
    return increment_covariance(partial(true_cross_covariance, hurst, "riemann-liouville"), times)


@cache
def covariance_of_unit_steps(hurst, kind, steps):
    if kind != "fbm":
        return covariance_of_steps(hurst, kind, tuple(range(steps + 1)))
    with mpmath.workdps(40):
        powers = [mpmath.mpf(abs(k)) ** (2 * mpmath.mpf(hurst)) for k in range(-1, steps + 1)]
        return toeplitz((np.diff(powers, 2) / 2).astype(float))


def worst_error(covariance, weights):
    """The largest relative error in the variance of any combination. A row of `weights` is what
    one normal adds to each increment."""
    size = np.sqrt(covariance.diagonal())
    root = np.linalg.cholesky(covariance / np.outer(size, size))
    whitened = solve_triangular(root, (weights / size).T, lower=True)
    return abs(np.linalg.eigvalsh(whitened @ whitened.T) - 1).max()


def weights_of(sampler, **options):
    return sampler.from_normals(np.eye(sampler.dimension), increments=True, **options)


def weights_on_steps(sampler, **options):
    """On the increments, led by the first value where that is random."""
    increments = weights_of(sampler, **options)
    if not sampler.reversion:
        return increments
    return np.c_[sampler.from_normals(np.eye(sampler.dimension), **options)[:, 0], increments]


def error_at(law, times):
    """Of the sampler for a `TrueLaw`."""
    weights = weights_on_steps(Sampler(law.hurst, times=times, **law.options))
    return worst_error(law.covariance_of_steps(times), weights)


def error_on_grid(law, steps, covariance):
    """The same, for the leading part of a covariance of unit steps."""
    sampler = Sampler(law.hurst, steps, horizon=steps, **law.options)
    size = sampler.dimension
    return worst_error(covariance[:size, :size], weights_on_steps(sampler))


def fbm_changes(hurst, s, t):
    """The covariances of B(s) with the steps between the times t, free of cancellation."""

    def rise(low, step):
        with np.errstate(divide="ignore"):
            return -((low + step) ** (2 * hurst)) * np.expm1(-2 * hurst * np.log1p(step / low))

    s, t = s.astype(np.longdouble), t.astype(np.longdouble)
    nearer = np.minimum(abs(t[:-1] - s), abs(t[1:] - s))
    return (rise(t[:-1], np.diff(t)) + np.where(t[:-1] < s, 1, -1) * rise(nearer, np.diff(t))) / 2


def liouville_changes(hurst, s, t):
    """The same for Riemann-Liouville. These do cancel, too much for H above 0.7."""
    early, late, p = np.minimum(s, t), np.maximum(s, t), hurst + 0.5
    series = hyp2f1(1 - p, 1, p + 1, np.where(early < late, early / late, 0))
    apart = 2 * hurst / p * early**p * late ** (p - 1) * series
    return np.diff(np.where(early < late, apart, t ** (2 * hurst)))


def worst_error_in_long_run(sampler, hurst=None):
    """The same for combinations of some twenty values of a long path. With C the true covariance,
    it whitens those columns of C: their products give C again just if the chain's law is true."""
    t, hurst = sampler.times, hurst or sampler.hurst
    n = len(t) - 1
    edges = np.geomspace(1, n / 2, 6).astype(int)
    places = np.unique([*edges, *(n // 2 + edges // 8), *np.linspace(n / 7, n, 7).astype(int)])
    changes = fbm_changes if sampler.kind == "fbm" else liouville_changes
    columns = changes(hurst, t[places, None], t)
    columns = np.diff(columns, axis=0, prepend=0)
    covariance = np.diff(columns.cumsum(axis=1)[:, places - 1], prepend=0).astype(float)
    increments = columns.astype(float)
    return worst_error(covariance, sampler.to_normals(increments, increments=True).T)
