"""Times, numbers and arrays as people have them."""

import copy
import datetime
import enum
import math
import pickle
import pickletools
from fractions import Fraction

import dask.array
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import haarfbm
from haarfbm import HaarSeries, SamplePath, Sampler
from support import KINDS, assert_same_bits

PATH = SamplePath(0.3, size=(3, 2), rng=1)
TAKERS_OF_TIMES = {
    "path": SamplePath(0.3),
    "at": SamplePath(0.3).at,
    "series": HaarSeries(0.3, 9),
    "error_std": HaarSeries(0.3, 9).error_std,
    "sampler": lambda t: Sampler(0.3, times=t),
    "hurst": lambda t: Sampler(t, 4),
    "z": Sampler(0.3, 2).from_normals,
    "covariance": lambda t: haarfbm.covariance(0.3, t, 1),
    "inner_product": lambda t: haarfbm.inner_product(1, 0.3, t, 1),
}
for_each_taker = pytest.mark.parametrize("take", TAKERS_OF_TIMES.values(), ids=TAKERS_OF_TIMES)


@given(st.floats(1e-3, 1e3), st.sampled_from(["f4", "f2"]))
def test_a_time_that_its_dtype_rounds_past_the_horizon_is_the_horizon(horizon, dtype):
    times = np.linspace(0, horizon, 11, dtype=dtype)
    exact = np.minimum(times.astype(float), horizon)
    path, series = SamplePath(0.3, horizon=horizon), HaarSeries(0.3, 9, horizon=horizon)
    for read in (path, path.at, path.brownian, series, series.error_std):
        assert_same_bits(read(times), read(exact))
    with pytest.raises(ValueError, match="t must"):
        path(times * np.array(1.01, dtype))


@pytest.mark.parametrize("times", [[0.1, 0.9], 0.9, [], [[0.1], [0.9]]])
@pytest.mark.parametrize(
    ("scalar", "vector"),
    [
        (lambda t: 0.25 if t <= 0.5 else 0.75, lambda t: np.where(t <= 0.5, 0.25, 0.75)),
        (lambda t: 0.1 + math.sqrt(t) / 2, lambda t: 0.1 + np.sqrt(t) / 2),
        (lambda t: {0.1: 0.1, 0.9: 0.9}[t], lambda t: t),
    ],
)
@pytest.mark.filterwarnings("ignore::haarfbm.TruncationWarning")
def test_a_function_of_scalars_serves_as_hurst(scalar, vector, times):
    assert_same_bits(HaarSeries(scalar, 255, rng=1)(times), HaarSeries(vector, 255, rng=1)(times))


def test_a_functions_own_error_comes_through():
    with pytest.raises(ZeroDivisionError):
        HaarSeries(lambda t: 1 / 0, 9)([0.1, 0.9])
    with pytest.raises(ValueError, match=r"math domain|nonnegative"):
        HaarSeries(lambda t: math.sqrt(0.5 - t), 9)([0.1, 0.9])


@for_each_taker
@pytest.mark.parametrize(
    "times",
    [
        np.array([np.timedelta64(1, "D"), np.timedelta64(1, "h")], object),
        [0.5, np.timedelta64(1, "ns")],
        np.array([0, 1], "m8[s]"),
        np.array([0, 1], "M8[D]"),
        [datetime.timedelta(0), datetime.timedelta(1)],
    ],
)
def test_dates_and_durations_are_refused_with_the_way_to_convert(take, times):
    with pytest.raises(TypeError, match=r"dates or durations.*timedelta64\(1, 'D'\)"):
        take(times)


def test_a_duration_is_no_number():
    duration = np.timedelta64(5, "ns")
    for build in (SamplePath, lambda *a, **k: Sampler(*a, 4, **k)):
        with pytest.raises(TypeError, match=r"horizon must.*choose a unit"):
            build(0.3, horizon=duration)
    with pytest.raises(TypeError, match="steps must"):
        haarfbm.sample(0.3, duration)


@for_each_taker
def test_a_mask_is_seen_inside_lists(take):
    masked = np.ma.array([0.1, 0.2], mask=[0, 1])
    for times in (masked, [masked], ([masked],), [0.1, np.ma.masked]):
        with pytest.raises(ValueError, match="no masked entries"):
            take(times)


class Variable:
    """Like netCDF4's, it is masked once it is read."""

    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


LAZY = pytest.mark.parametrize("lazy", [dask.array.from_array, Variable])


@LAZY
@for_each_taker
def test_a_mask_is_seen_in_an_array_that_has_yet_to_be_read(take, lazy):
    masked = lazy(np.ma.array([0.1, 0.2], mask=[0, 1]))
    for times in (masked, [masked]):
        with pytest.raises(ValueError, match="no masked entries"):
            take(times)
    take(lazy(np.ma.array([0.1, 0.2], mask=False)))


@LAZY
def test_in_data_such_a_mask_is_a_gap(lazy):
    values = lazy(np.ma.masked_equal([0.0, 0.3, -999, 0.1, 0.4], -999))
    assert haarfbm.log_likelihood(0.3, values) == haarfbm.log_likelihood(
        0.3, [0, 0.3, np.nan, 0.1, 0.4]
    )


@pytest.mark.parametrize(
    "times",
    [
        17 * 10**17 + np.arange(5) * 100,
        17 * 10**17 + np.arange(5) * 300,
        [2**70, 2**70 + 1],
        [Fraction(1), 1 + Fraction(1, 2**55)],
    ],
)
def test_times_whose_steps_float64_would_change_are_refused(times):
    with pytest.raises(ValueError, match=f"^times must keep their steps .* got {times[0]} and"):
        Sampler(0.3, times=times)


def test_large_integers_serve_as_times_where_their_steps_survive():
    times = 17 * 10**17 + np.array([2, 0, 1, 1]) * 10**9
    assert Sampler(0.3, times=times) == Sampler(0.3, times=times.astype(float))


def test_a_masked_out_or_count_is_refused():
    out = np.ma.array(np.zeros(3), mask=[0, 1, 0])
    for fill in (Sampler(0.3, 2).sample, lambda out: haarfbm.sample(0.3, 2, out=out)):
        with pytest.raises(ValueError, match="out must have no masked"):
            fill(out=out)
    assert not out.data.any()
    with pytest.raises(TypeError, match="steps must"):
        haarfbm.sample(0.3, np.ma.array(3, mask=True))


def test_float32_is_refused_just_where_it_would_overflow():
    rng, huge = np.random.default_rng(1), SamplePath(0.9, horizon=1e45, rng=1)
    for call in (
        lambda: haarfbm.sample(0.9, 2, horizon=1e60, dtype="f4", rng=rng),
        lambda: haarfbm.noise(0.9, 2, horizon=1e60, dtype="f4", rng=rng),
        lambda: huge.grid(2, dtype="f4"),
        lambda: huge([0, 1e45], dtype="f4"),
        lambda: SamplePath(0.1, horizon=1e80).brownian.increments(2, dtype="f4"),
    ):
        with pytest.raises(ValueError, match="dtype must"):
            call()
    assert rng.random() == np.random.default_rng(1).random()
    assert np.isfinite(huge.grid(2**40, stop=9, dtype="f4")).all()
    assert np.isfinite(huge.increments(2**40, start=2**40 - 9, dtype="f4")).all()
    assert np.isfinite(huge.brownian(1e45, dtype="f4"))


def test_a_function_for_hurst_cannot_overflow():
    series = HaarSeries(lambda t: 0.9999, 9, horizon=1.7e308)
    for call in (series, series.parts, series.error_std):
        with pytest.raises(ValueError, match="horizon must"):
            call(1e308)


def test_own_times_broadcast_over_the_batch():
    times = np.random.default_rng(1).random((3, 1, 5))
    assert_same_bits(PATH.at(times), PATH.at(np.repeat(times, 2, axis=1)))
    with pytest.raises(ValueError, match="leading axes"):
        PATH.at(times[:2])


@pytest.mark.parametrize("size", [None, 40, (3, 2)])
@pytest.mark.parametrize("shape", [(), (5,), (2, 3), (0,)])
def test_times_take_dtype_and_out(size, shape):
    path, times = SamplePath(0.3, size=size, rng=1), np.random.default_rng(1).random(shape)
    expected = path(times)
    assert_same_bits(path(times, dtype="f4"), np.float32(expected))
    padded = np.zeros(tuple(length + 1 for length in expected.shape[-1:]) or (), "f4")
    out = np.zeros(expected.shape[:-1] + padded.shape, "f4")
    out = out[..., 1:] if out.ndim else out
    assert path(times, dtype="f4", out=out) is out
    assert_same_bits(out, np.float32(expected))
    pair = np.empty(expected.shape, "f4"), np.empty(expected.shape, "f4")
    path.with_brownian(times, dtype="f4", out=pair)
    assert_same_bits(pair, np.float32(path.with_brownian(times)))


def test_times_may_be_their_own_out():
    times = np.random.default_rng(1).random((3, 2, 500))
    expected = PATH.at(times)
    assert_same_bits(PATH.at(times, out=times), expected)


@pytest.mark.parametrize("name", ["brownian", "with_brownian"])
def test_views_slice_and_compare_as_their_path_does(name):
    view = getattr(PATH, name)
    assert_same_bits(view[0:2].grid(4), getattr(PATH[0:2], name).grid(4))
    assert list(view) == [getattr(path, name) for path in PATH]
    assert view == getattr(PATH, name) == pickle.loads(pickle.dumps(view))
    assert len({view, getattr(PATH, name), view[0], PATH}) == 3
    assert PATH.brownian != PATH.with_brownian
    assert view[0][0]  # true, though it has no length


@pytest.mark.parametrize(
    "series", [HaarSeries(0.3, 9, rng=1), HaarSeries(np.cos, 9, rng=1), PATH.series(9)]
)
def test_a_series_equals_its_copy(series):
    assert copy.copy(series) == series
    assert hash(copy.copy(series)) == hash(series)
    assert series != HaarSeries(0.3, 9, rng=2)
    assert series != SamplePath(0.3, size=(3, 2), rng=2).series(9)


@pytest.mark.parametrize(
    "kind", [np.str_("fbm"), enum.Enum("Kind", {"FBM": "fbm"}, type=str).FBM], ids=["np", "enum"]
)
def test_pickles_hold_plain_types(kind):
    hurst, count = np.float32(0.25), np.int64(4)
    shared = {"horizon": np.float64(2), "kind": kind}
    for thing in (
        SamplePath(hurst, steps=count, size=np.array([2, 3]), **shared),
        HaarSeries(hurst, count, tail=np.str_("exact"), scale=np.str_("paper"), **shared),
        Sampler(hurst, count, **shared),
    ):
        stored = pickle.dumps(thing, protocol=2)
        names = {name for code, name, _ in pickletools.genops(stored) if code.name == "GLOBAL"}
        assert names == {f"haarfbm {type(thing).__name__}"}
        assert pickle.loads(stored) == thing


@pytest.mark.parametrize("kind", KINDS)
def test_terms_for_follows_the_scale(kind):
    def error(terms, scale):
        series = HaarSeries(0.1, terms, scale=scale, kind=kind)
        return 1.959 * series.error_std(1 - np.linspace(0, 1, 33) / (terms + 1)).max()

    terms = haarfbm.terms_for(0.1, 1.0, points=1, scale="paper", kind=kind)
    assert error(terms, "paper") <= 1 < error(terms // 2, "paper")
    assert error(haarfbm.terms_for(0.1, 1.0, points=1, kind=kind), "paper") > 1
