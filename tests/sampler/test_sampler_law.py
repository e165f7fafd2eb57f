"""The sampler's law, exactly: a unit vector for each normal gives that normal's weights."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_law import (
    HURSTS,
    WILD_TIMES,
    covariance_of_steps,
    covariance_of_unit_steps,
    covariance_with_brownian,
    weights_of,
    worst_error,
    worst_error_in_long_run,
)
from haarfbm import Sampler
from support import KINDS, assert_close

LIOUVILLE = "riemann-liouville"
TOLERANCE = 1e-8
CLOSE_TIMES = tuple(np.r_[0, np.cumsum(1 + np.random.default_rng(0).random(24))])
WIDEST_TIMES = (0, 2.0**-60, 2.0**-59 * 1.3, *(2.0 ** -np.arange(55, -1, -5)))
TIMES = {"wild": WILD_TIMES, "close": CLOSE_TIMES, "widest": WIDEST_TIMES}


def error_given_brownian(hurst, times, path, brownian):
    """The largest error in a correlation among the increments of both."""
    own, cross = (
        covariance_of_steps(hurst, LIOUVILLE, times),
        covariance_with_brownian(hurst, times),
    )
    true = np.block([[own, cross], [cross.T, np.diag(np.diff(times))]])
    weights = np.hstack([path, brownian]) / np.sqrt(true.diagonal())
    return abs(
        weights.T @ weights - true / np.sqrt(np.outer(true.diagonal(), true.diagonal()))
    ).max()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", HURSTS)
def test_every_short_grid(hurst, kind, isa):
    covariance = covariance_of_unit_steps(hurst, kind, 70)
    for n in range(1, 71):
        for given_hurst in (hurst, [hurst]):
            weights = weights_of(Sampler(given_hurst, n, horizon=2, kind=kind))
            assert worst_error(covariance[:n, :n] * (2 / n) ** (2 * hurst), weights) < TOLERANCE


@pytest.mark.parametrize("steps", [100, 257, 1000])
@pytest.mark.parametrize("hurst", [0.001, 0.1, 0.5 + 1e-9, 0.8, 0.999])
def test_longer_grids(hurst, steps):
    covariance = covariance_of_unit_steps(hurst, "fbm", steps)
    for given_hurst in (hurst, [hurst]):
        assert (
            worst_error(covariance, weights_of(Sampler(given_hurst, steps, horizon=steps)))
            < TOLERANCE
        )


@pytest.mark.parametrize("times", TIMES.values(), ids=TIMES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", HURSTS)
def test_uneven_times(hurst, kind, times, isa):
    weights = weights_of(Sampler(hurst, times=times, kind=kind))
    assert worst_error(covariance_of_steps(hurst, kind, times), weights) < TOLERANCE


@pytest.mark.parametrize("times", [*TIMES.values(), tuple(range(71))], ids=[*TIMES, "grid"])
@pytest.mark.parametrize("hurst", HURSTS)
def test_given_the_brownian_motion(hurst, times, isa):
    when = {"steps": 70, "horizon": 70} if len(times) == 71 else {"times": times}
    path, brownian = weights_of(Sampler(hurst, **when, kind=LIOUVILLE).with_brownian)
    assert worst_error(covariance_of_steps(hurst, LIOUVILLE, times), path) < TOLERANCE
    assert error_given_brownian(hurst, times, path, brownian) < TOLERANCE


@pytest.mark.parametrize(
    ("hurst", "kind", "steps"),
    [
        *((hurst, "fbm", steps) for hurst in (0.001, 0.1, 0.999) for steps in (10_007, 100_003)),
        *((hurst, LIOUVILLE, 5003) for hurst in (0.001, 0.1, 0.7)),
        (0.001, "fbm", 2**18),
        (0.1, LIOUVILLE, 40_001),
    ],
)
def test_long_ragged_grids(hurst, kind, steps):
    assert worst_error_in_long_run(Sampler(hurst, steps, horizon=steps, kind=kind)) < TOLERANCE


@pytest.mark.parametrize(("hurst", "kind"), [(0.03, "fbm"), (0.999, "fbm"), (0.1, LIOUVILLE)])
def test_many_uneven_times(hurst, kind):
    times = np.r_[0, np.sort(np.random.default_rng(1).random(4000))]
    assert worst_error_in_long_run(Sampler(hurst, times=times, kind=kind)) < TOLERANCE


@settings(max_examples=25)
@given(
    st.floats(0.001, 0.999),
    st.sampled_from(KINDS),
    st.lists(st.floats(-12, 0), min_size=1, max_size=8),
)
def test_any_hurst_at_any_times(hurst, kind, log_steps):
    times = (0, *np.cumsum(10.0 ** np.array(log_steps)))
    weights = weights_of(Sampler(hurst, times=times, kind=kind))
    assert worst_error(covariance_of_steps(hurst, kind, times), weights) < TOLERANCE


def test_each_path_has_the_law_of_its_own_hurst(isa):
    hursts = np.array([0.9, 0.001, 0.3, 0.3, 0.5, 0.62, 0.999])
    weights = weights_of(Sampler(hursts[:, None], 70, horizon=70))
    for hurst, own in zip(hursts, weights, strict=True):
        assert worst_error(covariance_of_unit_steps(hurst, "fbm", 70), own) < TOLERANCE


def test_these_measures_see_a_slightly_wrong_law():
    wrong = Sampler(0.1 + 1e-7, times=CLOSE_TIMES, kind=LIOUVILLE)
    assert (
        worst_error(covariance_of_steps(0.1, LIOUVILLE, CLOSE_TIMES), weights_of(wrong)) > TOLERANCE
    )
    assert error_given_brownian(0.1, CLOSE_TIMES, *weights_of(wrong.with_brownian)) > TOLERANCE
    assert worst_error_in_long_run(Sampler(0.1 + 1e-8, 10_007, horizon=10_007), 0.1) > TOLERANCE


@pytest.mark.parametrize("kind", KINDS)
def test_time_order_is_the_cholesky_factor(kind):
    weights = weights_of(Sampler(0.3, 70, horizon=70, kind=kind), order="time")
    assert_close(weights.T, np.linalg.cholesky(covariance_of_unit_steps(0.3, kind, 70)), TOLERANCE)
    assert not np.tril(weights, -1).any()


def test_the_first_haar_normal_is_the_brownian_motions_end():
    sampler = Sampler(0.1, times=WILD_TIMES, kind=LIOUVILLE).with_brownian
    ends = sampler.from_normals(np.eye(sampler.dimension))[1][:, -1]
    assert_close(ends, np.eye(sampler.dimension)[0] * np.sqrt(WILD_TIMES[-1]), 1e-15)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [5e-324, 1e-30, 1e-9, 1 - 1e-9, 1 - 2**-53])
def test_the_ends_of_the_range_have_the_right_variances(hurst, kind, isa):
    for given_hurst in (hurst, [hurst]):
        for when in ({"steps": 1}, {"steps": 300}, {"times": WILD_TIMES}, {"times": WIDEST_TIMES}):
            sampler = Sampler(given_hurst, **when, kind=kind)
            weights = sampler.from_normals(np.eye(sampler.dimension))[:, 1:]
            assert_close((weights**2).sum(axis=0) / sampler.times[1:] ** (2 * hurst), 1, 1e-7)
        assert abs(Sampler(given_hurst, 50_000, kind=kind).sample(rng=1)).max() < 10
