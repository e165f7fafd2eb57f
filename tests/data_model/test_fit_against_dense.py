"""A fit's numbers against dense algebra, for every law, with gaps, errors and regressors."""

import numpy as np
import pytest
from scipy import optimize
from scipy.linalg import solve_triangular
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tools.numdiff import approx_hess3

import haarfbm
from haarfbm import Sampler
from support import assert_close
from support import named_fit as fit

pytestmark = pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")

COUNT = 90
LAWS = {
    "plain": {},
    "exposure": {"exposure": 1.0},
    "reversion": {"reversion": 0.2},
    "both": {"reversion": 0.2, "exposure": 0.7},
    "tempering": {"tempering": 0.2},
}
ERRORS = {"none": 0.0, "equal": 0.4, "unequal": np.linspace(0, 0.8, COUNT), "fitted": "fit"}


def terms_at(times):
    return np.c_[np.sin(times / 3), 1e6 + 1e3 * (times > 40)]


def series(hurst, law, is_noise, has_gaps, error, count=COUNT):
    rng, times = np.random.default_rng(1), np.arange(float(count))
    sampler = Sampler(hurst, count, horizon=count, **law)
    values = 1.5 * (sampler.noise(rng=rng) if is_noise else sampler.sample(rng=rng)[1:])
    values += terms_at(times) @ [2, 1e-3] + 0.1 * (1 if is_noise else times)
    values += (0.8 if isinstance(error, str) else error) * rng.normal(size=count)
    if has_gaps:
        values[[0, 5, 6, 7, 20, 33, 34, count - 1]] = np.nan
    return values


class Dense:
    """The model at given parameters. A path is measured from its first observed value."""

    def __init__(self, values, is_noise, hurst, scale, error, **law):
        self.is_noise, self.scale, self.law = is_noise, scale, (hurst, law)
        self.times = np.flatnonzero(np.isfinite(values)).astype(float)
        seen, errors = values[np.isfinite(values)], np.broadcast_to(error, values.shape)
        variances = errors[np.isfinite(values)] ** 2
        self.origin, self.level, self.shared = self.times[0], seen[0], variances[0]
        if is_noise:
            self.level = self.shared = 0
        else:
            self.times, seen, variances = self.times[1:], seen[1:], variances[1:]
        self.root = np.linalg.cholesky(self.prior(self.times, self.times) + np.diag(variances))
        self.data, self.design = self.white(seen - self.level), self.white(self.terms(self.times))

    def half_variogram(self, lags):
        distinct, places = np.unique(abs(lags), return_inverse=True)
        halves = haarfbm.variogram(self.law[0], distinct, **self.law[1]) * self.scale**2 / 2
        return halves[places].reshape(np.shape(lags))

    def prior(self, s, t):
        v, lags = self.half_variogram, s[:, None] - t
        if self.is_noise:
            return v(lags + 1) + v(lags - 1) - 2 * v(lags)
        return v(s - self.origin)[:, None] + v(t - self.origin) - v(lags) + self.shared

    def terms(self, t):
        if self.is_noise:
            return np.c_[np.ones(t.size), terms_at(t)]
        return np.c_[t - self.origin, terms_at(t) - terms_at(np.array([self.origin]))]

    def white(self, x):
        return solve_triangular(self.root, x, lower=True)

    def best_terms(self):
        q, r = np.linalg.qr(self.design)
        return solve_triangular(r, q.T @ self.data)

    def residuals(self, terms):
        return self.data - self.design @ terms

    def log_likelihood(self, terms=None, restricted=False):
        white = self.residuals(self.best_terms() if terms is None else terms)
        value = -white @ white / 2 - np.log(self.root.diagonal() * np.sqrt(2 * np.pi)).sum()
        if restricted:
            pivots = abs(np.linalg.qr(self.design)[1].diagonal())
            value -= np.log(pivots / np.sqrt(2 * np.pi)).sum()
        return value

    def predict(self, t, terms):
        seen = self.white(self.prior(self.times, t))
        mean = self.level + self.terms(t) @ terms + seen.T @ self.residuals(terms)
        return mean, self.prior(t, t).diagonal() - np.sum(seen**2, axis=0)


def fitted(values, is_noise, **options):
    regressors = terms_at(np.arange(float(values.size)))
    return fit(values, increments=is_noise, drift="fit", regressors=regressors, **options)


@pytest.mark.parametrize("error", ERRORS.values(), ids=ERRORS)
@pytest.mark.parametrize("has_gaps", [False, True], ids=["whole", "gaps"])
@pytest.mark.parametrize("is_noise", [False, True], ids=["path", "noise"])
@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_every_number_at_the_estimates(law, is_noise, has_gaps, error, isa):
    hurst, restricted = (0.7, True) if has_gaps else (0.25, False)
    values = series(hurst, law, is_noise, has_gaps, error)
    result = fitted(values, is_noise, error=error, restricted=restricted, **law)
    dense = Dense(values, is_noise, result.hurst, result.scale, result.error, **law)
    terms = np.r_[result.drift, result.coefficients]
    assert result.log_likelihood == pytest.approx(dense.log_likelihood(None, restricted), abs=1e-6)
    errors = np.r_[result.drift_stderr, result.coefficients_stderr]
    assert_close((terms - dense.best_terms()) / errors, 0, 1e-6)
    residuals = result.residuals[np.isfinite(result.residuals)]
    assert np.flatnonzero(np.isfinite(result.residuals)).tolist() == dense.times.tolist()
    assert_close(residuals, dense.residuals(terms), 1e-6)
    ljung_box = acorr_ljungbox(residuals, [int(residuals.size**0.5)])
    assert result.pvalue == pytest.approx(ljung_box["lb_pvalue"].item(), rel=1e-9)

    times = np.array([95.0, -7, 6, 1, 0, 20, 6, 50, 89, 90, 5000, -1])
    if not is_noise:
        times = np.r_[times, 91.25, 91.5, -3.5, [] if "exposure" in law else [2.5, 2.5001]]
    mean, std = result.predict(times, terms_at(times))
    expected_mean, variance = dense.predict(times, terms)
    assert_close((mean - expected_mean) / np.maximum(std, result.scale), 0, 1e-6)
    np.testing.assert_allclose(std**2, variance, rtol=2e-6, atol=1e-8)


@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize("is_noise", [False, True], ids=["path", "noise"])
@pytest.mark.parametrize("has_gaps", [False, True], ids=["whole", "gaps"])
def test_no_other_rate_or_error_is_likelier(has_gaps, is_noise, restricted):
    values = series(0.5, LAWS["reversion"], is_noise, has_gaps, "fit")
    result = fitted(values, is_noise, error="fit", reversion="fit", restricted=restricted)

    def cost(point):
        hurst, scale, error, rate = point
        dense = Dense(values, is_noise, hurst, scale, error, reversion=rate)
        return -dense.log_likelihood(None, restricted)

    bounds = [(1e-4, 1 - 1e-4), (1e-3, 1e3), (0, 10), (0.01 / COUNT, 30)]
    for start in ([0.5, 1.5, 0.8, 0.2], [0.2, 1, 0.1, 0.01], [0.8, 2, 1, 1]):
        assert -optimize.minimize(cost, start, bounds=bounds).fun < result.log_likelihood + 1e-4
    found = [result.hurst, result.scale, result.error, result.reversion]
    assert -cost(found) == pytest.approx(result.log_likelihood, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "hurst", "rate"),
    [("reversion", 0.9, 2), ("reversion", 0.2, 0.1), ("tempering", 0.9, 0.1)],
)
def test_the_highest_peak_on_the_ridge_of_h_and_a_rate_is_found(name, hurst, rate):
    paths = Sampler(hurst, 2000, horizon=2000, **{name: rate}).sample(40, rng=1)
    at_the_truth = fit(paths, **{name: rate}).log_likelihood
    assert np.all(fit(paths, **{name: "fit"}).log_likelihood > at_the_truth - 1e-4)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"error": 2.0},
        {"error": "fit"},
        {"reversion": "fit"},
        {"tempering": "fit"},
        {"error": "fit", "reversion": "fit"},
    ],
    ids=str,
)
def test_standard_errors_are_those_of_the_whole_information_matrix(options):
    law = dict.fromkeys(options.keys() - {"error"}, 0.2)
    values = series(0.6, law, False, False, 2.0 * ("error" in options), count=400)
    result = fitted(values, False, **options)
    names = ["hurst", "scale", *(name for name, value in options.items() if value == "fit")]
    best, errors = (
        np.hstack([getattr(result, name + end) for name in (*names, "drift", "coefficients")])
        for end in ("", "_stderr")
    )

    def log_likelihood(shift):
        point = best + shift * errors
        model = {"error": 0.0} | options | dict(zip(names, point, strict=False))
        return Dense(values, False, **model).log_likelihood(point[-3:])

    information = -approx_hess3(np.zeros(best.size), log_likelihood, 2e-3)
    assert_close(np.linalg.inv(information).diagonal(), 1, 5e-3)
    assert (result.error_stderr == 0) == (options.get("error") != "fit")
    assert (result.exponent, result.diffusion) == (2 * result.hurst, result.scale**2 / 2)


@pytest.mark.parametrize("hurst", [0.02, 0.3, 0.6, 0.97])
@pytest.mark.parametrize(
    "times",
    [None, np.cumsum(10 ** np.random.default_rng(1).uniform(-6, 0, 300))],
    ids=["even", "wild"],
)
def test_the_plain_search_finds_the_peak_to_a_millionth(hurst, times, isa):
    values = Sampler(hurst, times=np.arange(300) if times is None else times).sample(rng=1)

    def cost(point):
        return -haarfbm.log_likelihood(point[0], values, times, scale=np.exp(point[1]))

    result = fit(values, times)
    options = {"xatol": 1e-8, "fatol": 1e-12}
    start = [0.99 * result.hurst, np.log(result.scale)]
    other = optimize.minimize(
        cost, start, method="Nelder-Mead", bounds=[(1e-4, 1 - 1e-4), (-9, 9)], options=options
    )
    assert result.hurst == pytest.approx(other.x[0], abs=1e-6)
