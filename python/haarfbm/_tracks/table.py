"""The columns of a table of tracks, checked, and the core's view of them."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from haarfbm import _core
from haarfbm._data.advice import FitWarning
from haarfbm._data.measurements import with_gaps
from haarfbm._data.problem import is_fitted
from haarfbm._shared.arguments import Doubles, flat_doubles, real
from haarfbm._tracks.labels import numbered


class Table:
    def __init__(
        self, positions: Any, tracks: Any, frames: Any, frame_time: Any, exposure: Any, error: Any
    ) -> None:
        self.frame_time, self.exposure = real("frame_time", frame_time), real("exposure", exposure)
        self.fits_error = is_fitted("error", error)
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
        self.labels, self.codes = numbered(tracks)
        self.frames = _numbers("frames", frames)
        self.error = np.zeros(()) if self.fits_error else _numbers("error", error)
        columns = {"tracks": self.codes, "frames": self.frames}
        for name, column in (columns | ({"error": self.error} if self.error.ndim else {})).items():
            if column.shape != (rows,):
                raise ValueError(
                    f"{name} must be one column with the {rows} rows of positions, "
                    f"got shape {column.shape}"
                )
        self.core = _core.TrackTable(
            self.positions if self.positions.ndim == 2 else self.positions[:, None],
            self.codes,
            flat_doubles(self.frames),
            flat_doubles(self.error),
            self.labels.size,
            lambda track: repr(self.labels[track].item()),
        )

    def warn_of_lost_rows(self) -> None:
        if lost := self.codes.size - self.core.points():
            message = f"{lost} of {self.codes.size} rows lack a label, a frame or a position"
            warnings.warn(message + ", and are left out", FitWarning, stacklevel=3)


def _numbers(name: str, column: Any) -> Doubles:
    """With NaN for what is missing. It is copied only if it must be."""
    types = getattr(column, "dtypes", None)
    if hasattr(column, "isna") and types is not None:  # pandas gives objects for nullable types
        kinds = {each.kind for each in (types if column.ndim == 2 else [types])}
        column = column.to_numpy(np.float64, na_value=np.nan) if kinds <= set("fiu") else column
    array: Doubles = np.require(with_gaps(name, column), np.float64, "A")
    return array
