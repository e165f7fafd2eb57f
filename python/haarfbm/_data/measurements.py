"""From series as people have them to rows of doubles, with NaN for a gap."""

from __future__ import annotations

import math
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from haarfbm._data.clock import Calendar, dates_in, labelled, steps_of
from haarfbm._shared import frames, out_arrays
from haarfbm._shared.arguments import (
    Doubles,
    Shape,
    flag,
    flat_doubles,
    materialised,
    optional_integer,
    real_array,
    refusal,
)


def with_gaps(name: str, value: Any, takes_flags: bool = False) -> NDArray[Any]:
    """Masked entries, None and pandas' NA all become NaN."""
    try:
        return real_array(name, _filled(value), takes_flags)
    except RecursionError:
        raise ValueError(refusal(name, "a rectangular array", value)) from None


def _filled(value: Any) -> Any:
    if frames.is_missing(value):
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


def broadcasts_to(shape: Shape, wanted: Shape) -> bool:
    pairs = zip(reversed(shape), reversed(wanted), strict=False)
    return len(shape) <= len(wanted) and all(own in (1, full) for own, full in pairs)


def check_fits_values(name: str, array: NDArray[Any], values: NDArray[Any], allowed: str) -> None:
    if not broadcasts_to(array.shape, values.shape):
        raise ValueError(f"{name} must be {allowed}, of shape {values.shape}, got {array.shape}")


def _from_the_least(array: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Doubles would round the differences of nanosecond times. It also gives what it took off."""
    if array.dtype.kind == "f" or not array.size or -(2**53) < array.min() <= array.max() < 2**53:
        return array, np.array(0)
    least = array.min(-1, keepdims=True)
    return array.astype(np.uint64) - least.astype(np.uint64), least[..., 0]


class Measurements:
    """Series along the last axis. It keeps copies."""

    def __init__(self, values: Any, times: Any, error: Any, increments: Any, axis: Any) -> None:
        self.increments = flag("increments", increments)
        values, axis, labels = labelled(values, optional_integer("axis", axis))
        values = with_gaps("values", frames.with_plain_numbers(values))
        if values.ndim == 0:
            raise ValueError(refusal("values", "a series of numbers", values.item()))
        self.axis, self._axes = -1 if axis is None else axis, values.ndim
        if not -values.ndim <= self.axis < values.ndim:
            raise ValueError(refusal("axis", f"one of the {values.ndim} axes of values", axis))
        values = self._with_time_last(values)
        values, level = (values, np.array(0)) if self.increments else _from_the_least(values)
        self.values = out_arrays.own_copy(values)
        self.origins = {"value": level, "time": np.array(0)}
        self.times: Doubles | None = None
        self.calendar: Calendar | None = None
        #: The times that the rows' labels suggest, where those are not simply the rows' order.
        self.labelled_times: Doubles | None = None
        self._rounding = 0.0
        if times is None and labels is not None:
            self._read_labels(labels)
        if times is not None:
            times = self._with_time_last(self._numbers_for(times))
            if times.shape[-1:] != values.shape[-1:]:
                raise ValueError(
                    f"times must have one entry for each of the {values.shape[-1]} values along "
                    f"the axis of time, got shape {times.shape}"
                )
            check_fits_values("times", times, values, "shared by the series, or one for each value")
            times, self.origins["time"] = _from_the_least(times)
            self.times = out_arrays.own_copy(times)
        self.error = out_arrays.own_copy(self._with_time_last(with_gaps("error", error)))
        allowed = "one number, or one for each value"
        if values.ndim > 1:
            allowed = "one number, one a series as in error[:, None], or one for each value"
        check_fits_values("error", self.error, values, allowed)

    def _numbers_for(self, times: Any) -> NDArray[Any]:
        if (dates := dates_in("times", times)) is None:
            numbers = with_gaps("times", times)
            if numbers.dtype.kind == "f" and numbers.itemsize < 8 and numbers.size:
                self._rounding = 2 * float(np.spacing(np.abs(numbers).max()))
            return numbers
        self.calendar = Calendar.starting_with(dates)
        days = self.calendar.days_of(dates)
        if not self.increments or days.ndim != 1 or (steps := steps_of(days)) is None:
            return days
        self.calendar = self.calendar._replace(days=days)
        return steps

    def _read_labels(self, labels: Any) -> None:
        if (dates := dates_in("the index of values", labels)) is not None:
            self.calendar = Calendar.starting_with(dates)
            numbers = self.calendar.days_of(dates)
            if np.unique(numbers).size < numbers.size or np.isnan(numbers).any():
                self.times = numbers  # such rows have no order
                return
            self.calendar = self.calendar._replace(days=numbers)
            if np.any(np.diff(numbers) < 0):
                self.times = np.argsort(np.argsort(numbers)).astype(float)
        else:
            numbers = np.asarray(labels)
            if numbers.dtype.kind not in "iuf" or np.unique(numbers).size < numbers.size:
                return
            numbers = numbers.astype(float)
        steps = steps_of(numbers)
        if steps is None or not np.array_equal(steps, self.row_times()):
            self.labelled_times = steps if self.increments else numbers

    def row_times(self) -> Doubles:
        return np.arange(float(self.values.shape[-1])) if self.times is None else self.times

    def take_labelled_times(self) -> None:
        self.times = self.labelled_times
        if self.calendar and not self.increments:
            self.calendar = self.calendar._replace(days=None)

    def within_shortest_step(self, exposure: Doubles) -> Doubles:
        """Times in a narrow dtype can be rounded to less than an exposure apart."""
        if not self._rounding or self.times is None:
            return exposure
        gaps = np.diff(np.sort(self.times))
        shortest = gaps.min(initial=np.inf, where=gaps > 0)
        is_rounded = (exposure > shortest) & (exposure <= shortest + self._rounding)
        return np.where(is_rounded, shortest, exposure)

    def _with_time_last(self, array: NDArray[Any]) -> NDArray[Any]:
        """An array with fewer axes than the values already ends with that of time."""
        is_moved = array.ndim == self._axes and self.axis != -1
        return np.moveaxis(array, self.axis, -1) if is_moved else array

    def as_given(self, array: Doubles) -> Doubles:
        """The inverse of that."""
        return np.moveaxis(array, -1, self.axis) if array.ndim == self._axes else array

    @property
    def shape(self) -> Shape:
        """Of the batch."""
        return self.values.shape[:-1]

    def numbers_for_prediction(self, times: Any) -> NDArray[Any]:
        if self.calendar is None or (dates := dates_in("times", times)) is None:
            return real_array("times", times)
        numbers = self.calendar.times_of(dates, self.row_times())
        return np.round(numbers) if self.increments else numbers

    def on_own_clock(self, times: NDArray[Any]) -> Doubles:
        """Other times, flat, and counted as those of each series are."""
        if not self.origins["time"].any():
            return flat_doubles(times)
        origins = self.origins["time"].astype(object)[..., None]
        return np.array(times.ravel().astype(object) - origins, np.float64)

    def arrays(self) -> dict[str, Doubles]:
        """As the core takes them."""
        return {
            "values": self.values,
            "times": np.empty(0) if self.times is None else self.times,
            "error": np.atleast_1d(self.error),
            "regressors": np.empty((0, 0)),
        }
