"""The exact likelihood of a series."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from haarfbm import _core
from haarfbm._data.measurements import Measurements
from haarfbm._data.problem import choose_clock
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, Integer, optional_integer, real_array


def log_likelihood(
    hurst: ArrayLike,
    values: ArrayLike,
    times: ArrayLike | None = None,
    *,
    increments: bool = False,
    scale: ArrayLike = 1.0,
    drift: ArrayLike = 0.0,
    error: ArrayLike = 0.0,
    exposure: ArrayLike = 0.0,
    reversion: ArrayLike = 0.0,
    tempering: ArrayLike = 0.0,
    axis: Integer | None = None,
    threads: Integer | None = None,
) -> Doubles:
    """The exact log-likelihood of `value(t) = level + drift t + scale B(t) + error N`.

    The level is unknown, so this is the density of the values' differences. It takes a time that
    is linear in their number. All parameters but `error` broadcast against the batch.

    Args:
        hurst: H, strictly between 0 and 1.
        values: A series along the last axis; leading axes are a batch. NaN or a mask is a gap.
        times: Numbers or dates, in any order. Without them, an index is read as `fit` reads it.
        increments: Whether the values are the noise, on unit steps. `drift` is then their mean.
        scale: The standard deviation of the path's change over a unit of time.
        drift: The mean of that change.
        error: The standard deviation of a measurement: one number, or one for each value. With
            one axis it runs along time, so pass a batch's fitted errors as `error[:, None]`.
        exposure: Each value is the mean over `[t, t + exposure]`. It is at most the shortest step.
        reversion: Above 0, B gives way to the stationary solution of `dX = -reversion X dt + dB`.
        tempering: Above 0, the covariance of B's noise is multiplied by `exp(-tempering * lag)`.
        axis: The axis of time. None is the last, or a table's rows.
        threads: The most to use for a batch.

    Example:
        >>> round(float(log_likelihood(0.5, [0.0, 1.0])), 4)  # one standard normal, at 1
        -1.4189
    """
    data = Measurements(values, times, error, increments, axis)
    asked = {"hurst": hurst, "scale": scale, "drift": drift}
    asked |= {"reversion": reversion, "tempering": tempering, "exposure": exposure}
    given = {name: real_array(name, value) for name, value in asked.items()}
    shape = out_arrays.broadcast(values=np.broadcast_to(0, data.shape), **given)[0].shape
    numbers = {name: out_arrays.own_copy(array) for name, array in given.items()}
    numbers["exposure"] = data.within_shortest_step(numbers["exposure"])
    arrays, threads = data.arrays(), optional_integer("threads", threads)
    choose_clock(data, arrays, numbers, threads)
    batch = _core.SeriesBatch(shape, arrays, numbers, set(), set(), data.increments, False)
    result: Doubles = out_arrays.unwrapped(batch.log_likelihood(threads))
    return result
