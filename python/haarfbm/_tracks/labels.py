"""From a column of labels, of any type, to the numbers of the tracks."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from haarfbm._shared import frames
from haarfbm._shared.arguments import materialised, refusal

Codes = NDArray[np.int64]

#: What trackers and spreadsheets write for a spot that is in no track.
_UNTRACKED = ("", "ø", "Ø", "None", "none", "null", "NULL", "nan", "NaN")


def numbered(tracks: Any) -> tuple[NDArray[Any], Codes]:
    """The distinct labels in sorted order, and each row's place among them, or -1 for none."""
    present, is_there = _without_nulls(tracks)
    if present.dtype.kind in "OT":
        labels, places = _numbered_objects(present.tolist())
    elif _are_compact(present):  # counting is several times as fast as sorting
        offsets = present.astype(np.int64, copy=False) - (least := int(present.min()))
        is_taken = np.bincount(offsets) > 0
        labels = (np.flatnonzero(is_taken) + least).astype(present.dtype)
        places = (is_taken.cumsum() - 1)[offsets]
    else:
        labels, places = np.unique(present, return_inverse=True)
    is_kept = labels == labels
    if labels.dtype.kind in "US":
        is_kept = np.fromiter(map(is_label, labels.tolist()), bool, labels.size)
    elif labels.dtype.kind in "if" and (labels < 0).sum() == 1:
        is_kept &= labels != -1  # quot's mark for no track
    if not is_kept.all():
        renumbered = np.r_[np.where(is_kept, is_kept.cumsum() - 1, -1), -1]
        labels, places = labels[is_kept], renumbered[places]
    if present.size == is_there.size:
        return labels, places.astype(np.int64, copy=False)
    codes = np.full(is_there.size, -1, np.int64)
    codes[is_there] = places
    return labels, codes


def _are_compact(labels: NDArray[Any]) -> bool:
    is_whole = labels.dtype.kind in "iu" and labels.size > 0
    return is_whole and labels.min() >= -1 and labels.max() < 4 * labels.size


def _without_nulls(tracks: Any) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The nulls go first, since NumPy would round a nullable column's integers to floats."""
    if np.ndim(tracks) != 1:
        raise ValueError(f"tracks must be one column of labels, got shape {np.shape(tracks)}")
    if (column := frames.wrapped(tracks)) is not None:
        return column.drop_nulls().to_numpy(), ~column.is_null().to_numpy()
    is_array = isinstance(getattr(tracks, "dtype", None), np.dtype)
    array = materialised(tracks) if is_array else np.array(tracks, object)
    is_there = ~np.ma.getmaskarray(array)
    return np.asarray(array if is_there.all() else array[is_there]), is_there


def is_label(value: Any) -> bool:
    if frames.is_missing(value):
        return False
    if not isinstance(value, str | bytes | numbers.Real):
        raise TypeError
    return bool(value == value) and value not in _UNTRACKED and value != b""


def _numbered_objects(values: list[Any]) -> tuple[NDArray[Any], Codes]:
    try:
        places = dict.fromkeys(values, -1)
        labels = sorted(filter(is_label, places))
    except TypeError:
        kinds = sorted({type(value).__name__ for value in values})
        raise TypeError(refusal("tracks", "all numbers or all strings", kinds)) from None
    places.update(zip(labels, range(len(labels)), strict=True))
    return np.array(labels), np.fromiter(map(places.__getitem__, values), np.int64, len(values))
