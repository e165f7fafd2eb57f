"""The arguments of `fit`, checked, and the core's view of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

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

MOST_ITERATIONS = 100


def fitted_among(model: dict[str, Any]) -> set[str]:
    words = {name: x for name, x in model.items() if isinstance(x, str) and name != "exposure"}
    for name, word in words.items():
        if word != "fit":
            raise ValueError(refusal(name, "a number or 'fit'", word))
    return set(words)


class Problem:
    """`model` has the drift, the error and the process's parameters: each as numbers, or "fit"."""

    def __init__(
        self,
        values: Any,
        times: Any,
        increments: Any,
        regressors: Any = None,
        restricted: Any = False,
        axis: Any = None,
        **model: Any,
    ) -> None:
        self.fitted = fitted_among(model)
        model |= dict.fromkeys(self.fitted, 0.0)
        self.data = data = Measurements(values, times, model.pop("error"), increments, axis)
        self.error = data.as_given(data.error)
        self.restricted = flag("restricted", restricted)
        self.given = {name: self._for_each_series(name, value) for name, value in model.items()}
        arrays = data.arrays()
        self.regressors = None
        if regressors is not None:
            self.regressors = self.checked_regressors(regressors, data.values.shape[-1:], "values")
            arrays["regressors"] = self.regressors.swapaxes(-1, -2)
        self.core = _core.SeriesBatch(
            data.shape, arrays, self.given, self.fitted, data.increments, self.restricted
        )

    def _for_each_series(self, name: str, value: Any) -> Doubles:
        array = out_arrays.own_copy(real_array(name, value))
        if not broadcasts_to(array.shape, self.data.shape):
            raise ValueError(refusal(name, "one number, or one a series", array))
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

    def arguments(self) -> dict[str, Any]:
        data = self.data
        given = self.given | {"error": self.error}
        return {
            "values": data.as_given(data.values),
            "times": None if data.times is None else data.as_given(data.times),
            "increments": data.increments,
            **{name: "fit" if name in self.fitted else value for name, value in given.items()},
            "regressors": self.regressors,
            "restricted": self.restricted,
            "axis": data.axis,
            "origins": {name: each.tolist() for name, each in data.origins.items()},
        }

    def solve(
        self, goes_on: bool, progress: Progress = False, threads: Integer | None = None
    ) -> tuple[dict[str, Doubles], str]:
        """The estimates and the findings by name, and the cause of the first refusal."""
        count = math.prod(self.data.shape)
        out_arrays.check_room(256 * count)
        with reporter(progress, count, "series") as report:
            names, table, cause = self.core.fit(
                goes_on, MOST_ITERATIONS, report, optional_integer("threads", threads)
            )
        return by_name(names, out_arrays.frozen(table)), cause

    def residuals(self, found: dict[str, Doubles]) -> Doubles:
        return self.data.as_given(self.core.residuals(found))


def by_name(names: Sequence[str], table: Doubles) -> dict[str, Doubles]:
    """The last axis has those numbers, the regressors' coefficients, and their standard errors."""
    terms = table[..., len(names) :]
    count = terms.shape[-1] // 2
    found = {name: table[..., i] for i, name in enumerate(names)}
    return found | {"coefficients": terms[..., :count], "coefficients_stderr": terms[..., count:]}
