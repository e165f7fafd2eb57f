"""Shapes, seeds, and the agreement of every route to a path."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from haarfbm import SamplePath, Sampler, reference
from support import KINDS, assert_close, assert_same_bits, assert_same_but_for_rounding

LIOUVILLE = "riemann-liouville"
RNG = np.random.default_rng(0)
JUMBLED = [0.5, 0, 2, 0.5, 1e-9, 0, 1.25, 2]
SAMPLERS = {
    "grid": Sampler(0.2, 37, horizon=3),
    "brownian": Sampler(0.5, 20),
    "long grid": Sampler(0.7, 601, kind=LIOUVILLE),
    "uneven": Sampler(0.3, times=np.sort(RNG.random(290))),
    "repeats": Sampler(0.3, times=sorted(JUMBLED), kind=LIOUVILLE),
    "jumbled": Sampler(0.1, times=RNG.permutation(np.tile(RNG.random(300), 2))),
}
each_sampler = pytest.mark.parametrize("sampler", SAMPLERS.values(), ids=SAMPLERS)
hursts = st.floats(0.001, 0.999)
any_times = st.lists(st.integers(0, 40).map(lambda i: i**3 / 1000), max_size=30)


@each_sampler
def test_a_path_depends_on_its_number_alone(sampler, isa):
    sampler = copy.copy(sampler)  # its tables are then this instruction set's
    whole = sampler.sample(300, rng=1, threads=1)
    assert_same_bits(sampler.sample(300, rng=1, threads=3), whole)
    assert_same_bits(sampler.sample((2, 3, 50), rng=1), whole.reshape(2, 3, 50, -1))
    assert_same_but_for_rounding(sampler.sample(rng=1), whole[0])
    assert_same_but_for_rounding(sampler.sample(1, rng=1, first=299), whole[299:])
    for first, size in [(298, 2), (3, 2), (5, 9), (7, 17), (100, 133), (4, 0)]:
        assert_same_bits(sampler.sample(size, rng=1, first=first), whole[first : first + size])


def test_so_it_does_with_the_brownian_motion_and_with_own_hursts(isa):
    own = RNG.uniform(0.01, 0.99, 50).round(1).clip(0.05, 0.95)
    for draw in (
        lambda h, **options: np.stack(
            Sampler(0.1, 45, kind=LIOUVILLE).with_brownian.sample(len(h), **options), 1
        ),
        lambda h, **options: Sampler(h, 300).sample(**options),
        lambda h, **options: Sampler(h, times=JUMBLED).sample(**options),
        lambda h, **options: np.stack(
            Sampler(h, 20, kind=LIOUVILLE).with_brownian.noise(**options), 1
        ),
    ):
        whole = draw(own, rng=1, threads=1)
        for first, stop in [(0, 50), (48, 50), (3, 22)]:
            assert_same_bits(
                draw(own[first:stop], rng=1, first=first, threads=2), whole[first:stop]
            )
        assert_same_but_for_rounding(draw(own[49:], rng=1, first=49), whole[49:])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("steps", [90, 3000])
def test_own_hursts_give_the_paths_of_one_hurst(kind, steps):
    own = np.array([[0.05], [0.5], [0.93]])
    paths = Sampler(own, steps, horizon=7, kind=kind).sample((3, 5), rng=1)
    for i, hurst in enumerate(own[:, 0]):
        one = Sampler(hurst, steps, horizon=7, kind=kind)
        assert_close(paths[i], one.sample(5, rng=1, first=5 * i), 1e-9)
    assert Sampler(own, steps).sample().shape == (3, 1, steps + 1)


def test_a_streamed_table_gives_the_bits_of_a_held_one():
    """One H a path always streams, here over three segments."""
    times = np.sort(RNG.random(2500))
    for when, kind in (({"times": times}, "fbm"), ({"steps": 2500}, LIOUVILLE)):
        held = Sampler(0.2, **when, kind=kind).sample(40, rng=1)
        assert_same_bits(Sampler([0.2] * 40, **when, kind=kind).sample(rng=1), held)


@pytest.mark.parametrize("steps", [70_001, 2**20 + 1])
def test_long_paths_keep_the_promises(steps):
    sampler = Sampler(0.3, steps, kind=LIOUVILLE)
    whole = sampler.sample(10, rng=1, threads=2)
    assert_same_but_for_rounding(sampler.sample(1, rng=1, first=9, threads=1), whole[9:])
    assert_close(sampler.noise(rng=1, dtype="f4"), np.diff(whole[0]), 1e-7)
    path, brownian = sampler.with_brownian.noise(rng=1)
    assert np.corrcoef(path, brownian)[0, 1] > 0.8


@given(hursts, any_times, st.sampled_from(KINDS))
def test_times_may_come_in_any_order_and_repeat(hurst, times, kind):
    distinct, places = np.unique([0, *times], return_inverse=True)
    sampler, plain = (
        Sampler(hurst, times=times, kind=kind),
        Sampler(hurst, times=distinct, kind=kind),
    )
    assert sampler.dimension == len(distinct) - 1
    assert sampler.times.tolist() == times
    assert_same_bits(sampler.sample(11, rng=1), plain.sample(11, rng=1)[:, places[1:]])
    ascending = Sampler(hurst, times=sorted(times), kind=kind)
    assert_close(ascending.noise(11, rng=1), np.diff(ascending.sample(11, rng=1)), 1e-12)
    if kind == LIOUVILLE:
        pairs = zip(
            sampler.with_brownian.sample(3, rng=1),
            plain.with_brownian.sample(3, rng=1),
            strict=True,
        )
        for jumbled, ordered in pairs:
            assert_same_bits(jumbled, ordered[:, places[1:]])


@given(hursts, any_times, st.sampled_from(KINDS), st.sampled_from(["haar", "time"]))
def test_to_normals_inverts_from_normals(hurst, times, kind, order):
    z = np.random.default_rng(1).standard_normal((2, 5, len({0, *times}) - 1))
    for own_times, increments in ((times, False), ([0, *sorted(times)], True)):
        sampler, options = (
            Sampler(hurst, times=own_times, kind=kind),
            {"order": order, "increments": increments},
        )
        assert_close(sampler.to_normals(sampler.from_normals(z, **options), **options), z, 1e-8)


@each_sampler
def test_from_normals_is_linear_and_is_what_sample_uses(sampler, isa):
    x, y = RNG.standard_normal((2, 19, sampler.dimension))
    assert_close(
        sampler.from_normals(x - 3 * y),
        sampler.from_normals(x) - 3 * sampler.from_normals(y),
        1e-12,
    )
    assert_close(sampler.to_normals(sampler.from_normals(x)), x, 1e-9)
    assert_close(sampler.from_normals(1e99 * x) / 1e99, sampler.from_normals(x), 1e-12)
    key = SamplePath(0.3, rng=5).key
    z = list(islice(reference.sampler.normals_of(key, 2**48 - 1, 0), sampler.dimension))
    assert_close(
        sampler.sample(rng=5, first=2**48 - 1), sampler.from_normals(z, order="time"), 1e-9
    )


def test_normals_may_be_any_array_and_may_be_overwritten():
    sampler, z = Sampler(0.3, 600), RNG.integers(-3, 4, (4, 6, 600))
    expected = sampler.from_normals(z.astype(float), increments=True)
    for given_z in (z, z.tolist(), z.astype("f4"), z.astype(">f8"), np.asfortranarray(z, float)):
        assert_same_bits(sampler.from_normals(given_z, increments=True), expected)
    assert_same_bits(
        sampler.from_normals(z.astype(float)[::-1, 0], increments=True), expected[::-1, 0]
    )
    room = z.astype(float)
    assert sampler.from_normals(room, increments=True, out=room) is room
    assert_same_bits(room, expected)


@each_sampler
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_dtype_and_out(sampler, dtype, isa):
    expected = sampler.sample(21, rng=1).astype(dtype)
    assert_same_bits(sampler.sample(21, rng=1, dtype=dtype), expected)
    columns = expected.shape[1]
    for view in (
        lambda room: room[1:22, 3 : 3 + columns],
        lambda room: room[42:0:-2, 2 * columns : 0 : -2],
        lambda room: room.reshape(-1)[: 21 * columns].reshape(columns, 21).T,
    ):
        room = np.full((44, 2 * columns + 5), 777, dtype)
        out = view(room)
        assert sampler.sample(21, rng=1, dtype=dtype, out=out) is out
        assert_same_bits(out, expected)
        assert np.count_nonzero(room != 777) == out.size


def test_a_pair_for_out():
    both = Sampler(0.1, 33, kind=LIOUVILLE).with_brownian
    room = np.empty((9, 33, 2), "f4")
    both.noise(9, rng=1, dtype="f4", out=(room[..., 0], room[..., 1]))
    assert_same_bits(room, np.stack(both.noise(9, rng=1), -1).astype("f4"))
    assert_close(np.diff(both.sample(9, rng=1)), both.noise(9, rng=1), 1e-14)


def test_noise_keeps_the_digits_of_a_tiny_step():
    sampler = Sampler(0.9, times=[0, 1, 1 + 2**-50])
    z = sampler.to_normals(sampler.noise(50, rng=1), order="time", increments=True)
    assert_close(z, Sampler(0.5, 2, horizon=2).noise(50, rng=1), 1e-9)
    assert_same_bits(Sampler(0.3, 9).noise(rng=1), Sampler(0.3, 9).noise(1, rng=1)[0])


@pytest.mark.parametrize("horizon", [5e-324, 1e-300, 1e300])
def test_a_horizon_only_scales_the_path(horizon):
    scaled = Sampler(0.3, 50, horizon=horizon).sample(rng=1) / horizon**0.3
    assert_close(scaled, Sampler(0.3, 50).sample(rng=1), 1e-12)


@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.5, 0.9])
def test_a_seed_is_continuous_in_hurst_and_keeps_its_brownian_motion(hurst):
    for kind in KINDS:
        low, middle, high = (
            Sampler(hurst + d, 200, kind=kind).sample(5, rng=1) for d in (-1e-9, 0, 1e-9)
        )
        assert_close([low, high], [middle, middle], 1e-6)
    own, other = (
        Sampler(h, 200, kind=LIOUVILLE).with_brownian.sample(5, rng=1) for h in (hurst, 0.07)
    )
    assert_same_bits(own[1], other[1])


def test_attributes_pickles_and_equality():
    times, own = np.array(JUMBLED), np.array([[0.1, 0.2]])
    uneven, grid = (
        Sampler(own, times=times, kind=np.str_(LIOUVILLE)),
        Sampler(np.float32(0.25), 4, horizon=2),
    )
    before = uneven.sample(rng=1)
    times[:], own[:] = 1, 0.9
    assert_same_bits(uneven.sample(rng=1), before)
    assert (grid.hurst, grid.steps, grid.horizon, grid.kind, grid.dimension) == (
        0.25,
        4,
        2,
        "fbm",
        4,
    )
    assert (uneven.steps, uneven.horizon, uneven.dimension, uneven.with_brownian.dimension) == (
        None,
        None,
        4,
        8,
    )
    assert grid.times.tolist() == [0, 0.5, 1, 1.5, 2]
    assert repr(grid) == "Sampler(hurst=0.25, steps=4, horizon=2.0, kind='fbm')"
    assert not any(array.flags.writeable for array in (grid.times, uneven.times, uneven.hurst))
    for sampler in (uneven, grid, uneven.with_brownian):
        data = pickle.dumps(sampler)
        twin = pickle.loads(data)
        assert b"numpy" not in data
        assert (twin, hash(twin), repr(twin)) == (sampler, hash(sampler), repr(sampler))
        assert_same_bits(twin.sample(rng=1), sampler.sample(rng=1))
    assert grid != uneven
    with pytest.raises(AttributeError):
        grid.hurst = 0.5


def test_threads_share_a_new_sampler():
    def work(sampler):
        values = sampler.sample(20, rng=1)
        return np.concatenate(
            [values, sampler.to_normals(values), *sampler.with_brownian.noise(20, rng=1)], 1
        )

    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(work, [Sampler(0.2, 3000, kind=LIOUVILLE)] * 16))
    assert_same_bits(results, [work(Sampler(0.2, 3000, kind=LIOUVILLE))] * 16)
