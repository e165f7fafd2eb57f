"""An H that varies with time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from haarfbm._shared.arguments import Doubles, flat_doubles, real_array

HurstFunction: TypeAlias = Callable[[Any], ArrayLike]


def hurst_at(function: HurstFunction, times: Doubles) -> Doubles:
    """One H for each of `times`, which have one axis. The function may take arrays, or scalars."""
    try:
        answer = function(times.copy())
    except Exception as error:  # NumPy has many ways to say that a function wants scalars
        answer = _one_by_one(function, times.tolist(), error)
    hurst = real_array("hurst", answer)
    if hurst.shape not in ((), times.shape):
        raise ValueError(
            f"hurst must return one number, or one for each time: shape {times.shape}, "
            f"got shape {hurst.shape}"
        )
    return flat_doubles(np.broadcast_to(hurst, times.shape))


def _one_by_one(function: HurstFunction, times: list[float], error_on_array: Exception) -> Any:
    try:
        first = [function(t) for t in times[:1]]
    except Exception as error:
        raise error_on_array from error
    return first + [function(t) for t in times[1:]]
