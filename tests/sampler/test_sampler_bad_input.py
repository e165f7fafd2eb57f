import numpy as np
import pytest

from haarfbm import Sampler

GRID, OWN = Sampler(0.3, 4), Sampler([0.1, 0.2, 0.3], 4)
BOTH = Sampler(0.3, 4, kind="riemann-liouville").with_brownian
JUMBLED, REPEATS = Sampler(0.3, times=[2, 1]), Sampler(0.3, times=[0, 1, 1])
LONG, HUGE = Sampler(0.3, 2**20 + 1), Sampler(0.9, 2, horizon=1e60)
Z = np.ones(4)

VALUE_ERRORS = [
    (lambda: Sampler(1, 4), "hurst must be strictly between 0 and 1, got 1"),
    (lambda: Sampler([0.3, np.nan], 4), "hurst must be strictly .* got nan"),
    (lambda: Sampler([[0.3], []], 4), "hurst must be a rectangular"),
    (lambda: Sampler(0.3, 0), "steps must be an integer from 1"),
    (lambda: Sampler(0.3, 2**70), "steps must be an integer from 1"),
    (lambda: Sampler(0.3, 4, horizon=0), "horizon must be finite and positive"),
    (lambda: Sampler([0.1, 0.9999], 4, horizon=1e308), "horizon must be such that"),
    (lambda: Sampler(0.9999, times=[1e308]), "times must be such that"),
    (lambda: Sampler(0.3, times=[1], horizon=2), "horizon must be left out"),
    (lambda: Sampler(0.3, 4, kind="bm"), "kind must be"),
    (lambda: Sampler(0.3, times=[1, -1e-300]), "times must be finite, and 0 or later"),
    (lambda: Sampler(0.3, times=[np.nan, 1]), "times must be finite"),
    (lambda: Sampler(0.3, times=[np.inf]), "times must be finite"),
    (lambda: Sampler(0.3, times=1.0), "times must be one-dimensional"),
    (lambda: Sampler(0.3, times=[[1, 2]]), "times must be one-dimensional"),
    (lambda: Sampler(0.3, times=np.ma.array([1, 2], mask=[0, 1])), "times must have no masked"),
    (lambda: Sampler(0.3, times=[1, 1e-19]), r"2\*\*-60 of the last.* got 0 and 1e-19"),
    (lambda: Sampler(0.3, times=[1e-9, 1e-9 + 1e-20, 1]), "got 1e-09 and 1.00000000001"),
    (lambda: Sampler(0.3, times=np.arange(2**20 + 2)), r"times must be at most 2\*\*20 distinct"),
    (lambda: GRID.with_brownian, "kind must be 'riemann-liouville'.*SamplePath"),
    (lambda: GRID.from_normals([0, np.nan, 0, 0]), "z must be finite.* got nan"),
    (lambda: GRID.from_normals([0, 0, 0, -np.inf]), "z must be finite.* got -inf"),
    (lambda: GRID.from_normals(Z * 1e101), "z must be finite, and at most 1e100"),
    (lambda: GRID.from_normals(Z * 1e39, dtype="f4"), "z must be at most .* dtype"),
    (lambda: GRID.from_normals(np.ones(5)), r"z must have a last axis of 4, got shape \(5,\)"),
    (lambda: GRID.from_normals(1.0), "z must have a last axis"),
    (lambda: BOTH.from_normals(Z), "z must have a last axis of 8"),
    (lambda: BOTH.from_normals([*Z, 0, 0, 0, np.nan]), "z must be finite"),
    (lambda: OWN.from_normals(np.ones((2, 4))), "z's leading axes must broadcast"),
    (lambda: GRID.from_normals(Z, order="bridge"), "order must be 'haar' or 'time'"),
    (lambda: LONG.from_normals(Z), r"steps must be at most 2\*\*20"),
    (lambda: LONG.to_normals(Z), r"steps must be at most 2\*\*20"),
    (lambda: JUMBLED.from_normals([1, 1], increments=True), "times must be in ascending order"),
    (lambda: GRID.to_normals(Z), "values must have a last axis of 5"),
    (lambda: GRID.to_normals([0, 1, np.nan, 1, 1]), "values must be finite"),
    (lambda: GRID.to_normals([7, *Z]), "values must be 0 at time 0"),
    (lambda: GRID.to_normals([0, 1e308, -1e308, 0, 0]), "values must be such that their normals"),
    (lambda: REPEATS.to_normals([0, 1, 2]), "values must be equal at equal times, got 1 and 2"),
    (lambda: REPEATS.to_normals([1, 2], increments=True), "values must be 0 between equal times"),
    (lambda: Sampler(0.3, times=[1]).to_normals([], increments=True), "times must be led by 0"),
]
TYPE_ERRORS = [
    (lambda: Sampler(0.3), "steps or times .* neither"),
    (lambda: Sampler(0.3, 4, times=[1]), "steps or times .* both"),
    (lambda: Sampler("0.3", 4), "hurst must be real numbers"),
    (lambda: Sampler(True, 4), "hurst must be real numbers"),
    (lambda: Sampler(0.3, 4.0), "steps must be an integer"),
    (lambda: Sampler(0.3, times=[1j]), "times must be real numbers"),
    (lambda: Sampler(0.3, times=np.array([1], "m8[s]")), "times must be real numbers"),
    (lambda: GRID.from_normals(Z * 1j), "z must be real numbers"),
    (lambda: GRID.from_normals(Z, increments="no"), "increments must be True or False"),
    (lambda: GRID.sample(rng="seed"), "rng must be"),
]
REFUSED_DRAWS = [
    (lambda rng: GRID.sample(-1, rng=rng), ValueError, "size"),
    (lambda rng: GRID.sample(2.0, rng=rng), TypeError, "size"),
    (lambda rng: OWN.sample(2, rng=rng), ValueError, "size must broadcast"),
    (lambda rng: OWN.sample((3, 1), rng=rng), ValueError, "size must be a shape"),
    (lambda rng: GRID.sample(first=-1, rng=rng), ValueError, "first"),
    (lambda rng: GRID.sample(2, first=2**48 - 1, rng=rng), ValueError, "first"),
    (lambda rng: GRID.sample(first=0.0, rng=rng), TypeError, "first"),
    (lambda rng: GRID.noise(first=False, rng=rng), TypeError, "first"),
    (lambda rng: GRID.sample(dtype=int, rng=rng), TypeError, "dtype"),
    (lambda rng: HUGE.sample(dtype="f4", rng=rng), ValueError, "dtype must be float64"),
    (lambda rng: GRID.sample(threads=0, rng=rng), ValueError, "threads"),
    (lambda rng: GRID.noise(out=np.empty(5), rng=rng), ValueError, "out must have shape"),
    (lambda rng: BOTH.noise(out=Z, rng=rng), TypeError, "out must be a pair"),
    (lambda rng: BOTH.noise(out=(Z, Z), rng=rng), ValueError, "out must be two arrays"),
    (lambda rng: JUMBLED.noise(rng=rng), ValueError, "times must be .* got 1 after 2"),
    (lambda rng: GRID.sample(2**48, rng=rng), MemoryError, "the result"),
    (lambda rng: OWN.sample((2**40, 3), rng=rng), MemoryError, "the result"),
    (lambda rng: Sampler(0.3, 2**40).sample(rng=rng), MemoryError, "the result"),
    (
        lambda rng: Sampler(0.3, 2**21 + 1, horizon=1e308, kind="riemann-liouville").sample(
            rng=rng
        ),
        ValueError,
        "horizon",
    ),
]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [(call, ValueError, text) for call, text in VALUE_ERRORS]
    + [(call, TypeError, text) for call, text in TYPE_ERRORS],
)
def test_it_is_refused_by_name(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(("call", "error", "message"), REFUSED_DRAWS)
def test_a_refused_call_draws_nothing(call, error, message):
    rng = np.random.default_rng(1)
    with pytest.raises(error, match=message):
        call(rng)
    assert rng.random() == np.random.default_rng(1).random()


def test_a_late_bad_normal_leaves_out_untouched():
    z, out = np.ones((50_000, 4)), np.zeros((50_000, 5))
    z[-1, -1] = np.nan
    with pytest.raises(ValueError, match="z must be finite"):
        GRID.from_normals(z, out=out)
    assert not out.any()


def test_nothing_to_draw():
    assert Sampler([], 4).sample().shape == (0, 5)
    assert Sampler(0.3, times=[]).sample(3).shape == (3, 0)
    assert Sampler(0.3, times=[2]).noise(3).shape == (3, 0)
    assert Sampler(0.3, times=[0, 0]).from_normals(np.empty((2, 0))).tolist() == [[0, 0]] * 2
    assert GRID.to_normals(np.empty((0, 5))).shape == (0, 4)
