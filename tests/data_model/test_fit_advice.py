"""A fit of the wrong model says so, and the right model then finds H."""

import warnings

import numpy as np
import pytest
from scipy import signal, stats

import haarfbm
from haarfbm import FitWarning, Sampler
from support import FALSE_ALARM
from support import named_fit as fit

DAYS = np.arange(3650)
SEASON = np.sin(2 * np.pi * DAYS / 365)


def normals(*shape):
    return np.random.default_rng(0).normal(size=shape)


def advice_for(*data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit(*data, **options)
    assert {(each.category, each.filename) for each in caught} <= {(FitWarning, __file__)}
    return " | ".join(str(each.message) for each in caught)


def covers(result, hurst):
    low, high = result.interval(1 - FALSE_ALARM)
    return low < hurst < high


def test_averaged_values_need_their_exposure():
    frames = normals(1000, 32).cumsum().reshape(1000, 32).mean(1)
    assert fit(frames, exposure=1).hurst == pytest.approx(0.508, abs=1e-3)
    days = Sampler(0.1, 2500, horizon=2500, exposure=1).sample(rng=1)
    assert covers(fit(days, exposure=1), 0.1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        assert not covers(fit(days), 0.1)


def test_mean_reversion_is_found():
    result = fit(Sampler(0.1, 20_000, horizon=20_000, reversion=0.1).sample(rng=1), reversion="fit")
    assert covers(result, 0.1)
    assert abs(result.reversion - 0.1) < 5 * result.reversion_stderr < 0.2
    result = fit(signal.lfilter([1], [1, -0.5], normals(5000)), reversion="fit")
    assert covers(result, 0.5)
    assert abs(result.reversion - np.log(2)) < 5 * result.reversion_stderr < 0.7


@pytest.mark.parametrize("mean", [0.3, 1, 3, 10, 1000])
def test_a_noise_with_a_mean(mean):
    assert "drift='fit' for a mean" in advice_for(mean + normals(1000), increments=True)
    result = fit(mean + normals(1000), increments=True, drift="fit")
    assert result.hurst == pytest.approx(0.499, abs=1e-3)


def test_a_path_with_a_trend():
    path = np.cumsum(1 + normals(1000))
    assert "the trend of the values is not 0" in advice_for(path)
    assert "is not the drift that was given" in advice_for(path, drift=2)
    assert advice_for(path, drift=1) == advice_for(path, regressors=np.arange(1000)) == ""


def test_a_season_is_a_regressor():
    values = Sampler(0.7, 3650, horizon=3650).noise(rng=0) + 1.5 * SEASON
    assert "regressors=... for a season" in advice_for(values, increments=True)
    result = fit(values, increments=True, regressors=SEASON)
    assert covers(result, 0.7)
    assert abs(result.coefficients[0] - 1.5) < 5 * result.coefficients_stderr[0] < 0.7


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
def test_wrong_models_are_caught():
    autoregressive = signal.lfilter([1], [1, -0.5], normals(100, 5000))
    seasonal = Sampler(0.7, 3650, horizon=3650).noise(100, rng=1) + 1.5 * SEASON
    for values in (autoregressive, seasonal):
        assert np.sum(fit(values, increments=True).pvalue < 1e-3) >= 95


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@pytest.mark.parametrize(("hurst", "steps"), [(0.1, 50), (0.5, 20), (0.9, 500)])
def test_right_models_are_not(hurst, steps):
    """At most 0.3% of them are. The variant has a coefficient of 0.5 at lag 2."""
    noise = Sampler(hurst, steps).noise(10_000, rng=1)
    most = stats.binom.isf(FALSE_ALARM, 10_000, 0.003)
    assert np.sum(fit(noise, increments=True).pvalue < 1e-3) <= most
    assert (
        np.sum(fit(signal.lfilter([1], [1, 0, 0.5], noise), increments=True).pvalue < 1e-3) > most
    )


def test_a_batch_is_allowed_its_share_of_small_pvalues():
    assert fit(Sampler(0.5, 500).sample(5000, rng=1)).pvalue.min() < 1e-3


def test_gaps_in_a_noise():
    noise = Sampler(0.2, 5000).noise(rng=1)
    noise[np.random.default_rng(1).random(5000) < 0.2] = np.nan
    assert covers(fit(noise, increments=True), 0.2)
    assert not covers(fit(noise[np.isfinite(noise)], increments=True), 0.2)


@pytest.mark.filterwarnings("ignore:H is at the end")
def test_a_drift_on_short_series_needs_the_restricted_likelihood():
    walks = normals(1000, 21).cumsum(1)
    with pytest.warns(FitWarning, match="pass restricted=True"):
        assert fit(walks, drift="fit").hurst.mean() == pytest.approx(0.371, abs=2e-3)
    assert fit(walks, drift="fit", restricted=True).hurst.mean() == pytest.approx(0.478, abs=5e-3)


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
def test_an_interval_does_not_end_on_the_plateau_of_errors():
    rng = np.random.default_rng(343)
    values = haarfbm.sample(0.2, 59, horizon=59, rng=rng) + rng.normal(size=60)
    assert fit(values, error="fit", drift="fit").interval() == pytest.approx(
        (0.012, 0.59), abs=5e-3
    )


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
def test_an_interval_takes_in_every_h_that_the_likelihood_allows():
    """Here a high H with a fast rate is often a second peak."""
    values = Sampler(0.1, 499, horizon=499, reversion=0.1).sample(300, rng=5)
    result = fit(values, reversion="fit")
    rates, scales = np.geomspace(0.02, 0.5, 7)[:, None, None], np.linspace(0.9, 1.1, 5)[:, None]
    at_truth = haarfbm.log_likelihood(0.1, values, reversion=rates, scale=scales).max(axis=(0, 1))
    is_allowed = result.log_likelihood - at_truth < stats.chi2.ppf(0.95, 1) / 2
    assert np.sum(result.hurst[is_allowed] > 0.4) > 5
    assert result.interval()[0][is_allowed].max() < 0.1


def test_errors_alone_are_named_and_leave_h_open():
    path = haarfbm.sample(0.7, 299, horizon=299, rng=1)
    for values, error in ((normals(1000), "fit"), (path, 1e8)):
        assert advice_for(values, error=error).endswith("so they say nothing of H")
        with pytest.warns(FitWarning):
            low, high = fit(values, error=error).interval()
        assert high - low > 0.9


@pytest.mark.parametrize("increments", [False, True])
def test_no_advice_is_what_the_caller_has_done(increments):
    smooth, rough = normals(600).cumsum().cumsum().cumsum(), np.diff(normals(602), 2)
    wavy = np.sin(np.arange(600)) + normals(600)
    every = {"drift": "fit", "error": "fit", "reversion": "fit", "exposure": 0.5}
    every["regressors"] = SEASON[:600]
    for values in (smooth, rough, wavy if increments else wavy.cumsum()):
        assert "You can pass" in advice_for(values, increments=increments)
        for name, value in every.items():
            assert f"{name}=" not in advice_for(values, increments=increments, **{name: value})
        assert "You can pass" not in advice_for(values, increments=increments, **every)
