"""`fit_pooled`, and the `Fit` that it returns."""

from __future__ import annotations

import warnings
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from haarfbm._data.advice import FINDINGS, FitWarning
from haarfbm._data.problem import by_name
from haarfbm._data.result import Fit, stored_estimates
from haarfbm._shared import pickles
from haarfbm._shared.arguments import Doubles, Integer, Real, Shape, optional_integer
from haarfbm._tracks.table import Table, table_of

_CURES = {
    "hurst_near_zero": ": check that the columns are positions and not steps",
    "misfit": ". Try reversion='fit' for confinement",
}


class PooledFit(Fit):
    """The `Fit` of one law to all tracks. `residuals` have the shape of the positions, and `pvalue`
    tests their correlations within tracks, at up to ten lags."""

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ()
    _also_shown = ("diffusion",)

    @property
    def times(self) -> Doubles:
        """Each row's frame, times `frame_time`."""
        return np.asarray(self._problem.frames * self._problem.frame_time)

    @property
    def velocity(self) -> Doubles:
        """The mean one of the drift that was taken out, with an entry for each axis."""
        return self._found.get("velocity", np.zeros(self._problem.by_axis.shape[1]))

    @property
    def outliers(self) -> Any:
        """A pooled fit leaves none out."""
        return np.empty(0, np.intp)

    def predict(
        self,
        times: ArrayLike,
        regressors: ArrayLike | None = None,
        *,
        threads: Integer | None = None,
    ) -> NoReturn:
        """It is refused, since a pooled fit has no one series to predict."""
        raise TypeError(
            "predict needs one series, and a pooled fit has many: call fit on that track"
        )

    def plot(self, series: Integer | Shape = ()) -> Any:
        """A matplotlib figure of the mean squared displacement against the model's, and of the
        residuals' correlations within tracks."""
        from haarfbm._tracks.plot import draw_pooled

        return draw_pooled(self._problem.core.diagnostics(self._found), self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = pickles.restored(state)
        found = stored_estimates(arguments)
        Fit.__init__(self, Table(**arguments), found)


def fit_pooled(
    positions: Any,
    tracks: ArrayLike | None = None,
    frames: ArrayLike | None = None,
    *,
    frame_time: Real = 1.0,
    exposure: Real | Literal["auto", "fit"] = "auto",
    error: ArrayLike | Literal["fit"] = "fit",
    drift: Real | Literal["auto"] = "auto",
    reversion: Real | Literal["fit"] = 0.0,
    tempering: Real | Literal["fit"] = 0.0,
    threads: Integer | None = None,
) -> Fit:
    """The exact maximum-likelihood fit of one law to all tracks in a tracker's table.

    It assumes one population: every track and axis has the same H, scale and error. Every track of
    two points or more counts. It gives a `FitWarning` where the tracks do not follow that law.

    Args:
        positions: As in `fit_tracks`, as are the arguments up to `drift`. An exposure that is
            "auto" is kept only if the data demand it.
        reversion: The rate of a pull towards each track's own unknown centre, as in confined
            motion: a number in the inverse unit of `frame_time`, or "fit".
        tempering: The rate at which diffusion turns normal, in that unit, or "fit". It does not go
            with `reversion`.
        threads: The most to use. It changes no bit of the result.

    Example:
        >>> x = Sampler(0.3, 9, horizon=9).sample(20_000, rng=1)
        >>> labels, frames = np.indices(x.shape)
        >>> round(fit_pooled(x.ravel(), labels.ravel(), frames.ravel()).exponent, 1)
        0.6
    """
    threads = optional_integer("threads", threads)
    process = {"reversion": reversion, "tempering": tempering, "exposure": exposure}
    table = table_of(
        positions, tracks, frames, drift, frame_time=frame_time, error=error, copies=True, **process
    )
    found = table.core.fit_pooled(threads)
    table.warn_of_losses(found, loses_still_tracks=False)
    for name, message in FINDINGS.items():
        if found[name]:
            warnings.warn(message + _CURES.get(name, ""), FitWarning, stacklevel=2)
    velocity = found.pop("velocity")
    estimates = by_name(list(found), np.array(list(found.values()))) | {"velocity": velocity}
    return PooledFit(table, estimates)
