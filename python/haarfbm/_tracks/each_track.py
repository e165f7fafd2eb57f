"""`fit_tracks`, and what it returns."""

from __future__ import annotations

import dataclasses
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from haarfbm._shared.arguments import Doubles, Integer, Real, optional_integer, real
from haarfbm._shared.progress import Progress, reporter
from haarfbm._tracks.table import table_of


@dataclasses.dataclass(frozen=True, eq=False)
class TrackFits:
    """What `fit_tracks` found, with an entry for each label in sorted order.

    Attributes:
        track: The labels.
        points: The rows of each that were used.
        hurst: The posterior median of H. It is NaN for a track of under three points.
        hurst_low: The lower end of a central interval of H.
        hurst_high: Its upper end.
        exponent: 2H, the exponent of the mean squared displacement.
        diffusion: The median of D, where that displacement is `2 D t**exponent` along each axis.
        error: The median of the localisation error's standard deviation. Where it was given, it is
            the root mean square over the track. Where the exposure is unknown too, it is the part
            that blur does not cancel.
        velocity: The mean one of the drift that was taken out, with an entry for each axis.
    """

    __module__ = "haarfbm"

    track: NDArray[Any]
    points: NDArray[np.int64]
    hurst: Doubles
    hurst_low: Doubles
    hurst_high: Doubles
    exponent: Doubles
    diffusion: Doubles
    error: Doubles
    velocity: Doubles | float = 0.0

    def __len__(self) -> int:
        return self.track.size

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """The columns by name, for `pd.DataFrame` or `pl.DataFrame`."""
        return {name: column for name, column in vars(self).items() if name != "velocity"}

    def plot(self) -> Any:
        """A matplotlib figure of the exponents against the diffusion coefficients."""
        from haarfbm._tracks.plot import draw_tracks

        return draw_tracks(self.diffusion, self.exponent, self.points)


def fit_tracks(
    positions: Any,
    tracks: ArrayLike | None = None,
    frames: ArrayLike | None = None,
    *,
    frame_time: Real = 1.0,
    exposure: Real | Literal["auto"] = "auto",
    error: ArrayLike | Literal["fit"] = "fit",
    drift: Real | Literal["auto"] = "auto",
    confidence: Real = 0.95,
    progress: Progress = False,
    threads: Integer | None = None,
) -> TrackFits:
    """The anomalous exponent, diffusion coefficient and error of each track in a tracker's table.

    Each axis is an independent fBm, blurred over the exposure and seen with an error. Estimates are
    posterior medians. In the prior, H is uniform and a step's variance is uniform in its logarithm.
    How much blur and error there is, is learnt from the whole table.

    Args:
        positions: A pandas or Polars frame as trackpy, TrackMate, MOSAIC, Spot-On or quot write it.
            With `tracks` and `frames`, it is only one to three columns, such as `df[["x", "y"]]`.
        tracks: Each row's label: numbers, strings or categories. Rows come in any order. One that
            cannot be used is left out, with a warning.
        frames: Each row's frame, or its time. A track may miss frames.
        frame_time: The time between frames, in the unit that `diffusion` is to have.
        exposure: How long the shutter is open in each frame, in that same unit, if it is known.
        error: The standard deviation of the localisation error along an axis: "fit", a number, a
            column, or a column for each axis. NaN stands for the median of the others.
        drift: "auto" takes out a drift that all tracks share, and 0 leaves it in.
        confidence: The share of the posterior between `hurst_low` and `hurst_high`.
        progress: True shows a tqdm bar. A function is called with the tracks done and their number.
        threads: The most to use. It changes no bit of the result.

    Example:
        >>> x = Sampler(0.3, 9999).sample(3, rng=1)
        >>> labels, frames = np.indices(x.shape)
        >>> fit_tracks(x.ravel(), labels.ravel(), frames.ravel()).exponent.round(1)
        array([0.6, 0.6, 0.6])
    """
    confidence, threads = real("confidence", confidence), optional_integer("threads", threads)
    table = table_of(
        positions, tracks, frames, drift, frame_time=frame_time, error=error, exposure=exposure
    )
    with reporter(progress, table.labels.size, "track") as report:
        found = table.core.fit_each(confidence, report, threads)
    table.warn_of_losses(found)
    return TrackFits(track=table.labels, exponent=2 * found["hurst"], **found)
