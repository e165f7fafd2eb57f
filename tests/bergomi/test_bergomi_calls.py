"""Rough Bergomi's shapes, seeds, refusals and warnings."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from haarfbm import PriceWarning, RoughBergomi
from memory import peak_megabytes
from support import assert_close, assert_same_bits, run_python

ARGUMENTS = {"hurst": 0.1, "eta": 1.5, "rho": -0.7, "xi": 0.04}
MODEL = RoughBergomi(**ARGUMENTS)


def fields(prices):
    return np.array(list(vars(prices).values()))


@pytest.mark.parametrize("precision", ["double", "single"])
def test_no_bit_depends_on_the_threads_or_the_batch(precision, isa):
    model = RoughBergomi(**ARGUMENTS, precision=precision)
    for expiries, size in (([0.1, 1], 50_001), ([0.1, 1], None), (np.arange(1, 25) / 24, 2)):
        one, three = (
            model.options(np.c_[expiries], [-0.1, 0.1], size, steps=21, rng=1, threads=n)
            for n in (1, 3)
        )
        assert_same_bits(fields(one), fields(three))
    spot, vix = model.sample([0.5, 1], 700, rng=1, threads=1)[0], model.vix([0.5, 1], 9000, rng=1)
    assert spot.dtype == vix.dtype == (np.float32 if precision == "single" else float)
    assert_same_bits(
        model.sample([0.5, 1], (2, 300), rng=1, first=100, threads=3)[0],
        spot[100:].reshape(2, 300, 2),
    )
    assert_same_bits(model.vix(1, rng=1, first=777), vix[777, 1])


@given(st.lists(st.sampled_from([0, 0.1, 0.3, 0.1 + 0.2, 0.31, 2.0]), max_size=8))
def test_times_come_in_any_order_and_may_repeat(times):
    distinct, places = np.unique(np.round(times, 9), return_inverse=True)
    expected = np.array(MODEL.sample(distinct, 3, steps=7, rng=1))[..., places]
    np.testing.assert_allclose(MODEL.sample(times, 3, steps=7, rng=1), expected, rtol=1e-6)


def test_shapes_and_time_zero():
    assert MODEL.sample(0) == (1, 0.04)
    assert MODEL.sample(np.ones((2, 3)), (4, 5))[1].shape == (4, 5, 2, 3)
    assert MODEL.sample([1, 2], 0)[0].shape == MODEL.vix([1, 2], 0).shape == (0, 2)
    assert MODEL.options([], [], 10).call.shape == (0,)
    assert isinstance(MODEL.options(1, 0, 2, rng=1).call, float)
    table = pd.DataFrame({"expiry": [1, 0.5, 1, 0.5], "strike": [0.1, 0, 0, 0.1]})
    surface = MODEL.options([[0.5], [1]], [0, 0.1], 500, rng=1).call
    assert_same_bits(
        MODEL.options(table.expiry, table.strike, 500, rng=1).call, surface.flat[[3, 0, 2, 1]]
    )


@given(
    st.lists(
        st.tuples(st.sampled_from([0.1, 0.25, 1]), st.floats(-0.3, 0.15)), min_size=1, max_size=5
    ),
    st.sampled_from([None, 500]),
)
def test_a_price_depends_on_no_other_option(options, size):
    model = RoughBergomi(0.2, 1, -0.7, lambda t: 0.04 + 0.02 * (t > 0.2))
    together = fields(model.options(*np.transpose(options), size, rng=1))
    assert_same_bits(together[:, 0], fields(model.options(*options[0], size, rng=1)))


def test_a_curve_is_not_read_beyond_the_last_time():
    model = RoughBergomi(0.1, 1, 0, lambda t: np.where(t <= 0.7, 0.04, np.nan))
    assert np.isfinite([model.options(0.7, 0, 2).call, *model.sample(0.7)]).all()


def test_a_curve_may_take_scalars_alone_and_a_model_pickles():
    by_scalar, by_array = (RoughBergomi(0.1, 1, 0, xi) for xi in (math.exp, np.exp))
    assert_close(
        by_scalar.options(1, 0, 200, rng=1).call, by_array.options(1, 0, 200, rng=1).call, 1e-14
    )
    for model in (MODEL, by_array, RoughBergomi(**ARGUMENTS, precision="single")):
        assert pickle.loads(pickle.dumps(model)) == model != by_scalar
    assert eval(repr(MODEL)) == MODEL
    assert (MODEL.hurst, MODEL.eta, MODEL.rho, MODEL.xi) == tuple(ARGUMENTS.values())
    prices = MODEL.options(1, [0, 0.1], 200, rng=1)
    assert_same_bits(fields(pickle.loads(pickle.dumps(prices))), fields(prices))


def test_the_finest_grid():
    prices = RoughBergomi(0.1, 0, 0, 0.04).options(1, 0, 2, steps=30_000)
    assert_close(prices.implied_volatility, 0.2, 1e-9)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("hurst", [0, 1, np.nan]),
        ("eta", [-0.1, 1e4, np.inf, np.nan]),
        ("rho", [-1.01, 2, np.nan]),
        ("xi", [0, -0.04, np.inf, np.nan, 1e300]),
        ("precision", ["half"]),
    ],
)
def test_parameters_out_of_range_are_refused_by_name(name, values):
    for value in values:
        with pytest.raises(ValueError, match=f"^{name} must be"):
            RoughBergomi(**ARGUMENTS | {name: value})


def with_curve(xi):
    return RoughBergomi(**ARGUMENTS | {"xi": xi})


@pytest.mark.parametrize(
    ("error", "message", "call"),
    [
        (ValueError, "expiries must be positive", lambda **k: MODEL.options([1, 0], 0, 9, **k)),
        (ValueError, "expiries must be positive", lambda **k: MODEL.vix(np.nan, **k)),
        (ValueError, "times must be 0, or from", lambda **k: MODEL.sample([1, -1], **k)),
        (ValueError, "log_strikes must be", lambda **k: MODEL.options(1, 100, 9, **k)),
        (
            ValueError,
            "expiries and log_strikes",
            lambda **k: MODEL.options([1, 2], [0] * 3, 9, **k),
        ),
        (ValueError, "size", lambda **k: MODEL.options(1, 0, 1, **k)),
        (TypeError, "size must be an integer", lambda **k: MODEL.options(1, 0, 1e5, **k)),
        (ValueError, "steps must be", lambda **k: MODEL.options(1, 0, 9, steps=0, **k)),
        (ValueError, "steps must be", lambda **k: MODEL.options(1, 0, steps=2**15 + 1, **k)),
        (ValueError, "tol must be", lambda **k: MODEL.options(1, 0, tol=0, **k)),
        (ValueError, "tol must be", lambda **k: MODEL.options(1, 0, tol=np.nan, **k)),
        (ValueError, "size", lambda **k: MODEL.options(1, 0, 0, **k)),
        (ValueError, "steps must be such", lambda **k: MODEL.sample([1, 9], steps=2**20, **k)),
        (ValueError, "number of options", lambda **k: MODEL.options(1, np.zeros(10**6), 9, **k)),
        (ValueError, "window must be", lambda **k: MODEL.vix(1, window=0, **k)),
        (MemoryError, "the result", lambda **k: MODEL.sample(1, 10**13, **k)),
        (
            ValueError,
            "xi must be .* at t = 0.5",
            lambda **k: with_curve(lambda t: 0.5 - t).options(1, 0, 9, **k),
        ),
        (ValueError, "xi must be .* nan", lambda **k: with_curve(lambda t: t * np.nan).vix(1, **k)),
        (ValueError, "xi must return", lambda **k: with_curve(lambda t: [1, 2]).sample(1, **k)),
    ],
)
def test_a_refused_call_names_its_argument_and_draws_nothing(error, message, call):
    rng = np.random.default_rng(1)
    with pytest.raises(error, match=message):
        call(rng=rng)
    assert rng.random() == np.random.default_rng(1).random()


def test_prices_that_are_too_small_are_0_with_one_warning():
    with pytest.warns(PriceWarning, match="2 of 3 prices are too small") as caught:
        prices = RoughBergomi(0.4, 0.1, -0.7, 0.04).options(0.01, [0, 5, 6], 500, rng=1)
    assert len(caught) == 1
    assert np.isnan(prices.implied_volatility).tolist() == [False, True, True]
    assert prices.call[1:].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("parameters", "expiry", "strike", "cause", "cure"),
    [
        ((0.1, 0.1, -0.5, 100), 1, 0, "cannot be told from their bound", None),
        ((0.07, 2.5, -0.9, 0.04), 1, -15, "a handful of draws", {"size": 2**18, "steps": 64}),
        ((0.5, 5, -0.5, 0.04), 30, 0, "moves too far within a step", {"size": 4096, "steps": 512}),
    ],
)
def test_what_cannot_be_priced_is_nan_with_its_cause(parameters, expiry, strike, cause, cure):
    model = RoughBergomi(*parameters)
    with pytest.warns(PriceWarning, match=cause):
        assert np.isnan(fields(model.options(expiry, strike, 500, rng=1))).all()
    if cure:
        assert np.isfinite(fields(model.options(expiry, strike, rng=1, **cure))).all()


def test_progress_counts_the_draws():
    seen = []
    MODEL.options(1, 0, 300_000, threads=1, progress=lambda *pair: seen.append(pair))
    assert seen == sorted(seen)
    assert seen[-1] == (300_000, 300_000)
    assert any(0 < done < 300_000 for done, _ in seen)
    MODEL.options([[0.5], [1]], [0, 0.1, 0.2], progress=lambda *pair: seen.append(pair))
    assert seen[-1] == (6, 6)


def test_ctrl_c_ends_a_call_that_would_take_days():
    code = """
        import signal, threading, haarfbm
        threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
        try:
            haarfbm.RoughBergomi(0.1, 1, 0, 0.04).options(1, 0, 10**13)
        except KeyboardInterrupt:
            print("stopped")
    """
    assert run_python(code) == "stopped\n"


def test_memory_does_not_grow_with_the_draws():
    warm_up = "import haarfbm, numpy; model = haarfbm.RoughBergomi(0.1, 1, 0, 0.04)"
    used = peak_megabytes(warm_up, "model.options(1, numpy.linspace(-.2, .2, 99), 10**6, steps=2)")
    assert used == "needs Linux" or used < 50
