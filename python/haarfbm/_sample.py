"""Paths on a grid, in one call."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from haarfbm._arguments import Integer, KindName, Real, Rng, Size, integer, key_from
from haarfbm._path import SamplePath
from haarfbm._process import Values


def sample(
    hurst: Real,
    steps: Integer,
    *,
    horizon: Real = 1.0,
    size: Size = None,
    rng: Rng = None,
    kind: KindName = "fbm",
    dtype: DTypeLike = np.float64,
    out: Values | None = None,
    threads: Integer | None = None,
) -> Values:
    """Exact paths on `steps` equal steps, starting at 0, with `Var B(t) = t**(2 * hurst)`.

    Short for `SamplePath(...).grid()`. To keep or refine a path, keep its `SamplePath`.

    Args:
        hurst: H, strictly between 0 and 1.
        steps: How many steps; the result has shape `size + (steps + 1,)`.
        horizon: The time of the last value.
        size: The batch's shape, or None for one path.
        rng: Whatever `numpy.random.default_rng` takes.
        kind: "fbm" or "riemann-liouville".
        dtype: float64, or float32 for the same values rounded.
        out: An array of the result's shape and `dtype` to write into.
        threads: None follows OpenMP's setting. It changes no bit of the result.
    """
    return _draw(False, hurst, steps, horizon, size, rng, kind, dtype, out, threads)


def noise(
    hurst: Real,
    steps: Integer,
    *,
    horizon: Real = 1.0,
    size: Size = None,
    rng: Rng = None,
    kind: KindName = "fbm",
    dtype: DTypeLike = np.float64,
    out: Values | None = None,
    threads: Integer | None = None,
) -> Values:
    """The increments of `sample`, with the same arguments and shape `size + (steps,)`.

    For fBm this is fractional Gaussian noise, of variance `(horizon / steps)**(2 * hurst)`.
    """
    return _draw(True, hurst, steps, horizon, size, rng, kind, dtype, out, threads)


def _draw(
    increments: bool,
    hurst: Real,
    steps: Integer,
    horizon: Real,
    size: Size,
    rng: Rng,
    kind: KindName,
    dtype: DTypeLike,
    out: Values | None,
    threads: Integer | None,
) -> Values:
    path = SamplePath.__new__(SamplePath)
    path._describe(hurst, horizon, integer("steps", steps), size, kind, 0)
    return path._on_grid(
        increments, None, 0, None, dtype, out, threads, lambda: path._set_key(key_from(rng))
    )
