"""`Fit`: what `fit` found."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from haarfbm._data.advice import FINDINGS
from haarfbm._data.problem import Problem, by_name
from haarfbm._data.summary import summary_of
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import (
    Doubles,
    Integer,
    Real,
    Shape,
    optional_integer,
    real,
    refusal,
)

#: The rows of `results` in the pickles of version 1.2, and of which 1.1 has the first six.
_STORED_ROWS = (
    *("hurst", "hurst_stderr", "log_likelihood", "scale", "drift", "error", "reversion"),
    *("scale_stderr", "drift_stderr", "error_stderr", "reversion_stderr", "pvalue", *[""] * 4),
)


def stored_estimates(arguments: dict[str, Any]) -> dict[str, Doubles]:
    """Takes them out of a pickle's state."""
    if "results" not in arguments:
        return dict(arguments.pop("estimates"))
    table = np.moveaxis(arguments.pop("results"), 0, -1)
    found = by_name(_STORED_ROWS[: table.shape[-1]], table)
    absent = dict.fromkeys(
        ("tempering", "tempering_stderr", "exposure_stderr", "short_memory"), 0.0
    )
    absent |= {"exposure": arguments.get("exposure", 0.0), "inflation": 1.0}
    found |= {name: np.broadcast_to(x, table.shape[:-1]) for name, x in absent.items()}
    return {name: numbers for name, numbers in found.items() if name}


class _Estimate(property):
    """An attribute that shows the result of its name."""

    def __set_name__(self, owner: type, name: str) -> None:
        super().__init__(lambda fit: found if (found := fit._found[name]).ndim else float(found))


class Fit:
    """What `fit` found. For a batch, each attribute is an array of the batch's shape.

    Attributes:
        hurst: The estimate of H.
        scale: The standard deviation of the change of `scale B` over a unit of time.
        drift: As fitted, or as given. So are the parameters of the process. An effect that was left
            out is 0.
        coefficients: Of the regressors, along a last axis.
        hurst_stderr: Each estimate has a standard error, from the likelihood's curvature. It is 0
            for what was given. For H, `interval` is more reliable.
        log_likelihood: Its value at the estimates. With `restricted`, it is the restricted one.
        pvalue: Of a Ljung-Box test on n `residuals`, at `min(100, floor(sqrt(n)))` lags.
    """

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("_found", "_problem", "_residuals")
    _also_shown = ("drift",)

    def __init__(self, problem: Any, found: dict[str, Doubles]) -> None:
        self._problem = problem
        self._found = {name: each for name, each in found.items() if name not in FINDINGS}
        self._residuals: Doubles | None = None

    hurst = _Estimate()
    scale = _Estimate()
    drift = _Estimate()
    reversion = _Estimate()
    exposure = _Estimate()
    tempering = _Estimate()
    coefficients = _Estimate()
    hurst_stderr = _Estimate()
    scale_stderr = _Estimate()
    drift_stderr = _Estimate()
    error_stderr = _Estimate()
    reversion_stderr = _Estimate()
    exposure_stderr = _Estimate()
    tempering_stderr = _Estimate()
    coefficients_stderr = _Estimate()
    log_likelihood = _Estimate()
    pvalue = _Estimate()

    @property
    def exponent(self) -> Any:
        """2H, the exponent of the mean squared displacement."""
        return 2 * self.hurst

    @property
    def diffusion(self) -> Any:
        """`scale**2 / 2`, which is the D of `2 D t**exponent`."""
        return self.scale * self.scale / 2

    @property
    def error(self) -> Any:
        """As fitted, or as given."""
        is_given = "error" not in self._problem.fitted | self._problem.automatic
        error = self._problem.error if is_given else self._found["error"]
        return error if error.ndim else float(error)

    @property
    def short_memory(self) -> Any:
        """Whether a noise is taken as the values of the mean-reverting process, not its changes."""
        flags = self._found["short_memory"] == 1
        return flags if flags.ndim else bool(flags)

    @property
    def times(self) -> Doubles:
        """Those of the values, in the unit of the fit. Dates count days or rows from the first."""
        data = self._problem.data
        return out_arrays.frozen(data.as_given(data.row_times() + data.origins["time"][..., None]))

    @property
    def outliers(self) -> Any:
        """The rows that were left out as lone spikes. For a batch, each is an index into values."""
        return self._problem.outlier_indices()

    @property
    def residuals(self) -> Doubles:
        """Each value's error of prediction from those before it, over its standard deviation.

        They have the shape of the values, and under the model are independent standard normals.
        They are NaN at gaps, at a path's first value, and at all but one value of a repeated time.
        """
        if self._residuals is None:
            self._residuals = out_arrays.frozen(self._problem.residuals(self._found))
        return self._residuals

    def interval(
        self, confidence: Real = 0.95, *, threads: Integer | None = None
    ) -> tuple[Any, Any]:
        """(low, high): the H that a likelihood-ratio test does not reject.

        It spans every model that "auto" could have taken, so passing 0 for an effect that is known
        to be absent narrows it. It costs far more than the fit.
        """
        level, threads = real("confidence", confidence), optional_integer("threads", threads)
        low, high = np.moveaxis(self._problem.core.interval(self._found, level, threads), -1, 0)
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
            times: Numbers in the unit of `Fit.times`, which for a noise are whole. They may be
                dates if the fit's were.
            regressors: Their rows at those times, if the fit had any. Named columns go by name.
            threads: The most to use for a batch.
        """
        problem = self._problem
        asked = problem.data.numbers_for_prediction(times)
        rows = np.empty((0, 0))
        if regressors is not None:
            rows = problem.checked_regressors(
                problem.regressors_by_name(regressors), asked.shape, "times"
            )
            rows = rows.reshape(*rows.shape[: -1 - asked.ndim], asked.size, rows.shape[-1])
        out_arrays.check_room(16 * math.prod(problem.data.shape) * asked.size)
        own, threads = problem.data.on_own_clock(asked), optional_integer("threads", threads)
        both = problem.core.predict(self._found, own, rows.swapaxes(-1, -2), threads)
        both[..., 0, :] += problem.data.origins["value"][..., None]
        mean, std = (x.reshape(problem.data.shape + asked.shape) for x in np.moveaxis(both, -2, 0))
        return out_arrays.unwrapped(mean), out_arrays.unwrapped(std)

    def plot(self, series: Integer | Shape = ()) -> Any:
        """A matplotlib figure of the measured variogram against the model's, and of the residuals'
        autocorrelation with its 95% band. For a batch, `series` is the index of the one to show."""
        from haarfbm._data.plot import draw

        number = self._number_of(series)
        shown = self._problem.core.diagnostics(self._found, number)
        found = {
            name: self._found[name].flat[number] for name in ("hurst", "pvalue", "short_memory")
        }
        is_summed = self._problem.data.increments and not found["short_memory"]
        of_what = "mean square of " + ("a sum" if is_summed else "a change")
        return draw(shown, found["hurst"], found["pvalue"], of_what)

    def summary(self, series: Integer | Shape = ()) -> str:
        """The model that was taken, the estimates, and what was left out, in a few lines. For a
        batch, `series` is the index of the one to show."""
        return summary_of(self._problem, self._found, self._number_of(series))

    def _number_of(self, series: Integer | Shape) -> int:
        hursts = self._found["hurst"]
        try:
            number: int = np.arange(hursts.size).reshape(hursts.shape)[series].item()
        except (IndexError, ValueError):
            allowed = f"an index into the batch, whose shape is {hursts.shape}"
            raise ValueError(refusal("series", allowed, series)) from None
        if np.isnan(hursts.flat[number]):
            raise ValueError(refusal("series", "one that could be fitted", series))
        return number

    def __repr__(self) -> str:
        def shown(name: str) -> str:
            digits = ".2f" if name == "log_likelihood" else ".4g"
            style: Any = {"float_kind": lambda number: format(number, digits)}
            value = np.asarray(getattr(self, name))
            return np.array2string(value, separator=", ", formatter=style, threshold=6)

        names = ["hurst", "hurst_stderr", "scale", *self._also_shown, "error"]
        names += [
            name
            for name in ("exposure", "reversion", "tempering", "short_memory")
            if name in self._problem.fitted or np.any(self._found[name] > 0)
        ]
        names += ["coefficients"] if self.coefficients.shape[-1] else []
        fields = [f"{name}={shown(name)}" for name in (*names, "log_likelihood", "pvalue")]
        return "Fit(" + (",\n    " if np.ndim(self.hurst) else ", ").join(fields) + ")"

    def __getstate__(self) -> dict[str, Any]:
        return pickles.stored({**self._problem.arguments(), "estimates": self._found})

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = pickles.restored(state)
        found = stored_estimates(arguments)
        problem = Problem.from_arguments(arguments)
        if "pvalue" not in found:
            found = problem.solve(drops=False, goes_on=True)[0] | found
        Fit.__init__(self, problem, found)
