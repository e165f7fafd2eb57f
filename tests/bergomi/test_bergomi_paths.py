"""The paths of `sample`. Each statistical check is seeded, with a false alarm of about 1e-6."""

import numpy as np
import pytest
from scipy import stats

import haarfbm
from haarfbm import RoughBergomi
from known_prices import DEVIATIONS, LIMITS, MILD, ROUGH, black, has_mean, one_day_event
from support import FALSE_ALARM, has_unit_variance

PRECISIONS = pytest.mark.parametrize("precision", ["double", "single"])


def volterra_values(model, times, size, steps):
    """Y, from the variance."""
    variance = model.sample(times, size, steps=steps, rng=1, dtype=float)[1]
    return np.log(variance / model.xi) / model.eta + model.eta / 2 * times ** (2 * model.hurst)


@PRECISIONS
@pytest.mark.parametrize("hurst", [0.005, 0.1, 0.5, 0.9])
def test_the_variance_has_its_law_at_each_time(hurst, precision, isa):
    times, model = (
        np.array([1e-3, 0.3, 0.31, 5]),
        RoughBergomi(hurst, 1, -0.7, 0.04, precision=precision),
    )
    for z in (volterra_values(model, times, 40_000, 3) / times**hurst).T:
        assert stats.kstest(z, "norm").pvalue > FALSE_ALARM
        assert has_unit_variance(z)
        assert not has_unit_variance(1.04 * z)


@pytest.mark.parametrize("hurst", [0.05, 0.3, 0.7])
def test_the_variance_has_its_covariance_between_times(hurst):
    """Neighbouring steps lose up to a hundredth of it."""
    times = np.array([0.1, 0.5, 0.5 + 1 / 128, 1])
    y = volterra_values(RoughBergomi(hurst, 1, 0, 0.04), times, 200_000, 64)
    exact = haarfbm.covariance(hurst, times[:, None], times, kind="riemann-liouville")
    assert has_mean(y[:, :, None] * y[:, None], exact, 0.005)
    assert not has_mean(y[:, :, None] * y[:, None], 0.97 * exact, 0.005)


@PRECISIONS
def test_the_spot_is_a_martingale_with_the_curves_variance(precision, isa):
    times = np.array([0.1, 0.5, 1])
    model = RoughBergomi(*MILD, precision=precision)
    spot, variance = model.sample(times, 200_000, steps=16, rng=1)
    assert has_mean(spot, 1)
    assert has_mean((spot[:, 2] - spot[:, 1]) * np.log(variance[:, 1]), 0)
    assert has_mean(-2 * np.log(spot), 0.04 * (times + times**2 / 2))
    assert has_mean(variance, MILD[3](times))
    assert not has_mean(variance, 0.04)


def test_an_event_between_two_points_of_the_grid_is_seen():
    spot = RoughBergomi(0.1, 0, -0.9, one_day_event).sample(1, 50_000, steps=2, rng=1)[0]
    variance = 0.03 + 1 / 365
    assert has_unit_variance((np.log(spot) + variance / 2) / np.sqrt(variance))
    assert not has_unit_variance((np.log(spot) + 0.015) / np.sqrt(0.03))


@pytest.mark.parametrize(
    ("parameters", "expiry", "limits"),
    [(ROUGH, 1, LIMITS[1][2:]), ((0.15, 3, -0.95, ROUGH[3]), 5, [24.5, 9.55, 7.95, 10.68])],
)
def test_vanillas_from_the_paths_are_near_their_limits(parameters, expiry, limits):
    strikes = 0.235 * np.sqrt(expiry) * DEVIATIONS[2:]
    low, high = (black(1, strikes, (np.add(limits, x) / 100) ** 2 * expiry) for x in (-0.1, 0.1))

    def is_near(**options):
        model = RoughBergomi(*parameters, precision="single")
        gains = model.sample(expiry, 10**6, rng=1, **options)[0][:, None] - np.exp(strikes)
        payoffs = np.maximum(np.where(strikes < 0, -gains, gains), 0)
        return has_mean(payoffs, (low + high) / 2, (high - low) / 2)

    assert is_near()
    assert not is_near(steps=2)
