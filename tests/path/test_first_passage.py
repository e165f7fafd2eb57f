import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from haarfbm import SamplePath
from support import FALSE_ALARM, KINDS, assert_same_bits, scan


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [0.1, 0.33, 0.5, 0.7, 0.9])
@pytest.mark.parametrize(("level", "horizon", "steps"), [(1.5, 1, 2**13), (-2.2, 7.3, 5000)])
def test_equals_a_scan_of_thousands_of_paths(kind, hurst, level, horizon, steps):
    path = SamplePath(hurst, horizon=horizon, steps=steps, size=2000, rng=1, kind=kind)
    expected = scan(path, level)
    assert 0 < np.isinf(expected).sum() < 2000
    assert_same_bits(path.first_passage(level), expected)


@pytest.mark.parametrize("hurst", [0.1, 0.6])
def test_equals_a_scan_of_a_deep_grid(hurst):
    path = SamplePath(hurst, steps=10**6, size=20, rng=1)
    level = np.median(path.grid().max(axis=1))
    assert_same_bits(path.first_passage(level, threads=3), scan(path, level))


@given(
    hurst=st.floats(0.01, 0.99),
    level=st.floats(-3, 3),
    horizon=st.floats(0.01, 100),
    n=st.integers(1, 300),
    factor=st.integers(1, 300),
    kind=st.sampled_from(KINDS),
)
def test_equals_a_scan_of_any_grid_on_the_tree(hurst, level, horizon, n, factor, kind):
    path = SamplePath(hurst, horizon=horizon, steps=n * factor, size=(2, 9), rng=n, kind=kind)
    assert_same_bits(path.first_passage(level, n), scan(path, level, n))


def test_a_level_that_is_touched_exactly_is_reached(isa):
    for path in SamplePath(0.3, steps=3000, size=30, rng=1):
        values = path.grid()
        assert path.first_passage(values.max()) == values.argmax() / 3000
        assert path.first_passage(values.min()) == values.argmin() / 3000
        assert path.first_passage(np.nextafter(values.max(), np.inf)) == np.inf or values.max() == 0


def test_brownian_passage_follows_the_reflection_principle():
    edges = np.linspace(0, 4, 21)

    def fits(times):
        shares = np.diff(np.r_[0, 2 * stats.norm.sf(edges[1:] ** -0.5), 1])
        counts = np.bincount(np.searchsorted(edges[1:], times), minlength=21)
        return stats.chisquare(counts, shares * times.size).pvalue > FALSE_ALARM

    path = SamplePath(0.5, horizon=4, size=20_000, rng=1)
    assert fits(path.first_passage(1, 2**40))
    assert not fits(path.first_passage(1, 2**7))  # a coarse grid misses crossings


@pytest.mark.parametrize(("steps", "n"), [(1001, 7), (1001, 13), (3 * 257, 6), (1001, 143)])
def test_a_touch_is_found_on_a_grid_of_long_strides(isa, steps, n):
    for path in SamplePath(0.3, steps=steps, size=200, rng=1):
        values = path.grid(n)
        for level in {values.max(), values.min()} - {0}:
            assert path.first_passage(level, n) == scan(path, level, n)


@pytest.mark.parametrize("hurst", [1 - 1e-9, 1 - 1e-15])
def test_a_touch_is_found_where_rounding_outweighs_roughness(hurst):
    n, start = 2**48, 2**47 + 123_456_789
    for path in SamplePath(hurst, size=100, rng=1):
        values = path.grid(n, start=start - 64, stop=start + 64)
        for level in values[60:70]:
            first = start - 64 + np.argmax(np.abs(values) >= abs(level))
            assert path.first_passage(level, n) == first / n
