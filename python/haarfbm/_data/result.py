"""`Fit`: what `fit` found."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from haarfbm._data.each_series import for_each_series
from haarfbm._data.problem import FIELDS, Problem
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import (
    Doubles,
    Integer,
    Real,
    Shape,
    flat_doubles,
    real,
    real_array,
    refusal,
)


def fall_for(confidence: Real) -> float:
    """How far below its peak the log-likelihood is at the ends of an interval."""
    from statistics import NormalDist  # slow to import

    level = real("confidence", confidence)
    if not 0 < level < 1:
        raise ValueError(refusal("confidence", "strictly between 0 and 1", confidence))
    return NormalDist().inv_cdf((1 - level) / 2) ** 2 / 2


class Fit:
    """What `fit` found. For a batch, each attribute is an array of the batch's shape.

    A standard error comes from the likelihood's curvature, and is 0 for what was given.
    """

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("_problem", "_residuals", "_table")

    def __init__(self, problem: Problem, table: Doubles, residuals: Doubles | None = None) -> None:
        self._problem, self._table = problem, out_arrays.frozen(table)
        self._residuals = residuals if residuals is None else out_arrays.frozen(residuals)

    def _solve_again(self) -> Doubles:
        """For what a pickle lacks: the residuals, and from version 1.1 all but six rows."""
        table, residuals, _ = self._problem.solve(goes_on=True)
        table = np.concatenate([self._table, table[len(self._table) :]])
        self._table, self._residuals = out_arrays.frozen(table), out_arrays.frozen(residuals)
        return residuals

    def _rows(self, stop: int = len(FIELDS)) -> Doubles:
        if len(self._table) < stop:
            self._solve_again()
        return self._table

    def _row(self, name: str) -> Any:
        row = self._rows(FIELDS.index(name) + 1)[FIELDS.index(name)]
        return row if row.ndim else float(row)

    def _terms(self, half: int) -> Doubles:
        return np.moveaxis(np.split(self._rows()[len(FIELDS) :], 2)[half], 0, -1)

    @property
    def hurst(self) -> Any:
        """The estimate of H."""
        return self._row("hurst")

    @property
    def scale(self) -> Any:
        """The standard deviation of the change of `scale B` over a unit of time."""
        return self._row("scale")

    @property
    def exponent(self) -> Any:
        """2H, the exponent of the mean squared displacement."""
        return 2 * self.hurst

    @property
    def diffusion(self) -> Any:
        """`scale**2 / 2`, which is the D of `2 D t**exponent`."""
        return self.scale * self.scale / 2

    @property
    def drift(self) -> Any:
        """As fitted, or as given."""
        return self._row("drift")

    @property
    def error(self) -> Any:
        """As fitted, or as given."""
        if "error" in self._problem.fitted:
            return self._row("error")
        given = self._problem.data.as_given(self._problem.data.error)
        return given if given.ndim else float(given)

    @property
    def reversion(self) -> Any:
        """As fitted, or as given."""
        return self._row("reversion")

    @property
    def coefficients(self) -> Any:
        """Of the regressors, along a last axis."""
        return self._terms(0)

    @property
    def hurst_stderr(self) -> Any:
        """The standard error of `hurst`. `interval` is more reliable."""
        return self._row("hurst_stderr")

    @property
    def scale_stderr(self) -> Any:
        """That of `scale`."""
        return self._row("scale_stderr")

    @property
    def drift_stderr(self) -> Any:
        """That of `drift`."""
        return self._row("drift_stderr")

    @property
    def error_stderr(self) -> Any:
        """That of `error`."""
        return self._row("error_stderr")

    @property
    def reversion_stderr(self) -> Any:
        """That of `reversion`."""
        return self._row("reversion_stderr")

    @property
    def coefficients_stderr(self) -> Any:
        """Those of `coefficients`."""
        return self._terms(1)

    @property
    def log_likelihood(self) -> Any:
        """Its value at the estimates. With `restricted`, it is the restricted one."""
        return self._row("log_likelihood")

    @property
    def pvalue(self) -> Any:
        """Of a Ljung-Box test on n `residuals`, at `min(100, floor(sqrt(n)))` lags."""
        return self._row("pvalue")

    @property
    def residuals(self) -> Doubles:
        """Each value's error of prediction from those before it, over its standard deviation.

        They have the shape of the values, and under the model are independent standard normals.
        They are NaN at gaps, at a path's first value, and at all but one value of a repeated time.
        """
        residuals = self._solve_again() if self._residuals is None else self._residuals
        return self._problem.data.as_given(residuals)

    def interval(
        self, confidence: Real = 0.95, *, threads: Integer | None = None
    ) -> tuple[Any, Any]:
        """(low, high): the H that a likelihood-ratio test does not reject.

        Unlike `hurst` plus or minus two standard errors, it holds with a fitted error or rate,
        and near the ends of (0, 1). It costs several times as much as the fit.
        """
        fall = fall_for(confidence)
        hurst = np.asarray(self.hurst)

        def ends(index: Shape) -> tuple[float, float]:
            if np.isnan(hurst[index]):
                return math.nan, math.nan
            return self._problem.core.interval(self._number(index), float(hurst[index]), fall)

        low, high = for_each_series(ends, hurst.shape, 2, threads)
        return (low, high) if low.ndim else (float(low), float(high))

    def predict(
        self,
        times: ArrayLike,
        regressors: ArrayLike | None = None,
        *,
        threads: Integer | None = None,
    ) -> tuple[Any, Any]:
        """(mean, std) of the values at any times, given the data, and without the error.

        It fills gaps and forecasts. The fitted parameters are taken as known. The shape is the
        batch's, and then that of `times`.

        Args:
            times: In the unit of the fit. For a noise they are whole numbers, from 0 at the first
                value. With `exposure`, each is an observed time, or that far from all of those.
            regressors: Their rows at those times, if the fit had any.
            threads: The most to use for a batch.
        """
        problem, asked, table = self._problem, real_array("times", times), self._rows()
        shape, terms = problem.data.shape, self.coefficients.shape[-1]
        rows = np.empty((*asked.shape, 0))
        if regressors is not None:
            rows = problem.checked_regressors(regressors, asked.shape, "times")
        if rows.shape[-1] != terms:
            raise ValueError(
                f"regressors must have the fit's {terms} columns, got {rows.shape[-1]}"
            )
        rows = np.broadcast_to(rows, (*shape, *asked.shape, terms))

        def moments(index: Shape) -> Any:
            fields = flat_doubles(np.moveaxis(table, 0, -1)[index])
            if np.isnan(fields[0]):
                return math.nan
            own = problem.data.on_own_clock(asked, index)
            return problem.core.predict(
                self._number(index), fields, own, flat_doubles(rows[index])
            ).ravel()

        both = np.moveaxis(for_each_series(moments, shape, 2 * asked.size, threads), 0, -1)
        both[..., : asked.size] += problem.data.origins["value"][..., None]
        mean, std = (each.reshape(shape + asked.shape) for each in np.split(both, 2, axis=-1))
        return out_arrays.unwrapped(mean), out_arrays.unwrapped(std)

    def plot(self, series: Integer | Shape = ()) -> Any:
        """A matplotlib figure of the measured variogram against the model's, and of the residuals'
        autocorrelation with its 95% band. For a batch, `series` is the index of the one to show."""
        from haarfbm._data.plot import draw

        numbers = np.arange(math.prod(self._problem.data.shape)).reshape(self._problem.data.shape)
        try:
            index = tuple(map(int, np.unravel_index(numbers[series].item(), numbers.shape)))
        except (IndexError, ValueError):
            allowed = f"an index into the batch, whose shape is {numbers.shape}"
            raise ValueError(refusal("series", allowed, series)) from None
        found = dict(zip(FIELDS, np.moveaxis(self._rows(), 0, -1)[index], strict=False))
        if np.isnan(found["hurst"]):
            raise ValueError(refusal("series", "one that could be fitted", series))
        residuals = np.moveaxis(self.residuals, self._problem.data.axis, -1)[index]
        return draw(self._problem, index, found, self.coefficients[index], residuals)

    def _number(self, index: Shape) -> int:
        return int(np.ravel_multi_index(index, self._problem.data.shape)) if index else 0

    def _shown_names(self) -> list[str]:
        problem = self._problem
        names = ["hurst", "hurst_stderr", "scale", "drift", "error"]
        if "reversion" in problem.fitted or problem.given["reversion"].any():
            names.append("reversion")
        if problem.regressors is not None:
            names.append("coefficients")
        return names

    def __repr__(self) -> str:
        def shown(name: str) -> str:
            digits = ".2f" if name == "log_likelihood" else ".4g"
            style: Any = {"float_kind": lambda number: format(number, digits)}
            value = np.asarray(getattr(self, name))
            return np.array2string(value, separator=", ", formatter=style, threshold=6)

        names = self._shown_names()
        fields = [f"{name}={shown(name)}" for name in (*names, "log_likelihood", "pvalue")]
        return "Fit(" + (",\n    " if self._table.ndim > 1 else ", ").join(fields) + ")"

    def __getstate__(self) -> dict[str, Any]:
        origins = {name: each.tolist() for name, each in self._problem.data.origins.items()}
        state = {**self._problem.arguments(), "results": self._table, "origins": origins}
        return pickles.stored(state)

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = pickles.restored(state)
        table, origins = arguments.pop("results"), arguments.pop("origins", {})
        Fit.__init__(self, Problem(**arguments), table)
        self._problem.data.origins |= {name: np.array(each) for name, each in origins.items()}
