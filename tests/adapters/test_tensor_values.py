"""`tensor_sampler` gives the sampler's own values, and refuses what it cannot serve."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from haarfbm import SamplePath, Sampler
from haarfbm.adapters import tensor_sampler
from support import assert_same_bits
from tensor_support import (
    LIOUVILLE,
    PLACES,
    TOLERANCES,
    arrays_of,
    as_numpy,
    normals_for,
    rough_pair,
    worst_error,
)

pytestmark = pytest.mark.tensors

RNG = np.random.default_rng(0)
WILD_TIMES = np.cumsum(10 ** RNG.uniform(-9, 0, 1500))
VARYING = {
    "smooth": lambda t: 0.5 + 0.45 * np.sin(7 * t),
    "jump": lambda t: np.where(t > 0.5, 0.001, 0.999),
    "rough": lambda t: np.random.default_rng(1).uniform(0.001, 0.999, t.shape),
}
#: One for each route through the products.
SAMPLERS = {
    "short": Sampler(0.3, 50, horizon=2),
    "short pair": rough_pair(30),
    "grid": Sampler(0.1, 1000),
    "no memories": Sampler(0.5, 1024),
    "groups of blocks": Sampler(0.8, 40_001),
    "pair at repeated times": Sampler(
        0.2, times=np.sort(RNG.choice(WILD_TIMES, 1500)), kind=LIOUVILLE
    ).with_brownian,
}


def errors_of(sampler, array, build=tensor_sampler):
    """Of the values and of the increments."""
    z = normals_for(sampler, 8)
    paths = build(sampler, array(0))
    assert paths.dimension == sampler.dimension
    return [
        worst_error(paths.from_normals(array(z), increments=increments), sampler, z, increments)
        for increments in (False, True)
    ]


def in_numpy(dtype):
    return lambda x: np.array(x, dtype)


@pytest.mark.parametrize("name", SAMPLERS)
@pytest.mark.parametrize("dtype", TOLERANCES)
@pytest.mark.parametrize("place", PLACES)
def test_each_library_gives_the_samplers_values(place, dtype, name):
    with arrays_of(place, dtype) as array:
        assert max(errors_of(SAMPLERS[name], array)) < TOLERANCES[dtype]


def test_that_measure_sees_a_slightly_wrong_law():
    z = normals_for(SAMPLERS["grid"], 8)
    wrong = tensor_sampler(Sampler(0.1 + 1e-5, 1000), z).from_normals(z)
    assert worst_error(wrong, SAMPLERS["grid"], z) > TOLERANCES["float32"]


@pytest.mark.parametrize("dtype", TOLERANCES)
@pytest.mark.parametrize("hurst", [0.001, 0.1, 0.5 - 1e-9, 0.5, 0.7, 0.999])
def test_every_law(hurst, dtype, isa):
    for when in ({"steps": 2048}, {"times": WILD_TIMES}):
        liouville = Sampler(hurst, **when, kind=LIOUVILLE)
        for sampler in (Sampler(hurst, **when), liouville, liouville.with_brownian):
            assert max(errors_of(sampler, in_numpy(dtype))) < TOLERANCES[dtype]


@pytest.mark.parametrize("dtype", TOLERANCES)
@pytest.mark.parametrize(("rate", "exposure"), [(1e-6, 0), (0.02, 0), (50, 0), (0, 1), (0.02, 1)])
@pytest.mark.parametrize("name", ["reversion", "tempering"])
@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.5, 0.99])
def test_rates_and_exposure(hurst, name, rate, exposure, dtype):
    frames = np.cumsum(np.random.default_rng(1).choice([1, 1, 1, 2, 7], 1500))
    for when in ({"steps": 2048, "horizon": 2048}, {"times": frames}):
        sampler = Sampler(hurst, **when, **{name: rate}, exposure=exposure)
        assert max(errors_of(sampler, in_numpy(dtype))) < TOLERANCES[dtype]


@pytest.mark.parametrize("dtype", TOLERANCES)
@pytest.mark.parametrize("name", VARYING)
def test_an_h_that_varies(name, dtype):
    long, short = (Sampler(VARYING[name], steps, kind=LIOUVILLE) for steps in (20_000, 1024))
    for sampler in (long, short.with_brownian):
        assert max(errors_of(sampler, in_numpy(dtype))) < TOLERANCES[dtype]


@pytest.mark.parametrize("hurst", [0.01, 0.99])
def test_the_rounding_of_floats_does_not_add_up_along_a_path(hurst):
    assert max(errors_of(Sampler(hurst, 2**18), in_numpy("f4"))) < TOLERANCES["float32"] / 2


@pytest.mark.parametrize(
    ("horizon", "dtype"),
    [(1e-25, "float32"), (1e35, "float32"), (1e-150, "float64"), (1e150, "float64")],
)
def test_the_scale_costs_no_digits(horizon, dtype):
    assert max(errors_of(Sampler(0.9, 999, horizon=horizon), in_numpy(dtype))) < TOLERANCES[dtype]


@settings(max_examples=150)
@given(
    hurst=st.floats(0.001, 0.999),
    count=st.integers(0, 600),
    times=st.sampled_from(["grid", "from 0", "later", "repeated"]),
    is_pair=st.booleans(),
    block_steps=st.sampled_from([16, 32, 64, 128, 256]),
    most_ungrouped=st.sampled_from([1, 128]),
)
def test_any_times_in_blocks_of_any_length(
    hurst, count, times, is_pair, block_steps, most_ungrouped
):
    from haarfbm.adapters._tensors.building import Tuning, build

    when = {
        "grid": {"steps": count + 1},
        "from 0": {"times": np.arange(count) ** 1.5},
        "later": {"times": WILD_TIMES[:count]},
        "repeated": {"times": np.arange(count) // 3},
    }[times]
    sampler = Sampler(hurst, **when, kind=LIOUVILLE if is_pair else "fbm")
    sampler = sampler.with_brownian if is_pair else sampler

    def in_blocks(*arguments):
        return build(*arguments, tuning=Tuning(0, block_steps, most_ungrouped))

    assert max(errors_of(sampler, in_numpy("f8"), build=in_blocks)) < TOLERANCES["float64"]


@pytest.mark.parametrize("count", [9, 900])
@pytest.mark.parametrize("place", PLACES)
def test_times_in_any_order_have_values_and_no_increments(place, count):
    sampler = Sampler(0.3, times=np.r_[RNG.permutation(count), 0, 5])
    z = normals_for(sampler, 2)
    with arrays_of(place, "float32") as array:
        paths = tensor_sampler(sampler, array(0))
        assert worst_error(paths.from_normals(array(z)), sampler, z) < TOLERANCES["float32"]
        with pytest.raises(ValueError, match="times must be in ascending order for increments"):
            paths.from_normals(array(z), increments=True)


def test_so_they_have_on_a_device_without_long_integers():
    import array_api_strict as strict

    sampler = Sampler(0.3, times=RNG.permutation(900) + 1)
    z = normals_for(sampler, 2)
    given = strict.asarray(z.astype("f4"), device=strict.Device("no_x64"))
    result = tensor_sampler(sampler, given).from_normals(given).to_device(strict.zeros(0).device)
    assert worst_error(result, sampler, z) < TOLERANCES["float32"]


@pytest.mark.parametrize("batch", [(), (0,), (2, 3)])
@pytest.mark.parametrize("place", PLACES)
def test_a_batch_of_any_shape_keeps_its_library_dtype_and_device(place, batch):
    sampler = rough_pair()
    with arrays_of(place, "float32") as array:
        z = array(normals_for(sampler, *batch))
        pair = tensor_sampler(sampler, z).from_normals(z)
        assert worst_error(pair, sampler, normals_for(sampler, *batch)) < TOLERANCES["float32"]
        for each in pair:
            assert (type(each), each.dtype, each.device) == (type(z), z.dtype, z.device)


def test_the_tables_grow_as_the_steps_do():
    import jax

    def numbers_a_step(steps):
        paths = tensor_sampler(Sampler(0.1, steps), jax.numpy.zeros(0))
        return sum({id(x): x.size for x in jax.tree.leaves(paths)}.values()) / steps

    assert numbers_a_step(100_000) < 1.3 * numbers_a_step(10_000)  # the memories grow by a fifth


@pytest.mark.parametrize("place", PLACES)
def test_it_pickles_as_its_arguments(place):
    with arrays_of(place, "float32") as array:
        z = array(normals_for(rough_pair(), 2))
        paths = tensor_sampler(rough_pair(), z)
        stored = pickle.dumps(paths)
        assert len(stored) < 2000
        assert b"_tensors" not in stored
        for other in (pickle.loads(stored), copy.deepcopy(paths)):
            assert_same_bits(as_numpy(other.from_normals(z)), as_numpy(paths.from_normals(z)))


@pytest.mark.parametrize("place", PLACES)
def test_wrong_normals_are_refused(place):
    with arrays_of(place, "float32") as array, arrays_of(place, "float64") as doubles:
        paths = tensor_sampler(Sampler(0.3, 4), array(0))
        for shape in [(), (5,), (4, 3)]:
            with pytest.raises(ValueError, match=r"^z must have a last axis of 4, got shape \("):
                paths.from_normals(array(np.zeros(shape)))
        with pytest.raises(TypeError, match=r"^z must have the dtype of like, .*32, got .*64"):
            paths.from_normals(doubles(np.zeros(4)))
        for other in (np.zeros(4, "f4"), [0.0] * 4, None):
            with pytest.raises(TypeError, match=f"^z must be a plain array of {place[:-4]}"):
                paths.from_normals(other)
        with pytest.raises(TypeError, match=r"^increments must be True or False"):
            paths.from_normals(array(np.zeros(4)), increments="yes")


@pytest.mark.parametrize("library", ["torch", "jax"])
def test_so_are_those_that_were_left_on_the_processor(library):
    with arrays_of(f"{library}-gpu", "f4") as there, arrays_of(f"{library}-cpu", "f4") as here:
        for like, z in [(there, here), (here, there)]:
            with pytest.raises(ValueError, match=r"^z must be on the device of like"):
                tensor_sampler(Sampler(0.3, 4), like(0)).from_normals(z(np.zeros(4)))


def test_and_those_on_another_device_or_with_a_mask():
    import array_api_strict as strict
    import torch

    for like, z in [
        (torch.zeros(0), torch.zeros(4, device="meta")),
        (strict.zeros(0, device=strict.Device("device1")), strict.zeros(4)),
    ]:
        with pytest.raises(ValueError, match=r"^z must be on the device of like"):
            tensor_sampler(Sampler(0.3, 4), like).from_normals(z)
    with pytest.raises(TypeError, match=r"^z must be a plain array of numpy.*MaskedArray"):
        tensor_sampler(Sampler(0.3, 4), np.zeros(0)).from_normals(np.ma.masked_all(4))


@pytest.mark.parametrize(
    ("sampler", "like", "error", "message"),
    [
        (SamplePath(0.3), np.zeros(0), TypeError, "sampler must be a Sampler"),
        (Sampler([0.2, 0.3], 4), np.zeros(0), ValueError, r"hurst must be the same .*\(2,\)"),
        (Sampler(0.3, 2**20 + 1), np.zeros(0), ValueError, r"steps must be at most 2\*\*20"),
        (Sampler(0.9, 4, horizon=1e60), np.zeros(0, "f4"), ValueError, "dtype must be float64"),
        (Sampler(0.3, 4), [0.0], TypeError, "like must be an array"),
        (Sampler(0.3, 4), np.float32, TypeError, "like must be an array"),
        (Sampler(0.3, 4), np.zeros(0, "f2"), TypeError, "like must have the dtype .*float16"),
        (Sampler(0.3, 4), np.zeros(0, int), TypeError, "like must have the dtype .*int"),
    ],
)
def test_what_it_cannot_serve_is_refused_by_name(sampler, like, error, message):
    with pytest.raises(error, match=f"^{message}"):
        tensor_sampler(sampler, like)
