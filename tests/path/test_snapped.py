import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from haarfbm import OffTreeWarning, SamplePath
from support import assert_close, assert_same_bits


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("n", [252, 365])
def test_a_clock_that_adds_its_steps_gets_the_increments(n, dtype):
    path = SamplePath(0.1, steps=n, size=3, rng=1)
    clock, times = path.snapped(), np.r_[0, np.full(n, 1 / n, dtype).cumsum()].astype(dtype)
    changes = [clock(times[k], times[k + 1]) for k in range(n)]
    assert_same_bits(np.transpose(changes), path.increments())
    assert_same_bits(clock(times), path.grid())
    assert abs(path(times[:-1]) - path.grid()[:, :-1]).max() > 0.01  # what it is there to prevent


@given(
    n=st.integers(1, 10_000),
    size=st.sampled_from([None, 0, 2, (2, 3)]),
    view=st.sampled_from([lambda p: p, lambda p: p.brownian, lambda p: p.given([1], [2])]),
    seed=st.integers(0, 99),
)
def test_any_times_in_any_order(n, size, view, seed):
    path, rng = (
        view(SamplePath(0.3, horizon=7.3, steps=n, size=size, rng=1)),
        np.random.default_rng(seed),
    )
    start = rng.integers(n + 1, size=(4, 1))
    stop = (start + rng.choice([-5000, -3, -1, 0, 1, 64, 65], (4, 3))).clip(0, n)
    t0, t1 = ((i + rng.uniform(-0.24, 0.24, i.shape)) * 7.3 / n for i in (start, stop))
    clock, grid = path.snapped(), path.grid()
    assert_close(clock(t1), grid[..., stop], 1e-7)
    assert_close(clock(t0, t1), grid[..., stop] - grid[..., start], 1e-7)
    assert clock(t0, t1).shape == (*clock.shape, 4, 3)


def test_a_huge_grid_is_read_in_little_memory_and_without_cancellation():
    n, start = 2**40, 2**39
    path = SamplePath(0.9, steps=n, size=100, rng=1)
    clock = path.snapped()
    tracemalloc.start()
    for step in range(start, start + 10**6, 10**4):
        change = clock(step / n, (step + 3) / n)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12e6
    assert_close(change, path.increments(start=step, stop=step + 3).sum(axis=1), 1e-25)


def test_results_are_the_callers_own_and_it_pickles():
    clock = SamplePath(0.3, size=2, rng=1).snapped(8)
    clock(0.5)[:] = clock(0.5, 0.625)[:] = 0
    copy = pickle.loads(pickle.dumps(clock))
    assert_same_bits([clock(0.5), clock(0.5, 0.625)], [copy(0.5), copy(0.5, 0.625)])
    assert (copy.n, copy.dt, copy.horizon, copy.shape) == (8, 0.125, 1, (2,))
    assert repr(copy).endswith(".snapped(8)")


@pytest.mark.parametrize("t", [0.026, 0.05, -0.03, 1.03, 2, np.nan, np.inf, 1e308])
def test_a_time_off_the_grid_is_refused(t):
    clock = SamplePath(0.3, steps=10, rng=1).snapped()
    for name, times in (("t", [[0, t]]), ("t0", [t, 1]), ("t1", [0, t])):
        with pytest.raises(ValueError, match=rf"^{name} must be within a quarter step.*float64"):
            clock(*times)


def test_a_float32_clock_is_refused_once_it_has_drifted():
    times = np.full(20_000, 1 / 20_000, np.float32).cumsum()
    with pytest.raises(ValueError, match="float64"):
        SamplePath(0.3, steps=20_000, rng=1).snapped()(times)


def test_other_refusals():
    path = SamplePath(0.3, rng=1)
    for n, error in ((None, ValueError), (0, ValueError), (2.5, TypeError), (10**9, ValueError)):
        with pytest.raises(error, match=r"^n "):
            path.snapped(n)
    with pytest.raises(ValueError, match=r"^t1 and t0 must be shapes that broadcast"):
        path.snapped(2)([0, 0.5], [0, 0.5, 1])
    with pytest.raises(TypeError, match=r"^t "):
        path.snapped(2)("now")
    with pytest.warns(OffTreeWarning) as caught:
        path.snapped(99_999)
    assert caught[0].filename == __file__
