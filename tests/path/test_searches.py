"""Every search against a scan of the whole grid, to the bit."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from haarfbm import LongSearchWarning, SamplePath
from haarfbm._path import searches
from support import FALSE_ALARM, KINDS, SIGMAS, assert_same_bits


def check_against_scan(path, horizon, n, drift, lower, upper):
    """Returns the sides of the exits."""
    times = horizon * (np.arange(n + 1) / n)
    values = path.grid(n) + drift * times

    def first(reached):
        return np.where(reached.any(axis=-1), reached.argmax(axis=-1), -1)

    exits = first((values <= lower) | (values >= upper))
    at_exit = np.take_along_axis(values, exits[..., None], -1)[..., 0]
    sides = np.where(exits < 0, 0, np.sign(at_exit)).astype(np.int64)
    for as_index in (False, True):
        when = np.r_[np.arange(n + 1), -1] if as_index else np.r_[times, np.inf]
        options = {"n": n, "drift": drift, "as_index": as_index}
        pairs = [
            (path.first_passage(upper, **options), when[first(values >= upper)]),
            (path.first_passage(lower, **options), when[first(values <= lower)]),
            *zip(path.first_exit(lower, upper, **options), (when[exits], sides), strict=True),
        ]
        for search, pick in ((path.maximum, np.argmax), (path.minimum, np.argmin)):
            best = pick(values, axis=-1)
            expected = np.take_along_axis(values, np.expand_dims(best, -1), -1)[..., 0] + 0.0
            pairs += zip(search(**options), (expected, when[best]), strict=True)
        for found, expected in pairs:
            assert_same_bits(found, expected)
    return sides


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [0.1, 0.4, 0.5, 0.9])
@pytest.mark.parametrize(("horizon", "steps", "drift"), [(1, 4096, 0), (2.3, 3001, -0.7)])
def test_each_equals_a_scan_of_thousands_of_paths(kind, hurst, horizon, steps, drift):
    path = SamplePath(hurst, horizon=horizon, steps=steps, size=2000, rng=1, kind=kind)
    assert set(check_against_scan(path, horizon, steps, drift, -2.9, 2.2)) == {-1, 0, 1}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [0.05, 0.9])
def test_so_does_each_of_the_brownian_motion(kind, hurst):
    path = SamplePath(hurst, horizon=3, steps=3001, size=2000, rng=1, kind=kind)
    assert set(check_against_scan(path.brownian, 3, 3001, 0.2, -2, 2.5)) == {-1, 0, 1}


@pytest.mark.parametrize("hurst", [0.2, 0.6])
def test_each_equals_a_scan_of_a_deep_grid(isa, hurst):
    path = SamplePath(hurst, steps=999_999, size=8, rng=1)
    assert check_against_scan(path, 1, 999_999, 0.5, -1, 1.5).any()


@given(
    hurst=st.floats(0.01, 0.99),
    horizon=st.floats(0.01, 100),
    n=st.integers(1, 300),
    factor=st.integers(1, 300),
    drift=st.floats(-10, 10) | st.sampled_from([0, 1e18, -1e200]),
    bounds=st.tuples(st.floats(-3, -1e-3), st.floats(1e-3, 3)),
    kind=st.sampled_from(KINDS),
    size=st.sampled_from([None, 0, (2, 9)]),
    of_brownian=st.booleans(),
)
def test_each_equals_a_scan_of_any_grid(
    hurst, horizon, n, factor, drift, bounds, kind, size, of_brownian
):
    path = SamplePath(hurst, horizon=horizon, steps=n * factor, size=size, rng=n, kind=kind)
    sides = check_against_scan(path.brownian if of_brownian else path, horizon, n, drift, *bounds)
    assert sides.shape == path(0).shape


def test_the_extremes_of_the_finest_grid_are_its_own_values_and_are_touched_exactly():
    n = 2**48
    for path in SamplePath(0.45, size=10, rng=1):
        value, index = path.maximum(n, drift=1.0, as_index=True)
        start, stop = max(index - 500, 0), min(index + 500, n + 1)
        near = path.grid(n, start=start, stop=stop) + np.arange(start, stop) / n
        assert (near.max(), start + near.argmax()) == (value, index)
        assert path.first_passage(value, n, drift=1.0, as_index=True) == index
        assert path.first_exit(-np.inf, np.nextafter(value, 9), n, drift=1.0) == (np.inf, 0)


def test_of_equal_values_the_first_is_the_maximum():
    """This small, the values are a few multiples of the least double."""
    path = SamplePath(0.999, horizon=2e-323, size=50, rng=1)
    values = path.grid(256)
    assert np.sum(values == values.max(axis=1, keepdims=True)) > 500
    assert_same_bits(path.maximum(256, as_index=True)[1], values.argmax(axis=1))


def test_threads_change_no_bit():
    path = SamplePath(0.4, steps=10**7, size=30, rng=1)
    assert_same_bits(path.minimum(threads=3), path.minimum(threads=1))


def test_brownian_extremes_and_exits_have_their_laws():
    path = SamplePath(0.5, size=4000, rng=1)

    def fits(n):
        value, time = path.maximum(n)
        tests = stats.kstest(value, "halfnorm"), stats.kstest(time, "arcsine")
        return [test.pvalue > FALSE_ALARM / 2 for test in tests]

    assert fits(2**24) == [True, True]
    assert fits(2**4) == [False, False]

    def has_mean_ab(n):
        time, side = SamplePath(0.5, horizon=64, size=4000, rng=1).first_exit(-0.5, 1, n)
        assert side.all()
        return abs(time.mean() - 0.5) < SIGMAS * stats.sem(time)

    assert has_mean_ab(2**36)
    assert not has_mean_ab(2**10)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda p: p.first_exit(0, 1, 8), ValueError, "^lower must be negative.*got 0"),
        (lambda p: p.first_exit(1, -1, 8), ValueError, "^lower "),
        (lambda p: p.first_exit(-1, np.nan, 8), ValueError, "^upper must be positive.*got nan"),
        (lambda p: p.first_exit("a", 1, 8), TypeError, "^lower "),
        (lambda p: p.maximum(8, drift=np.inf), ValueError, "^drift must be finite"),
        (lambda p: p.minimum(8, drift=-1e305), ValueError, "^drift must be at most 1e300"),
        (lambda p: p.maximum(8, drift=[1, 2]), TypeError, "^drift "),
        (lambda p: p.maximum(8, as_index=1), TypeError, "^as_index "),
        (lambda p: p.maximum(8, threads=0), ValueError, "^threads "),
        (lambda p: p.maximum(), ValueError, "^n must be given"),
        (lambda p: p.maximum(2**70), ValueError, "^n "),
        (lambda p: p.brownian.minimum(100), ValueError, "^n .*steps=100"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call(SamplePath(0.3, rng=1))


@pytest.mark.parametrize(
    "search", [lambda p: p.first_passage(7.5, 2**48), lambda p: p.maximum(2**48, threads=2)]
)
def test_an_endless_search_says_so(search):
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # which ends it
        with pytest.raises(LongSearchWarning, match=r"settled \d.* pace"):
            search(SamplePath(0.01, size=2, rng=1))


def test_the_warning_follows_the_pace_and_comes_once(monkeypatch):
    def warnings_for(shares):
        ticks = iter(range(10**6))
        monkeypatch.setattr(searches.time, "monotonic", lambda: float(next(ticks)))
        pace = searches.Pace()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for share in shares:
                pace(share)
        return [re.search("take (.*);", str(each.message))[1] for each in caught]

    assert warnings_for(np.arange(1, 50) / 50) == []
    assert warnings_for(np.arange(1, 50) / 600) == ["about 10 minutes"]
    assert warnings_for([0.5, 0.99, *(0.99 + 1e-6 * np.arange(1, 50))]) == ["about 3 hours"]


def test_the_warning_names_the_callers_line(monkeypatch):
    monkeypatch.setattr(searches, "_WATCHED_SECONDS", 1e-9)
    monkeypatch.setattr(searches, "_LONG_SECONDS", -1)
    with pytest.warns(LongSearchWarning) as caught:
        SamplePath(0.05, rng=1).maximum(2**23)
    assert [warning.filename for warning in caught] == [__file__]
