"""The real solvers, on dX = -X dt + (1 + sin(X) / 10) dB, against Euler's scheme on `increments`.

Without snapping they are about 0.2 away. Each test imports its own library, which takes seconds.
"""

import re

import numpy as np
import pytest

from haarfbm import SamplePath, adapters
from support import ROOT, assert_close, assert_same_bits

pytestmark = [pytest.mark.solvers, pytest.mark.filterwarnings("ignore::DeprecationWarning")]

STEPS = pytest.mark.parametrize("n", [252, 365])
TOLERANCES = {"float32": 1e-4, "float64": 1e-12}  # 365 roundings, of the clock and of X


def batch(n, size=(50, 2)):
    return SamplePath(0.1, steps=n, size=size, rng=1)


def euler(path):
    x = np.ones(path(0).shape)
    for change in np.moveaxis(path.increments(), -1, 0):
        x = x - x / path.steps + (1 + np.sin(x) / 10) * change
    return x


def solve_by_torchsde(noise, dt, solve="sdeint", **options):
    import torch
    import torchsde

    class Equation(torch.nn.Module):
        noise_type, sde_type = "diagonal", "ito"

        def f(self, t, x):
            return -x

        def g(self, t, x):
            return 1 + x.sin() / 10

    start = torch.ones(noise.shape, dtype=noise.dtype, requires_grad=True)
    options = {"method": "euler", "dt": dt, **options}
    return start, getattr(torchsde, solve)(Equation(), start, [0, 1], noise, **options)[-1]


@STEPS
@pytest.mark.parametrize("precision", TOLERANCES)
def test_torchsde(n, precision):
    import torch

    dtype = torch.float64 if precision == "float64" else None
    noise = adapters.torchsde_noise(batch(n), n, dtype=dtype)
    end = solve_by_torchsde(noise, 1 / n)[1].detach().numpy()
    assert end.dtype == precision
    assert_close(end, euler(batch(n)), TOLERANCES[precision])
    assert_same_bits(noise(1.0).numpy(), batch(n).grid(dtype=precision)[..., -1])


def test_torchsde_is_far_off_without_snapping():
    import torch

    path = batch(252)
    noise = adapters.torchsde_noise(path)
    noise._clock = type(
        "Clock", (), {"shape": (50, 2), "__call__": lambda _, s, t: path(t) - path(s)}
    )()
    with torch.no_grad():
        assert abs(solve_by_torchsde(noise, 1 / 252)[1].numpy() - euler(path)).max() > 0.01


def test_torchsdes_adjoint_reads_the_same_noise_backwards():
    noise = adapters.torchsde_noise(batch(252).brownian)
    slopes = []
    for solve in ("sdeint", "sdeint_adjoint"):
        start, end = solve_by_torchsde(noise, 1 / 252, solve)
        end.sum().backward()
        slopes.append(start.grad.numpy())
    assert_close(*slopes, 0.02)


def test_torchsdes_refusals():
    noise = adapters.torchsde_noise(batch(8))
    with pytest.raises(ValueError, match="quarter step"):
        solve_by_torchsde(noise, 1 / 16)
    with pytest.raises(ValueError, match="levy_area"):
        solve_by_torchsde(noise, 1 / 8, method="srk")
    with pytest.raises(ValueError, match=r"^method "):
        noise(0, 1, return_U=True)
    with pytest.raises(ValueError, match=r"^path .*got \(3,\)"):
        adapters.torchsde_noise(batch(8, 3))
    with pytest.raises(TypeError, match=r"^dtype "):
        adapters.torchsde_noise(batch(8), dtype=np.float64)


def solve_by_diffrax(control, dt, start=1.0):
    import diffrax
    import jax.numpy as jnp
    import lineax

    terms = diffrax.MultiTerm(
        diffrax.ODETerm(lambda t, x, _: -x),
        diffrax.ControlTerm(
            lambda t, x, _: lineax.DiagonalLinearOperator(1 + jnp.sin(x) / 10), control
        ),
    )
    x = jnp.full(control.evaluate(0.0).shape, start)
    return diffrax.diffeqsolve(terms, diffrax.Euler(), 0, 1, dt, x).ys[-1]


@STEPS
@pytest.mark.parametrize("precision", TOLERANCES)
def test_diffrax_under_jit(n, precision):
    import jax

    with jax.enable_x64(precision == "float64"):
        control = adapters.diffrax_control(batch(n), n)
        end = np.asarray(jax.jit(lambda given: solve_by_diffrax(given, 1 / n))(control))
    assert end.dtype == precision
    assert_close(end, euler(batch(n)), TOLERANCES[precision])


def test_diffrax_maps_and_differentiates():
    import jax

    control = adapters.diffrax_control(batch(252, 3))

    def total(start):
        return solve_by_diffrax(control, 1 / 252, start).sum()

    low, high = jax.vmap(total)(np.array([0.99, 1.01]))
    assert_close(jax.jit(jax.grad(total))(1.0), (high - low) / 0.02, 0.01)


def test_diffrax_reads_any_two_points():
    path = batch(8, None)
    control, grid = adapters.diffrax_control(path), path.grid()
    for i, j in np.ndindex(9, 9):
        assert_close(control.evaluate(i / 8, j / 8), grid[j] - grid[i], 1e-6)


def test_diffraxs_refusals():
    import diffrax
    import jax

    control = adapters.diffrax_control(batch(8, 3))
    with pytest.raises(RuntimeError, match=r"quarter step.*float64"):
        jax.jit(lambda: solve_by_diffrax(control, 1 / 16))().block_until_ready()
    terms = diffrax.MultiTerm(
        diffrax.ODETerm(lambda t, x, _: -x), diffrax.ControlTerm(lambda t, x, _: np.eye(3), control)
    )
    with pytest.raises(ValueError, match="solver must need no Lévy area"):
        diffrax.diffeqsolve(terms, diffrax.ShARK(), 0, 1, 1 / 8, np.ones(3))
    with pytest.raises(ValueError, match=r"^dtype .*jax_enable_x64"):
        adapters.diffrax_control(batch(8), dtype=np.float64)


def solve_by_sdepy(source, points):
    import sdepy

    @sdepy.integrate(q=0, sources={"dt", "dw"})
    def equation(t, x):
        return {"dt": -x, "dw": 1 + np.sin(x) / 10}

    process = equation(x0=1, paths=source.paths, vshape=source.vshape, dw=source, steps=points)
    return np.asarray(process([0, 1])[-1])


@STEPS
@pytest.mark.parametrize("size", [None, 50, (2, 50)])
def test_sdepy(n, size):
    path = batch(n, size)
    source = adapters.sdepy_source(path, n)
    assert_close(solve_by_sdepy(source, n + 1), np.atleast_1d(euler(path)), TOLERANCES["float64"])
    times = np.array([[0, 1 / n, 2 / n]])
    assert source(times, 1 / n).shape == (1, 3, *source.vshape, source.paths)
    assert_same_bits(source(times)[0, 2], np.atleast_1d(path.grid()[..., 2]))


def test_sdepy_is_refused_one_point_too_few():
    with pytest.raises(ValueError, match="quarter step"):
        solve_by_sdepy(adapters.sdepy_source(batch(252)), 252)


def test_the_code_on_the_page_runs():
    page, names = (ROOT / "docs/solvers.md").read_text("utf-8"), {}
    exec("\n".join(re.findall(r"```py(?:thon)?\n(.*?)```", page, re.DOTALL)), names)
    for end in (names["by_torchsde"], names["by_diffrax"], names["by_sdepy"]):
        assert_close(np.ravel(end), names["x"].ravel(), TOLERANCES["float32"])
