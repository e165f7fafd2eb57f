"""Dates and the labels of rows, and the times that a fit makes of them."""

from __future__ import annotations

import datetime
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from haarfbm._shared import frames
from haarfbm._shared.arguments import Doubles, refusal

_DAY = np.timedelta64(1, "D")
#: Steps within this share of the usual one are equal, as months are.
_UNEVENNESS = 0.12


def _is_date(entry: Any) -> bool:
    is_text = isinstance(entry, str) and re.match(r"\d{4}-\d\d", entry)
    return bool(is_text) or isinstance(entry, datetime.date) or hasattr(entry, "start_time")


def _in_utc(entry: Any) -> Any:
    if frames.is_missing(entry) or entry != entry:
        return None
    if getattr(entry, "tzinfo", None):
        return entry.astimezone(datetime.timezone.utc).replace(tzinfo=None)
    return getattr(entry, "start_time", entry)  # of a pandas Period


def dates_in(name: str, value: Any) -> NDArray[Any] | None:
    """As NumPy's dates or durations, or None if it holds neither."""
    try:
        array = np.asarray(value)
    except (ValueError, RecursionError):
        return None
    if array.dtype.kind in "OU" and array.size and _is_date(array.flat[0]):
        try:
            array = np.array([_in_utc(x) for x in array.flat], "M8[us]").reshape(array.shape)
        except (ValueError, TypeError) as error:
            raise ValueError(f"{refusal(name, 'dates throughout', value)}: {error}") from None
    elif array.dtype.kind == "O" and array.size and isinstance(array.flat[0], datetime.timedelta):
        array = array.astype("m8[us]")
    if array.dtype.kind == "M":
        return array.astype(np.result_type(array.dtype, "M8[D]"))
    return array if array.dtype.kind == "m" else None


class Calendar(NamedTuple):
    """How dates became a fit's times."""

    first: str  #: the earliest, or empty for durations
    days: Doubles | None = None  #: those of the rows, where the times count steps and not days

    @classmethod
    def starting_with(cls, dates: NDArray[Any]) -> Calendar:
        known = dates[~np.isnat(dates)]
        return cls(str(known.min()) if dates.dtype.kind == "M" and known.size else "")

    def days_of(self, dates: NDArray[Any]) -> Doubles:
        if (dates.dtype.kind == "M") != bool(self.first):
            raise ValueError(refusal("times", "dates" if self.first else "durations", dates))
        return np.asarray((dates - np.datetime64(self.first) if self.first else dates) / _DAY)

    def times_of(self, dates: NDArray[Any], row_times: Doubles) -> Doubles:
        """Beyond the data, steps go on at their mean pace, or by weekdays if the rows did."""
        asked = self.days_of(dates)
        if self.days is None:
            return asked
        days, times = np.sort(self.days), np.sort(row_times)
        nearest = np.clip(asked, days[0], days[-1])
        beyond = (asked - nearest) * (times[-1] - times[0]) / (days[-1] - days[0])
        if self.first and np.median(np.diff(days)) == 1 and np.isfinite(asked).all():
            start = np.datetime64(self.first).astype("M8[D]")
            rows, near, far = (start + np.floor(x).astype(int) for x in (days, nearest, asked))
            if np.is_busday(rows).all() and days[-1] - days[0] > 7:
                beyond = np.busday_count(near, far)
        return np.asarray(np.interp(asked, days, times) + beyond)


def steps_of(labels: Doubles) -> Doubles | None:
    """Whole numbers of the usual step, if the labels lie on such a lattice."""
    order = np.argsort(labels)
    gaps = np.diff(labels[order])
    if not gaps.size or not np.all(gaps > 0):
        return None
    usual = gaps[gaps <= (1 + 2 * _UNEVENNESS) * gaps.min()].mean()
    whole = np.round(gaps / usual)
    if np.abs(gaps / usual - whole).max() > _UNEVENNESS:
        return None
    return np.cumsum(np.r_[0.0, whole])[np.argsort(order)]


def labelled(values: Any, axis: Any) -> tuple[Any, Any, Any]:
    """The values, their axis of time, and its labels or None. A table's columns are its series,
    but for one of dates."""
    if hasattr(values, "dims") and hasattr(values, "indexes"):  # xarray
        dated = [i for i, dim in enumerate(values.dims) if values[dim].dtype.kind == "M"]
        axis = dated[0] if axis is None and len(dated) == 1 else axis
        along = dict(enumerate(values.dims * 2, -values.ndim)).get(-1 if axis is None else axis)
        return values, axis, values.indexes.get(along)
    if (frame := frames.wrapped(values)) is None:
        return values, axis, None
    labels = frames.index_of(frame)
    if not hasattr(frame, "schema"):
        return values, axis, labels
    if axis not in (None, 0, -2):
        return values, axis, None
    dated = [name for name in frame.columns if _holds_dates(frame.get_column(name))]
    if len(dated) > 1:
        raise ValueError(f"values must have at most one column of dates, got {len(dated)}")
    if not dated:
        return values, 0, labels
    return frame.drop(dated).to_native(), 0, frame.get_column(dated[0]).to_numpy()


def _holds_dates(column: Any) -> bool:
    return (
        not column.dtype.is_numeric() and dates_in("values", column.head(1).to_numpy()) is not None
    )
