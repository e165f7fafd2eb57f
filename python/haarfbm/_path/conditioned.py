"""`ConditionedPath`: paths through data."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from haarfbm import _core
from haarfbm._data.measurements import check_fits_values, with_gaps
from haarfbm._path.readers import OffTreeWarning
from haarfbm._path.snapped import Snappable
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import (
    Doubles,
    Integer,
    Real,
    Values,
    flat_doubles,
    flat_times,
    optional_integer,
    real,
    real_array,
    refusal,
)
from haarfbm._shared.by_arguments import ByArguments


def _warn_if_rounded_off_grid(times: Values, path: Any) -> None:
    """A rough path moves far within float32's rounding, so its grid would miss exact data."""
    if times.dtype.kind != "f" or times.itemsize >= 8 or not np.isfinite(times).all():
        return
    exact = times.astype(np.float64)
    gaps = np.diff(np.unique(exact))
    steps = path.steps or (np.round(path.horizon / gaps.mean()) if gaps.size > 1 else 0)
    misses = abs(exact - path.horizon * (np.round(exact / path.horizon * steps) / (steps or 1)))
    if steps and misses.any() and np.all(misses <= 2 * np.finfo(times.dtype).eps * exact):
        message = (
            f"times are {times.dtype}, which has rounded them off the grid of {steps:.0f} steps, "
            "so that grid will not pass through the data; compute the times in float64"
        )
        warnings.warn(message, OffTreeWarning, stacklevel=4)


class ConditionedPath(Snappable, ByArguments):
    """Paths of `level + drift t + scale B(t)`, conditioned on data. `SamplePath.given` makes one.

    Each is still one path at every resolution, and is read and sliced as a `SamplePath` is. It is
    immutable.

    Example:
        >>> bridge = SamplePath(0.5, rng=1).given(1.0, 2.0)
        >>> round(float(bridge.mean(0.5)), 6), round(float(bridge.std(0.5)), 6)
        (1.0, 0.5)
    """

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("_arguments", "_path")

    _core: _core.Conditioned
    _outputs = (0,)

    def __init__(
        self,
        path: Any,
        times: ArrayLike,
        values: ArrayLike,
        *,
        start: Real | None = 0.0,
        scale: Real = 1.0,
        drift: Real = 0.0,
        error: ArrayLike = 0.0,
    ) -> None:
        if not isinstance(getattr(path, "_core", None), _core.Path) or not hasattr(path, "given"):
            raise TypeError(refusal("path", "a SamplePath", path))
        times, values = np.atleast_1d(with_gaps("times", times), with_gaps("values", values))
        errors = with_gaps("error", error)
        if values.ndim != 1:
            raise ValueError(f"values must be one series, with one axis, got shape {values.shape}")
        if times.shape != values.shape:
            raise ValueError(
                f"times must have one entry for each of the {values.size} values, "
                f"got shape {times.shape}"
            )
        check_fits_values("error", errors, values, "one number, or one for each value")
        _warn_if_rounded_off_grid(times, path)
        self._path, self._shape = path, path._shape
        given: dict[str, Any] = {
            "values": out_arrays.own_copy(values),
            "times": out_arrays.own_copy(flat_times(times, path.horizon)),
            "error": out_arrays.own_copy(errors),
            "start": None if start is None else real("start", start),
            "scale": real("scale", scale),
            "drift": real("drift", drift),
        }
        self._arguments = given
        self._core = _core.Conditioned(
            path._core,
            given["values"],
            given["times"],
            flat_doubles(given["error"]),
            given["start"],
            given["scale"],
            given["drift"],
        )

    @property
    def path(self) -> Any:
        """The `SamplePath` before conditioning, which has the H, the horizon and the size."""
        return self._path

    def mean(self, t: ArrayLike, *, threads: Integer | None = None) -> Doubles:
        """The conditional mean at times in [0, horizon]. The shape is `t.shape`."""
        return self._moment(self._core.mean, t, threads)

    def std(self, t: ArrayLike, *, threads: Integer | None = None) -> Doubles:
        """The conditional standard deviation there, without the measurement error."""
        return self._moment(self._core.deviation, t, threads)

    def _moment(
        self,
        moment: Callable[[Doubles, int | None], Doubles],
        t: ArrayLike,
        threads: Integer | None,
    ) -> Doubles:
        times = real_array("t", t)
        out_arrays.check_room_beside(times, times.size)
        values = moment(flat_times(times, self._horizon()), optional_integer("threads", threads))
        result: Doubles = out_arrays.unwrapped(values.reshape(times.shape))
        return result

    def __getitem__(self, index: Integer | slice) -> ConditionedPath:
        """Those paths of the batch, along its first axis."""
        part = ConditionedPath.__new__(ConditionedPath)
        part._path, part._arguments = self._path[index], self._arguments
        part._shape, start = part._path._shape, part._path.first - self._path.first
        part._core = self._core.slice(start, start + math.prod(part._shape))
        return part

    def __getstate__(self) -> dict[str, Any]:
        return pickles.stored({"path": self._path, **self._arguments})

    def __setstate__(self, state: dict[str, Any]) -> None:
        ConditionedPath.__init__(self, **pickles.restored(state))

    def __repr__(self) -> str:
        text = ", ".join(f"{name}={value!r}" for name, value in self._arguments.items())
        return f"{self._path!r}.given({text})"
