import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from randomgen import Philox
from scipy import stats

from haarfbm import HaarSeries, SamplePath, reference
from support import FALSE_ALARM, SIGMAS, assert_close, assert_same_bits, looks_normal


@given(st.integers(0, 2**128 - 1), st.integers(0, 2**64 - 1))
def test_philox_matches_randomgen(counter, key):
    before = (counter - 1) % 2**128  # randomgen steps its counter before it uses it
    words = Philox(counter=before, key=key, number=4, width=32).random_raw(4)
    assert reference.philox(counter, key) == tuple(words.tolist())


@given(key=st.integers(0, 2**64 - 1), first=st.integers(0, 2**48 - 1))
def test_compiled_normals_match_the_reference(isa, key, first):
    for tail in ("haar", "exact"):
        compiled = HaarSeries.from_key(key, 0.3, 40, first=first, tail=tail).normals
        plain = reference.HaarSeries.from_key(key, 0.3, 40, first=first, tail=tail).normals
        assert_close(np.concatenate(compiled), np.concatenate(plain), 5e-14)


def look_independent(x, y):
    """Three checks: of the values, of their squares, and of a 16 by 16 table."""
    x, y = x.ravel(), y.ravel()
    bins = [np.searchsorted(stats.norm.ppf(np.arange(1, 16) / 16), z) for z in (x, y)]
    table = np.bincount(16 * bins[0] + bins[1], minlength=256)
    return (
        abs(x @ y) < SIGMAS * np.sqrt(x.size)
        and abs((x**2 - 1) @ (y**2 - 1)) < 2 * SIGMAS * np.sqrt(x.size)
        and stats.chisquare(table).pvalue > FALSE_ALARM
    )


def test_normals_have_normal_tails(isa):
    z = np.concatenate(HaarSeries(0.3, 2**22, rng=1).normals)
    assert looks_normal(z)
    assert not looks_normal(np.clip(z, -4.4, 4.4))
    assert not looks_normal(z * 1.005)


def test_neighbouring_counters_and_keys_are_independent():
    l1, l2, l3 = HaarSeries.from_key(0, 0.3, 2**12 - 1, size=256).normals
    neighbours = {
        "within a pair": (l1[:, ::2], l1[:, 1::2]),
        "cells": (l1[:, ::4], l1[:, 2::4]),
        "paths": (l1[::2], l1[1::2]),
        "parts 1 and 2": (l1, l2),
        "parts 2 and 3": (l2, l3),
        "keys": (l1, HaarSeries.from_key(1, 0.3, 2**12 - 1, size=256).normals[0]),
        "streams": (l1, SamplePath.from_key(0, 0.3, size=256).series(2**12 - 1).normals[0]),
    }
    assert [name for name, pair in neighbours.items() if not look_independent(*pair)] == []
    assert not look_independent(l1, np.sqrt(1 - 0.01**2) * l2 + 0.01 * l1)
    assert not look_independent(l1, np.sign(l2) * abs(l1))


def test_normals_ignore_hurst_and_grow_with_terms():
    short, long = HaarSeries(0.2, 10, size=3, rng=5), HaarSeries(0.9, 5000, size=3, rng=5)
    assert_same_bits(short.normals, np.array(long.normals)[..., :11])


@pytest.mark.parametrize("name", ["PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64"])
def test_the_key_is_one_draw_from_the_generator(name):
    ours, twin = (np.random.Generator(getattr(np.random, name)(3)) for _ in range(2))
    for generator in (ours, twin):
        generator.integers(10, dtype=np.uint32)  # leaves half a word buffered
    assert SamplePath(0.3, rng=ours).key == twin.integers(2**64, dtype=np.uint64)
    assert HaarSeries(0.3, 5, rng=ours).key == twin.integers(2**64, dtype=np.uint64)
    assert_same_bits(
        ours.integers(99, size=5, dtype=np.uint32), twin.integers(99, size=5, dtype=np.uint32)
    )


def test_seeds_repeat_and_no_seed_does_not():
    seeds = [42, np.int32(42), np.random.SeedSequence(42), np.random.PCG64(42)]
    assert len({SamplePath(0.3, rng=seed).key for seed in seeds}) == 1
    assert SamplePath(0.3).key != SamplePath(0.3).key
