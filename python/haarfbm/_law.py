"""Covariances in closed form."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from numpy.typing import ArrayLike

from haarfbm import _core
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import (
    KINDS,
    Doubles,
    KindName,
    Real,
    choice,
    flat_doubles,
    real,
    real_array,
    reals,
)


def covariance(
    hurst: Real,
    s: ArrayLike,
    t: ArrayLike,
    *,
    kind: KindName = "fbm",
    reversion: Real = 0.0,
    tempering: Real = 0.0,
) -> Doubles:
    """The covariance of a path's values at `s` and `t`, which broadcast.

    For fBm it is `(s**2H + t**2H - |t - s|**2H) / 2`. For Riemann-Liouville it is `2H` times the
    integral of `((s - u) * (t - u))**(H - 1/2)` over u in [0, min(s, t)]. With `reversion` it is
    that of the stationary solution of `dX = -reversion X dt + dB`, whose variance is
    `Gamma(2H + 1) / (2 * reversion**2H)`. `tempering` is as for `Sampler`.

    Example:
        >>> round(float(covariance(0.5, 1, 2)), 9)
        1.0
    """
    process = reals(hurst=hurst, reversion=reversion, tempering=tempering)
    return _of_two_times(partial(_core.covariance, process), s, t, kind)


def variogram(
    hurst: Real,
    lag: ArrayLike,
    *,
    reversion: Real = 0.0,
    tempering: Real = 0.0,
    exposure: Real = 0.0,
) -> Doubles:
    """The variance of a change over `lag`, which is the mean squared displacement.

    For fBm it is `|lag|**2H`. `reversion`, `tempering` and `exposure` are as for `Sampler`, but
    here the exposure may be longer than the lag.

    Example:
        >>> round(float(variogram(0.5, 1, exposure=1)), 4)  # blur takes a third
        0.6667
    """
    process = reals(hurst=hurst, reversion=reversion, tempering=tempering, exposure=exposure)
    return _of_lag(partial(_core.variogram, process), lag)


def brownian_covariance(
    hurst: Real, s: ArrayLike, t: ArrayLike, *, kind: KindName = "fbm"
) -> Doubles:
    """`Cov(path(s), W(t))`, with the Brownian motion W that drives the path. Broadcasts.

    It is `c * (s**p - (s - min(s, t))**p) / p`, with `p = H + 1/2` and the kind's constant c.

    Example:
        >>> round(float(brownian_covariance(0.5, 2, 1)), 9)
        1.0
    """
    return _of_two_times(partial(_core.brownian_covariance, real("hurst", hurst)), s, t, kind)


def noise_covariance(hurst: Real, lag: ArrayLike) -> Doubles:
    """The covariance of unit steps of fBm that begin `lag` apart, free of cancellation.

    It is `(|lag + 1|**2H + |lag - 1|**2H) / 2 - |lag|**2H`.

    Example:
        >>> noise_covariance(0.75, [0, 1, 2]).round(3).tolist()
        [1.0, 0.414, 0.27]
    """
    return _of_lag(partial(_core.noise_covariance, real("hurst", hurst)), lag)


def _of_lag(formula: Callable[[Doubles], Doubles], lag: ArrayLike) -> Doubles:
    (lag,) = out_arrays.broadcast(lag=real_array("lag", lag))
    values = formula(flat_doubles(lag))
    result: Doubles = out_arrays.unwrapped(values.reshape(lag.shape))
    return result


def _of_two_times(
    formula: Callable[[Doubles, Doubles, _core.Kind], Doubles],
    s: ArrayLike,
    t: ArrayLike,
    kind: KindName,
) -> Doubles:
    s, t = out_arrays.broadcast(s=real_array("s", s), t=real_array("t", t))
    values = formula(flat_doubles(s), flat_doubles(t), choice("kind", kind, KINDS))
    result: Doubles = out_arrays.unwrapped(values.reshape(s.shape))
    return result
