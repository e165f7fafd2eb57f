"""`tensor_sampler` under gradients, compilers, and settings that round products."""

import pickle
import re
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtr

from haarfbm import Sampler
from haarfbm.adapters import tensor_sampler
from support import ROOT, assert_close, run_python
from tensor_support import (
    TOLERANCES,
    arrays_of,
    as_numpy,
    gradient_of,
    normals_for,
    rough_pair,
    worst_error,
)

pytestmark = [pytest.mark.tensors, pytest.mark.filterwarnings("ignore::DeprecationWarning")]

FLOATS = TOLERANCES["float32"]
SAMPLERS = pytest.mark.parametrize(
    "sampler", [Sampler(0.7, 40), rough_pair()], ids=["short", "long pair"]
)


@pytest.fixture(params=["cpu", "gpu"])
def device(request):
    return request.param


def weighted_sum(paths, weights):
    def total(z):
        result = paths.from_normals(z)
        parts = result if isinstance(result, tuple) else [result]
        return sum((part * weights[i]).sum() for i, part in enumerate(parts))

    return total


def weights_for(sampler):
    values = np.atleast_2d(sampler.from_normals(np.zeros(sampler.dimension)))
    return np.random.default_rng(2).normal(size=values.shape) / values.size**0.5


def assert_right_in_torch(sampler, array, tolerance, transform=lambda function: function):
    """The values and the gradient."""
    z, weights = normals_for(sampler, 64), weights_for(sampler)
    paths, normals = tensor_sampler(sampler, array(0)), array(z).requires_grad_()
    result = transform(paths.from_normals)(normals)
    assert worst_error(result, sampler, z) < tolerance
    parts = result if isinstance(result, tuple) else [result]
    assert {part.dtype for part in parts} == {normals.dtype}
    sum((part * array(weights[i])).sum() for i, part in enumerate(parts)).backward()
    assert_close(as_numpy(normals.grad) - gradient_of(sampler, weights), 0, tolerance / 10)


@SAMPLERS
@pytest.mark.parametrize("dtype", TOLERANCES)
def test_torch_differentiates_and_maps(device, dtype, sampler):
    import torch

    with arrays_of(f"torch-{device}", dtype) as array:
        assert_right_in_torch(sampler, array, TOLERANCES[dtype])
        assert_right_in_torch(sampler, array, TOLERANCES[dtype], torch.vmap)


@pytest.mark.filterwarnings("ignore:TensorFloat32 tensor cores")
def test_torch_compiles_one_graph(device):
    import torch

    def compiled(function):
        return torch.compile(function, fullgraph=True)

    with arrays_of(f"torch-{device}", "float32") as array:
        assert_right_in_torch(rough_pair(), array, FLOATS, compiled)


def test_torch_traces_the_other_routes_for_any_batch(device):
    import torch

    with arrays_of(f"torch-{device}", "float32") as array:
        for sampler in (Sampler(0.3, 9), Sampler(0.3, times=np.arange(30_000) // 3)):
            paths = tensor_sampler(sampler, array(0))
            traced = torch.compile(paths.from_normals, fullgraph=True, backend="aot_eager")
            for z in (normals_for(sampler, 3), normals_for(sampler, 5)):
                assert worst_error(traced(array(z), increments=True), sampler, z, True) < FLOATS


@contextmanager
def coarse_torch(setting, device):
    import torch

    if setting == "autocast":
        with torch.autocast("cuda" if device == "gpu" else "cpu"):
            yield
        return
    torch.set_float32_matmul_precision(setting)
    try:
        yield
    finally:
        torch.set_float32_matmul_precision("highest")


@SAMPLERS
@pytest.mark.parametrize("setting", ["autocast", "high", "medium"])
def test_torchs_coarse_products_do_not_reach_the_paths(device, setting, sampler):
    import torch

    def traced(function):
        return torch.compile(function, fullgraph=True, backend="aot_eager")

    with arrays_of(f"torch-{device}", "float32") as array:
        torch.compiler.reset()
        earlier, z = tensor_sampler(sampler, array(0)).from_normals, normals_for(sampler, 64)
        calls = [earlier, traced(earlier)] if sampler.dimension < 100 else [earlier]
        calls[-1](array(z))
        with coarse_torch(setting, device):
            assert max(worst_error(call(array(z)), sampler, z) for call in calls) < FLOATS
            assert_right_in_torch(sampler, array, FLOATS)
            if sampler.dimension < 100:
                assert_right_in_torch(sampler, array, FLOATS, traced)


@SAMPLERS
@pytest.mark.parametrize("setting", ["autocast", "high"])
def test_nor_a_gradient_that_alone_is_taken_under_them(device, setting, sampler):
    with arrays_of(f"torch-{device}", "float32") as array:
        z, weights = array(normals_for(sampler, 64)).requires_grad_(), weights_for(sampler)
        total = weighted_sum(tensor_sampler(sampler, z), array(weights))(z)
        with coarse_torch(setting, device):
            total.backward()
        assert_close(as_numpy(z.grad) - gradient_of(sampler, weights), 0, FLOATS / 10)


def test_torch_takes_second_derivatives_with_tables_from_inference_mode(device):
    import torch

    sampler = Sampler(0.3, 500)
    factor = sampler.from_normals(np.eye(500), order="time")
    with arrays_of(f"torch-{device}", "float64") as array:
        with torch.inference_mode():
            paths = tensor_sampler(sampler, array(0))
        z = array(normals_for(sampler)).requires_grad_()
        paths.from_normals(z)[-1].backward()
        assert_close(as_numpy(z.grad), factor[:, -1], 1e-9)
        hessian = torch.func.hessian(lambda x: paths.from_normals(x)[-1] ** 2 / 2)(z)
        assert_close(as_numpy(hessian), np.outer(factor[:, -1], factor[:, -1]), 1e-9)


def test_torch_finds_shapes_on_the_meta_device():
    import torch

    z = torch.empty(3, 1000, device="meta")
    assert tensor_sampler(Sampler(0.3, 1000), z).from_normals(z).shape == (3, 1001)


@pytest.mark.parametrize(("library", "old"), [("torch", "2.8.0+cpu"), ("jax", "0.4.30")])
def test_an_old_library_is_refused_by_name(library, old, monkeypatch):
    with arrays_of(f"{library}-cpu", "float32") as array:
        like = array(0)
        monkeypatch.setattr(f"{library}.__version__", old)
        monkeypatch.delitem(sys.modules, f"haarfbm.adapters._tensors.in_{library}", raising=False)
        with pytest.raises(ImportError, match=rf"or later, got {re.escape(old)}"):
            tensor_sampler(Sampler(0.3, 4), like)


def test_jax_does_not_round_a_pickle_or_promote_a_rank():
    import jax

    with arrays_of("jax-cpu", "float64") as array:
        stored = pickle.dumps(tensor_sampler(Sampler(0.3, 1000), array(0)))
        with jax.numpy_rank_promotion("raise"):
            assert pickle.loads(stored).from_normals(array(np.ones(1000))).shape == (1001,)
    with pytest.raises(TypeError, match="pickled in float64"):
        pickle.loads(stored)


@pytest.mark.parametrize(("setting", "device"), [("autocast", "cpu"), ("high", "gpu")])
def test_they_would_if_nothing_were_done(device, setting, monkeypatch):
    sampler = Sampler(0.1, 1000)
    with arrays_of(f"torch-{device}", "float32") as array:
        paths, z = tensor_sampler(sampler, array(0)), normals_for(sampler, 64)
        monkeypatch.setattr(paths._form.library, "rounds_products", lambda: False)
        with coarse_torch(setting, device):
            assert worst_error(paths.from_normals(array(z)), sampler, z) > 10 * FLOATS


def test_coarse_products_that_the_environment_asks_for_are_found_by_trial():
    pytest.importorskip("cupy")
    code = """
        import cupy, haarfbm, tensor_support as tensors
        sampler = haarfbm.Sampler(0.1, 1000)
        z = tensors.normals_for(sampler, 64)
        paths = haarfbm.adapters.tensor_sampler(sampler, normals := cupy.asarray(z, "f4"))
        print(paths._form.library.rounds_products())
        print(tensors.worst_error(paths.from_normals(normals), sampler, z))
    """
    rounds, error = run_python(code, env={"CUPY_TF32": "1"}, cwd=Path(__file__).parent).split()
    assert rounds == "True"
    assert float(error) < FLOATS


@SAMPLERS
@pytest.mark.parametrize("dtype", TOLERANCES)
def test_jax_compiles_maps_and_differentiates_at_full_precision(device, dtype, sampler):
    import jax

    z, weights = normals_for(sampler, 64), weights_for(sampler)
    with arrays_of(f"jax-{device}", dtype) as array, jax.default_matmul_precision("bfloat16"):
        paths = tensor_sampler(sampler, array(0))
        mapped = jax.jit(jax.vmap(paths.from_normals))
        assert worst_error(mapped(array(z)), sampler, z) < TOLERANCES[dtype]
        gradient = jax.jit(jax.grad(weighted_sum(paths, array(weights))))
        assert_close(gradient(array(z)) - gradient_of(sampler, weights), 0, TOLERANCES[dtype] / 10)
        program = gradient.lower(array(z)).as_text()
        assert program.count("dot_general") == program.count("[HIGHEST, HIGHEST]") > 0


def test_jaxs_program_does_not_grow_and_serves_every_h():
    import jax

    traces = []

    @jax.jit
    def draw(paths, z):
        traces.append(paths)
        return paths.from_normals(z)

    for hurst in (0.1, 0.5, 0.8):
        sampler = Sampler(hurst, 20_000)
        z = jax.numpy.asarray(normals_for(sampler, 2), "f4")
        assert worst_error(draw(tensor_sampler(sampler, z), z), sampler, np.array(z)) < FLOATS
    assert len(traces) == 1
    with pytest.raises(TypeError, match="pickle the original"):
        pickle.dumps(traces[0])

    def lines(steps):
        z = jax.numpy.zeros((2, steps))
        return draw.lower(tensor_sampler(Sampler(0.1, steps), z), z).as_text().count("\n")

    assert lines(1000) < lines(20_000) == lines(200_000)


def test_jax_builds_one_while_it_traces():
    import jax

    sampler = Sampler(0.3, 500)
    z = normals_for(sampler, 2)
    result = jax.jit(lambda normals: tensor_sampler(sampler, normals).from_normals(normals))(z)
    assert worst_error(result, sampler, z) < FLOATS


def test_jax_shares_a_batch_among_devices_and_refuses_other_devices():
    code = """
        import jax, haarfbm, tensor_support as tensors
        from jax.sharding import Mesh, NamedSharding, PartitionSpec
        sampler = haarfbm.Sampler(0.1, 1000)
        z = tensors.normals_for(sampler, 8)
        first, *others = jax.devices()
        shared = jax.device_put(z, NamedSharding(Mesh(others, "paths"), PartitionSpec("paths")))
        paths = haarfbm.adapters.tensor_sampler(sampler, shared)
        result = paths.from_normals(shared)
        assert tensors.worst_error(result, sampler, z) < 1e-5
        assert result.addressable_shards[0].data.shape == (4, 1001)
        long = haarfbm.Sampler(0.1, 2**14)
        more = tensors.normals_for(long, 3)
        typed = NamedSharding(jax.make_mesh((3,), ("paths",)), PartitionSpec("paths"))
        shared = jax.device_put(more, typed)
        result = haarfbm.adapters.tensor_sampler(long, shared).from_normals(shared)
        assert tensors.worst_error(result, long, more) < 1e-5
        try:
            paths.from_normals(jax.device_put(z, first))
        except ValueError as error:
            print(error)
    """
    three = {"JAX_PLATFORMS": "cpu", "JAX_NUM_CPU_DEVICES": "3"}
    assert run_python(code, env=three, cwd=Path(__file__).parent).startswith("z must be on the")


def test_the_code_on_the_page_runs():
    page, names = (ROOT / "docs/tensors.md").read_text("utf-8"), {}
    exec("\n".join(re.findall(r"```py\n(.*?)```", page, re.DOTALL)), names)
    assert names["y"].shape == names["w"].shape == (1000, 253)
    assert names["values"].shape == (100, 1001)


def test_the_examples_slopes_are_those_of_the_prices_in_numpy(device):
    from with_torch import rough_greeks

    both = Sampler(0.07, 312, horizon=0.25, kind="riemann-liouville").with_brownian
    z = normals_for(both, 2000)
    y, w = both.from_normals(z, order="time")

    def price(eta=1.9, rho=-0.9):
        v = 0.235**2 * np.exp(eta * y[:, :-1] - eta**2 / 2 * (np.arange(312) / 1248) ** 0.14)
        total, martingale = v.mean(1) / 4, (np.sqrt(v) * np.diff(w)).sum(1)
        log_forward, spread = rho * martingale - rho**2 * total / 2, np.sqrt((1 - rho**2) * total)
        d = log_forward / spread + spread / 2
        return np.mean(np.exp(log_forward) * ndtr(d) - ndtr(d - spread))

    changes = [price(1.9001) - price(1.8999), price(rho=-0.8999) - price(rho=-0.9001)]
    with arrays_of(f"torch-{device}", "float32") as array:
        found = rough_greeks.price_and_slopes(array(z))
    assert_close(found, [price(), *np.divide(changes, 2e-4)], 1e-6)
