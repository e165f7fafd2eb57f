"""What `RoughBergomi.options` returns, and what it warns of."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, Shape


class PriceWarning(UserWarning):
    """Some option has no implied volatility, or an error larger than its `stderr` says."""

    __module__ = "haarfbm"


@dataclass(frozen=True, eq=False)
class OptionPrices:
    """European options on a spot of 1, with no interest. Each attribute has the options' shape.

    Attributes:
        call: `E max(S(T) - K, 0)`, with `K = exp(log_strike)`.
        put: The same for `K - S(T)`. Parity holds exactly.
        stderr: The Monte Carlo standard error of either price.
        implied_volatility: Black and Scholes's, or NaN where no volatility gives the price.
        volatility_stderr: Its standard error.
        grid_change: The implied volatility, less that on every other point of the same paths.
            While it exceeds `volatility_stderr`, more steps help more than more draws.
    """

    __module__ = "haarfbm"

    call: Any
    put: Any
    stderr: Any
    implied_volatility: Any
    volatility_stderr: Any
    grid_change: Any


def prices_from(fields: Doubles, shape: Shape) -> OptionPrices:
    """`fields` has a row for each attribute, and then marks the options whose forward is missed."""
    causes, count = [], fields.shape[1]
    if lacking := np.isnan(fields[3]).sum():
        causes.append(
            f"{lacking} of {count} prices have no implied volatility, which is NaN there: too few "
            "draws come near their strikes, or the price is at its bound"
        )
    if lacking := (np.isnan(fields[5]) & ~np.isnan(fields[3])).sum():
        causes.append(
            f"grid_change is NaN for {lacking} of {count} prices, which have no implied "
            "volatility on the coarser grid"
        )
    if missed := int(fields[6].sum()):
        causes.append(
            f"the draws' mean spot is far from 1, so {missed} of {count} prices may be off by more "
            "than their stderr: the spot's tail is too heavy for this size, as with a large eta "
            "and a positive rho"
        )
    if causes:
        warnings.warn("; ".join(causes), PriceWarning, stacklevel=3)
    return OptionPrices(*(out_arrays.unwrapped(row.reshape(shape)) for row in fields[:6]))
