"""Valid input at the edges of what is allowed, and in every guise."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import haarfbm
from haarfbm import HaarSeries, SamplePath, reference
from support import KINDS, assert_close, assert_same_bits, scan

FUNCTIONS = {
    "path": lambda horizon: SamplePath(0.1, horizon=horizon, steps=3, rng=1),
    "batch": lambda horizon: SamplePath(0.1, horizon=horizon, steps=3, size=40, rng=1),
    "direct": lambda horizon: (
        lambda t: HaarSeries(0.1, 99, horizon=horizon, rng=1)(t, method="direct")
    ),
    "fast": lambda horizon: lambda t: HaarSeries(0.1, 99, horizon=horizon, rng=1)(t, method="fast"),
    "error": lambda horizon: HaarSeries(0.1, 99, horizon=horizon).error_std,
}
every_function = pytest.mark.parametrize("make", FUNCTIONS.values(), ids=FUNCTIONS)


@every_function
@pytest.mark.parametrize("horizon", [1e-12, 1.0, 0.3, 1e12])
def test_a_rounding_error_outside_is_the_end_point(make, horizon):
    function = make(horizon)
    outside = [np.nextafter(horizon, np.inf), horizon * (1 + 9e-13), -0.0, -9e-13 * horizon]
    assert_same_bits(function(outside), function([horizon, horizon, 0, 0]))
    assert not function([0.0]).any()


@every_function
@pytest.mark.parametrize("horizon", [2.0**-40, 2.0**40, 2.0**-900, 2.0**900])
def test_any_horizon_is_a_scaled_copy(make, horizon):
    times = np.array([0.3, 0.1, 0.3, 1])
    assert_close(make(horizon)(times * horizon) / horizon**0.1, make(1)(times), 1e-12)


@pytest.mark.parametrize("horizon", [1e-12, 1e12])
def test_grids_at_extreme_horizons(horizon):
    path = SamplePath(0.02, horizon=horizon, steps=77, rng=1)
    assert_close(path.grid() / horizon**0.02, haarfbm.sample(0.02, 77, rng=1), 1e-12)
    assert_close(path(np.linspace(0, horizon, 78)), path.grid(), 1e-8 * horizon**0.02)


@pytest.mark.parametrize("t", [5e-324, 1e-300])
@pytest.mark.parametrize("hurst", [0.001, 0.5])
def test_tiny_times_keep_their_scale(isa, t, hurst):
    batch = SamplePath(hurst, size=200, rng=1)
    values = batch([0.5, t])[:, 1] / t**hurst
    assert 0.7 < values.std() < 1.3
    assert_close(batch[:9]([t, 0.5])[:, 0] / t**hurst, values[:9], 1e-9)
    assert_close(reference.SamplePath(batch.key, hurst)(t) / t**hurst, values[0], 1e-9)
    for method in ("direct", "fast"):
        assert abs(HaarSeries(hurst, 99, rng=1)(t, method=method)) < 1e-14


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [5e-324, 1e-300, 1e-16, 1 - 1e-16])
def test_the_most_extreme_hurst_gives_no_nan(hurst, kind):
    path = SamplePath(hurst, steps=64, size=2000, rng=1, kind=kind)
    series = HaarSeries(hurst, 20, rng=1, kind=kind, tail="exact")
    results = [path.grid(), path(0.3), series([0.3, 1]), series.error_std([1e-99, 0.3, 1])]
    assert all(np.isfinite(result).all() for result in results)
    assert 0.8 < path.grid()[:, -1].var() < 1.2
    assert_same_bits(path[:50].first_passage(1), scan(path[:50], 1))


@every_function
def test_times_in_every_guise(make):
    function, plain = make(4), np.array([3.0, 0, 1, 1])
    read_only = plain.copy()
    read_only.flags.writeable = False
    unaligned = np.zeros(33, np.uint8)[1:].view(float)
    unaligned[:] = plain
    for times in [
        plain.tolist(),
        tuple(map(Fraction, plain)),
        pd.Series(plain, index=[9, 8, 7, 6]),
        pd.Series(plain, dtype="Int64"),
        plain.repeat(2)[::2],
        plain.astype(">f8"),
        plain.astype(np.float32),
        plain.astype(np.uint8),
        np.ma.array(plain),
        read_only,
        unaligned,
    ]:
        assert_same_bits(function(times), function(plain))
    assert_same_bits(function(plain.reshape(2, 2).T), function(plain.reshape(2, 2).T.copy()))
    assert function(np.empty((0, 3))).shape[-2:] == (0, 3)


def test_numpy_scalars_are_numbers():
    options = {"horizon": np.array(2), "size": np.array([2, 1]), "threads": np.uint8(2), "rng": 1}
    expected = haarfbm.sample(0.25, 10, horizon=2.0, size=(2, 1), rng=1)
    assert_same_bits(haarfbm.sample(np.float32(0.25), np.int64(10), **options), expected)
    assert haarfbm.inner_product(np.int8(1), 0.3, 1, np.float32(5)) == haarfbm.inner_product(
        1, 0.3, 1, 5
    )
    assert (
        haarfbm.inner_product(1, 0.3, 0.5, []).shape == haarfbm.covariance(0.3, [], 1).shape == (0,)
    )
