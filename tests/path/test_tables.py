import dataclasses
from functools import cache

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from haarfbm import SamplePath, reference
from support import KINDS, assert_close
from weights import compiled_tables


def split_by_mpmath(hurst):
    """The format's definition, with every inner product a quadrature of its integrand."""
    a, half, nine = mpmath.mpf(hurst) - 0.5, mpmath.mpf(0.5), range(9)

    def g(u):
        return mpmath.expm1(a * mpmath.log(u)) / a if a else mpmath.log(u)

    @cache
    def polynomial(n, s):
        return mpmath.sqrt(2 * n + 1) * mpmath.legendre(n, 2 * s - 1)

    def integral(function):  # over u = 1 - s, substituted to tame the singular end
        return mpmath.quad(lambda x: 8 * x**7 * function(x**8), [0, 1])

    @cache
    def moments(t):
        return [integral(lambda u, n=n: g(t - 1 + u) * polynomial(n, 1 - u)) for n in nine]

    remainder = mpmath.sqrt(1 / (hurst * (a + 1)) - mpmath.fdot(moments(1), moments(1)))

    def in_cell(step, of_g, t):
        """The coordinates of step + of_g g(t - s), cut off at s = t."""
        if t < 1:
            return (
                [mpmath.fdot(row, in_children(step, of_g, t)) for row in rows[:10]]
                if t > 0
                else [0] * 10
            )
        whole = integral(lambda u: g(t - 1 + u) * g(u)) if t > 1 else 1 / (hurst * (a + 1))
        singular = (whole - mpmath.fdot(moments(t), moments(1))) / remainder
        return [of_g * x + step * (n == 0) for n, x in enumerate([*moments(t), singular])]

    def in_children(step, of_g, t):
        finer = step + of_g * g(half), of_g * half**a
        return [x * mpmath.sqrt(half) for u in (2 * t, 2 * t - 1) for x in in_cell(*finer, u)]

    def extend(vector):
        for row in rows:
            overlap = mpmath.fdot(row, vector)
            vector = [x - overlap * y for x, y in zip(vector, row, strict=True)]
        rows.append([x / mpmath.norm(vector) for x in vector])

    def overlap(n, side, m):
        def product(s):
            return polynomial(n, (s + side) / 2) * polynomial(m, s)

        return mpmath.quad(product, [0, 1], method="gauss-legendre") * mpmath.sqrt(half)

    rows = [
        [overlap(n, side, m) if m <= n else 0 for side in (0, 1) for m in range(10)] for n in nine
    ]
    kernel, plain = (1, a), (0, 1)
    order = [(plain, 4), (kernel, 2), (plain, 6), (plain, 2), (kernel, 1), (kernel, 3), (plain, 5)]
    for function, quarters in [*order, (plain, 1), (plain, 3)]:
        extend(in_children(*function, mpmath.mpf(quarters) / 4))
    for index in (9, 8):
        extend([int(i == index) for i in range(20)])
    return np.array(rows, dtype=float).T


@pytest.mark.parametrize("hurst", [0.001, 0.3, 0.5, 0.999])
def test_the_split_matches_mpmath(hurst):
    with mpmath.workdps(32):
        assert_close(compiled_tables(hurst).split, split_by_mpmath(mpmath.mpf(hurst)), 1e-9)


@pytest.mark.parametrize("hurst", [0.001, 0.1, 0.249, 0.25, 0.5, 0.5 + 1e-9, 0.97, 0.999])
def test_every_table_matches_the_reference(hurst):
    compiled, plain = compiled_tables(hurst), reference.tables_for(hurst)
    for field in dataclasses.fields(plain):
        assert_close(getattr(compiled, field.name), getattr(plain, field.name), 1e-10)


@given(st.floats(0, 1, exclude_min=True, exclude_max=True))
def test_the_split_is_orthogonal_for_any_hurst(hurst):
    split = compiled_tables(hurst).split
    assert_close(split @ split.T, np.eye(20), 1e-13)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [*np.linspace(0.01, 0.99, 50), 0.25, 0.5])
def test_a_key_gives_a_path_that_is_continuous_in_hurst(kind, hurst):
    below, at, above = (
        np.array(SamplePath(h, rng=1, kind=kind).with_brownian.grid(256))
        for h in (hurst - 1e-9, hurst, hurst + 1e-9)
    )
    assert_close(below, at, 1e-6)
    assert_close(above, at, 1e-6)


def test_no_table_entry_jumps_between_those_values_of_hurst():
    splits = np.array([compiled_tables(h).split for h in np.linspace(0.01, 0.999, 2000)])
    assert np.abs(np.diff(splits, axis=0)).max() < 0.02
