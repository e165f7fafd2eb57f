"""`fit_populations`, and what it returns."""

from __future__ import annotations

import dataclasses
import warnings
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from haarfbm._data.advice import FitWarning
from haarfbm._data.summary import Text
from haarfbm._shared.arguments import Doubles, Integer, Real, optional_integer, real, refusal
from haarfbm._shared.progress import Progress, reporter
from haarfbm._tracks.table import Table, table_of

_ESTIMATES = ("fraction", "exponent", "diffusion")
_MOST_ROWS_SHOWN = 20_000


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Populations:
    """What `fit_populations` found, with an entry for each population, slowest first.

    Attributes:
        fraction: The share of the molecules. Each of the three estimates has a `_stderr`.
        exponent: 2H. It is exactly 1 unless the data demand another, and its standard error then
            tells how far from 1 it may be.
        diffusion: D, where the mean squared displacement is `2 D t**exponent` along each axis.
        error: The localisation error's standard deviation, which all populations share.
        exposure: As given or as fitted. Where it and the error cancel, one of the two is 0.
        velocity: The mean one of the drift that was taken out, with an entry for each axis.
        track: The labels, in sorted order.
        membership: For each of those, a row with the probability of each population. It is NaN for
            a track of one point, and for one that was left out.
        log_likelihood: Its value at the estimates.
    """

    __module__ = "haarfbm"

    fraction: Doubles
    fraction_stderr: Doubles
    exponent: Doubles
    exponent_stderr: Doubles
    diffusion: Doubles
    diffusion_stderr: Doubles
    error: float
    exposure: float
    velocity: Doubles
    track: NDArray[Any]
    membership: Doubles
    log_likelihood: float
    _picture: dict[str, NDArray[Any]]

    def __len__(self) -> int:
        return self.fraction.size

    def to_dict(self) -> dict[str, Doubles]:
        """A row for each population, for `pd.DataFrame` or `pl.DataFrame`."""
        return {
            name + end: vars(self)[name + end] for name in _ESTIMATES for end in ("", "_stderr")
        }

    def summary(self) -> str:
        """The populations and the camera, in a few lines."""
        used = np.isfinite(self.membership[:, 0]).sum()
        facts = {
            "Tracks": f"{used:,} of {self.track.size:,} have a step that was used",
            "Error": f"{self.error:.3g}",
            "Exposure": f"{self.exposure:.3g}",
            "Drift": ", ".join(f"{x:.3g}" for x in self.velocity)
            if self.velocity.any()
            else "none",
            "Log-likelihood": f"{self.log_likelihood:.2f}",
        }
        lines = [f"{name + ':':16}{text}" for name, text in facts.items()]
        lines += ["-" * 66, "".join(f"{name:>12}{'std err':>10}" for name in _ESTIMATES)]
        for row in np.transpose(list(self.to_dict().values())):
            lines.append("".join(f"{x:12.4g}{error:10.2g}" for x, error in row.reshape(-1, 2)))
        return Text("\n".join(lines))

    def plot(self) -> Any:
        """A matplotlib figure of the measured jump lengths beside each population's, and of the
        tracks in the colours of their membership. Of a large table it shows a sample."""
        from haarfbm._tracks.plot import draw_populations

        return draw_populations(self, **self._picture)

    def __repr__(self) -> str:
        shown = {name: [float(f"{x:.4g}") for x in vars(self)[name]] for name in _ESTIMATES}
        return f"Populations({', '.join(f'{name}={x}' for name, x in shown.items())})"


def _tracks_to_show(table: Table, is_used: NDArray[np.bool_]) -> dict[str, NDArray[Any]]:
    """Their rows in order, each with its track's number. One axis is shown against the frames."""
    is_shown = np.zeros(is_used.size + 1, bool)  # the last is for the rows without a track
    is_shown[np.flatnonzero(is_used)[:: 1 + table.codes.size // _MOST_ROWS_SHOWN]] = True
    rows = np.flatnonzero(is_shown[table.codes])
    rows = rows[np.lexsort((table.frames[rows], table.codes[rows]))]
    points = np.c_[table.frames[rows], table.by_axis[rows]]
    is_whole = np.isfinite(points).all(axis=1)
    return {"points": points[is_whole], "numbers": table.codes[rows][is_whole]}


def fit_populations(
    positions: Any,
    tracks: ArrayLike | None = None,
    frames: ArrayLike | None = None,
    *,
    populations: Integer | Literal["auto"] = "auto",
    frame_time: Real = 1.0,
    exposure: Real | Literal["auto"] = "auto",
    error: ArrayLike | Literal["fit"] = "fit",
    drift: Real | Literal["auto"] = "auto",
    focal_depth: Real | None = None,
    progress: Progress = False,
    threads: Integer | None = None,
) -> Populations:
    """The populations in a tracker's table: their shares and motion, and each track's membership.

    It is the exact maximum-likelihood fit of a mixture of fBm's, seen through one camera. A track
    keeps one state throughout. Every track of two points or more counts.

    Args:
        positions: As in `fit_tracks`, as are `tracks`, `frames`, and `frame_time` to `drift`.
        populations: Their number, from 1 to 8. "auto" chooses up to 6, by Schwarz's criterion.
        focal_depth: The thickness of the slice in which a molecule is seen, in the unit of the
            positions. With it, `fraction` allows for the fast molecules that leave the focus.
        progress: True shows a tqdm bar. A function is called with the work done, and 100.
        threads: The most to use. It changes no bit of the result.

    Example:
        >>> x = Sampler(0.5, 19, horizon=19).sample(2000, rng=1)
        >>> x[:600] /= 5
        >>> labels, frames = np.indices(x.shape)
        >>> fit_populations(x.ravel(), labels.ravel(), frames.ravel()).fraction.round(1)
        array([0.3, 0.7])
    """
    if isinstance(populations, str) and populations != "auto":
        raise ValueError(refusal("populations", "a whole number or 'auto'", populations))
    count = None if isinstance(populations, str) else optional_integer("populations", populations)
    depth = None if focal_depth is None else real("focal_depth", focal_depth)
    threads = optional_integer("threads", threads)
    table = table_of(
        positions, tracks, frames, drift, frame_time=frame_time, error=error, exposure=exposure
    )
    with reporter(progress, 100, "%") as report:
        found = table.core.fit_populations(count, depth, report, threads)
    table.warn_of_losses(found)
    if found.pop("wants_more"):
        warnings.warn(
            "the tracks fill all six populations that 'auto' tries, as where their motion varies "
            "continuously: read them as a histogram, or pass populations",
            FitWarning,
            stacklevel=2,
        )
    membership = found.pop("membership").reshape(-1, found["fraction"].size)
    picture = dict(
        zip(("edges", "measured", "expected"), map(np.array, found.pop("jumps")), strict=True)
    )
    picture |= _tracks_to_show(table, np.isfinite(membership[:, 0]))
    return Populations(track=table.labels, membership=membership, _picture=picture, **found)
