"""Rough Bergomi's numbers. Each statistical check is seeded, with a false alarm of about 1e-6."""

import warnings

import numpy as np
import pytest
from scipy import integrate, special, stats

import haarfbm
from haarfbm import RoughBergomi, Sampler
from smiles import PUBLISHED
from support import FALSE_ALARM, SIGMAS, assert_close, has_unit_variance

ROUGH = (0.07, 1.9, -0.9, 0.235**2)
MILD = (0.15, 1.0, -0.6, lambda t: 0.04 * (1 + t))
STRIKES = np.array([-0.2, -0.05, 0, 0.1])

pytestmark = pytest.mark.parametrize("precision", ["double", "single"])


def black_scholes_call(forward, log_strike, variance):
    d = (np.log(forward) - log_strike) / np.sqrt(variance) + np.sqrt(variance) / 2
    return forward * special.ndtr(d) - np.exp(log_strike) * special.ndtr(d - np.sqrt(variance))


def has_mean(draws, mean):
    return np.all(
        abs(draws.mean(axis=0, dtype=float) - mean) < SIGMAS * stats.sem(draws.astype(float))
    )


def integrals_by_numpy(parameters, times, size, precision, stride=1):
    """The integrals of V dt and sqrt(V) dW for the sampler's paths and their twins, and V."""
    hurst, eta, _, xi = parameters
    is_even = np.ptp(np.diff(times)) < 1e-12
    when = {"steps": times.size - 1, "horizon": times[-1]} if is_even else {"times": times}
    both = Sampler(hurst, **when, kind="riemann-liouville", precision=precision).with_brownian
    y, w = (np.array([x, -x])[..., ::stride] for x in both.sample(size, rng=1, dtype=float))
    t = times[::stride]
    v = xi(t) * np.exp(eta * y - eta**2 / 2 * t ** (2 * hurst))
    return (v[..., :-1] * np.diff(t)).cumsum(-1), (np.sqrt(v[..., :-1]) * np.diff(w)).cumsum(-1), v


def estimate_by_numpy(variance, martingale, rho, log_strike):
    """The intercept of a regression on the two controls, and its standard error."""
    forward = np.exp(rho * martingale - rho**2 * variance.sums / 2)
    calls = black_scholes_call(forward, log_strike, (1 - rho**2) * variance.sums).mean(axis=0)
    design = np.c_[np.ones(calls.size), forward.mean(0) - 1, variance.sums.mean(0) - variance.mean]
    best, squares = np.linalg.lstsq(design, calls, rcond=None)[:2]
    return best[0], np.sqrt(squares[0] / (calls.size - 3) * np.linalg.inv(design.T @ design)[0, 0])


class Integrated:
    def __init__(self, sums, times, xi):
        self.sums, self.mean = sums, xi(times[:-1]) @ np.diff(times)


def test_the_estimator_is_that_of_numpy_on_the_samplers_paths(precision, isa):
    times = np.r_[np.linspace(0, 0.25, 41), np.linspace(0.25, 1, 31)[1:]]
    model = RoughBergomi(*MILD, precision=precision)
    found = model.options([[0.25], [1]], STRIKES, 333, steps=40, rng=1)
    tolerance = 1e-11 if precision == "double" else 3e-7
    for row, stop in enumerate([40, 70]):
        volatilities = []
        for stride in (1, 2):
            variance, martingale, _ = integrals_by_numpy(MILD, times, 333, precision, stride)
            last = stop // stride - 1
            integrated = Integrated(variance[..., last], times[: stop + 1 : stride], MILD[3])
            calls, errors = np.transpose(
                [estimate_by_numpy(integrated, martingale[..., last], MILD[2], k) for k in STRIKES]
            )
            volatilities = found.implied_volatility[row] - (stride - 1) * found.grid_change[row]
            assert_close(
                black_scholes_call(1, STRIKES, volatilities**2 * times[stop]), calls, tolerance
            )
            if stride == 1:
                assert_close(found.call[row], calls, tolerance)
                np.testing.assert_allclose(found.stderr[row], errors, rtol=1e-3)


def test_the_variance_is_that_of_the_samplers_paths(precision, isa):
    times = np.linspace(0, 1, 51)
    expected = integrals_by_numpy(MILD, times, 70, precision)[2][0]
    variance = RoughBergomi(*MILD, precision=precision).sample(times, 70, steps=1, rng=1)[1]
    np.testing.assert_allclose(variance, expected, rtol=1e-11 if precision == "double" else 1e-5)


def test_given_w_the_spot_is_lognormal_with_independent_steps(precision):
    times, rho = np.linspace(0, 1, 11), MILD[2]
    variance, martingale, _ = integrals_by_numpy(MILD, times, 20_000, precision)
    spot = RoughBergomi(*MILD, precision=precision).sample(times, 20_000, steps=1, rng=1)[0]
    variance, martingale = (np.diff(x[0], prepend=0) for x in (variance, martingale))
    z = (np.diff(np.log(spot)) - rho * martingale + variance / 2) / np.sqrt((1 - rho**2) * variance)
    assert stats.kstest(z.ravel(), "norm").pvalue > FALSE_ALARM
    assert has_unit_variance(z.sum(axis=1) / np.sqrt(10))
    assert stats.pearsonr(z.ravel(), martingale.ravel()).pvalue > FALSE_ALARM
    assert not has_unit_variance(z * np.sqrt(1 - rho**2))


def test_mccrickerd_and_pakkanens_volatilities(precision):
    """Theirs have two decimals, and an error of their own of up to 0.02."""
    for rho, smile in PUBLISHED.items():

        def misses(hurst, rho=rho, smile=smile):
            model = RoughBergomi(hurst, 1.9, rho, 0.235**2, precision=precision)
            found = model.options(0.25, list(smile), 100_000, steps=312, rng=1)
            room = 0.03 + SIGMAS * 100 * found.volatility_stderr
            return abs(100 * found.implied_volatility - list(smile.values())) > room

        assert not misses(0.07).any()
        assert misses(0.12).any()


def test_the_published_vix_future_and_call(precision):
    """From Bourgey's rough-bergomi notebooks. The call has three digits."""
    vix = RoughBergomi(0.1, 0.3, 0, 0.235**2, precision=precision).vix(0.5, 10**6, rng=1)
    assert has_mean(vix, 0.2340228)
    assert not has_mean(vix, 0.235)
    assert has_mean(np.maximum(vix - 0.2340228, 0), 0.00854)


@pytest.mark.parametrize(("hurst", "expiry"), [(0.05, 0.01), (0.1, 0.5), (0.5, 1.0), (0.8, 2.0)])
def test_the_vix_squared_has_its_first_two_moments(hurst, expiry, precision, isa):
    eta, window, xi = 0.4, 0.2, lambda t: 0.04 + 0.03 * (t > expiry + 0.07)

    def second_moment(count):
        x, weights = special.roots_sh_legendre(count)
        lags = np.r_[0.07 * x**3, 0.07 + 0.13 * x]
        weights = np.r_[0.21 * x**2 * weights, 0.13 * weights] * xi(expiry + lags) / window

        def products(log_past):
            kernel = (lags + np.exp(log_past)) ** (hurst - 0.5)
            return 2 * hurst * np.exp(log_past) * np.outer(kernel, kernel)

        covariance = integrate.quad_vec(products, -40, np.log(expiry))[0]
        return weights @ np.exp(eta**2 * covariance) @ weights

    def squares(eta):
        model = RoughBergomi(hurst, eta, 0, xi, precision=precision)
        return model.vix(expiry, 200_000, window=window, rng=1, dtype=float) ** 2

    mean = 0.04 + 0.03 * 0.13 / window
    assert has_mean(squares(eta), mean)
    assert has_mean((squares(eta) - mean) ** 2, second_moment(20) - mean**2)
    assert not has_mean((squares(1.04 * eta) - mean) ** 2, second_moment(20) - mean**2)


def test_without_eta_it_is_black_and_scholes(precision, isa):
    expiries, strikes = np.array([[0.02], [1], [30]]), np.linspace(-0.1, 0.1, 9)
    exact = RoughBergomi(0.1, 0, 0, 0.09, precision=precision).options(
        expiries, strikes, 200, rng=1
    )
    tolerance = 1e-10 if precision == "double" else 1e-5
    assert_close(exact.implied_volatility, 0.3, tolerance)
    assert_close([exact.stderr, exact.grid_change], 0, max(tolerance, 1e-8))
    for rho in (-0.7, 1):
        drawn = RoughBergomi(0.1, 0, rho, 0.09, precision=precision).options(
            expiries[:2], strikes, 20_000, steps=8, rng=1
        )
        assert (abs(drawn.implied_volatility - 0.3) < (SIGMAS + 1) * drawn.volatility_stderr).all()


def test_means_parity_and_the_prices_of_sampled_spots(precision):
    model, times = RoughBergomi(*MILD, precision=precision), np.array([0.1, 0.5, 1])
    spot, variance = model.sample(times, 200_000, steps=16, rng=1)
    assert has_mean(spot, 1)
    assert has_mean(variance, MILD[3](times))
    assert not has_mean(variance, 0.04)
    prices = model.options(times[:, None], STRIKES, 200_000, steps=16, rng=2)
    assert_close(prices.call - prices.put + np.exp(STRIKES), 1, 1e-15)
    assert has_mean(np.maximum(spot[..., None] - np.exp(STRIKES), 0), prices.call)


def test_stderr_is_the_scatter_over_seeds(precision):
    model = RoughBergomi(*ROUGH, precision=precision)
    runs = [model.options(0.25, STRIKES, 3000, steps=16, rng=seed) for seed in range(400)]
    for value, error in (("call", "stderr"), ("implied_volatility", "volatility_stderr")):
        values, errors = (np.array([getattr(run, name) for run in runs]) for name in (value, error))
        for z in ((values - values.mean(axis=0)) / np.sqrt(np.mean(errors**2, axis=0))).T:
            assert has_unit_variance(z)
            assert not has_unit_variance(z * np.sqrt(2))


def test_grid_change_shows_the_slow_convergence_of_a_one_week_call(precision):
    model = RoughBergomi(*ROUGH, precision=precision)
    runs = {n: model.options(1 / 52, 0.03, 200_000, steps=n, rng=1) for n in (5, 10, 20, 80)}
    for steps, known in ((5, 0.1895), (20, 0.1754), (80, 0.1688)):
        assert (
            abs(runs[steps].implied_volatility - known)
            < 6e-4 + SIGMAS * runs[steps].volatility_stderr
        )
    assert runs[20].grid_change < runs[80].grid_change < -5 * runs[80].volatility_stderr
    halving = runs[20].implied_volatility - runs[10].implied_volatility
    assert abs(runs[20].grid_change - halving) < 2 * SIGMAS * runs[10].volatility_stderr


@pytest.mark.parametrize("index", range(4))
def test_results_are_smooth_in_each_parameter(index, precision):
    def results(change):
        parameters = np.array([0.3, 1.2, -0.6, 0.04])
        parameters[index] *= 1 + change
        model = RoughBergomi(*parameters, precision=precision)
        prices = model.options([[0.1], [1]], STRIKES[1:], 500, steps=32, rng=1)
        return np.r_[
            prices.implied_volatility.ravel(),
            model.vix(0.5, 3, rng=1),
            model.sample(1, 3, rng=1)[0],
        ]

    curves = np.array([results(change) for change in np.linspace(-0.1, 0.1, 21)])
    assert abs(np.diff(curves, 4, axis=0)).max() < 1e-3 * np.ptp(curves, axis=0).max()


@pytest.mark.parametrize("rho", [-1, 0, 0.9])
@pytest.mark.parametrize("eta", [1e-300, 10, 40, 1000])
def test_an_extreme_eta_gives_no_silent_inf_or_nan(eta, rho, precision, recwarn):
    for xi, expiry in ((1e-12, 1e-9), (0.04, 1), (1e6, 1e6)):
        model = RoughBergomi(0.1, eta, rho, xi, precision=precision)
        assert np.isfinite([*model.sample(expiry, 300, rng=1), model.vix(expiry, 300, rng=1)]).all()
        recwarn.clear()
        warnings.simplefilter("always")
        prices = model.options(expiry, [-30, -0.1, 0, 30], 300, rng=1)
        assert np.isfinite([prices.call, prices.put, prices.stderr]).all()
        assert not np.isinf([prices.implied_volatility, prices.volatility_stderr]).any()
        if np.isnan([prices.volatility_stderr, prices.grid_change]).any():
            assert [each.category for each in recwarn] == [haarfbm.PriceWarning]
