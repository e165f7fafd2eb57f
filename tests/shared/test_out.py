import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided

import haarfbm
from haarfbm import SamplePath
from support import assert_same_bits

PATH = SamplePath(0.3, steps=60, size=10, rng=1)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("n", [60, 20, 7])
@pytest.mark.parametrize(
    "view",
    [lambda a: a[:, 3:], lambda a: a[::2, ::2], lambda a: a[::-2, ::-1], lambda a: a.T],
)
def test_any_strides_are_filled_and_nothing_else(isa, dtype, n, view):
    backing = np.full((130, 130), 7, dtype)
    out = view(backing)[:10, : n + 1]
    assert PATH.grid(n, dtype=dtype, out=out) is out
    assert_same_bits(out, PATH.grid(n, dtype=dtype))
    assert (backing != 7).sum() == out.size


def test_a_pair_and_a_memory_map(tmp_path):
    both = np.lib.format.open_memmap(tmp_path / "both.npy", "w+", float, (10, 60, 2))
    out = both[..., 0], both[..., 1]
    assert all(a is b for a, b in zip(PATH.with_brownian.increments(out=out), out, strict=True))
    both.flush()
    assert_same_bits(np.load(tmp_path / "both.npy"), np.dstack(PATH.with_brownian.increments()))


def test_sample_fills_a_batch_with_several_axes():
    out = np.empty((2, 3, 9))[..., :5]
    assert haarfbm.sample(0.3, 4, size=(2, 3), rng=1, out=out) is out
    assert_same_bits(out, haarfbm.sample(0.3, 4, size=(2, 3), rng=1))


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("out", "error"),
    [
        (np.zeros((2, 3, 4)), ValueError),
        (np.zeros((6, 5)), ValueError),
        (np.zeros((2, 3, 5), np.float32), TypeError),
        (np.zeros((2, 3, 5), ">f8"), TypeError),
        (read_only(np.zeros((2, 3, 5))), ValueError),
        (np.zeros((2, 4, 5))[:, :3], ValueError),
        (np.zeros((2, 3, 5), order="F"), ValueError),
        (as_strided(np.zeros(30), (2, 3, 5), (24, 8, 8)), ValueError),
        (np.zeros(241, np.uint8)[1:].view(float).reshape(2, 3, 5), ValueError),
        (np.zeros((2, 3, 5)).tolist(), TypeError),
    ],
)
def test_a_wrong_out_is_refused_before_anything_is_written(out, error):
    path, good = SamplePath(0.3, steps=4, size=(2, 3)), np.zeros((2, 3, 5))
    with pytest.raises(error, match=r"^out must"):
        haarfbm.sample(0.3, 4, size=(2, 3), out=out)
    with pytest.raises(error, match=r"^out must"):
        path.with_brownian.grid(out=(good, out))
    assert not np.any(out)
    assert not good.any()


def test_a_pair_must_be_two_separate_arrays():
    out = np.zeros((10, 61))
    with pytest.raises(ValueError, match="share no memory"):
        PATH.with_brownian.grid(out=(out, out[::-1]))
    with pytest.raises(TypeError, match="pair"):
        PATH.with_brownian.grid(out=out)
    assert not out.any()
