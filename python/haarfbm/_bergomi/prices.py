"""What `RoughBergomi.options` returns and warns of, and the volatilities of other prices."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from haarfbm import _core
from haarfbm._data.measurements import with_gaps
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, Shape, flat_doubles, real_array, refusal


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
        delta: The call's derivative in the forward, at a fixed strike. The put's is 1 less.
        gamma: The second derivative of either. For a forward F, divide it by F.
    """

    __module__ = "haarfbm"

    call: Any
    put: Any
    stderr: Any
    implied_volatility: Any
    volatility_stderr: Any
    grid_change: Any
    delta: Any = None  # a pickle from version 1.2 has neither
    gamma: Any = None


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


def implied_volatility(
    price: ArrayLike,
    forward: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    *,
    put: ArrayLike = False,
) -> Any:
    """The volatility at which Black's formula gives `price`. All arguments broadcast.

    It is 0 at the intrinsic value, and NaN where an argument is missing. A price that no
    volatility gives is NaN too, with a `PriceWarning`.

    Args:
        price: Undiscounted: a market's price over its discount factor.
        forward: In the unit of the price, as is the strike.
        expiry: In years, for a volatility a year.
        put: True for a put, and False for a call.

    Example:
        >>> implied_volatility([7.97, 14.29], 100, [100, 110], 1, put=[False, True]).round(3)
        array([0.2, 0.2])
    """
    if (puts := np.asarray(put)).dtype.kind != "b" and puts.size > 0:
        raise TypeError(refusal("put", "True or False, or an array of those", put))
    arrays = out_arrays.broadcast(
        price=with_gaps("price", price),
        forward=with_gaps("forward", forward),
        strike=with_gaps("strike", strike),
        expiry=with_gaps("expiry", expiry),
        put=real_array("put", put, takes_flags=True),
    )
    columns = [flat_doubles(array) for array in arrays]
    found = _core.implied_volatilities(*columns)
    if count := np.count_nonzero(np.isnan(found) & ~np.isnan(columns).any(axis=0)):
        message = (
            f"{count} of {found.size} prices have no implied volatility, which is NaN there: they "
            "are below the intrinsic value, or not below the forward (for a put, the strike)"
        )
        warnings.warn(message, PriceWarning, stacklevel=2)
    return out_arrays.unwrapped(found.reshape(arrays[0].shape))
