"""What `RoughBergomi.options` returns, and what it warns of."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, Shape


class PriceWarning(UserWarning):
    """Some option could not be priced, or has no implied volatility. The text says why."""

    __module__ = "haarfbm"


@dataclass(frozen=True, eq=False)
class OptionPrices:
    """European options on a spot of 1, with no interest. Each attribute has the options' shape.

    Attributes:
        call: `E max(S(T) - K, 0)`, with `K = exp(log_strike)`.
        put: The same for `K - S(T)`. Parity holds exactly.
        stderr: The standard error of either price, from independent scramblings. It is raised to
            half the grids' bias where that is larger.
        implied_volatility: Black and Scholes's, or NaN with a `PriceWarning`.
        volatility_stderr: Its standard error.
        grid_change: An estimate of the bias that the grids leave in the implied volatility.
    """

    __module__ = "haarfbm"

    call: Any
    put: Any
    stderr: Any
    implied_volatility: Any
    volatility_stderr: Any
    grid_change: Any


# In the order of the core's PriceStatus, after `priced`.
_CAUSES = (
    "are too small to have an implied volatility, which is NaN there",
    "are NaN, since they cannot be told from their bound, which is the spot or the strike",
    "are NaN, since a handful of draws make up each of them: a larger size may reach them",
    "are NaN, since the variance moves too far within a step: more steps may reach them",
)


def prices_from(fields: Doubles, shape: Shape) -> OptionPrices:
    """`fields` has a row for each attribute, and then each option's status."""
    *numbers, statuses = fields
    causes = [
        f"{count} of {statuses.size} prices {cause}"
        for status, cause in enumerate(_CAUSES, 1)
        if (count := np.count_nonzero(statuses == status))
    ]
    if causes:
        warnings.warn("; ".join(causes), PriceWarning, stacklevel=3)
    return OptionPrices(*(out_arrays.unwrapped(row.reshape(shape)) for row in numbers))
