import csv
import itertools

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import haarfbm
from haarfbm import reference
from support import DATA, assert_close

HURSTS = [0.001, 0.1, 0.5 - 1e-9, 0.5, 0.5 + 1e-9, 0.7, 0.999]


def closed_form(part, hurst, t, n):
    """With so many digits that the cancellation does not matter."""
    with mpmath.workdps(150):
        a, t = mpmath.mpf(hurst) - 0.5, mpmath.mpf(t)
        if part == 3 and a == 0:
            a = mpmath.mpf(10) ** -40
        p = a + 1
        if n == 0:
            return float(
                [t**p / p, ((t + 1) ** p - t**p - 1) / p, (1 - (t + 1) ** a) / (a or 1)][part - 1]
            )
        function = [
            lambda s: max(t - s, 0) ** p / p,
            lambda u: (u**p - (t + u) ** p) / p,
            lambda x: x * ((t + 1 / x) ** p - x**-p) / (p * a) if x else 0,
        ][part - 1]
        cells = mpmath.mpf(2) ** (n.bit_length() - 1)
        left, middle, right = (function((n - cells + offset) / cells) for offset in (0, 0.5, 1))
        return float(mpmath.sqrt(cells) * (left - 2 * middle + right))


def assert_matches(part, hurst, t, n, expected):
    actual = haarfbm.inner_product(part, hurst, t, n)
    assert actual == pytest.approx(expected, rel=1e-10, abs=1e-120), (part, hurst, t, n)


def test_matches_quadrature_of_the_definitions():
    with open(DATA / "inner_products.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 600
    for row in rows:
        hurst, t, value = (float(row[name]) for name in ("hurst", "t", "value"))
        assert_matches(int(row["part"]), hurst, t, int(row["n"]), value)


@pytest.mark.parametrize("hurst", HURSTS)
@pytest.mark.parametrize("part", [1, 2, 3])
def test_matches_mpmath_near_and_far_from_the_singular_points(part, hurst):
    for t, level in itertools.product(
        [1e-15, 3e-9, 0.001, 0.375, 0.7313, 1.0], [0, 1, 5, 20, 40, 47]
    ):
        cells = 2**level
        own = int(t * cells)
        for k in {0, 1, 2, 9, own - 9, own - 2, own - 1, own, own + 1, cells // 3, cells - 1}:
            if 0 <= k < cells:
                assert_matches(part, hurst, t, cells + k, closed_form(part, hurst, t, cells + k))
        assert_matches(part, hurst, t, 0, closed_form(part, hurst, t, 0))


@given(
    st.sampled_from([1, 2, 3]), st.floats(0.001, 0.999), st.floats(1e-15, 1), st.integers(0, 2**48)
)
def test_matches_mpmath_anywhere(part, hurst, t, n):
    assert_matches(part, hurst, t, n, closed_form(part, hurst, t, n))


@pytest.mark.parametrize("part", [1, 2, 3])
@pytest.mark.parametrize("hurst", HURSTS)
def test_broadcasts_and_matches_the_reference(part, hurst):
    times, indices = [0, 0.3, 1], range(20)
    expected = [[reference.inner_product(part, hurst, t, n) for n in indices] for t in times]
    assert_close(haarfbm.inner_product(part, hurst, np.c_[times], indices), expected, 1e-13)


def test_covariance_broadcasts_and_keeps_its_digits():
    s, t = np.c_[[0, 0.2, 3]], np.array([0, 0.2, 1, 7])
    assert_close(haarfbm.covariance(0.3, s, t), (s**0.6 + t**0.6 - abs(t - s) ** 0.6) / 2, 1e-15)
    assert haarfbm.covariance(0.9, 1e-20, 1) == pytest.approx(0.9e-20, rel=1e-14, abs=0)
