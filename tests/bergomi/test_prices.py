"""The prices of `options`. Each statistical check is seeded, with a false alarm of about 1e-6."""

import warnings

import numpy as np
import pytest
from scipy import integrate, stats

from haarfbm import PriceWarning, RoughBergomi, Sampler
from known_prices import DEVIATIONS, LIMITS, MILD, ROUGH, black, has_mean, one_day_event
from support import FALSE_ALARM, assert_close

PRECISIONS = pytest.mark.parametrize("precision", ["double", "single"])
ERRORS = stats.t(15).isf(FALSE_ALARM / 2)  # a stated error comes from 16 scramblings


def over_seeds(count, model, *arguments, **options):
    """The implied volatilities and their errors, in per cent."""
    runs = [model.options(*arguments, rng=seed, **options) for seed in range(count)]
    return 100 * np.array([[x.implied_volatility, x.volatility_stderr] for x in runs]).swapaxes(
        0, 1
    )


@PRECISIONS
@pytest.mark.parametrize("expiry", LIMITS)
def test_the_default_is_the_continuous_time_limit(expiry, precision, isa):
    """The errors' deviation is about 0.035, and 8 seeds' root mean square varies by 0.005."""

    def errors(hurst):
        model = RoughBergomi(hurst, *ROUGH[1:], precision=precision)
        return (
            over_seeds(8, model, expiry, 0.235 * np.sqrt(expiry) * DEVIATIONS)[0] - LIMITS[expiry]
        )

    assert np.sqrt(np.mean(errors(0.07) ** 2)) < 0.05
    assert abs(errors(0.07)).max() < 0.15
    assert abs(errors(0.08)).max() > 0.15


@pytest.mark.parametrize("tol", [2e-3, 5e-4, 1.5e-4])
def test_the_tolerance_is_reached_and_not_far_passed(tol):
    prices = RoughBergomi(*ROUGH).options(1, 0.235 * DEVIATIONS[1:], tol=tol, rng=1)
    assert tol / 5 < prices.volatility_stderr.max() < tol
    assert_close(100 * prices.implied_volatility, LIMITS[1][1:], 0.03 + 100 * 4 * tol)


@pytest.mark.parametrize("rho", [-0.8, 0.8])
def test_fine_grids_of_the_samplers_paths_agree(rho):
    """They take V at each step's start, whose error has the order 1 at this H. Only puts are
    averaged, since a call's payoff has no variance where rho is positive."""
    hurst, eta, steps, strikes = 0.3, 2.0, 256, np.array([-0.3, -0.1, 0, 0.15, 0.4])
    y, w = Sampler(hurst, steps, kind="riemann-liouville").with_brownian.sample(30_000, rng=1)

    def puts_on(stride):
        t = np.arange(0, steps, stride) / steps
        v = MILD[3](t) * np.exp(eta * y[:, :-1:stride] - eta**2 / 2 * t ** (2 * hurst))
        variance = v.mean(axis=1, keepdims=True)
        martingale = (np.sqrt(v) * np.diff(w[:, ::stride])).sum(axis=1, keepdims=True)
        forward = np.exp(rho * martingale - rho**2 * variance / 2)
        values = black(forward, strikes, (1 - rho**2) * variance)
        return values + (strikes >= 0) * (np.exp(strikes) - forward)

    draws = 2 * puts_on(1) - puts_on(2)
    for wrong_by, agrees in ((0, True), (0.3, False)):
        model = RoughBergomi(hurst, eta, rho * (1 - wrong_by), MILD[3])
        assert has_mean(draws, model.options(1, strikes, rng=1).put, 2e-4) == agrees


@PRECISIONS
def test_without_eta_it_is_black_and_scholes(precision, isa):
    expiries = np.array([[1e-8], [0.02], [1], [30]])
    strikes = 0.3 * np.sqrt(expiries) * np.linspace(-14, 6, 21)
    exact = RoughBergomi(0.1, 0, 0, 0.09, precision=precision).options(expiries, strikes, 200)
    tolerance = 1e-10 if precision == "double" else 1e-5
    assert_close(exact.implied_volatility[1:], 0.3, tolerance)
    assert_close(exact.implied_volatility[0], 0.3, 1e-7)  # too tiny a deviation for floats
    assert_close([exact.stderr, exact.grid_change], 0, max(tolerance, 1e-8))
    for rho in (-1, -0.7, 0.95):
        drawn = RoughBergomi(0.1, 0, rho, 0.09, precision=precision).options(
            expiries, strikes, rng=1
        )
        assert (abs(drawn.implied_volatility - 0.3) < ERRORS * drawn.volatility_stderr).all()
        assert_close(drawn.implied_volatility[:, 8:], 0.3, 1.5e-3)


@pytest.mark.parametrize("hurst", [0.02, 0.2, 0.5, 0.8])
def test_a_small_eta_gives_the_first_order_skew(hurst):
    eta, rho, expiry, k = 0.02, -0.3, 0.5, 0.07
    skew = (
        rho * eta * np.sqrt(hurst / 2) * expiry ** (hurst - 0.5) / ((hurst + 0.5) * (hurst + 1.5))
    )
    smile = RoughBergomi(hurst, eta, rho, 0.04).options(expiry, [-k, k], 2**17, steps=32, rng=1)
    assert np.diff(smile.implied_volatility)[0] / (2 * k) == pytest.approx(skew, rel=0.005)


@pytest.mark.parametrize("parameters", [ROUGH, (0.1, 2, 0.6, 0.04), (0.4, 1.5, -0.95, 0.09)])
@pytest.mark.filterwarnings("ignore::haarfbm.PriceWarning")
def test_the_smile_replicates_the_variance_swap(parameters):
    k = 0.2 * np.sinh(np.linspace(-5, 5, 801))
    prices = RoughBergomi(*parameters).options(1, k, 2**15, rng=1)
    values = np.nan_to_num(np.where(k < 0, prices.put, prices.call))
    assert 2 * integrate.trapezoid(values / np.exp(k), k) == pytest.approx(parameters[3], rel=0.008)


def test_a_one_day_event_is_integrated():
    flat = RoughBergomi(0.1, 0, 0, one_day_event).options([1, 50.3 / 365], 0, 1000)
    assert_close(flat.implied_volatility**2, [0.03 + 1 / 365, 0.03 + 0.3 / 50.3], 1e-9)
    rough = over_seeds(4, RoughBergomi(0.1, 1.9, -0.9, one_day_event), 1, 0)[0]
    assert_close(rough.mean(), 14.88, 0.1)


@pytest.mark.parametrize(
    ("parameters", "expiry"),
    [
        (ROUGH, 1),
        ((0.08, 1.8, -0.85, 0.05), 1 / 52),
        ((0.25, 1, -0.3, 0.04), 1 / 12),
        ((0.1, 2, 0.7, 0.04), 1),
    ],
)
@pytest.mark.filterwarnings("ignore::haarfbm.PriceWarning")
def test_errors_are_honest_far_into_both_wings(parameters, expiry):
    """Under 0.5% lie four errors off, so 3% of 60 seeds' results is a remote false alarm."""
    model = RoughBergomi(*parameters, precision="single")
    strikes = np.sqrt(parameters[3] * expiry) * np.array([-20, -14, -9, -5, -2, 0, 1, 3, 6])
    long_run = model.options(expiry, strikes, 2**18, rng=1000)
    values, errors = over_seeds(60, model, expiry, strikes, 4096)
    z = (values - 100 * (long_run.implied_volatility - long_run.grid_change)) / errors
    assert np.isnan(z).mean() < 0.05
    assert (abs(z) > 4).mean() < 0.03
    assert (abs(3 * z) > 4).mean() > 0.03


def test_stderr_is_the_scatter_over_seeds_and_firsts():
    """Neither is normal, so the bounds are 7 deviations of a ratio from 200 runs."""
    model, strikes = RoughBergomi(*ROUGH), [-0.2, -0.05, 0]
    runs = [model.options(0.25, strikes, 2048, rng=i // 2, first=i % 2) for i in range(200)]
    for value, error in (("call", "stderr"), ("implied_volatility", "volatility_stderr")):
        values, errors = (np.array([getattr(run, name) for run in runs]) for name in (value, error))
        for part in (values - values.mean(axis=0), (values[::2] - values[1::2]) / np.sqrt(2)):
            assert_close(np.sqrt(np.mean(part**2, axis=0) / np.mean(errors**2, axis=0)), 1, 0.35)
    assert_close(runs[0].call - runs[0].put + np.exp(strikes), 1, 1e-15)


def test_the_points_beat_monte_carlo():
    """With 16 times the draws, its error would fall 4 times."""
    model = RoughBergomi(0.3, 0.5, -0.7, 0.04)
    few, many = (over_seeds(30, model, 1, 0, size, steps=32)[0].std() for size in (1024, 16384))
    assert few / many > 7


def test_grid_change_estimates_the_bias_that_remains():
    model = RoughBergomi(0.1, 3, -0.95, ROUGH[3], precision="single")
    coarse, fine = (model.options(5, 0.788, 2**18, steps=n, rng=1) for n in (32, 256))
    bias = coarse.implied_volatility - (fine.implied_volatility - fine.grid_change)
    assert bias > 0.003
    assert coarse.grid_change == pytest.approx(bias, rel=0.5)
    assert bias < 4 * coarse.volatility_stderr


@PRECISIONS
@pytest.mark.parametrize("hurst", [0.01, 0.3])
@pytest.mark.parametrize("index", range(5))
def test_results_are_smooth_in_each_parameter_and_the_expiry(index, hurst, precision):
    def results(change):
        *parameters, expiry = [hurst, 1.2, -0.6, 0.04, 0.5] * (1 + change * np.eye(5)[index])
        model = RoughBergomi(*parameters, precision=precision)
        prices = model.options([[0.1], [expiry]], [-0.05, 0, 0.1], 500, rng=1)
        return np.r_[
            prices.implied_volatility.ravel(),
            model.vix(expiry, 3, rng=1),
            model.sample(expiry, 3, rng=1)[0],
        ]

    curves = np.array([results(change) for change in np.linspace(-0.1, 0.1, 21)])
    assert abs(np.diff(curves, 4, axis=0)).max() < 1e-3 * np.ptp(curves, axis=0).max()


def test_calls_are_continuous_where_rho_turns_positive():
    below, above = (
        RoughBergomi(0.1, 2, x, 0.04).options(1, [0, 0.5], 500, rng=1) for x in (0, 1e-9)
    )
    assert_close(below.implied_volatility, above.implied_volatility, 1e-8)


@PRECISIONS
@pytest.mark.parametrize("rho", [-1, 0, 0.9])
@pytest.mark.parametrize("eta", [1e-300, 10, 40, 1000])
def test_an_extreme_eta_gives_no_silent_inf_or_nan(eta, rho, precision, recwarn):
    for xi, expiry in ((1e-12, 1e-9), (0.04, 1), (1e6, 1e6)):
        model = RoughBergomi(0.1, eta, rho, xi, precision=precision)
        assert np.isfinite([*model.sample(expiry, 300, rng=1), model.vix(expiry, 300, rng=1)]).all()
        recwarn.clear()
        warnings.simplefilter("always")
        numbers = list(vars(model.options(expiry, [-30, -0.1, 0, 30], 300, rng=1)).values())
        assert not np.isinf(numbers).any()
        assert [each.category for each in recwarn] == [PriceWarning] * int(np.isnan(numbers).any())
