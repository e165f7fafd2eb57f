"""Paths on a grid, in one call."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import DTypeLike

from haarfbm import _core
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import (
    KINDS,
    Integer,
    KindName,
    Real,
    Rng,
    Size,
    Values,
    batch_shape,
    choice,
    integer,
    key_from,
    real,
)

_VALUES, _INCREMENTS = _core.Quantity.values, _core.Quantity.increments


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

    Short for `SamplePath(...).grid()`. To keep or refine a path, keep its `SamplePath`. For many
    paths, `Sampler` is several times faster.

    Args:
        hurst: H, strictly between 0 and 1.
        steps: How many steps; the result has shape `size + (steps + 1,)`.
        horizon: The time of the last value.
        size: The batch's shape, or None for one path.
        rng: Whatever `numpy.random.default_rng` takes.
        kind: "fbm" or "riemann-liouville".
        dtype: float64, or float32 for the same values rounded.
        out: An array of the result's shape and `dtype` to write into.
        threads: The most to use. It changes no bit of the result.

    Example:
        >>> sample(0.3, 1000, size=5, rng=1).shape
        (5, 1001)
    """
    return _draw(_VALUES, hurst, steps, horizon, size, rng, kind, dtype, out, threads)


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

    Example:
        >>> noise(0.3, 1000, rng=1).shape
        (1000,)
    """
    return _draw(_INCREMENTS, hurst, steps, horizon, size, rng, kind, dtype, out, threads)


def _draw(
    quantity: _core.Quantity,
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
    """Goes to the core with no `SamplePath` between, which would take as long as a short path."""
    steps, shape = integer("steps", steps), batch_shape(size)
    paths, columns = math.prod(shape), steps if quantity is _INCREMENTS else steps + 1
    core = _core.Path(
        real("hurst", hurst), real("horizon", horizon), steps, choice("kind", kind, KINDS), 0, paths
    )
    if threads is not None:
        _core.check_threads(threads := integer("threads", threads))
    result = out_arrays.array_for(out, (*shape, columns), dtype)
    if result.itemsize == 4:
        core.check_floats(core.options.horizon / (steps if quantity is _INCREMENTS else 1))
    core = core.with_key(key_from(rng))  # last, so that a refused call draws nothing
    core.fill_window(quantity, steps, 0, columns, result.reshape(paths, columns), None, threads)
    return result
