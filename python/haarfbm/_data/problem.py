"""The arguments of `fit`, checked, and the core's view of them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from haarfbm import _core
from haarfbm._data.measurements import Measurements, broadcasts_to, with_gaps
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import (
    Doubles,
    Integer,
    Shape,
    flag,
    optional_integer,
    real_array,
    refusal,
)
from haarfbm._shared.progress import Progress, reporter

#: The rows of a table of results, as fit/estimate.hpp has them and pickles keep them. The
#: regressors' coefficients follow, and then their standard errors.
FIELDS = (
    *("hurst", "hurst_stderr", "log_likelihood", "scale", "drift", "error", "reversion"),
    *("scale_stderr", "drift_stderr", "error_stderr", "reversion_stderr"),
    *("pvalue", "trend_pvalue", "signal", "is_settled", "steps"),
)
MOST_ROUNDS = 100  # of each climb to a peak


def is_fitted(name: str, value: Any) -> bool:
    if isinstance(value, str) and value != "fit":
        raise ValueError(refusal(name, "a number or 'fit'", value))
    return isinstance(value, str)


class Problem:
    def __init__(
        self,
        values: Any,
        times: Any,
        increments: Any,
        drift: Any,
        error: Any,
        exposure: Any = 0.0,
        reversion: Any = 0.0,
        regressors: Any = None,
        restricted: Any = False,
        axis: Any = None,
    ) -> None:
        asked = {"drift": drift, "error": error, "reversion": reversion}
        self.fitted = {name for name, value in asked.items() if is_fitted(name, value)}
        self.data = data = Measurements(
            values, times, 0.0 if "error" in self.fitted else error, increments, axis
        )
        self.restricted = flag("restricted", restricted)
        self.given = {
            name: self._for_each_series(name, 0.0 if name in self.fitted else value)
            for name, value in (("drift", drift), ("reversion", reversion), ("exposure", exposure))
        }
        length = data.values.shape[-1]
        self.regressors = None
        if regressors is not None:
            self.regressors = self.checked_regressors(regressors, (length,), "values")
        self.core = _core.Problem(
            data.values.reshape(math.prod(data.shape), length),
            np.empty((1, 0)) if data.times is None else self._by_series(data.times, 1),
            self._by_series(np.atleast_1d(data.error), 1),
            np.empty((1, 0, 0)) if self.regressors is None else self._by_series(self.regressors, 2),
            self._by_series(np.stack(np.broadcast_arrays(*self.given.values()), -1), 1),
            data.increments,
            self.restricted,
            ("drift" in self.fitted, "error" in self.fitted, "reversion" in self.fitted),
        )

    def _for_each_series(self, name: str, value: Any) -> Doubles:
        array = out_arrays.own_copy(real_array(name, value))
        if not broadcasts_to(array.shape, self.data.shape):
            raise ValueError(refusal(name, "one number, or one a series", array))
        if name == "drift" and not np.isfinite(array).all():
            raise ValueError(refusal(name, "finite", value))
        return array

    def checked_regressors(self, regressors: Any, rows: Shape, of_what: str) -> Doubles:
        """With a row for each entry of that shape, and a last axis for the terms."""
        array = with_gaps("regressors", regressors, takes_flags=True)
        array = array[..., None] if array.shape == rows else array
        batch = array.ndim - 1 - len(rows)
        if (
            batch < 0
            or array.shape[batch:-1] != rows
            or not broadcasts_to(array.shape[:batch], self.data.shape)
        ):
            raise ValueError(
                f"regressors must have a row for each of the {math.prod(rows)} {of_what} and a "
                f"column for each term, for all series or for each, got shape {array.shape}"
            )
        return out_arrays.own_copy(array)

    def _by_series(self, array: Doubles, axes: int) -> Doubles:
        """Its first axis has one entry a series, or one for all. It keeps so many last axes."""
        own = array.shape[array.ndim - axes :]
        if array.size == math.prod(own):
            return array.reshape(1, *own)
        out_arrays.check_room(8 * math.prod(self.data.shape + own))
        every = np.ascontiguousarray(np.broadcast_to(array, self.data.shape + own))
        return every.reshape(math.prod(self.data.shape), *own)

    def arguments(self) -> dict[str, Any]:
        data = self.data
        given = self.given | {"error": data.as_given(data.error)}
        return {
            "values": data.as_given(data.values),
            "times": None if data.times is None else data.as_given(data.times),
            "increments": data.increments,
            **{name: "fit" if name in self.fitted else value for name, value in given.items()},
            "regressors": self.regressors,
            "restricted": self.restricted,
            "axis": data.axis,
        }

    def solve(
        self, goes_on: bool, progress: Progress = False, threads: Integer | None = None
    ) -> tuple[Doubles, Doubles, str]:
        """The table of results, the residuals, and the cause of the first refusal."""
        shape = self.data.shape
        out_arrays.check_room(8 * (self.data.values.size + len(FIELDS) * math.prod(shape)))
        with reporter(progress, math.prod(shape), "series") as report:
            fields, residuals, series, cause = self.core.estimate(
                goes_on, MOST_ROUNDS, report, optional_integer("threads", threads)
            )
            if cause and shape:
                cause += f", in series {[int(i) for i in np.unravel_index(series, shape)]}"
            if cause and not goes_on:
                raise ValueError(cause)
        table = fields.T.reshape(fields.shape[1], *shape)
        return table, residuals.reshape(self.data.values.shape), cause
