import itertools
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from haarfbm import HaarSeries, inner_product, reference
from support import KINDS, assert_close, assert_same_bits
from weights import scale

TIMES = np.array([0.61, 0, 1, 1e-15, 0.25, 0.999, 0.5 + 2**-30, 0.013])
METHODS = ["direct", "fast", "auto"]


@cache
def reference_values(key, hurst, terms):
    return list(map(reference.HaarSeries.from_key(key, hurst, terms), TIMES))


@pytest.mark.parametrize("hurst", [0.001, 0.3, 0.5, 0.5 + 1e-9, 0.999])
def test_every_small_size_matches_the_reference(isa, hurst):
    for terms in range(71):
        expected = reference_values(terms, hurst, terms)
        for method in METHODS:
            assert_close(
                HaarSeries.from_key(terms, hurst, terms)(TIMES, method=method), expected, 1e-10
            )


@pytest.mark.parametrize(("hurst", "terms"), [(0.05, 1000), (0.8, 4096), (0.3, 9001)])
def test_large_ragged_sizes_match_the_reference(isa, hurst, terms):
    expected = reference_values(7, hurst, terms)
    for method in METHODS:
        assert_close(HaarSeries.from_key(7, hurst, terms)(TIMES, method=method), expected, 1e-10)


@pytest.mark.parametrize("hurst", [0.001, 0.4, 0.999])
def test_huge_sizes_match_a_sum_of_inner_products(isa, hurst):
    terms, times = 300_001, TIMES[:3]
    series, n = HaarSeries(hurst, terms, rng=1), np.arange(terms + 1)
    l1, l2, l3 = series.normals
    l3[0] = 0
    expected = float(scale(hurst, "fbm")) * sum(
        inner_product(part, hurst, times[:, None], n) @ normals
        for part, normals in enumerate([l1, l2, (hurst - 0.5) * l3], 1)
    )
    assert_close(series(times, method="direct"), expected, 1e-10)
    assert_close(series(times, method="fast"), expected, 1e-10)


@pytest.mark.parametrize(
    ("kind", "tail", "scale"),
    list(itertools.product(KINDS, ["haar", "exact"], ["standard", "paper"])),
)
def test_every_option_matches_the_reference_part_by_part(kind, tail, scale):
    options = {"kind": kind, "tail": tail, "scale": scale, "horizon": 3.7}
    series = HaarSeries.from_key(9, 0.7, 45, first=4, size=(2, 3), **options)
    plain = reference.HaarSeries.from_key(9, 0.7, 45, first=4 + 5, **options)
    expected = np.transpose([plain.parts(t) for t in 3.7 * TIMES])
    for method in METHODS:
        parts = np.array(series.parts(3.7 * TIMES, method=method))
        assert_close(parts[:, 1, 2], expected, 1e-11)
        assert_close(series(3.7 * TIMES, method=method), parts.sum(axis=0), 1e-11)


@given(st.floats(0.001, 0.999), st.integers(0, 40_000), st.lists(st.floats(0, 1), max_size=40))
def test_direct_and_fast_agree(hurst, terms, times):
    series = HaarSeries(hurst, terms, size=2, rng=terms)
    assert_close(series(times, method="fast"), series(times, method="direct"), 1e-10)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("paths", "count"), [(1, 700), (3, 150), (37, 3), (16, 70)])
def test_threads_and_order_change_no_bit(isa, method, paths, count):
    rng = np.random.default_rng(0)
    series, times, order = (
        HaarSeries(0.2, 20_000, size=paths, rng=1),
        rng.random(count),
        rng.permutation(count),
    )
    expected = series(times, method=method, threads=1)
    for threads in (2, 3, 7):
        assert_same_bits(series(times[order], method=method, threads=threads), expected[:, order])


def test_a_crowded_chunk_of_the_fast_sum():
    series, times = HaarSeries(0.2, 20_000, rng=1), np.linspace(0.7, 0.71, 50_000)
    assert_close(series(times, method="fast")[::499], series(times[::499], method="direct"), 1e-10)


@pytest.mark.parametrize("tail", ["haar", "exact"])
def test_given_normals_give_the_seeded_series(tail):
    seeded = HaarSeries(0.3, 300, size=(2, 2), rng=1, tail=tail)
    normals = seeded.normals
    if tail == "haar":
        normals[2][..., 0] = 99  # has no effect
    rebuilt = HaarSeries(0.3, 300, normals=normals, tail=tail)
    normals[0][:] = 0  # the series has its own copy
    assert (rebuilt.size, rebuilt.key) == ((2, 2), None)
    for method in METHODS:
        assert_same_bits(rebuilt(TIMES, method=method), seeded(TIMES, method=method))


@pytest.mark.parametrize("method", METHODS)
def test_shapes_and_the_start(method):
    assert HaarSeries(0.3, 99, size=(2, 3))(np.zeros((4, 5)), method=method).shape == (2, 3, 4, 5)
    assert HaarSeries(0.3, 99, size=0)(TIMES, method=method).shape == (0, 8)
    assert HaarSeries(0.3, 99, size=2)([], method=method).shape == (2, 0)
    start = HaarSeries(0.3, 99)(0, method=method)
    assert isinstance(start, float)
    assert start == 0
