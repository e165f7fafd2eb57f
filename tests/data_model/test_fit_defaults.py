"""`fit` with no options, against known parameters."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats

import haarfbm
from haarfbm import FitWarning, Sampler, fit
from support import FALSE_ALARM, assert_close, assert_same_bits, named_fit

pytestmark = pytest.mark.filterwarnings("ignore:the model does not fit:haarfbm.FitWarning")

SERIES = 21


def paths(hurst, count=2500, size=SERIES, **law):
    return Sampler(hurst, count - 1, dt=1, **law).sample(size, rng=1)


def normals(*shape):
    return np.random.default_rng(2).normal(size=shape)


def covered(result, hurst):
    low, high = result.interval()
    return np.sum((low < hurst) & (hurst < high))


def is_median_near(result, hurst):
    """It fails by chance less than FALSE_ALARM if a true estimate is on either side of that band
    one time in ten."""
    most = stats.binom.isf(FALSE_ALARM, SERIES, 0.1)
    return max(np.sum(result.hurst > hurst + 0.04), np.sum(result.hurst < hurst - 0.04)) <= most


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@pytest.mark.parametrize(
    ("hurst", "law", "added", "taken"),
    [
        (0.1, {"exposure": 1}, 0, "exposure"),
        (0.1, {"exposure": 0.6}, 0, "exposure"),
        (0.5, {"exposure": 1}, 0, "exposure"),
        (0.8, {}, 0.5 * normals(SERIES, 2500), "error"),
        (0.5, {"reversion": 0.1}, 0, "reversion"),
        (0.7, {"reversion": 0.04, "exposure": 1}, 0, "reversion"),
        (0.3, {}, np.arange(2500), "drift"),
        (0.5, {}, 20 * (np.arange(2500) == 77), "drift"),
    ],
)
def test_a_path_is_right_with_no_options(hurst, law, added, taken):
    values = paths(hurst, **law) + added
    result = fit(values)
    assert is_median_near(result, hurst)
    assert np.median(abs(getattr(result, taken))) > 0
    assert not is_median_near(named_fit(values), hurst)


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@pytest.mark.parametrize("coefficient", [0.45, 0.6])
def test_a_noise_with_short_memory_is_a_mean_reverting_path(coefficient):
    values = 7 + signal.lfilter([1], [1, -coefficient], normals(SERIES, 6000))
    result = fit(values, increments=True)
    assert result.short_memory.all()
    assert is_median_near(result, 0.5)
    assert not is_median_near(named_fit(values, increments=True, drift="fit"), 0.5)
    assert_close(np.median(result.reversion), -np.log(coefficient), 0.15)
    assert_close(result.drift_stderr * (1 - coefficient) * 6000**0.5, 1, 0.6)
    assert abs(result.drift - 7).max() < 5 * result.drift_stderr.max()
    assert_close(result.predict(9000)[0], result.drift, 0.01)


def test_short_memory_has_the_likelihood_of_the_stationary_values():
    values = 3 + signal.lfilter([1], [1, -0.7], normals(400))
    values[[5, 90, 91]] = np.nan
    season, seen = np.sin(np.arange(400) / 9), np.flatnonzero(np.isfinite(values))
    result = fit(values + season, increments=True, regressors=season, restricted=False)
    assert result.short_memory
    law = haarfbm.covariance(result.hurst, seen[:, None], seen, reversion=result.reversion)
    rest = (values + season - result.drift - result.coefficients * season)[seen]
    assert_close(
        result.log_likelihood,
        stats.multivariate_normal.logpdf(rest, None, result.scale**2 * law),
        1e-5,
    )
    whitened = np.linalg.solve(np.linalg.cholesky(law), rest) / result.scale
    assert_close(result.residuals[seen], whitened, 1e-6)


def test_a_noise_with_a_mean():
    values = 100 + Sampler(0.7, 2500, dt=1).noise(SERIES, rng=1)
    result = fit(values, increments=True)
    assert is_median_near(result, 0.7)
    assert_close(result.drift, 100, 0.5)


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@pytest.mark.parametrize("increments", [False, True])
def test_plain_fbm_is_mostly_taken_as_such(increments):
    """At most 3% are not. The variant has errors of a third of a step."""
    values = Sampler(0.7, 500, dt=1).sample(600, rng=1)

    def others(values):
        result = fit(np.diff(values) if increments else values, increments=increments)
        return np.count_nonzero(result.error + result.exposure + result.reversion)

    most = stats.binom.isf(FALSE_ALARM, 600, 0.03)
    assert others(values) <= most < others(values[:200] + 0.7 * normals(200, 501))


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@pytest.mark.parametrize(("law", "error"), [({"exposure": 1}, 0), ({}, 0.7)])
def test_the_interval_covers_where_a_series_is_too_short_to_choose(law, error):
    values = paths(0.5, 250, 40, **law) + error * normals(40, 250)
    fewest = stats.binom.ppf(FALSE_ALARM, 40, 0.9)
    assert covered(fit(values), 0.5) >= fewest > covered(named_fit(values), 0.5)


def test_the_interval_allows_for_stochastic_volatility():
    volatility = np.exp(0.18 * paths(0.5, 1000, 400, reversion=0.02))
    result = named_fit(np.cumsum(volatility * normals(400, 1000), axis=1))
    without_allowance = np.sum(abs(result.hurst - 0.5) < 1.96 * (0.4 / 1000) ** 0.5)
    assert covered(result, 0.5) >= stats.binom.ppf(FALSE_ALARM, 400, 0.88) > without_allowance


def test_the_interval_holds_that_of_each_model_which_fits_as_well():
    values = paths(0.6, 500, None)
    low, high = fit(values).interval()
    known = fit(values, error=0, exposure=0, reversion=0).interval()
    assert low < known[0] < known[1] < high
    assert fit(values, exposure=0).interval()[0] > low


@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.7, 0.9])
def test_a_noise_that_is_given_as_a_path_is_refused(hurst):
    noise = 5 + haarfbm.noise(hurst, 10_000, rng=1)
    if hurst == 0.2:
        noise[::1000] = np.nan
    for times in (None, 0.1 * np.arange(10_000)):
        with pytest.raises(ValueError, match="Set increments to True"):
            fit(noise, times)
    assert_close(fit(noise, increments=True).hurst, hurst, 0.035)


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@pytest.mark.parametrize("law", [{}, {"exposure": 1}, {"reversion": 0.02}])
def test_a_rough_path_is_not(law):
    assert np.isfinite(fit(paths(0.05, 1000, **law)).hurst).all()


def test_a_path_that_is_given_as_a_noise_is_named():
    with pytest.warns(FitWarning, match="pass increments=False"):
        assert_close(fit(paths(0.4, size=None), increments=True).hurst, 0.4, 0.07)


@pytest.mark.parametrize("rows", [[77], [0], [2499], [5, 1000, 1004]])
def test_lone_spikes_are_gaps(rows):
    values = 100 + 0.1 * paths(0.5, size=None)
    with_gaps, spiked = values.copy(), values.copy()
    with_gaps[rows], spiked[rows] = np.nan, 0
    with pytest.warns(FitWarning, match=f"left out: {len(rows)}, at .{rows[0]}"):
        result = pickle.loads(pickle.dumps(fit(spiked)))
    clean = fit(with_gaps)
    assert result.outliers.tolist() == rows
    assert_same_bits(
        [result.hurst, *result.predict(rows[0])], [clean.hurst, *clean.predict(rows[0])]
    )
    assert_same_bits(result.residuals, clean.residuals)


def test_a_batch_names_its_spikes_in_its_own_axes():
    values = paths(0.5, 300, 3).T.copy()
    values[40, 2] += 30
    with pytest.warns(FitWarning, match="lone spikes"):
        assert fit(values, axis=0).outliers.tolist() == [[40, 2]]


def test_what_has_a_cause_is_no_spike():
    values, pulse = paths(0.5, 300, None), np.arange(300) == 40
    bursts = np.cumsum(np.where(abs(np.arange(300) - 150) < 30, 20, 1) * normals(300))
    for data, options in [
        (values + 30 * pulse, {"regressors": pulse}),
        (values + 30 * pulse, {"error": 20 * pulse}),
        (values + 30 * pulse.cumsum(), {}),
        (np.round(values / 8), {}),
        (bursts, {}),
    ]:
        assert fit(data, **options).outliers.size == 0


def test_repeats_that_differ_demand_an_error_and_copies_do_not():
    values, times = paths(0.6, 400, None), np.arange(400)
    assert fit(np.tile(values, 2), np.tile(times, 2)).hurst == fit(values).hurst
    assert_close(fit(np.tile(values, 2) + 0.3 * normals(800), np.tile(times, 2)).error, 0.3, 0.05)


def test_a_fitted_exposure():
    result = named_fit(paths(0.5, 5000, None, exposure=0.7), 2 * np.arange(5000), exposure="fit")
    assert abs(result.exposure - 1.4) < 5 * result.exposure_stderr < 0.8


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@pytest.mark.parametrize(
    ("hurst", "truth"),
    [(0.9, {"reversion": 1, "error": 0.3}), (0.8, {"reversion": 0.5, "exposure": 0.6})],
)
def test_no_fit_with_a_parameter_held_beats_the_free_one(hurst, truth):
    law = {name: x for name, x in truth.items() if name != "error"}
    values = paths(hurst, 1000, 12, **law) + truth.get("error", 0) * normals(12, 1000)
    free = dict.fromkeys(truth, "fit")
    best = named_fit(values, **free).log_likelihood
    for name, value in truth.items():
        for held in (0, value):
            assert np.all(named_fit(values, **free | {name: held}).log_likelihood < best + 0.05)


def test_the_peak_beside_a_lesser_one():
    rng = np.random.default_rng(1465)
    values = Sampler(0.9, 1000, horizon=1000, reversion=1).sample(rng=rng) + 0.3 * rng.normal(
        size=1001
    )
    assert_close(named_fit(values, reversion="fit", error="fit").hurst, 0.96, 0.01)


@pytest.mark.parametrize(("hurst", "error"), [(0.2, 0), (0.8, 0.3)])
def test_a_prediction_may_overlap_an_exposure(hurst, error):
    values = paths(hurst, 200, None, exposure=1) + error * normals(200)
    result, asked = named_fit(values, exposure=1, error=error), np.array([0.25, 77.5, 198.9, 199.5])
    times = np.r_[1:200, asked]

    def half(lags):
        return haarfbm.variogram(result.hurst, abs(lags), exposure=1) * result.scale**2 / 2

    law = half(times) + half(times[:, None]) - half(times - times[:, None]) + error**2
    weights = np.linalg.solve(law[:199, :199] + error**2 * np.eye(199), law[:199, 199:])
    deviations = np.diag(law[199:, 199:] - law[199:, :199] @ weights) ** 0.5
    mean, std = result.predict(asked)
    assert_close((mean - values[0] - (values[1:] - values[0]) @ weights) / deviations, 0, 0.1)
    assert_close(std / deviations, 1, 0.01)


def test_the_summary_names_the_model_and_what_was_left_out():
    values = paths(0.5, 2000, 2, exposure=1) + np.sin(np.arange(2000) / 9)
    values[1, 77] += 30
    with pytest.warns(FitWarning, match="lone spikes"):
        result = fit(values, regressors=np.sin(np.arange(2000) / 9))
    text = result.summary(1)
    assert repr(text) == text
    low, high = (end[1] for end in result.interval())
    for part in (
        "motion with averaging\n",
        "Not needed:     measurement errors, mean reversion",
        "1,999 of 2,000",
        "rows [77]",
        f"[{low:.3f}, {high:.3f}], or [",
        f"{result.coefficients[1, 0]:.4g}",
    ):
        assert part in text
    assert "exposure=" in repr(result)
    labels, frames = np.indices((200, 20))
    pooled = haarfbm.fit_pooled(paths(0.3, 20, 200).ravel(), labels.ravel(), frames.ravel())
    assert f"{pooled.hurst:.4g}" in pooled.summary()


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@settings(max_examples=40)
@given(st.integers(0, 2**32), st.booleans())
def test_the_defaults_give_no_nan_on_data_of_any_kind(seed, increments):
    rng = np.random.default_rng(seed)
    values = rng.standard_t(rng.choice([1, 30]), rng.integers(7, 60)) * 10 ** rng.uniform(-6, 6)
    for _ in range(rng.integers(4)):
        values = values.cumsum()
    values[rng.integers(values.size, size=rng.integers(3))] = np.nan
    result = fit(values, increments=increments)
    low, high = result.interval()
    assert np.isfinite([result.hurst_stderr, result.scale, *result.predict(99)]).all()
    assert low <= result.hurst <= high
