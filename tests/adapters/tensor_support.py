"""Arrays of each library on each device, for the tests of `tensor_sampler`."""

import importlib
from contextlib import contextmanager

import numpy as np
import pytest

from haarfbm import Sampler

LIOUVILLE = "riemann-liouville"
TOLERANCES = {"float32": 1e-5, "float64": 1e-9}  # of a standard deviation
PLACES = ["torch-cpu", "jax-cpu", "array_api_strict-cpu", "torch-gpu", "jax-gpu", "cupy-gpu"]


@contextmanager
def arrays_of(place, dtype):
    """Gives a function from NumPy's arrays to those of that library, device and dtype."""
    name, device = place.split("-")
    library = pytest.importorskip(name) if name == "cupy" else importlib.import_module(name)
    if name == "torch":
        if device == "gpu" and not library.cuda.is_available():
            pytest.skip("no GPU")
        where = "cuda" if device == "gpu" else "cpu"
        yield lambda x: library.asarray(np.array(x, dtype), device=where)
    elif name == "jax":
        if device == "gpu" and library.default_backend() != "gpu":
            pytest.skip("no GPU")
        with library.enable_x64(dtype == "float64"):
            yield lambda x: library.device_put(np.array(x, dtype), library.devices(device)[0])
    else:
        yield lambda x: library.asarray(np.array(x, dtype))


def as_numpy(result):
    """A pair becomes the first axis."""
    if isinstance(result, tuple):
        return np.stack([as_numpy(each) for each in result])
    if hasattr(result, "detach"):
        return result.detach().cpu().numpy()
    return result.get() if hasattr(result, "get") else np.asarray(result)


def normals_for(sampler, *batch):
    """They are the same in both precisions."""
    return np.random.default_rng(1).standard_normal((*batch, sampler.dimension), "f4").astype(float)


def worst_error(result, sampler, z, increments=False):
    """In each column's standard deviation, which is taken over a second batch."""

    def exact(normals):
        return np.array(sampler.from_normals(normals, order="time", increments=increments))

    deviation = np.sqrt(np.mean(exact(normals_for(sampler, 32)) ** 2, axis=-2))
    expected, found = exact(z), as_numpy(result)
    assert found.shape == expected.shape
    deviation = np.expand_dims(np.maximum(deviation, 1e-300), tuple(range(-z.ndim, -1)))
    return np.max(abs(found - expected) / deviation, initial=0)


def gradient_of(sampler, weights):
    """Of the sum of `weights` times the values of one path."""
    factor = np.array(sampler.from_normals(np.eye(sampler.dimension), order="time"))
    return np.einsum("pzt,pt->z", factor.reshape(-1, *factor.shape[-2:]), np.atleast_2d(weights))


def rough_pair(steps=700):
    return Sampler(0.1, steps, kind=LIOUVILLE).with_brownian
