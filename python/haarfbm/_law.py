"""Covariances in closed form."""

from __future__ import annotations

from numpy.typing import ArrayLike

from haarfbm import _core
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, Real, flat_doubles, real, real_array


def covariance(hurst: Real, s: ArrayLike, t: ArrayLike) -> Doubles:
    """`Cov(B(s), B(t)) = (s**2H + t**2H - |t - s|**2H) / 2`. Broadcasts over `s` and `t`."""
    s, t = out_arrays.broadcast(s=real_array("s", s), t=real_array("t", t))
    values = _core.covariance(real("hurst", hurst), flat_doubles(s), flat_doubles(t))
    result: Doubles = out_arrays.unwrapped(values.reshape(s.shape))
    return result
