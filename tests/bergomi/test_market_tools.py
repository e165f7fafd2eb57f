"""`ForwardVariance`, `implied_volatility`, and the delta and gamma of `options`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from haarfbm import ForwardVariance, PriceWarning, RoughBergomi, implied_volatility
from known_prices import ROUGH, black, one_day_event
from support import assert_close

CURVE = ForwardVariance([50 / 365, 51 / 365, 1], [0.03, 1.03, 0.03])


@given(
    st.dictionaries(st.floats(0.01, 5), st.floats(1e-4, 4), min_size=1, max_size=6), st.floats(0, 9)
)
def test_a_curve_is_constant_up_to_each_time_and_its_total_is_its_integral(pieces, t):
    times, variances = np.transpose(sorted(pieces.items()))
    curve = ForwardVariance(times, variances)
    assert curve(times).tolist() == variances.tolist()
    assert curve(np.nextafter(times, 9)).tolist() == [*variances[1:], variances[-1]]
    lengths = np.diff(np.minimum(np.r_[0, times[:-1], t], t))
    assert curve.total(t) == pytest.approx(lengths @ variances)
    if t > 1e-3:
        flat = RoughBergomi(0.1, 0, 0, curve).options(t, 0, 2)
        assert flat.implied_volatility**2 * t == pytest.approx(curve.total(t))


def test_a_curve_prices_as_the_same_function_does():
    ours, theirs = (RoughBergomi(0.1, 1.9, -0.9, xi) for xi in (CURVE, one_day_event))
    assert_close(*(x.options(1, [-0.2, 0.1], 500, rng=1).call for x in (ours, theirs)), 1e-8)
    assert_close(*(x.simulate([0.1, 1], 5, rng=1).vix for x in (ours, theirs)), 1e-8)


def test_a_curve_is_a_value():
    model = RoughBergomi(0.1, 1, 0, CURVE)
    assert pickle.loads(pickle.dumps(model)) == model != RoughBergomi(0.1, 1, 0, 0.03)
    assert eval(repr(ForwardVariance(1, 0.04))) == ForwardVariance(pd.Series([1]), [0.04])
    assert CURVE(np.ones((2, 3))).shape == (2, 3)
    assert not CURVE.variances.flags.writeable


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("times", lambda: ForwardVariance([], [])),
        ("times", lambda: ForwardVariance([1, 1], [1, 1])),
        ("times", lambda: ForwardVariance([0, 1], [1, 1])),
        ("times", lambda: ForwardVariance([[1]], [1])),
        ("variances", lambda: ForwardVariance([1, 2], [1])),
        ("variances", lambda: ForwardVariance([1, 2], [1, -1])),
        ("t", lambda: CURVE(-1)),
        ("t", lambda: CURVE.total(np.nan)),
        ("forward", lambda: implied_volatility(1, 0, 1, 1)),
        ("strike", lambda: implied_volatility(1, 1, 1e20, 1)),
        ("expiry", lambda: implied_volatility(1, 1, 1, [1, -1])),
        ("put", lambda: implied_volatility(1, 1, 1, 1, put=["call"])),
    ],
)
def test_a_refusal_names_its_argument(name, call):
    with pytest.raises((ValueError, TypeError), match=f"^{name} must be"):
        call()


@given(st.floats(-9, 1.6), st.floats(-30, 30), st.floats(1e-3, 30), st.floats(1e-3, 1e6))
def test_implied_volatility_inverts_blacks_formula(log_deviation, distance, expiry, forward):
    deviation = np.exp(log_deviation)
    k = np.clip(distance * deviation, -25, 25)
    price, strike = forward * black(1, k, deviation**2), forward * np.exp(k)
    found = implied_volatility(price, forward, strike, expiry, put=k < 0)
    assert found * np.sqrt(expiry) == pytest.approx(deviation, rel=1e-8)
    if abs(distance) < 3 and abs(k) < 3:
        found = implied_volatility(
            price + abs(forward - strike), forward, strike, expiry, put=k >= 0
        )
        assert found * np.sqrt(expiry) == pytest.approx(deviation, rel=1e-6)


def test_a_price_without_a_volatility_is_nan_and_warned_of_unless_it_is_missing():
    assert_close(implied_volatility([0, 0.3], [0.5, 1], 0.7, 1), 0, 0)
    assert np.isnan(implied_volatility([None, 0.1], 1, 1, [1, np.nan])).all()
    with pytest.warns(PriceWarning, match="4 of 5 prices"):
        found = implied_volatility([-1, 9, 100, np.inf, 12], 100, 90, 1)
    assert np.isnan(found).tolist() == [True] * 4 + [False]


@pytest.mark.parametrize("precision", ["double", "single"])
def test_without_eta_delta_and_gamma_are_those_of_black_and_scholes(precision, isa):
    k = 0.3 * np.linspace(-4, 4, 17)
    d1 = 0.15 - k / 0.3
    for rho, size, error in ((0, 2, 1e-4), (-0.7, 2**14, 0.01), (0.7, 2**14, 0.01)):
        model = RoughBergomi(0.1, 0, rho, 0.09, precision=precision)
        prices = model.options(1, k, size, steps=1, rng=1)
        assert_close(prices.delta, stats.norm.cdf(d1), error / 10)
        assert_close(prices.gamma * 0.3 / stats.norm.pdf(d1), 1, error)


@pytest.mark.parametrize("parameters", [ROUGH, (0.1, 2, 0.6, 0.04), (0.5, 0.5, -1, 0.04)])
def test_delta_and_gamma_are_differences_in_the_forward(parameters):
    """Black and Scholes's own, at the implied volatility, are the wrong variant."""
    forwards, strikes = np.array([[0.99], [1], [1.01]]), np.linspace(0.7, 1.15, 10)
    model = RoughBergomi(*parameters, precision="single")
    prices = model.options(1, np.log(strikes / forwards), 2**17, steps=64, rng=1)
    down, middle, up = forwards * prices.call
    assert_close(prices.delta[1], (up - down) / 0.02, 0.002)
    assert_close(prices.gamma[1] / ((up - 2 * middle + down) / 1e-4), 1, 0.06)
    deviation = prices.implied_volatility[1]
    d1 = deviation / 2 - np.log(strikes) / deviation
    assert abs(prices.delta[1] - stats.norm.cdf(d1)).max() > 0.04
    assert abs(prices.gamma[1] * deviation / stats.norm.pdf(d1) - 1).max() > 0.2


def test_an_option_that_is_too_small_has_the_delta_of_its_side():
    with pytest.warns(PriceWarning):
        prices = RoughBergomi(0.4, 0.1, -0.7, 0.04).options(0.01, [-9, 9], 500, rng=1)
    assert (prices.delta.tolist(), prices.gamma.tolist()) == ([1, 0], [0, 0])
