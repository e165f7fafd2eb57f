"""`fit_pooled`, and the `Fit` that it returns."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from haarfbm._data import advice
from haarfbm._data.problem import is_fitted
from haarfbm._data.result import Fit, fall_for
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import Doubles, Integer, Real, Shape, optional_integer, real
from haarfbm._tracks.table import Table

_UNEQUAL = 8  # in standard deviations; the score has a long tail where tracks are few


class PooledFit(Fit):
    """The `Fit` of one law to all tracks. `residuals` have the shape of the positions, and `pvalue`
    tests their correlations within tracks, at up to ten lags."""

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("_law", "_tracks")

    def __init__(self, tracks: Table, reversion: Any) -> None:
        fits_reversion = is_fitted("reversion", reversion)
        rate = 0.0 if fits_reversion else real("reversion", reversion)
        for name in ("positions", "frames", "error"):  # the caller may change them
            setattr(tracks, name, out_arrays.own_copy(getattr(tracks, name)))
        self._tracks, self._residuals = tracks, None
        self._law = (tracks.frame_time, tracks.exposure, rate, tracks.fits_error, fits_reversion)

    def _solve(self, threads: int | None = None) -> tuple[Doubles, float]:
        """The table of results, and a score of how far the tracks' variances differ."""
        table, residuals, unequal = self._tracks.core.fit_pooled(self._law, threads)
        self._residuals = out_arrays.frozen(residuals.reshape(self._tracks.positions.shape))
        return out_arrays.frozen(table), unequal

    @property
    def error(self) -> Any:
        """As fitted, or as given."""
        given = self._tracks.error
        return self._row("error") if self._tracks.fits_error else out_arrays.unwrapped(given)

    @property
    def residuals(self) -> Doubles:
        """Each coordinate's error of prediction from its track's past, over its deviation.

        They are NaN at a track's first point, and in rows that were left out.
        """
        if self._residuals is None:
            self._solve()
        assert self._residuals is not None
        return self._residuals

    def interval(
        self, confidence: Real = 0.95, *, threads: Integer | None = None
    ) -> tuple[Any, Any]:
        """(low, high): the H that a likelihood-ratio test does not reject."""
        fall, threads = fall_for(confidence), optional_integer("threads", threads)
        return self._tracks.core.pooled_interval(self._law, self.hurst, fall, threads)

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

        return draw_pooled(self, self._tracks)

    def _shown_names(self) -> list[str]:
        names = ["hurst", "hurst_stderr", "scale", "diffusion", "error"]
        return [*names, "reversion"] if self._law[2] or self._law[4] else names

    def __getstate__(self) -> dict[str, Any]:
        table = self._tracks
        return pickles.stored(
            {
                "positions": table.positions,
                "tracks": np.where(table.codes < 0, np.nan, table.codes),
                "frames": table.frames,
                "frame_time": table.frame_time,
                "exposure": table.exposure,
                "error": "fit" if table.fits_error else table.error,
                "reversion": "fit" if self._law[4] else self._law[2],
                "results": self._table,
            }
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = pickles.restored(state)
        self._table, reversion = arguments.pop("results"), arguments.pop("reversion")
        PooledFit.__init__(self, Table(**arguments), reversion)

    def _findings(self, unequal: float) -> Iterator[str]:
        """Only the first is given, since each would set off those after it."""
        if not self._row("is_settled"):
            yield "the optimiser stopped before it met its tolerance"
        if self._row("signal") < advice.LEAST_SIGNAL:
            yield "errors alone explain the positions, so they say nothing of H"
        if self._row("trend_pvalue") < advice.WRONG_DRIFT:
            yield "the tracks drift together, which biases H upwards: subtract the drift first"
        if unequal > _UNEQUAL:
            yield (
                "the tracks' steps differ too much in size for one population, so the pooled law "
                "is a blend and its errors are too small: see fit_tracks"
            )
        if min(self.hurst, 1 - self.hurst) < advice.NEAR_AN_END:
            yield "H is at an end of its range: check that the columns are positions and not steps"
        if self.pvalue < advice.MISFIT:
            yield (
                "the model does not fit: its residuals are correlated, so H and its interval may "
                "be wrong. Check exposure and error, and try reversion='fit' for confinement"
            )


def fit_pooled(
    positions: ArrayLike,
    tracks: ArrayLike,
    frames: ArrayLike,
    *,
    frame_time: Real = 1.0,
    exposure: Real = 0.0,
    error: ArrayLike | Literal["fit"] = "fit",
    reversion: Real | Literal["fit"] = 0.0,
    threads: Integer | None = None,
) -> Fit:
    """The exact maximum-likelihood fit of one law to all tracks in a tracker's table.

    It assumes one population: every track and axis has the same H, scale and error. Every track of
    two points or more counts. It gives a `FitWarning` where the tracks do not follow that law.

    Args:
        positions: As in `fit_tracks`, as are the arguments up to `error`.
        reversion: The rate of a pull towards each track's own unknown centre, as in confined
            motion: a number in the inverse unit of `frame_time`, or "fit".
        threads: The most to use. It changes no bit of the result.

    Example:
        >>> x = Sampler(0.3, 9, horizon=9).sample(20_000, rng=1)
        >>> labels, frames = np.indices(x.shape)
        >>> round(fit_pooled(x.ravel(), labels.ravel(), frames.ravel()).exponent, 1)
        0.6
    """
    threads = optional_integer("threads", threads)
    table = Table(positions, tracks, frames, frame_time, exposure, error)
    result = PooledFit(table, reversion)
    result._table, unequal = result._solve(threads)
    table.warn_of_lost_rows()
    if finding := next(result._findings(unequal), None):
        warnings.warn(finding, advice.FitWarning, stacklevel=2)
    return result
