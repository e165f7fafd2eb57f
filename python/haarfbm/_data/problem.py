"""The arguments of `fit`, checked, and the core's view of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from haarfbm import _core
from haarfbm._data.clock import Calendar
from haarfbm._data.measurements import Measurements, broadcasts_to, with_gaps
from haarfbm._shared import frames, out_arrays
from haarfbm._shared.arguments import (
    Doubles,
    Shape,
    flag,
    real_array,
    refusal,
)
from haarfbm._shared.progress import Progress, reporter

MOST_ITERATIONS = 100


_MAY_BE_AUTOMATIC = ("error", "exposure", "reversion")


def fitted_among(model: dict[str, Any], automatic: Sequence[str] = ()) -> set[str]:
    """Those that are `automatic` may also be "auto"."""
    words = {name: x for name, x in model.items() if isinstance(x, str)}
    for name, word in words.items():
        if word != "fit" and (word != "auto" or name not in automatic):
            allowed = "a number, 'auto' or 'fit'" if name in automatic else "a number or 'fit'"
            raise ValueError(refusal(name, allowed, word))
    return {name for name, word in words.items() if word == "fit"}


def choose_clock(
    data: Measurements, arrays: dict[str, Doubles], given: dict[str, Doubles], threads: int | None
) -> None:
    """Takes the times from the rows' labels if they are likelier than even steps."""
    if (labels := data.labelled_times) is None:
        return
    batch = _core.SeriesBatch(
        data.shape, arrays | {"times": labels}, {}, {"drift"}, set(), data.increments, True
    )
    if not batch.evidence_for_times(data.row_times(), threads) > 0:
        return
    timed = [name for name, x in given.items() if name not in ("hurst", "scale") and x.any()]
    if timed and abs(np.median(np.diff(np.sort(labels))) - 1) > 1e-9:
        raise ValueError(
            f"{timed[0]} must have a clear unit, but the values follow their uneven index, whose "
            "usual step is not 1. Pass that index as times to count in its unit, or in days"
        )
    data.take_labelled_times()
    arrays["times"] = labels


class Problem:
    """`model` has the drift, the error and the process's parameters: each as numbers, or a word."""

    def __init__(
        self,
        values: Any,
        times: Any,
        increments: Any,
        regressors: Any = None,
        restricted: Any = False,
        axis: Any = None,
        threads: int | None = None,
        **model: Any,
    ) -> None:
        self.fitted = fitted_among(model, _MAY_BE_AUTOMATIC)
        self.automatic = {name for name, x in model.items() if isinstance(x, str)} - self.fitted
        model |= dict.fromkeys(self.fitted | self.automatic, 0.0)
        is_noise = False if increments is None else increments
        self.data = data = Measurements(values, times, model.pop("error"), is_noise, axis)
        self._increments = None if increments is None else data.increments
        self.error = data.as_given(data.error)
        self.restricted = flag("restricted", restricted)
        self.given = {name: self._for_each_series(name, value) for name, value in model.items()}
        if "exposure" in model:
            self.given["exposure"] = data.within_shortest_step(self.given["exposure"])
        self._arrays = data.arrays()
        self.regressors, self.regressor_names = None, frames.column_names(regressors)
        if regressors is not None:
            self.regressors = self.checked_regressors(regressors, data.values.shape[-1:], "values")
            self._arrays["regressors"] = self.regressors.swapaxes(-1, -2)
        choose_clock(data, self._arrays, self.given, threads)
        self.leave_out([])

    def leave_out(self, outliers: list[int]) -> None:
        """They count through all values, with time as the last axis."""
        self.outliers, values = outliers, self.data.values
        if outliers:
            values = values.copy()
            values.flat[outliers] = math.nan
        self.core = _core.SeriesBatch(
            self.data.shape,
            self._arrays | {"values": values},
            self.given,
            self.fitted,
            self.automatic,
            self._increments,
            self.restricted,
        )

    def outlier_indices(self) -> NDArray[np.intp]:
        """Rows of one series, and otherwise an index into the values for each."""
        places = np.array(np.unravel_index(np.array(self.outliers, int), self.data.values.shape)).T
        order = np.insert(np.arange(places.shape[1] - 1), self.data.axis % places.shape[1], -1)
        return places[:, order] if self.data.shape else places[:, 0]

    def _for_each_series(self, name: str, value: Any) -> Doubles:
        array = out_arrays.own_copy(real_array(name, value))
        if not broadcasts_to(array.shape, self.data.shape):
            raise ValueError(refusal(name, "one number, or one a series", array))
        return array

    def regressors_by_name(self, regressors: Any) -> Any:
        """In the order of the fit's, where both have names."""
        own, theirs = self.regressor_names, frames.column_names(regressors)
        if own is None or theirs is None or own == theirs:
            return regressors
        if sorted(own) != sorted(theirs) or len(set(own)) < len(own):
            raise ValueError(refusal("regressors", f"the fit's columns, {own}", theirs))
        return with_gaps("regressors", regressors, True)[:, [theirs.index(name) for name in own]]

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

    def arguments(self) -> dict[str, Any]:
        data = self.data
        words = dict.fromkeys(self.fitted, "fit") | dict.fromkeys(self.automatic, "auto")
        return {
            "values": data.as_given(data.values),
            "times": None if data.times is None else data.as_given(data.times),
            "increments": data.increments,
            **{
                name: words.get(name, x) for name, x in (self.given | {"error": self.error}).items()
            },
            "regressors": self.regressors,
            "restricted": self.restricted,
            "axis": data.axis,
            "origins": {name: each.tolist() for name, each in data.origins.items()},
            "calendar": data.calendar and data.calendar._asdict(),
            "regressor_names": self.regressor_names,
            "outliers": self.outliers,
        }

    @classmethod
    def from_arguments(cls, arguments: dict[str, Any]) -> Problem:
        origins, calendar = arguments.pop("origins", {}), arguments.pop("calendar", None)
        names, outliers = arguments.pop("regressor_names", None), arguments.pop("outliers", [])
        problem = cls(**arguments)
        problem.data.origins |= {name: np.array(each) for name, each in origins.items()}
        problem.data.calendar = calendar and Calendar(**calendar)
        problem.regressor_names = names
        problem.leave_out(outliers)
        return problem

    def solve(
        self, drops: bool, goes_on: bool, progress: Progress = False, threads: int | None = None
    ) -> tuple[dict[str, Doubles], str]:
        """The estimates and the findings by name, and the cause of the first refusal."""
        count = math.prod(self.data.shape)
        out_arrays.check_room(256 * count)
        with reporter(progress, count, "series") as report:
            names, table, outliers, cause = self.core.fit(
                drops, goes_on, MOST_ITERATIONS, report, threads
            )
        if outliers:
            self.leave_out(outliers)
        return by_name(names, out_arrays.frozen(table)), cause

    def residuals(self, found: dict[str, Doubles]) -> Doubles:
        return self.data.as_given(self.core.residuals(found))


def by_name(names: Sequence[str], table: Doubles) -> dict[str, Doubles]:
    """The last axis has those numbers, the regressors' coefficients, and their standard errors."""
    terms = table[..., len(names) :]
    count = terms.shape[-1] // 2
    found = {name: table[..., i] for i, name in enumerate(names)}
    return found | {"coefficients": terms[..., :count], "coefficients_stderr": terms[..., count:]}
