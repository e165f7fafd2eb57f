"""What `RoughBergomi.calibrate` returns, and what it warns of."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from haarfbm._data.advice import FitWarning
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import Doubles, real_array

_UNDETERMINED = "the quotes do not determine {}, so its value means little: {}"
_AT_BOUND = "{} is at the end of its range, which is from {}"

#: The core's findings, each with what a warning says of it.
FINDINGS = {
    "crossed_quotes": "some quotes are crossed, with the bid above the ask, and are left out",
    "outlying_quotes": "some quotes are far from those at the next strikes, and are left out",
    "unpriced_quotes": "some quotes lie beyond what the model can price, and are left out",
    "hurst_undetermined": _UNDETERMINED.format("H", "it takes smiles at several expiries"),
    "eta_undetermined": _UNDETERMINED.format("eta", "it takes strikes on both wings"),
    "rho_undetermined": _UNDETERMINED.format("rho", "it takes strikes on both wings of a smile"),
    "hurst_at_bound": _AT_BOUND.format("H", "0.01 to 0.99"),
    "eta_at_bound": _AT_BOUND.format("eta", "0.01 to 10"),
    "rho_at_bound": _AT_BOUND.format("rho", "-0.999 to 0.999"),
    "calendar_arbitrage": "the quotes ask for a total variance that falls with the expiry, as "
    "calendar arbitrage does, so the forward variance is almost 0 there",
    "misfit": "the model does not fit: it is off by over a tenth of the mean volatility",
    "not_converged": "the optimiser stopped before it met its tolerance",
}


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """Rough Bergomi, fitted to quotes. Each array has the shape of the quotes, and their order.

    Attributes:
        model: The `RoughBergomi` that was found.
        fitted: Its implied volatility for each quote, or NaN for one that was left out.
        rmse: The root mean square of the residuals, with their weights.
        findings: The names of what was warned of, such as "hurst_undetermined".
        expiries: As given, as are `strikes`, `forwards`, `bid` and `ask`.
    """

    __module__ = "haarfbm"

    model: Any
    fitted: Doubles
    rmse: float
    findings: tuple[str, ...]
    expiries: Doubles
    strikes: Doubles
    forwards: Doubles
    bid: Doubles
    ask: Doubles

    @property
    def used(self) -> NDArray[np.bool_]:
        """Whether each quote counted."""
        return ~np.isnan(self.fitted)

    @property
    def residuals(self) -> Doubles:
        """`fitted` less the mid."""
        return self.fitted - (self.bid + self.ask) / 2

    def plot(self, expiries: ArrayLike | None = None) -> Any:
        """A matplotlib figure of the smiles through the bids and asks, with a panel an expiry.

        Args:
            expiries: It shows the quoted expiry nearest to each. None is up to 12, evenly by rank.
        """
        from haarfbm._bergomi.plot import draw

        columns = self.expiries, self.strikes, self.forwards, self.bid, self.ask, self.fitted
        wanted = None if expiries is None else real_array("expiries", expiries).ravel()
        return draw([column[self.used] for column in columns], wanted, self._parameters())

    def _parameters(self) -> str:
        model = self.model
        return (
            f"hurst={model.hurst:.3f}, eta={model.eta:.3f}, rho={model.rho:.3f}, "
            f"rmse={self.rmse:.2g}"
        )

    def __repr__(self) -> str:
        used = f"{self.used.sum()} of {self.used.size} quotes used"
        return f"<Calibration: {', '.join([self._parameters(), used, *self.findings])}>"

    def __getstate__(self) -> dict[str, Any]:
        return pickles.stored(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(pickles.restored(state))


def calibration_from(model: Any, found: dict[str, Any], quotes: list[NDArray[Any]]) -> Calibration:
    """`quotes` are the five columns that the result keeps."""
    for name in found["findings"]:
        warnings.warn(FINDINGS[name], FitWarning, stacklevel=3)
    fitted = out_arrays.frozen(found["fitted"].reshape(quotes[0].shape))
    columns = map(out_arrays.own_copy, quotes)
    return Calibration(model, fitted, found["rmse"], tuple(found["findings"]), *columns)
