"""Data frames and their columns, from pandas, Polars or any other library that narwhals knows."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np


def wrapped(value: Any) -> Any:
    """The narwhals DataFrame or Series for it, or None."""
    if isinstance(value, np.ndarray | list | float | int):
        return None
    import narwhals  # slow to import

    if narwhals.dependencies.is_pandas_like_dataframe(value):  # whose column names may repeat
        value = value.set_axis(range(value.shape[1]), axis=1)
    found = narwhals.from_native(value, pass_through=True, eager_only=True, allow_series=True)
    return None if found is value else found


def index_of(frame: Any) -> Any:
    """None where its library has no index."""
    import narwhals

    return narwhals.maybe_get_index(frame)


def column_names(value: Any) -> list[str] | None:
    """None for what is no table, or has numbers for names."""
    names = [] if wrapped(value) is None else list(getattr(value, "columns", []))
    return [str(name) for name in names] if any(isinstance(x, str) for x in names) else None


def with_plain_numbers(value: Any) -> Any:
    """Nullable numbers become floats with NaN, where NumPy would make slow objects of them."""
    frame = wrapped(value)
    if frame is None:
        return value
    types = frame.schema.dtypes() if hasattr(frame, "schema") else [frame.dtype]
    return frame.to_numpy() if all(each.is_numeric() for each in types) else value


def is_missing(value: Any) -> bool:
    return value is None or value is getattr(sys.modules.get("pandas"), "NA", None)
