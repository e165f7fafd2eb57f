"""`RoughBergomi.calibrate`. The bounds on parameters are over five deviations between seeds."""

import functools
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares

from haarfbm import FitWarning, ForwardVariance, RoughBergomi
from support import assert_close, assert_same_bits, run_python

CURVE = ForwardVariance([0.02, 0.1, 0.5, 2], [0.03, 0.05, 0.04, 0.06])
TRUTH = (0.15, 1.5, -0.7)
EXPIRIES, DEVIATIONS = np.repeat(CURVE.times, 10), np.tile(np.linspace(-3, 1.5, 10), 4)
LOG_STRIKES = DEVIATIONS * np.sqrt(CURVE.total(EXPIRIES))
STRIKES = 100 * np.exp(LOG_STRIKES)


def surface(shapes, size=2**16):
    model = RoughBergomi(*shapes, CURVE, precision="single")
    return model.options(EXPIRIES, LOG_STRIKES, size, rng=99).implied_volatility


@functools.cache
def columns():
    mid = surface(TRUTH)
    sides = {"bid": mid - 0.002, "ask": mid + 0.002}
    return {"expiries": EXPIRIES, "strikes": STRIKES, "forwards": np.full(40, 100.0), **sides}


def calibrate(**changes):
    return RoughBergomi.calibrate(**{"size": 2048, "rng": 1, "threads": 1} | columns() | changes)


def with_findings(*names, **changes):
    with pytest.warns(FitWarning) as caught:
        result = calibrate(**changes)
    assert set(names) <= set(result.findings)
    assert len(caught) == len(result.findings)
    assert names[0] in repr(result)
    assert np.isfinite([*shapes_of(result), result.rmse, *result.residuals[result.used]]).all()
    return result


def shapes_of(result):
    return np.array([result.model.hurst, result.model.eta, result.model.rho])


clean = functools.cache(calibrate)


def assert_is_clean(result):
    assert_close(shapes_of(result), shapes_of(clean()), 1e-3)


@pytest.mark.parametrize(
    "truth", [(0.03, 1.9, -0.9), (0.1, 1, 0), (0.2, 1.5, 0.5), (0.4, 1.5, -0.7)]
)
def test_known_parameters_are_recovered(truth):
    result = calibrate(bid=surface(truth), ask=None, size=16384)
    errors = abs(shapes_of(result) - truth)
    assert (errors < [0.005, 0.05, 0.03]).all()
    assert (abs(shapes_of(result) - 1.2 * np.array(truth)) > [0.005, 0.05, 0.03])[:2].all()
    assert_close(result.model.xi.times, CURVE.times, 0)
    assert_close(result.model.xi.variances / CURVE.variances, 1, 0.02)
    assert result.rmse < 5e-4
    assert result.findings == ()


def misshapen():
    return surface(TRUTH, 4096) * (1 + 0.03 * np.log1p(DEVIATIONS**2) * EXPIRIES**-0.2)


def test_where_the_model_is_wrong_seeds_and_starts_agree_and_fitted_is_its_price():
    starts = [None, (0.45, 4, 0.9), (0.01, 0, -1), (0.9, 0.3, 0)]
    results = [
        calibrate(bid=misshapen(), ask=None, size=2**16, rng=seed, start=x and RoughBergomi(*x, 1))
        for seed, x in enumerate(starts)
    ]
    assert (np.ptp([shapes_of(each) for each in results], axis=0) < [0.005, 0.05, 0.01]).all()
    repriced = results[0].model.options(EXPIRIES, LOG_STRIKES, rng=7).implied_volatility
    assert_close(results[0].fitted, repriced, 0.002)
    assert abs(misshapen() - repriced).max() > 0.01


def test_a_general_optimiser_gains_nothing_more_under_the_vega_weights():
    mid = misshapen()
    deviation = mid * np.sqrt(EXPIRIES)
    vegas = np.exp(-((deviation / 2 - LOG_STRIKES / deviation) ** 2) / 2).reshape(4, 10)
    weights = (vegas / np.linalg.norm(vegas, axis=1, keepdims=True)).ravel() / 2
    result = calibrate(bid=mid, ask=None, size=4096)
    assert result.rmse == pytest.approx(np.linalg.norm(weights * result.residuals))
    assert_close(
        shapes_of(calibrate(bid=mid, ask=None, size=4096, weights=7 * weights)),
        shapes_of(result),
        1e-3,
    )

    def residuals(x):
        model = RoughBergomi(*x[:3], ForwardVariance(CURVE.times, x[3:]))
        prices = model.options(EXPIRIES, LOG_STRIKES, 4096, steps=32, rng=1, threads=1)
        return weights * (prices.implied_volatility - mid)

    ours = np.r_[shapes_of(result), result.model.xi.variances]
    best = np.linalg.norm(least_squares(residuals, ours, x_scale=abs(ours), max_nfev=3).fun)
    assert np.linalg.norm(residuals(ours)) < 1.02 * best
    assert np.linalg.norm(residuals(1.02 * ours)) > 1.02 * best


@pytest.mark.parametrize(
    "held",
    [
        {"hurst": 0.15},
        {"eta": 1.5, "rho": -0.7},
        {"xi": CURVE},
        {"hurst": 0.15, "eta": 1.5, "rho": -0.7, "xi": CURVE.__call__},
    ],
)
def test_what_is_given_is_held(held):
    result = calibrate(**held)
    assert {name: getattr(result.model, name) for name in held} == held
    assert_close(shapes_of(result) / TRUTH, 1, 0.1)


def test_no_bit_depends_on_the_threads(isa):
    assert_same_bits(calibrate(threads=3, eta=1.5).fitted, calibrate(eta=1.5).fitted)


@settings(max_examples=6)
@given(st.permutations(range(46)), st.sampled_from(list(columns())))
def test_the_order_of_the_rows_and_incomplete_ones_change_no_bit(order, gappy):
    table = {name: np.r_[column, 1.3 * column[:6]] for name, column in columns().items()}
    table[gappy][40:] = np.nan
    result = calibrate(**{name: column[order] for name, column in table.items()})
    assert result.model == clean().model
    assert result.used.tolist() == [row < 40 for row in order]
    assert_close(result.residuals[np.argsort(order)][:40], clean().residuals, 0)


def test_columns_come_as_people_have_them():
    table = {name: [*column, column[0]] for name, column in columns().items()}
    table["bid"][-1] = None
    masked = np.ma.masked_array(np.r_[columns()["bid"], 9], np.arange(41) == 40)
    for frame in (
        pd.DataFrame(table, index=range(41, 0, -1), dtype="Float64"),
        pl.DataFrame(table),
        table,
        table | {"bid": masked},
        table | {"bid": masked.filled(0)},
    ):
        assert calibrate(**{name: frame[name] for name in table}).model == clean().model
    narrow = {name: column.astype(np.float32) for name, column in columns().items()}
    assert_is_clean(calibrate(**narrow | {"expiries": np.r_[EXPIRIES[:5], narrow["expiries"][5:]]}))
    grid = {name: column.reshape(4, 10) for name, column in columns().items()}
    result = calibrate(**grid | {"expiries": np.c_[CURVE.times], "forwards": 100})
    assert_same_bits(result.fitted, clean().fitted.reshape(4, 10))


def test_repeated_quotes_count_once():
    assert_is_clean(calibrate(**{name: np.r_[x, x[3:12], x[3:5]] for name, x in columns().items()}))


@pytest.mark.parametrize(
    ("finding", "row", "bid", "ask"),
    [
        ("crossed_quotes", 14, 0.3, 0.2),
        ("outlying_quotes", 14, 0.9, 0.9),
        ("outlying_quotes", 20, 25, 26),
        ("outlying_quotes", 39, 0.01, 0.02),
    ],
)
def test_a_bad_quote_is_left_out_as_if_it_had_no_weight(finding, row, bid, ask):
    is_bad = np.arange(40) == row
    sides = {
        "bid": np.where(is_bad, bid, columns()["bid"]),
        "ask": np.where(is_bad, ask, columns()["ask"]),
    }
    result = with_findings(finding, **sides, weights=1)
    assert result.used.tolist() == (~is_bad).tolist()
    assert result.model == calibrate(weights=~is_bad).model


def test_a_quote_beyond_any_price_is_left_out():
    result = with_findings("unpriced_quotes", strikes=np.r_[STRIKES[:9], 1e9, STRIKES[10:]])
    assert np.flatnonzero(~result.used).tolist() == [9]
    assert_close(shapes_of(result) / TRUTH, 1, 0.1)


def test_calendar_arbitrage_leaves_a_piece_at_its_floor():
    mid = surface(TRUTH, 2048) * np.where(EXPIRIES == 0.1, 2.5, 1)
    variances = with_findings("calendar_arbitrage", bid=mid, ask=None).model.xi.variances
    assert 0 < variances[2] < 1e-4 < variances[[0, 1, 3]].min()


def test_one_expiry_does_not_determine_hurst():
    result = with_findings("hurst_undetermined", weights=EXPIRIES == 0.5)
    assert (result.model.hurst, result.findings) == (0.1, ("hurst_undetermined",))
    assert result.rmse < 0.001
    assert calibrate(weights=EXPIRIES == 0.5, hurst=0.15).model.eta == pytest.approx(1.5, abs=0.1)


def test_flat_smiles_and_single_strikes_determine_only_the_curve():
    names = "hurst_undetermined", "eta_undetermined", "rho_undetermined"
    flat = with_findings(*names, bid=np.full(40, 0.2), ask=None)
    assert flat.model.eta < 0.15
    assert_close(flat.model.xi.variances, 0.04, 2e-4)
    assert with_findings(*names, weights=DEVIATIONS == 0).rmse < 1e-4
    assert with_findings(*names[::2], "misfit", eta=0).model.rho == 0


def test_a_parameter_stops_at_its_bound():
    mid = surface((0.003, 3, -0.7), 4096)
    assert with_findings("hurst_at_bound", bid=mid, ask=None).model.hurst == pytest.approx(0.01)
    assert with_findings("rho_at_bound", eta=0.5).model.rho == pytest.approx(-0.999)


@settings(max_examples=5)
@given(st.integers(0, 1000), st.integers(1, 12))
@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
def test_nonsense_gives_finite_numbers_and_a_finding_or_a_close_fit(seed, rows):
    rng = np.random.default_rng(seed)
    expiries, mid = rng.choice([0.1, 1.5], rows), rng.uniform(0.1, 0.6, rows)
    strikes = np.exp(0.2 * np.sqrt(expiries) * rng.uniform(-2, 2, rows))
    result = RoughBergomi.calibrate(expiries, strikes, 1, mid, size=2, rng=1, threads=1)
    assert result.findings or result.rmse < 0.06
    assert result.used.all() or result.findings
    assert np.isfinite([result.rmse, *result.fitted[result.used]]).all()


@pytest.mark.parametrize(
    ("error", "message", "changes"),
    [
        (ValueError, "^bid and ask .* per cent", {"bid": np.full(40, 19), "ask": 21}),
        (ValueError, "^expiries .*not days", {"expiries": 365 * EXPIRIES}),
        (ValueError, "^expiries .*not days or dates", {"expiries": 20230216}),
        (ValueError, "^expiries .* look like days", {"expiries": np.repeat([2, 7, 14, 30], 10)}),
        (
            ValueError,
            "^expiries .* look like days",
            {"expiries": np.repeat([1, 2, 3, 4], 10), "strikes": np.linspace(96, 102, 40)},
        ),
        (TypeError, "^expiries .* not dates", {"expiries": np.datetime64("2030-01-01")}),
        (ValueError, "^expiries .* in row 0", {"expiries": EXPIRIES - 0.02}),
        (ValueError, "^strikes .not log-strikes", {"strikes": LOG_STRIKES}),
        (ValueError, "^strikes .* unit of the forwards", {"forwards": 1}),
        (ValueError, "^forwards", {"forwards": np.inf}),
        (ValueError, "^bid .* in row 0", {"bid": np.full(40, -1)}),
        (ValueError, "swapped", {"ask": 0.01}),
        (ValueError, "^the quotes must be complete", {"ask": np.nan}),
        (ValueError, "^weights", {"weights": -1}),
        (ValueError, "broadcast", {"weights": [1, 2]}),
        (ValueError, "^bid must be of the shape", {"expiries": np.c_[EXPIRIES]}),
        (ValueError, "^hurst must be a number or 'fit'", {"hurst": "auto"}),
        (ValueError, "^rho", {"rho": 2}),
        (ValueError, "^xi", {"xi": 0}),
        (ValueError, "^eta and xi", {"eta": 500}),
        (ValueError, "^size", {"size": 1}),
        (TypeError, "^start", {"start": TRUTH}),
    ],
)
def test_a_refusal_names_its_argument_and_draws_nothing(error, message, changes):
    rng = np.random.default_rng(1)
    with pytest.raises(error, match=message):
        calibrate(**changes, rng=rng)
    assert rng.random() == np.random.default_rng(1).random()


@pytest.mark.parametrize(
    ("rows", "message"), [(0, "of quotes"), (501, "distinct expiries"), (100_001, "of quotes")]
)
def test_the_limits(rows, message):
    with pytest.raises(ValueError, match=message):
        RoughBergomi.calibrate(np.linspace(0.1, 2, rows), 1, 1, np.full(rows, 0.2))


def test_a_result_pickles_and_plots_its_smiles_through_the_quotes():
    result = pickle.loads(pickle.dumps(clean()))
    assert (result.model, repr(result)) == (clean().model, repr(clean()))
    assert_same_bits(result.residuals, clean().residuals)
    assert len(result.plot().axes) == 4
    (axes,) = result.plot(0.45).axes
    bid, ask, model = (line.get_ydata() for line in axes.lines)
    assert_close(bid, 100 * columns()["bid"][20:30], 1e-12)
    assert ((bid < model) & (model < ask)).all()
    with pytest.raises(ValueError, match=r"^expiries"):
        result.plot([])
    plt.close("all")


def test_progress_rises_and_ctrl_c_ends_a_long_calibration():
    code = """
        import signal, haarfbm
        seen = []
        def report(done, total):
            seen.append(done)
            if done > 50:
                signal.raise_signal(signal.SIGINT)
        try:
            haarfbm.RoughBergomi.calibrate(1, [0.9, 1], 1, [0.22, 0.2], size=2**22, progress=report)
        except KeyboardInterrupt:
            print(seen == sorted(seen), seen[0] < 50 < seen[-1] < 100)
    """
    assert run_python(code) == "True True\n"
