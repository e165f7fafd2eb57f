"""The core against the plain Python chain."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from haarfbm import SamplePath, Sampler, reference
from support import KINDS, assert_close

KEY = SamplePath(0.3, rng=1).key
UNEVEN = [0, *np.cumsum(10 ** np.random.default_rng(0).uniform(-4, -1, 19))]


@given(st.lists(st.integers(0, 2**64 - 1), min_size=3, max_size=3))
def test_the_bits_are_numpys_sfc64(words):
    generator = np.random.SFC64()
    generator.state = {**generator.state, "state": {"state": np.array([*words, 1], np.uint64)}}
    assert list(islice(reference.sampler.sfc64(*words), 50)) == generator.random_raw(50).tolist()


@given(seed=st.integers(0, 2**32), first=st.integers(0, 2**48 - 3))
def test_the_normals_are_box_mullers(isa, seed, first):
    key = SamplePath(0.3, rng=seed).key
    exact = [list(islice(reference.sampler.normals_of(key, first + i, 0), 51)) for i in range(3)]
    assert_close(Sampler(0.5, 51, horizon=51).noise(3, rng=seed, first=first), exact, 2e-10)


@pytest.mark.parametrize("when", [{"steps": 21}, {"times": UNEVEN}], ids=["grid", "uneven"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [0.02, 0.5, 0.85])
def test_the_same_paths(hurst, kind, when):
    core = Sampler(hurst, **when, kind=kind)
    plain = reference.Sampler(hurst, core.times.tolist(), kind=kind)
    z = np.random.default_rng(1).standard_normal(2 * core.dimension)
    assert_close(core.sample(rng=1, first=7), plain.sample(KEY, 7), 1e-8)
    for order in ("haar", "time"):
        values = core.from_normals(z[::2], order=order)
        assert_close(values, plain.from_normals(z[::2], order), 1e-8)
        assert_close(plain.to_normals(values, order), z[::2], 1e-7)
    if kind != "fbm":
        assert_close(core.with_brownian.from_normals(z), plain.from_normals_with_brownian(z), 1e-8)
        assert_close(core.with_brownian.sample(rng=1), plain.sample_with_brownian(KEY), 1e-8)
