"""`simulate`. Each statistical check is seeded, with a false alarm of about 1e-6."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from haarfbm import ForwardVariance, RoughBergomi, Sampler
from known_prices import MILD, has_mean
from support import FALSE_ALARM, SIGMAS, assert_close, assert_same_bits

MODEL = RoughBergomi(0.1, 1.5, -0.7, 0.04)


def fields(paths):
    return np.array(list(vars(paths).values()))


@pytest.mark.parametrize(
    ("hurst", "time", "steps", "precision"),
    [
        (0.03, 2, 1, "double"),
        (0.1, 1e-3, 8, "single"),
        (0.5, 1, 3, "single"),
        (0.8, 1, 9, "double"),
    ],
)
def test_the_vix_has_the_law_of_vix(hurst, time, steps, precision, isa):
    curve = ForwardVariance([time + 0.05, 9], [0.04, 0.09])
    model, wrong = (RoughBergomi(hurst, x, -0.7, curve, precision=precision) for x in (1, 1.1))
    paths = model.simulate([time / 3, time], 60_000, vix_window=0.2, steps=steps, rng=1)
    for other, agrees in ((model, True), (wrong, False)):
        draws = other.vix(time, 60_000, window=0.2, rng=2)
        is_alike = stats.ks_2samp(paths.vix[:, 1], draws, method="asymp").pvalue > FALSE_ALARM
        is_alike &= stats.levene(paths.vix[:, 1], draws).pvalue > FALSE_ALARM
        assert is_alike == agrees
    assert has_mean(paths.vix[:, 1] ** 2, (0.04 + 3 * 0.09) / 4)


def on_a_fine_grid(hurst, eta, rho, size):
    """The four at the times 1/4 and 1/2, with V at each step's start and a window of 1/8."""
    steps, window, dt, rng = 128, 64, 1 / 512, np.random.default_rng(1)
    sampler = Sampler(hurst, 2 * steps + window, dt=dt, kind="riemann-liouville")
    stream, ahead = sampler.with_brownian.stream(size, rng=rng), np.arange(window + 1)
    y, w, vix = [np.zeros((size, 1))], [np.zeros((size, 1))], []
    for time in (0.25, 0.5):
        for known, values in zip((y, w), stream.sample(steps), strict=True):
            known.append(values)
        spread = (time + ahead * dt) ** (2 * hurst) - (ahead * dt) ** (2 * hurst)
        curve = 0.04 * np.exp(eta * stream.forecast(ahead)[0] - eta**2 / 2 * spread)
        vix.append(np.sqrt(curve @ np.r_[0.5, np.ones(window - 1), 0.5] / window))
    v = 0.04 * np.exp(eta * np.hstack(y) - eta**2 / 2 * (np.arange(257) * dt) ** (2 * hurst))
    noise = rho * np.diff(np.hstack(w)) + np.sqrt((1 - rho**2) * dt) * rng.normal(size=(size, 256))
    log_spot = np.cumsum(np.sqrt(v[:, :-1]) * noise - v[:, :-1] * dt / 2, axis=1)
    ends = np.s_[:, steps - 1 :: steps]
    integral = dt * np.cumsum(v[:, :-1], axis=1)
    return np.array([np.exp(log_spot[ends]), v[:, 1:][ends], integral[ends], np.transpose(vix)])


def test_all_four_depend_on_each_other_as_on_a_fine_grid():
    """The products of their logarithms, within and between two times. The grid is 1% off."""

    def products(four):
        logs = np.log(four).transpose(1, 0, 2).reshape(four.shape[1], 8)
        logs = (logs - logs.mean(axis=0)) / deviations
        return logs[:, :, None] * logs[:, None]

    def agrees(rho):
        model = RoughBergomi(0.15, 1.5, rho, 0.04)
        ours = products(fields(model.simulate([0.25, 0.5], 40_000, vix_window=1 / 8, rng=1)))
        room = 0.01 + SIGMAS * np.hypot(stats.sem(ours), stats.sem(theirs))
        return (abs(ours.mean(axis=0) - theirs.mean(axis=0)) < room).all()

    grid = on_a_fine_grid(0.15, 1.5, -0.8, 20_000)
    deviations = np.log(grid).std(axis=1).ravel()
    theirs = products(grid)
    assert theirs[:, 1, 7].mean() < -0.5
    assert agrees(-0.8)
    assert not agrees(-0.68)


def test_the_integral_has_the_curves_mean_and_replicates_the_log_contract():
    times = np.array([0.1, 0.5, 1])
    paths = RoughBergomi(*MILD).simulate(times, 100_000, steps=16, rng=1)
    assert has_mean(paths.integrated_variance, 0.04 * (times + times**2 / 2))
    assert not has_mean(paths.integrated_variance, 0.0405 * (times + times**2 / 2))
    assert has_mean(paths.integrated_variance + 2 * np.log(paths.spot), 0)


@given(st.lists(st.sampled_from([0, 1e-6, 0.1, 0.3, 0.1 + 0.2, 2.0]), max_size=6))
def test_without_eta_all_follow_the_curve_at_any_times(times):
    curve, times = ForwardVariance([0.05, 0.35, 1], [0.04, 0.09, 0.01]), np.array(times)
    paths = RoughBergomi(0.1, 0, -0.5, curve).simulate(times, vix_window=0.1, steps=3)
    assert_close(paths.variance, curve(times), 1e-10)
    assert_close(paths.integrated_variance, curve.total(times), 1e-10)
    assert_close(paths.vix**2, (curve.total(times + 0.1) - curve.total(times)) / 0.1, 1e-10)


def test_no_bit_depends_on_the_threads_or_the_batch(isa):
    seen = []
    whole = MODEL.simulate([0.5, 1], 700, rng=1, threads=1, progress=lambda *x: seen.append(x))
    part = MODEL.simulate([0.5, 1], (2, 300), rng=1, first=100, threads=3)
    assert_same_bits(fields(part).reshape(4, 600, 2), fields(whole)[:, 100:])
    assert_same_bits(fields(pickle.loads(pickle.dumps(whole))), fields(whole))
    assert seen[-1] == (700, 700)


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("hurst", [1e-9, 0.5, 0.999])
def test_extreme_arguments_give_finite_paths(hurst, precision):
    for eta, time, window in ((1000, 1e6, 1e-9), (2, 1e-9, 1e6), (1e-300, 1, 1), (2, 1e-9, 1e-9)):
        model = RoughBergomi(hurst, eta, -1, 0.04, precision=precision)
        paths = model.simulate([time, 1], 50, vix_window=window, steps=4, rng=1)
        assert np.isfinite(fields(paths)).all()


def test_refusals():
    with pytest.raises(ValueError, match=r"^vix_window must be"):
        MODEL.simulate(1, vix_window=0)
    with pytest.raises(ValueError, match=r"^the number of times"):
        MODEL.simulate(np.linspace(0, 1, 10_001))
