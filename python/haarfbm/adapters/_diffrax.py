"""Under `jit` a time is not known when it is asked for, so the grid and the snapping are JAX's."""

from __future__ import annotations

from typing import Any

import diffrax
import equinox
import jax
import jax.numpy as jnp
import numpy as np

from haarfbm._path.snapped import ADVICE, TOLERANCE, Snappable, SnappedPath
from haarfbm._shared import out_arrays


class Control(diffrax.AbstractPath):  # type: ignore[misc]
    """A grid as a pytree, with time as its first axis."""

    values: Any
    increments: Any  # a difference of values would cancel in float32
    t0: float = equinox.field(static=True)
    t1: float = equinox.field(static=True)

    def evaluate(self, t0: Any, t1: Any = None, left: bool = True, use_levy: bool = False) -> Any:
        if use_levy:
            raise ValueError("solver must need no Lévy area, as Euler does, got one that does")
        start = self._point("t0", t0)
        if t1 is None:
            return self.values[start]
        stop = self._point("t1", t1)
        step = self.increments[jnp.minimum(start, stop)]
        change = jnp.where(stop > start, step, -step)
        return jnp.where(abs(stop - start) == 1, change, self.values[stop] - self.values[start])

    def _point(self, name: str, t: Any) -> Any:
        n = len(self.increments)
        steps = jax.lax.stop_gradient(jnp.asarray(t) / self.t1 * n)
        point = jnp.clip(jnp.rint(steps), 0, n)
        return equinox.error_if(
            point.astype(int),
            ~(abs(steps - point) <= TOLERANCE),
            f"{name} must be within a quarter step of the grid of {n} steps of {self.t1 / n!r} on "
            f"[0, {self.t1!r}]; {ADVICE}",
        )


def control(path: Snappable, clock: SnappedPath, dtype: Any) -> Control:
    widest = jax.dtypes.canonicalize_dtype(np.float64)
    dtype = out_arrays.precision(widest if dtype is None else dtype)
    if dtype.itemsize > widest.itemsize:
        raise ValueError(f"dtype must be float32 unless jax_enable_x64 is set, got {dtype}")
    values, increments = (
        jnp.asarray(np.moveaxis(read(clock.n, dtype=dtype), -1, 0))
        for read in (path.grid, path.increments)
    )
    return Control(values=values, increments=increments, t0=0.0, t1=clock.horizon)
