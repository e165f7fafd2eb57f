"""From series as people have them to rows of doubles, with NaN for a gap."""

from __future__ import annotations

import math
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import (
    Doubles,
    Shape,
    flag,
    flat_doubles,
    materialised,
    real_array,
    refusal,
)

_NONE = np.empty(0)


def with_gaps(name: str, value: Any) -> NDArray[Any]:
    """Masked entries, None and pandas' NA all become NaN."""
    try:
        return real_array(name, _filled(value))
    except RecursionError:
        raise ValueError(refusal(name, "a rectangular array", value)) from None


def _filled(value: Any) -> Any:
    if value is None or type(value).__name__ == "NAType":
        return math.nan
    if isinstance(value, list | tuple | deque):
        return value if set(map(type, value)) <= {float, int} else [_filled(x) for x in value]
    if not hasattr(value, "__array__") or isinstance(value, np.generic):
        return value
    value = materialised(value)
    array = np.asarray(value)
    if array.dtype.kind == "O":
        out_arrays.check_room(8 * array.size)
        array = np.array(_filled(array.tolist()), object)
    if hasattr(value, "mask") and array.dtype.kind in "fiuO":
        return np.where(value.mask, math.nan, array)
    return array


def check_fits_values(name: str, array: NDArray[Any], values: NDArray[Any], allowed: str) -> None:
    """`array` must broadcast to the shape of `values`."""
    pairs = zip(reversed(array.shape), reversed(values.shape), strict=False)
    if array.ndim > values.ndim or any(length not in (1, wanted) for length, wanted in pairs):
        raise ValueError(f"{name} must be {allowed}, of shape {values.shape}, got {array.shape}")


def _from_the_least(array: NDArray[Any]) -> NDArray[Any]:
    """Only differences count, and doubles would round those of nanosecond times."""
    if array.dtype.kind == "f" or not array.size or -(2**53) < array.min() <= array.max() < 2**53:
        return array
    moved: NDArray[Any] = array.astype(np.uint64) - array.min(-1, keepdims=True).astype(np.uint64)
    return moved


class Measurements:
    """Series along the last axis. It keeps copies."""

    def __init__(self, values: Any, times: Any, error: Any, increments: Any) -> None:
        self.increments = flag("increments", increments)
        values = with_gaps("values", values)
        if values.ndim == 0:
            raise ValueError(refusal("values", "a series of numbers", values.item()))
        self.values = out_arrays.own_copy(values if self.increments else _from_the_least(values))
        self.times: Doubles | None = None
        if times is not None:
            times = with_gaps("times", times)
            if times.shape[-1:] != values.shape[-1:]:
                raise ValueError(
                    f"times must have one entry for each of the {values.shape[-1]} values along "
                    f"the last axis, got shape {times.shape}"
                )
            check_fits_values("times", times, values, "shared by the series, or one for each value")
            self.times = out_arrays.own_copy(_from_the_least(times))
        self.error = out_arrays.own_copy(with_gaps("error", error))
        check_fits_values("error", self.error, values, "one number, or one for each value")

    @property
    def shape(self) -> Shape:
        """Of the batch."""
        return self.values.shape[:-1]

    def series(self, index: Shape) -> tuple[Doubles, Doubles, Doubles, bool]:
        """As the core takes it. `index` may be into any shape that the batch's broadcasts to."""
        times = _NONE if self.times is None else _row(self.times, index)
        errors = _row(np.atleast_1d(self.error), index)
        return _row(self.values, index), times, errors, self.increments


def _row(array: Doubles, index: Shape) -> Doubles:
    own = index[len(index) - (array.ndim - 1) :]
    return flat_doubles(array[tuple(i % n for i, n in zip(own, array.shape, strict=False))])
