"""The compiled kernels' own output. Each check has the false-alarm rate support.FALSE_ALARM."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import haarfbm
from haarfbm import HaarSeries, SamplePath
from support import FALSE_ALARM, KINDS, SIGMAS
from weights import increment_covariance, joint_covariance, true_covariance


def has_covariance(draws, truth):
    """The likelihood-ratio test for rows that are independent, normal and of mean 0."""
    count, size = draws.shape
    white = np.linalg.solve(np.linalg.cholesky(truth), draws.T)
    scatter = white @ white.T / count
    statistic = count * (np.trace(scatter) - np.linalg.slogdet(scatter)[1] - size)
    return stats.chi2.sf(statistic, size * (size + 1) // 2) > FALSE_ALARM


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [0.02, 0.3, 0.9])
def test_noise_has_the_true_covariance(isa, hurst, kind):
    truth = increment_covariance(partial(true_covariance, hurst, kind), np.linspace(0, 3, 25))
    draw = partial(haarfbm.noise, steps=24, horizon=3, size=100_000, rng=1, kind=kind)
    assert has_covariance(draw(hurst), truth)
    assert not has_covariance(draw(hurst + 0.01), truth)


@pytest.mark.parametrize("kind", KINDS)
def test_uneven_times_and_the_brownian_motion_have_their_joint_law(kind):
    hurst, times = 0.1, [0, 0.013, 0.4, 0.4001, 0.93]
    truth = joint_covariance(hurst, kind, times)
    path = SamplePath(hurst, size=20_000, rng=1, kind=kind)
    for b, w in (path.with_brownian(times), path.with_brownian.at(np.tile(times, (20_000, 1)))):
        assert has_covariance(np.hstack([np.diff(b), np.diff(w)]), truth)
        assert not has_covariance(np.hstack([np.diff(b), np.diff(w[::-1])]), truth)
    truncated = HaarSeries(hurst, 1023, size=20_000, rng=1, kind=kind)(times)
    assert not has_covariance(np.diff(truncated), truth[:4, :4])


@pytest.mark.parametrize("hurst", [0.05, 0.97])
def test_a_window_across_the_middle_of_2_to_the_48_steps(hurst):
    n = 2**48
    steps = SamplePath(hurst, size=20_000, rng=1).increments(n, start=n // 2 - 9, stop=n // 2 + 9)
    truth = increment_covariance(partial(true_covariance, hurst, "fbm"), range(19))
    assert has_covariance(steps * n**hurst, truth)
    assert not has_covariance(1.02 * steps * n**hurst, truth)


@pytest.mark.parametrize(("hurst", "steps"), [(0.95, 2**22), (0.999, 2**18)])
def test_differenced_noise_has_its_variance_at_high_hurst(hurst, steps):
    differences = np.diff(haarfbm.noise(hurst, steps, rng=1)) * steps**hurst
    ratio = np.mean(differences**2) / (4 - 4**hurst)
    # The squared correlations of differenced noise sum to under 1.5.
    allowed = SIGMAS * np.sqrt(2 * 1.5 / steps)
    assert abs(ratio - 1) < allowed
    wrong = np.diff(haarfbm.noise(hurst - 1e-3, steps, rng=1)) * steps**hurst
    assert abs(np.mean(wrong**2) / (4 - 4**hurst) - 1) > allowed
