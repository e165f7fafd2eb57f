"""`covariance`, `variogram` and `log_likelihood` with mean reversion and exposure."""

import mpmath
import numpy as np
import pytest
from mpmath import mpf

import haarfbm
from haarfbm import Sampler
from precise import cholesky, forward
from true_laws import DIGITS, TrueLaw

HURSTS = [0.01, 0.3, 0.5, 0.5 + 1e-9, 0.8, 0.99]
LAWS = [(1e-6, 0.0), (0.3, 0.0), (40.0, 0.0), (0.0, 1.0), (0.0, 0.01), (0.3, 1.0), (40.0, 0.5)]
FRAMES = np.cumsum([7, 1, 1, 2, 1, 5, 1, 1, 3, 1, 1, 30, 1.0])


def test_the_reference_agrees_with_the_defining_integrals():
    law, p = TrueLaw(0.3, 0.7), 0.6
    factor = mpmath.gamma(p + 1) * mpmath.sinpi(p / 2) / mpmath.pi
    spectral = mpmath.quadosc(
        lambda w: factor * mpmath.cos(2 * w) * w ** (1 - p) / (0.49 + w * w),
        [0, mpmath.inf],
        omega=2,
    )
    assert law.covariance(2) == pytest.approx(float(spectral), rel=1e-4)
    for rate in (0, 0.7):
        plain = TrueLaw(0.3, rate)
        mean = mpmath.quad(lambda s, x=plain: (1 - abs(s)) * x.kernel(2 + s / 2), [-1, 0, 1])
        assert TrueLaw(0.3, rate, 0.5).covariance(2) == pytest.approx(float(mean), rel=1e-9)


@pytest.mark.parametrize("hurst", HURSTS)
def test_the_covariance_and_variogram_with_reversion(hurst):
    law = TrueLaw(hurst, 4.0)
    lags = np.array([0, 1e-12, 1e-3, 0.5, 1.99, 2.01, 5, 20, 44.9, 45.1, 100]) / 4
    found = haarfbm.covariance(hurst, 3, 3 + lags, reversion=4)
    expected = np.array([law.covariance(lag) for lag in (3 + lags) - 3])
    np.testing.assert_allclose(found, expected, rtol=1e-11)
    found = haarfbm.variogram(hurst, -lags, reversion=4)
    np.testing.assert_allclose(found, [law.variogram(lag) for lag in lags], rtol=1e-12)


@pytest.mark.parametrize("rate", [0.0, 1e-6, 0.7, 30.0])
@pytest.mark.parametrize("hurst", HURSTS)
def test_the_variogram_with_exposure(hurst, rate):
    law, lags = TrueLaw(hurst, rate, 0.5), [0, 1e-6, 0.2, 0.5, 0.5001, 1, 30, 1e6]
    found = haarfbm.variogram(hurst, lags, **law.options)
    np.testing.assert_allclose(found, [law.variogram(lag) for lag in lags], rtol=1e-9)


def test_known_variograms():
    assert haarfbm.variogram(0.25, [[4], [-9]]).tolist() == [[2], [3]]
    assert haarfbm.variogram(0.5, 2, exposure=1) == pytest.approx(2 - 1 / 3, rel=1e-14)
    assert haarfbm.variogram(0.5, 2, reversion=1) == pytest.approx(1 - np.exp(-2), rel=1e-14)


@mpmath.workdps(DIGITS)
def dense_likelihood(law, times, changes, in_values=0.0, in_changes=0.0):
    """Of the differences, for a scale of 1.5 and a drift of 0.2."""
    errors = np.broadcast_to(in_values, len(times))
    values = law.among(times) * mpf(1.5) ** 2 + np.diag([mpf(float(e)) ** 2 for e in errors])
    among = np.diff(np.diff(values).T) + np.diag(np.broadcast_to(in_changes, len(changes)) ** 2)
    factor = cholesky(lambda i, j: among[i, j], len(changes))
    white = forward(factor, [mpf(x) for x in changes - 0.2 * np.diff(times)])
    spreads = sum(mpmath.log(row[-1] * mpmath.sqrt(2 * mpmath.pi)) for row in factor)
    return float(-spreads - mpmath.fdot(white, white) / 2)


@pytest.mark.parametrize(("rate", "exposure"), LAWS)
@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.5, 0.99])
def test_the_likelihood_agrees_with_dense_algebra(hurst, rate, exposure, isa):
    law, rng = TrueLaw(hurst, rate, exposure), np.random.default_rng(1)
    model = {"scale": 1.5, "drift": 0.2, **law.options}
    size = law.variogram(1) ** 0.5
    for times in (np.arange(13.0), FRAMES):
        path = Sampler(hurst, times=times, **law.options).sample(rng=rng)
        for error in (0.0, size, size * rng.random(13)):
            values = 5 + 0.2 * times + 1.5 * path + error * rng.normal(size=13)
            found = haarfbm.log_likelihood(hurst, values, times, error=error, **model)
            expected = dense_likelihood(law, times, np.diff(values), in_values=error)
            assert found == pytest.approx(expected, abs=2e-7)
    noise = 0.2 + 1.5 * Sampler(hurst, 12, horizon=12, **law.options).noise(rng=rng)
    for error in (0.0, size, size * rng.random(12)):
        found = haarfbm.log_likelihood(hurst, noise, increments=True, error=error, **model)
        expected = dense_likelihood(law, np.arange(13.0), noise, in_changes=error)
        assert found == pytest.approx(expected, abs=2e-7)


def test_the_likelihood_tends_to_that_of_fbm_and_ignores_the_level():
    values = Sampler(0.3, 500, horizon=500).sample(rng=1)
    plain = haarfbm.log_likelihood(0.3, values)
    assert haarfbm.log_likelihood(0.3, values, reversion=1e-12) == pytest.approx(plain, abs=1e-5)
    assert haarfbm.log_likelihood(0.3, values, exposure=1e-20) == pytest.approx(plain, abs=1e-5)
    low, high = haarfbm.log_likelihood(0.3, [values, values + 1e6], reversion=0.1)
    assert low == pytest.approx(high, abs=1e-6)


def test_the_likelihood_broadcasts_over_the_law_and_peaks_at_the_truth():
    values = Sampler(0.2, 4000, horizon=4000, reversion=0.1, exposure=1).sample(rng=1)
    table = haarfbm.log_likelihood(0.2, values, reversion=[[0], [0.1], [1]], exposure=[0, 0.5, 1])
    assert np.unravel_index(table.argmax(), (3, 3)) == (1, 2)


def test_gaps_and_row_order_change_nothing():
    law = {"reversion": 0.2, "exposure": 1}
    values = Sampler(0.3, 49, horizon=49, **law).sample(rng=1)
    kept = np.random.default_rng(1).permutation(50)[:35]
    gappy = np.where(np.isin(np.arange(50), kept), values, np.nan)
    expected = haarfbm.log_likelihood(0.3, values[kept], kept, **law)
    assert haarfbm.log_likelihood(0.3, gappy, **law) == pytest.approx(expected, rel=1e-12)
