"""The columns of a table of tracks, checked, and the core's view of them."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from haarfbm import _core
from haarfbm._data.advice import FitWarning
from haarfbm._data.measurements import with_gaps
from haarfbm._data.problem import fitted_among
from haarfbm._shared import frames as data_frames
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, flat_doubles, real, reals, refusal
from haarfbm._tracks.columns import Columns, columns_of, in_seconds
from haarfbm._tracks.labels import numbered


def table_of(positions: Any, tracks: Any, frames: Any, drift: Any, **rest: Any) -> Table:
    """From the arguments that the three fits share."""
    is_automatic = isinstance(drift, str) and drift == "auto"
    if not is_automatic and (isinstance(drift, str) or real("drift", drift) != 0):
        raise ValueError(refusal("drift", "'auto' or 0", drift))
    if (tracks is None) != (frames is None):
        raise TypeError("tracks and frames must both be passed, or neither with a whole table")
    columns = columns_of(positions) if tracks is None else Columns(positions, tracks, frames)
    if tracks is None and (names := data_frames.column_names(rest["error"])):
        rest["error"] = _numbers("error", rest["error"])[:, np.argsort(np.char.lower(names))]
    dropped = ["still_axes", "drift"] if is_automatic else ["still_axes"]
    return Table(**columns._asdict(), dropped=dropped, **rest)


class Table:
    """`process` has the parameters: each as a number, or a word. To be kept, it `copies`."""

    def __init__(
        self,
        positions: Any,
        tracks: Any,
        frames: Any,
        frame_time: Any,
        error: Any,
        dropped: Sequence[str] = (),
        header_rows: int = 0,
        copies: bool = False,
        **process: Any,
    ) -> None:
        self.frame_time = real("frame_time", frame_time)
        self.fitted = fitted_among(process | {"error": error}, ["exposure"])
        self.automatic = {name for name, x in process.items() if isinstance(x, str)} - self.fitted
        self.given = reals(**{name: x for name, x in process.items() if not isinstance(x, str)})
        self.dropped, self.header_rows = list(dropped), header_rows
        self.positions = _numbers("positions", positions)
        if (
            self.positions.ndim not in (1, 2)
            or self.positions.shape[1:] > (3,)
            or 0 in self.positions.shape[1:]
        ):
            raise ValueError(
                "positions must have a row for each point and one to three columns, "
                f"got shape {self.positions.shape}"
            )
        self.labels, self.codes = numbered(tracks)
        is_timed = getattr(getattr(frames, "dtype", None), "kind", "") in ("m", "M")
        self.frames = _numbers("frames", in_seconds(np.asarray(frames)) if is_timed else frames)
        self.error = np.zeros(()) if "error" in self.fitted else _numbers("error", error)
        self._check_shapes()
        if copies:
            for name in ("positions", "frames", "error"):
                setattr(self, name, out_arrays.own_copy(getattr(self, name)))
        self.core = _core.TrackTable(
            self.by_axis,
            self.codes,
            flat_doubles(self.frames),
            np.empty(0) if "error" in self.fitted else flat_doubles(self.error),
            set(dropped),
            self.frame_time,
            self.given,
            self.fitted,
        )

    @property
    def by_axis(self) -> Doubles:
        return self.positions if self.positions.ndim == 2 else self.positions[:, None]

    def _check_shapes(self) -> None:
        rows, axes = self.by_axis.shape
        for name, column in {"tracks": self.codes, "frames": self.frames}.items():
            if column.shape != (rows,):
                raise ValueError(
                    f"{name} must be one column with the {rows} rows of positions, "
                    f"got shape {column.shape}"
                )
        if self.error.shape not in [(), (rows,), *((rows, k + 1) for k in range(axes))]:
            raise ValueError(
                f"error must be one column with the {rows} rows of positions, or one for each "
                f"axis, got shape {self.error.shape}"
            )

    def arguments(self) -> dict[str, Any]:
        return {
            "positions": self.positions,
            "tracks": np.where(self.codes < 0, np.nan, self.codes),
            "frames": self.frames,
            "frame_time": self.frame_time,
            "error": self.error,
            "dropped": self.dropped,
            **self.given,
            **dict.fromkeys(sorted(self.fitted), "fit"),
            **dict.fromkeys(self.automatic, "auto"),
        }

    def residuals(self, found: dict[str, Doubles]) -> Doubles:
        return self.core.residuals(found).reshape(self.positions.shape)

    def warn_of_losses(self, found: dict[str, Any], loses_still_tracks: bool = True) -> None:
        """It takes their counts out of what the core found."""
        messages = []
        if (lost := found.pop("lost_rows") - self.header_rows) > 0:
            messages.append(
                f"{lost} of {self.codes.size - self.header_rows} rows lack a label, a frame, a "
                "position or a valid error, or repeat a row, and are left out"
            )
        split, still = found.pop("split_tracks"), found.pop("still_tracks")
        for tracks, fault in [
            (split, "have two places in one frame, as where they split or two movies share labels"),
            (still if loses_still_tracks else [], "never move"),
        ]:
            if tracks:
                messages.append(
                    f"{len(tracks)} of {self.labels.size} tracks {fault}, and are left out; the "
                    f"first is {self.labels[tracks[0]].item()!r}"
                )
        for message in messages:
            warnings.warn(message, FitWarning, stacklevel=3)


def _numbers(name: str, column: Any) -> Doubles:
    """With NaN for what is missing. It is copied only if it must be."""
    plain = data_frames.with_plain_numbers(column)
    array: Doubles = np.require(with_gaps(name, plain), np.float64, "A")
    return array
