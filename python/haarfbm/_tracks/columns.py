"""From a tracker's whole table to its positions, tracks and frames."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from haarfbm._shared import frames
from haarfbm._shared.arguments import Doubles, refusal
from haarfbm._tracks.labels import is_label

#: What trackpy, TrackMate, MOSAIC, Spot-On and quot call each column, in lower case and by rank.
_NAMES = {
    "x": ("x", "position_x"),
    "y": ("y", "position_y"),
    "z": ("z", "position_z"),
    "track": ("particle", "track_id", "trajectory", "track"),
    "frame": ("frame", "t", "position_t", "time"),
}
_MOST_HEADER_ROWS = 3


class Columns(NamedTuple):
    positions: Any
    tracks: Any
    frames: Any
    header_rows: int = 0  # they stay in place, so that results line up with the table


def columns_of(table: Any) -> Columns:
    names = frames.column_names(table)
    if names is None:
        allowed = "a pandas or Polars frame with named columns, unless tracks and frames are passed"
        raise TypeError(refusal("positions", allowed, type(table)))
    frame = frames.wrapped(table)
    columns = [frame[:, place] for place in range(len(names))]
    if len(names) == 1 and "\t" in names[0]:  # what read_csv makes of a file with tabs
        names = names[0].split("\t")
        rows = [(str(row).split("\t") + [""] * len(names))[: len(names)] for row in columns[0]]
        columns = list(np.array(rows, object).reshape(-1, len(names)).T)
    places = _places_among(names)
    numbers = {
        role: _numbers(names[place], columns[place])
        for role, place in places.items()
        if role != "track"
    }
    is_blank = np.isnan([each[:_MOST_HEADER_ROWS] for each in numbers.values()]).all(axis=0)
    header_rows = int(is_blank.cumprod().sum())
    positions = np.stack([numbers[axis] for axis in "xyz" if axis in numbers]).T
    tracks = _labels(columns[places["track"]], header_rows)
    return Columns(positions, tracks, numbers["frame"], header_rows)


def _places_among(names: list[str]) -> dict[str, int]:
    plain = [name.strip().lower().replace(" ", "_") for name in names]
    places = {}
    for role, known in _NAMES.items():
        name = next((name for name in known if name in plain), None)
        if name is not None and plain.count(name) > 1:
            raise ValueError(refusal("positions", f"a table with one column named {name}", names))
        if name is not None:
            places[role] = plain.index(name)
        elif role not in "yz":
            expected = "; ".join(" or ".join(_NAMES[each]) for each in ("x", "y", "track", "frame"))
            raise ValueError(
                f"the table has no column for the {role}, among {', '.join(names[:30])}. Expected, "
                f"in any letter case: {expected}. With other names, pass the three as arguments"
            )
    return places


def _is_text(column: Any) -> bool:
    if isinstance(column, np.ndarray):
        return True
    return not (column.dtype.is_numeric() or column.dtype.is_temporal())


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _numbers(name: str, column: Any) -> Doubles:
    if not _is_text(column):
        return np.asarray(in_seconds(column.to_numpy()), float)
    values = list(column) if isinstance(column, np.ndarray) else column.to_list()
    numbers = np.fromiter(map(_number, values), float, len(values))
    texts = [x for x in np.array(values, object)[np.isnan(numbers)] if isinstance(x, str) and x]
    if len(texts) > _MOST_HEADER_ROWS + len(values) / 4:
        raise TypeError(
            refusal(f"the column {name}", "numbers, with a point for decimals", texts[-1])
        )
    return numbers


def _labels(column: Any, header_rows: int) -> Any:
    """Numbers that came as text become numbers again."""
    if not _is_text(column):
        return column.to_native()
    values = list(column) if isinstance(column, np.ndarray) else column.to_list()
    values[:header_rows] = [None] * header_rows
    numbers = {label: _number(label) for label in dict.fromkeys(values) if is_label(label)}
    if not all(x.is_integer() and abs(x) < 2**53 for x in numbers.values()):
        return values
    whole = {label: int(number) for label, number in numbers.items()}
    return values if len({*map(str, whole)}) > len({*whole.values()}) else [*map(whole.get, values)]


def in_seconds(times: NDArray[Any]) -> NDArray[Any]:
    """Dates and durations count from the first. Other arrays stay as they are."""
    if times.dtype.kind not in "mM":
        return times
    known = times[~np.isnat(times)]
    return np.asarray((times - (known.min() if known.size else times)) / np.timedelta64(1, "s"))
