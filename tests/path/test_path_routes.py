"""Every way to a value gives the same path: to the bit where promised, else within 1e-8."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import haarfbm
from haarfbm import OffTreeWarning, SamplePath, reference
from support import KINDS, assert_close, assert_same_bits

ALL_STEPS = [*range(1, 71), 250, 1000]
HORIZON = 0.7310585786300049


def paths_for_every_steps(size):
    for steps in ALL_STEPS:
        hurst, kind = (0.02, 0.3, 0.97)[steps % 3], KINDS[steps // 3 % 2]
        yield SamplePath(hurst, horizon=HORIZON, steps=steps, size=size, rng=steps, kind=kind)


def test_windows_slices_and_threads_change_no_bit(isa):
    rng = np.random.default_rng(0)
    for path in paths_for_every_steps(11):
        for call in ("grid", "increments"):
            whole = np.array(getattr(path.with_brownian, call)(threads=1))
            start, stop = np.sort(rng.integers(whole.shape[-1] + 1, size=2))
            window = getattr(path[2:7].with_brownian, call)(start=start, stop=stop)
            assert_same_bits(window, whole[:, 2:7, start:stop])
            assert_same_bits(getattr(path, call)(threads=3), whole[0])
            assert_same_bits(getattr(path[-1], call)(), whole[0, -1])
            assert_same_bits(getattr(path.brownian, call)(), whole[1])
            assert_same_bits(
                getattr(path.with_brownian, call)(dtype=np.float32), whole.astype("f4")
            )


def test_points_and_grids_agree(isa):
    for path in paths_for_every_steps(33):
        tolerance, steps = 1e-8 * HORIZON**path.hurst, path.steps
        grid = np.array(path.with_brownian.grid())
        times = np.linspace(0, HORIZON, steps + 1)
        assert not grid[..., 0].any()
        assert_close(path.with_brownian(times), grid, tolerance)
        assert_close(path[5].with_brownian(times), grid[:, 5], tolerance)
        assert_close(path[:3].with_brownian.at(np.tile(times, (3, 1))), grid[:, :3], tolerance)
        assert_close(np.array(path.with_brownian.grid(8 * steps))[..., ::8], grid, tolerance)
        for n in (d for d in range(1, steps) if steps % d == 0):
            assert_close(path.with_brownian.grid(n), grid[..., :: steps // n], tolerance)


def test_increments_agree(isa):
    for path in paths_for_every_steps(3):
        for process, hurst in ((path, path.hurst), (path.brownian, 0.5)):
            for n in (d for d in range(1, path.steps + 1) if path.steps % d == 0):
                tolerance = 1e-7 * (HORIZON / n) ** hurst
                assert_close(process.increments(n), np.diff(process.grid(n)), tolerance)
                fine = process.increments(4 * path.steps).reshape(3, n, -1)
                assert_close(process.increments(n), fine.sum(axis=-1), tolerance)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [0.001, 0.1, 0.5, 0.97])
def test_the_reference_gives_the_same_path(isa, hurst, kind):
    options = {"horizon": HORIZON, "steps": 20, "kind": kind}
    batch = SamplePath.from_key(2**63 + 5, hurst, first=2**40, size=40, **options)
    plain = reference.SamplePath(batch.key, hurst, first=2**40 + 39, **options)
    times = [0.1234, HORIZON, 0, 3e-12]
    expected = [list(map(read, times)) for read in (plain, plain.brownian)]
    assert_close(batch[39].with_brownian(times), expected, 1e-10)
    assert_close(np.array(batch.with_brownian(times))[:, 39], expected, 1e-10)
    expected = np.transpose([plain.changes(6, cell) for cell in range(40)])
    assert_close(np.array(batch.with_brownian.increments(40))[:, 39], expected, 1e-8)


@pytest.mark.parametrize("size", [None, 3, 20, 40, 2100])
def test_threads_and_the_order_of_times_change_no_bit(isa, size):
    rng = np.random.default_rng(0)
    times = np.r_[rng.random(5 if size == 2100 else 150), 0, 1, 0.5, 0.5, 1e-30, np.arange(9) / 8]
    order, path = rng.permutation(times.size), SamplePath(0.1, size=size, rng=1)
    expected = np.array(path.with_brownian(times, threads=1))
    for threads in (2, 5):
        assert_same_bits(path.with_brownian(times[order], threads=threads), expected[..., order])
    assert_same_bits(path(times[0]), expected[0, ..., 0])


def test_each_path_at_its_own_times(isa):
    path, times = SamplePath(0.2, size=(3, 7), rng=1), np.random.default_rng(0).random((3, 7, 2, 2))
    expected = [[path[i][j](times[i, j]) for j in range(7)] for i in range(3)]
    assert_same_bits(path.at(times), expected)
    assert_same_bits(path.at(times[..., 0, 0], threads=2), np.array(expected)[..., 0, 0])


@pytest.mark.parametrize(("size", "steps"), [(1, 2**17 + 1), (3, 100_000), (9, 30_000)])
def test_long_paths_have_the_same_bits_however_they_are_cut(isa, size, steps):
    path = SamplePath(0.1, steps=steps, size=size, rng=1)
    whole = path.grid(threads=1)
    assert_same_bits(path.grid(threads=3), whole)
    pieces = [path.grid(start=i, stop=min(i + 7001, steps + 1)) for i in range(0, steps + 1, 7001)]
    assert_same_bits(np.hstack(pieces), whole)


@given(st.floats(0.001, 0.999), st.integers(1, 2**48), st.data())
def test_any_window_of_any_grid(hurst, steps, data):
    start = data.draw(st.integers(0, steps))
    stop = min(steps + 1, start + data.draw(st.integers(0, 300)))
    path = SamplePath(hurst, horizon=HORIZON, steps=steps, size=2, rng=0)
    window = path.grid(start=start, stop=stop)
    assert_close(path(HORIZON * (np.arange(start, stop) / steps)), window, 1e-8)
    middle = (start + stop) // 2
    assert_same_bits(path[1].grid(start=middle, stop=stop), window[1, middle - start :])


@pytest.mark.parametrize("stride", [5, 127, 129, 100_001])
def test_steps_of_many_cells_keep_their_relative_accuracy(stride):
    n, hurst = 2**30, 0.97
    path, start = SamplePath(hurst, steps=stride * n, size=2, rng=1), n // 2 - 10
    fine = path.increments(start=start * stride, stop=(start + 20) * stride)
    coarse = path.increments(n, start=start, stop=start + 20)
    assert_close(coarse, fine.reshape(2, 20, stride).sum(axis=-1), 1e-7 * n**-hurst)
    assert_same_bits(path[1].increments(n, start=start + 7, stop=start + 9), coarse[1, 7:9])


@pytest.mark.parametrize("n", [3, 7, 100, 2500])
def test_a_grid_off_the_tree_goes_point_by_point(isa, n):
    path = SamplePath(0.05, horizon=HORIZON, size=3, rng=1)
    grid, steps = np.array(path.with_brownian.grid(n)), np.array(path.with_brownian.increments(n))
    assert_same_bits(path.with_brownian(HORIZON * (np.arange(n + 1) / n)), grid)
    assert_close(steps, np.diff(grid), 1e-13)
    assert_same_bits(path[1].increments(n, start=1, stop=n - 1), steps[0, 1, 1:-1])


def test_a_slow_grid_warns_and_names_the_remedy():
    with pytest.warns(OffTreeWarning, match="steps=60000") as caught:
        SamplePath(0.3).grid(60_000)
    assert caught[0].filename == __file__


def test_only_the_odd_part_of_steps_makes_a_path():
    first, second = (SamplePath(0.1, horizon=3, steps=steps, rng=1) for steps in (125, 4000))
    assert first.span == second.span == 3 / 125 * 128
    assert_same_bits(first.grid(1000), second.grid(1000))
    assert_same_bits(SamplePath(0.1, rng=1)(0.3), SamplePath(0.1, steps=64, rng=1)(0.3))


@pytest.mark.parametrize("size", [None, (), 0, 3, (2, 3), (2, 0)])
def test_sample_and_noise_are_short_for_a_path(size):
    options = {"horizon": 2, "size": size, "rng": 7, "kind": "riemann-liouville"}
    path = SamplePath(0.3, steps=50, **options)
    assert path.grid().shape == (*np.empty(() if size is None else size).shape, 51)
    assert_same_bits(haarfbm.sample(0.3, 50, **options), path.grid())
    assert_same_bits(haarfbm.noise(0.3, 50, dtype="f4", **options), path.increments().astype("f4"))


def test_paths_count_in_c_order_from_first():
    batch = SamplePath(0.3, steps=8, size=(4, 3), rng=1)
    flat = SamplePath.from_key(batch.key, 0.3, steps=8, size=12)
    assert_same_bits(batch.grid().reshape(12, 9), [path.grid() for path in flat])
    assert batch[2][1] == flat[7] == SamplePath.from_key(batch.key, 0.3, steps=8, first=7)
    assert (len(batch), batch[1:].first, batch[3:1].size) == (4, 3, (0, 3))
    assert eval(repr(batch[1:])) == batch[1:]
    assert len({batch[0], batch[0], batch[1]}) == 2
    with pytest.raises(AttributeError):
        batch.hurst = 0.4


def test_path_indices_past_2_to_the_32():
    batch = SamplePath(0.3, size=2**48, rng=1)
    for first in (2**32 - 2, 2**48 - 4):
        expected = [reference.SamplePath(batch.key, 0.3, first=first + i)(0.5) for i in range(4)]
        assert_close(batch[first : first + 4].grid(2)[:, 1], expected, 1e-10)
