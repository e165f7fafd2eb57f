import sys

import pytest

from haarfbm import SamplePath, Sampler, adapters
from support import run_python

CALLS = {
    "torchsde": adapters.torchsde_noise,
    "diffrax": adapters.diffrax_control,
    "sdepy": adapters.sdepy_source,
}


def test_importing_the_adapters_imports_no_solver():
    loaded = run_python("import sys, haarfbm.adapters; print(*sys.modules)").split()
    assert "haarfbm.adapters" in loaded
    assert {*CALLS, "torch", "jax", "cupy", "array_api_compat"}.isdisjoint(loaded)


@pytest.mark.parametrize("library", CALLS)
def test_a_missing_library_is_named(library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ModuleNotFoundError, match=f"pip install {library}"):
        CALLS[library](SamplePath(0.3, size=(1, 1), rng=1), 8)


@pytest.mark.parametrize("library", CALLS)
@pytest.mark.parametrize("other", [Sampler(0.3, 8), SamplePath(0.3, rng=1).with_brownian, None])
def test_only_one_process_is_taken(library, other):
    with pytest.raises(TypeError, match=r"^path must be a SamplePath"):
        CALLS[library](other, 8)


def test_the_extra_for_tensors_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "array_api_compat", None)
    with pytest.raises(ModuleNotFoundError, match=r"pip install .haarfbm\[tensors\]"):
        adapters.tensor_sampler(Sampler(0.3, 8), None)
