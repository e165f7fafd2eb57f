"""An argument that is a function of time, such as an H that varies."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from haarfbm._shared.arguments import Doubles, flat_doubles, real_array

TimeFunction: TypeAlias = Callable[[Any], ArrayLike]


def values_at(name: str, function: TimeFunction, times: Doubles) -> Doubles:
    """One number for each of `times`, which have one axis. It may take arrays, or scalars."""
    try:
        answer = function(times.copy())
    except Exception as error:  # NumPy has many ways to say that a function wants scalars
        answer = _one_by_one(function, times.tolist(), error)
    values = real_array(name, answer)
    if values.shape not in ((), times.shape):
        raise ValueError(
            f"{name} must return one number, or one for each time: shape {times.shape}, "
            f"got shape {values.shape}"
        )
    return flat_doubles(np.broadcast_to(values, times.shape))


def _one_by_one(function: TimeFunction, times: list[float], error_on_array: Exception) -> Any:
    try:
        first = [function(t) for t in times[:1]]
    except Exception as error:
        raise error_on_array from error
    return first + [function(t) for t in times[1:]]
