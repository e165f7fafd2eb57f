"""From a table of quotes to a picture, and on to a barrier option and a VIX option in money.

`python rough_bergomi.py quotes.csv` reads the columns Texp (in years), Strike, Fwd, and the implied
volatilities Bid and Ask. Without a file, it simulates such a table.
"""

import sys
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import haarfbm

TRUTH = haarfbm.RoughBergomi(0.1, 1.8, -0.7, haarfbm.ForwardVariance([0.25, 2], [0.03, 0.05]))
RATE, EXPIRY, DAYS = 0.045, 0.5, 126
BARRIER = 0.9  # of today's spot
VIX_STRIKE, MONEY_A_POINT = 20, 100


class Desk(NamedTuple):
    calibration: haarfbm.Calibration
    prices: dict[str, tuple[float, float]]  # each with its standard error


def simulated_quotes(seed: int = 1) -> Any:
    rng = np.random.default_rng(seed)
    expiries = np.repeat([1 / 52, 1 / 12, 0.25, 0.5, 1, 2], 40)
    deviations = np.tile(np.linspace(-5, 2, 40), 6)
    log_strikes = deviations * np.sqrt(0.04 * expiries)
    mid = TRUTH.options(expiries, log_strikes, 20_000, rng=rng).implied_volatility
    half_spread = 0.002 + 0.0005 * deviations**2
    mid += 0.3 * half_spread * rng.normal(size=mid.size)
    table = pd.DataFrame({"Texp": expiries, "Fwd": 4000 * np.exp(0.03 * expiries)})
    bid = np.where(deviations > 1.8, np.nan, mid - half_spread)
    return table.assign(Strike=table.Fwd * np.exp(log_strikes), Bid=bid, Ask=mid + half_spread)


def run(file: str | None = None, size: int = 100_000) -> Desk:
    table = simulated_quotes() if file is None else pd.read_csv(file)
    calibration = haarfbm.RoughBergomi.calibrate(
        table.Texp, table.Strike, table.Fwd, table.Bid, table.Ask, rng=2
    )

    # The model's spot has the mean 1, so the market's forwards turn it into money.
    days = np.linspace(0, EXPIRY, DAYS + 1)
    quoted = table.groupby("Texp").Fwd.mean().dropna()
    forwards = np.interp(days, quoted.index, quoted)
    paths = calibration.model.simulate(days, size, rng=3, dtype=np.float32)
    spot = forwards * paths.spot
    call = np.maximum(spot[:, -1] - forwards[-1], 0)
    payoffs = {
        "call": call,
        "down-and-out call": call * (spot.min(axis=1) > BARRIER * forwards[0]),
        "VIX call": MONEY_A_POINT * np.maximum(100 * paths.vix[:, -1] - VIX_STRIKE, 0),
    }
    discount = np.exp(-RATE * EXPIRY)
    prices = {n: (discount * x.mean(), discount * x.std() / size**0.5) for n, x in payoffs.items()}
    return Desk(calibration, prices)


def draw(desk: Desk, file: str) -> None:
    desk.calibration.plot().savefig(file)


if __name__ == "__main__":
    found = run(sys.argv[1] if len(sys.argv) > 1 else None)
    print(found.calibration)
    for name, (price, error) in found.prices.items():
        print(f"six-month {name}: {price:.1f} ± {error:.1f}")
    draw(found, "rough_bergomi.png")
