"""`Fit`: what `fit` found."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from haarfbm._data.advice import FINDINGS
from haarfbm._data.problem import Problem, by_name
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import (
    Doubles,
    Integer,
    Real,
    Shape,
    optional_integer,
    real,
    real_array,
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
    found["exposure"] = np.broadcast_to(arguments.get("exposure", 0.0), table.shape[:-1])
    found |= dict.fromkeys(
        ("tempering", "tempering_stderr"), np.broadcast_to(0.0, table.shape[:-1])
    )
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
        drift: As fitted, or as given. So are the parameters of the process.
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
    tempering = _Estimate()
    coefficients = _Estimate()
    hurst_stderr = _Estimate()
    scale_stderr = _Estimate()
    drift_stderr = _Estimate()
    error_stderr = _Estimate()
    reversion_stderr = _Estimate()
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
        given = self._found["error"] if "error" in self._problem.fitted else self._problem.error
        return given if given.ndim else float(given)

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

        Unlike `hurst` plus or minus two standard errors, it holds with a fitted error or rate,
        and near the ends of (0, 1). It costs several times as much as the fit.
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
            times: In the unit of the fit. For a noise they are whole numbers, from 0 at the first
                value. With `exposure`, each is an observed time, or that far from all of those.
            regressors: Their rows at those times, if the fit had any.
            threads: The most to use for a batch.
        """
        problem, asked = self._problem, real_array("times", times)
        rows = np.empty((0, 0))
        if regressors is not None:
            rows = problem.checked_regressors(regressors, asked.shape, "times")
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

        data, hursts = self._problem.data, self._found["hurst"]
        try:
            number = np.arange(hursts.size).reshape(hursts.shape)[series].item()
        except (IndexError, ValueError):
            allowed = f"an index into the batch, whose shape is {hursts.shape}"
            raise ValueError(refusal("series", allowed, series)) from None
        if np.isnan(hursts.flat[number]):
            raise ValueError(refusal("series", "one that could be fitted", series))
        shown = self._problem.core.diagnostics(self._found, number)
        of_what = "mean square of " + ("a sum" if data.increments else "a change")
        return draw(shown, hursts.flat[number], self._found["pvalue"].flat[number], of_what)

    def __repr__(self) -> str:
        def shown(name: str) -> str:
            digits = ".2f" if name == "log_likelihood" else ".4g"
            style: Any = {"float_kind": lambda number: format(number, digits)}
            value = np.asarray(getattr(self, name))
            return np.array2string(value, separator=", ", formatter=style, threshold=6)

        asked = self._problem.fitted | {n for n, x in self._problem.given.items() if np.any(x)}
        names = ["hurst", "hurst_stderr", "scale", *self._also_shown, "error"]
        names += sorted(asked - {"drift", "error", "exposure"})
        names += ["coefficients"] if self.coefficients.shape[-1] else []
        fields = [f"{name}={shown(name)}" for name in (*names, "log_likelihood", "pvalue")]
        return "Fit(" + (",\n    " if np.ndim(self.hurst) else ", ").join(fields) + ")"

    def __getstate__(self) -> dict[str, Any]:
        return pickles.stored({**self._problem.arguments(), "estimates": self._found})

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = pickles.restored(state)
        found, origins = stored_estimates(arguments), arguments.pop("origins", {})
        problem = Problem(**arguments)
        problem.data.origins |= {name: np.array(each) for name, each in origins.items()}
        if "pvalue" not in found:
            found = problem.solve(goes_on=True)[0] | found
        Fit.__init__(self, problem, found)
