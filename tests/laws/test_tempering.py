"""Tempered noise against its closed form: the law, the functions and the fits."""

import mpmath
import numpy as np
import pytest
from mpmath import mpf

import haarfbm
from dense_tracks import pooled_likelihood, simulate
from exact_law import error_at, error_on_grid, weights_of
from haarfbm import Sampler, fit_pooled
from support import assert_close
from support import named_fit as fit
from true_laws import DIGITS, TrueLaw

TOLERANCE = 1e-8
HURSTS = [0.01, 0.3, 0.5, 0.5 + 1e-9, 0.7, 0.99]
#: Over a shortest step of 1. From 16 on, no memory outlasts a step.
RATES = [1e-9, 0.02, 0.19, 1.0, 3.0, 15.9, 16.1, 1e6]
FRAMES = np.cumsum([0, 1, 1, 1.0625, 2, 1, 5, 1, 40, 1, 1e7, 1])


@pytest.mark.parametrize("hurst", [0.3, 0.8])
def test_the_reference_tempers_the_noise_and_averages_the_path(hurst):
    law = TrueLaw(hurst, tempering=0.7)
    untempered = hurst * (2 * hurst - 1) * 2 ** (2 * hurst - 2)
    assert -mpmath.diff(law.kernel, 2, 2) == pytest.approx(untempered * np.exp(-1.4), rel=1e-9)
    assert law.variogram(1e-12) == pytest.approx(1e-12 ** (2 * hurst), rel=1e-9, abs=0)
    mean = mpmath.quad(lambda s: (1 - abs(s)) * law.kernel(2 + s / 2), [-1, 0, 1])
    assert TrueLaw(hurst, 0, 0.5, 0.7).covariance(2) == pytest.approx(float(mean), rel=1e-9)


@pytest.mark.parametrize("exposure", [0, 1e-6, 1])
@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("hurst", HURSTS)
def test_the_law_on_grids_and_at_uneven_times(hurst, rate, exposure):
    law = TrueLaw(hurst, 0, exposure, rate)
    covariance = law.covariance_of_unit_steps(60)
    for n in (1, 2, 5, 17, 60):
        assert error_on_grid(law, n, covariance) < TOLERANCE
    assert error_at(law, FRAMES) < TOLERANCE


def test_each_instruction_set_has_the_law_and_a_slightly_wrong_rate_is_seen(isa):
    law, wrong = (TrueLaw(0.8, tempering=rate) for rate in (0.3, 0.300001))
    covariance = law.covariance_of_unit_steps(40)
    assert error_on_grid(law, 40, covariance) < TOLERANCE
    assert error_on_grid(wrong, 40, covariance) > 10 * TOLERANCE
    assert error_at(law, FRAMES) < TOLERANCE


@pytest.mark.parametrize("when", [{"steps": 40, "horizon": 40}, {"times": [0, 1, 3.5, 2.0**59]}])
@pytest.mark.parametrize("hurst", [1e-6, 0.5, 1 - 1e-6])
def test_the_corners_of_the_limits(hurst, when):
    for rate, exposure in [(1e-60, 0), (1e60, 0), (1e-60, 1), (1e6, 1), (1e60, 1e-60)]:
        law = TrueLaw(hurst, 0, exposure, rate)
        weights = weights_of(Sampler(hurst, **when, **law.options))
        expected = haarfbm.variogram(hurst, 1, **law.options)
        assert np.isfinite(weights).all()
        assert np.sum(weights[:, 0] ** 2) == pytest.approx(expected, rel=1e-3, abs=0)


@pytest.mark.parametrize("hurst", HURSTS)
def test_the_variogram_and_the_covariance(hurst):
    lags = np.array([0, 1e-12, 1e-3, 0.5, 5, 39.9, 40.1, 1e9]) / 4
    for exposure, tolerance in [(0, 1e-13), (0.2, 1e-9)]:
        law = TrueLaw(hurst, 0, exposure, 4.0)
        found = haarfbm.variogram(hurst, -lags, **law.options)
        np.testing.assert_allclose(found, [law.variogram(lag) for lag in lags], rtol=tolerance)
    kernel, shares = TrueLaw(hurst, tempering=4.0).kernel, np.array([0, 1e-15, 9e-4, 2e-3, 0.5, 1])
    for late in lags[1:]:
        with mpmath.workdps(DIGITS):
            t, times = mpf(late), map(mpf, late * shares)
            expected = [float(kernel(t - s) - kernel(t) - kernel(s)) for s in times]
        found = haarfbm.covariance(hurst, late, late * shares, tempering=4)
        np.testing.assert_allclose(found, expected, rtol=1e-11)


@pytest.mark.parametrize("hurst", [0.2, 0.8])
def test_the_rate_is_fitted_to_series(hurst):
    """Each bound is four standard errors or more, so the false alarms are under 1e-3."""
    paths = Sampler(hurst, 3000, horizon=3000, tempering=0.1).sample(100, rng=1)
    found = fit(paths, tempering="fit")
    for name, truth in [("hurst", hurst), ("tempering", 0.1)]:
        scores = (getattr(found, name) - truth) / getattr(found, f"{name}_stderr")
        assert abs(scores.mean()) < 0.5
        assert 0.7 < scores.std() < 1.3
    assert "tempering=" in repr(found)
    with pytest.warns(haarfbm.FitWarning, match="tempering='fit'"):
        plain = fit(Sampler(hurst, 10**5, horizon=10**5, tempering=0.1).sample(rng=1), drift="fit")
    assert plain.tempering == plain.tempering_stderr == 0


def test_a_pooled_fit_is_the_peak_of_the_dense_likelihood():
    table = simulate(0.85, 60, 40, 0.1, missing=0.05, exposure=0.7, tempering=0.2)
    positions, tracks, frames = table
    found = fit_pooled(positions, tracks, frames, frame_time=0.5, exposure=0.35, tempering="fit")
    assert abs(found.tempering - 0.4) < 4 * found.tempering_stderr
    in_frames = {"scale": found.scale * 0.5**found.hurst, "exposure": 0.7}
    low, peak, high = (
        pooled_likelihood(table, found.hurst, error=found.error, tempering=rate / 2, **in_frames)[0]
        for rate in found.tempering + found.tempering_stderr * np.array([-0.1, 0, 0.1])
    )
    assert_close(found.log_likelihood, peak, 1e-5)
    assert max(low, high) < peak


@pytest.mark.parametrize("reversion", [0.1, "fit"])
@pytest.mark.parametrize("tempering", [0.1, "fit"])
def test_it_does_not_go_with_reversion(tempering, reversion):
    law, table = {"tempering": tempering, "reversion": reversion}, simulate(0.3, 9, 30)
    message = "^(tempering must be 0 with reversion|reversion must be 0 with tempering), got"
    with pytest.raises(ValueError, match=message):
        fit(table[0][:30, 0], **law)
    with pytest.raises(ValueError, match=message):
        fit_pooled(*table, **law)
    with pytest.raises(ValueError, match=message):
        Sampler(0.3, 10, tempering=1, reversion=1)
