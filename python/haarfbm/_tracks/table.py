"""The columns of a table of tracks, checked, and the core's view of them."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from haarfbm import _core
from haarfbm._data.advice import FitWarning
from haarfbm._data.measurements import with_gaps
from haarfbm._data.problem import fitted_among
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, flat_doubles, real, reals
from haarfbm._shared.frames import with_plain_numbers
from haarfbm._tracks.labels import numbered


class Table:
    """`process` has the parameters: each as a number, or "fit". To be kept, it `copies`."""

    def __init__(
        self,
        positions: Any,
        tracks: Any,
        frames: Any,
        frame_time: Any,
        error: Any,
        copies: bool = False,
        **process: Any,
    ) -> None:
        self.frame_time = real("frame_time", frame_time)
        self.fitted = fitted_among(process | {"error": error})
        self.automatic: set[str] = set()
        self.given = reals(**{name: process[name] for name in process if name not in self.fitted})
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
        rows = len(self.positions)
        labels, self.codes = numbered(tracks)
        self.labels = labels
        self.frames = _numbers("frames", frames)
        self.error = np.zeros(()) if "error" in self.fitted else _numbers("error", error)
        columns = {"tracks": self.codes, "frames": self.frames}
        for name, column in (columns | ({"error": self.error} if self.error.ndim else {})).items():
            if column.shape != (rows,):
                raise ValueError(
                    f"{name} must be one column with the {rows} rows of positions, "
                    f"got shape {column.shape}"
                )
        if copies:
            for name in ("positions", "frames", "error"):
                setattr(self, name, out_arrays.own_copy(getattr(self, name)))
        self.core = _core.TrackTable(
            self.positions if self.positions.ndim == 2 else self.positions[:, None],
            self.codes,
            flat_doubles(self.frames),
            np.empty(0) if "error" in self.fitted else flat_doubles(self.error),
            lambda track: repr(labels[track].item()),
            self.frame_time,
            self.given,
            self.fitted,
        )

    def arguments(self) -> dict[str, Any]:
        return {
            "positions": self.positions,
            "tracks": np.where(self.codes < 0, np.nan, self.codes),
            "frames": self.frames,
            "frame_time": self.frame_time,
            "error": self.error,
            **self.given,
            **dict.fromkeys(sorted(self.fitted), "fit"),
        }

    def residuals(self, found: dict[str, Doubles]) -> Doubles:
        return self.core.residuals(found).reshape(self.positions.shape)

    def warn_of_lost_rows(self, used: int) -> None:
        if lost := self.codes.size - used:
            message = f"{lost} of {self.codes.size} rows lack a label, a frame or a position"
            warnings.warn(message + ", and are left out", FitWarning, stacklevel=3)


def _numbers(name: str, column: Any) -> Doubles:
    """With NaN for what is missing. It is copied only if it must be."""
    array: Doubles = np.require(with_gaps(name, with_plain_numbers(column)), np.float64, "A")
    return array
