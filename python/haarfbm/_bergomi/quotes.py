"""The arguments of `RoughBergomi.calibrate`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from haarfbm._data.measurements import with_gaps
from haarfbm._data.problem import fitted_among
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, flat_doubles, real, refusal


def held(name: str, value: Any) -> float | None:
    """None for a parameter that is fitted."""
    return None if fitted_among({name: value}) else real(name, value)


def _years(expiries: ArrayLike) -> NDArray[Any]:
    try:
        return with_gaps("expiries", expiries)
    except TypeError:  # the usual advice would count dates in days
        allowed = "numbers of years from today, not dates or durations"
        raise TypeError(refusal("expiries", allowed, expiries)) from None


def quote_columns(
    expiries: ArrayLike,
    strikes: ArrayLike,
    forwards: ArrayLike,
    bid: ArrayLike,
    ask: ArrayLike | None,
    weights: ArrayLike | None,
) -> tuple[list[NDArray[Any]], list[Doubles]]:
    """The five columns that a result keeps, in their common shape, and the six for the core."""
    given = {
        "expiries": _years(expiries),
        "strikes": with_gaps("strikes", strikes),
        "forwards": with_gaps("forwards", forwards),
        "bid": with_gaps("bid", bid),
    }
    optional = {"ask": ask, "weights": weights}
    given |= {
        name: with_gaps(name, x, name == "weights") for name, x in optional.items() if x is not None
    }
    columns = dict(zip(given, out_arrays.broadcast(**given), strict=True))
    if given["bid"].shape != columns["bid"].shape:  # a column against a row would make a table
        allowed = f"of the shape that the columns broadcast to, {columns['bid'].shape}"
        raise ValueError(refusal("bid", allowed, given["bid"].shape))
    required = list(columns.values())[:4]
    flat = [*required, *(columns.get(name, np.empty(0)) for name in optional)]
    return [*required, columns.get("ask", columns["bid"])], [flat_doubles(x) for x in flat]
