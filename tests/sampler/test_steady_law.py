"""The law of long grids and endless streams, exactly, and that the kernels apply it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, special

from haarfbm import Sampler
from haarfbm._shared.arguments import key_from
from steady_law import filter_of
from support import SIGMAS, assert_close, looks_normal
from true_laws import TrueLaw

HURSTS = [0.001, 0.01, 0.1, 0.3, 0.499, 0.5, 0.5 + 1e-15, 0.51, 0.7, 0.9, 0.999]
LENGTHS = [4097, 10**6, 2**40]
LAWS = [
    TrueLaw(hurst, **options)
    for hurst in (0.01, 0.3, 0.5, 0.8, 0.99)
    for options in (
        {},
        {"reversion": 1e-14},
        {"reversion": 1e-9},
        {"reversion": 0.01},
        {"reversion": 30.0},
        {"exposure": 0.3},
        {"exposure": 1.0},
        {"tempering": 1e-9},
        {"tempering": 2.0},
        {"reversion": 1e-4, "exposure": 0.8},
        {"tempering": 0.01, "exposure": 1.0},
    )
]


def true_spectrum(hurst, frequency):
    turns = frequency / (2 * np.pi)
    aliases = special.zeta(2 * hurst + 1, turns) + special.zeta(2 * hurst + 1, 1 - turns)
    size = np.sin(np.pi * hurst) * special.gamma(2 * hurst + 1) / (2 * np.pi) ** (2 * hurst + 1)
    return 4 * np.sin(frequency / 2) ** 2 * size * aliases


@pytest.mark.parametrize("steps", LENGTHS)
@pytest.mark.parametrize("hurst", HURSTS)
def test_the_spectrum_is_that_of_fractional_noise(hurst, steps):
    """From the frequencies on that a path of that length resolves."""
    frequencies = np.geomspace(30 / steps, np.pi, 40)
    ours = [filter_of(TrueLaw(hurst), steps).spectrum(each) for each in frequencies]
    assert_close(ours / true_spectrum(hurst, frequencies), 1, 2e-8)


def error_of_first_values(law, steady, count=12):
    """The largest relative error in the variance of any combination of them."""
    weights = steady.weights_of_first_steps(count)
    weights = weights if law.reversion else weights[:, 1:]
    truth = law.covariance_of_unit_steps(count)
    scales = np.sqrt(np.diag(truth))
    weights, truth = weights / scales, truth / np.outer(scales, scales)
    return abs(linalg.eigvalsh(weights.T @ weights, truth) - 1).max()


def error_of_variogram(law, steady, steps):
    lags = [steps // 1000, steps // 7, steps]
    return abs(steady.variograms(lags) / list(map(law.variogram, lags)) - 1).max()


@pytest.mark.parametrize("law", LAWS, ids=str)
def test_every_law_has_its_covariances_from_the_first_step_to_the_last(law):
    for steps in (5000, 2**40):
        assert error_of_first_values(law, filter_of(law, steps)) < 3e-8
        assert error_of_variogram(law, filter_of(law, steps), steps) < 3e-8


@settings(max_examples=20)
@given(
    st.floats(0.01, 0.99),
    st.sampled_from(["reversion", "tempering"]),
    st.floats(-13, 1),
    st.sampled_from([0.0, 0.5]),
    st.floats(3.7, 12),
)
def test_so_has_any_other(hurst, name, log_rate, exposure, log_steps):
    law, steps = TrueLaw(hurst, exposure=exposure, **{name: 10**log_rate}), int(10**log_steps)
    assert error_of_first_values(law, filter_of(law, steps), 5) < 3e-8
    assert error_of_variogram(law, filter_of(law, steps), steps) < 3e-8


def test_a_filter_that_starts_at_rest_fails():
    law = TrueLaw(0.3)
    steady = filter_of.__wrapped__(law, 5000)
    steady.start *= 0
    assert error_of_first_values(law, steady) > 1e-2
    assert error_of_variogram(law, steady, 5000) > 1e-2


@pytest.mark.parametrize(
    "law", [TrueLaw(0.1), TrueLaw(0.5), TrueLaw(0.9, 0.01, 0.5), TrueLaw(0.3, 30.0)], ids=str
)
def test_the_kernels_are_that_filter_of_the_counters_normals(law, isa):
    expected = filter_of(law, 4100).path(key_from(7), 3, 600) * 0.25**law.hurst
    options = {"reversion": 4 * law.reversion, "exposure": law.exposure / 4}
    sampler = Sampler(law.hurst, 4100, dt=0.25, **options)
    assert_close(sampler.sample(rng=7, first=3)[:601], expected, 1e-7)
    assert_close(sampler.noise(rng=7, first=3)[:600], np.diff(expected), 1e-8)


def test_long_paths_whiten_to_independent_normals():
    def looks_white(hurst):
        paths = Sampler(0.3, 6000).sample(50, rng=1)
        z = Sampler(hurst, 6000).to_normals(paths * 6000 ** (0.3 - hurst), order="time")
        neighbours = [z[:, 1:] * z[:, :-1], z[:, 8:] * z[:, :-8], z[1:] * z[:-1]]
        return looks_normal(z.ravel()) and all(
            abs(products.mean()) < SIGMAS / products.size**0.5 for products in neighbours
        )

    assert looks_white(0.3)
    assert not looks_white(0.32)
