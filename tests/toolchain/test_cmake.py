"""The C++ library as others take it in."""

import numpy as np
import pytest

from building import TOOLS, build, ctest_on_each_isa, run_tests_of
from haarfbm import SamplePath
from support import SIGMAS, assert_close, run

pytestmark = pytest.mark.toolchain

PROCESSORS = {
    "Nehalem": "baseline",
    "SandyBridge": "baseline",
    "Haswell": "avx2",
    "Haswell,-fma": "baseline",
    "Haswell,-xsave": "baseline",  # as where the operating system has switched AVX off
}


@pytest.fixture(scope="module", params=["static", "shared"])
def linkage(request):
    return {"BUILD_SHARED_LIBS": request.param == "shared"}


@pytest.fixture(scope="module")
def top_build(source, linkage, new_folder):
    folder = new_folder()
    options = {"HAARFBM_TESTS": True, "HAARFBM_EXAMPLES": True, "HAARFBM_WERROR": True, **linkage}
    build(source, folder, **options)
    run("cmake", "--install", folder, "--prefix", folder / "first", env=TOOLS)
    (folder / "first").rename(folder / "prefix")  # an install can be moved
    return folder


def test_the_top_project_is_optimised_needs_no_python_and_passes(top_build):
    cache = (top_build / "CMakeCache.txt").read_text()
    assert "CMAKE_BUILD_TYPE:STRING=Release" in cache
    assert "Python_EXECUTABLE" not in cache
    ctest_on_each_isa(top_build)


@pytest.mark.parametrize("via", ["find_package", "add_subdirectory", "FetchContent"])
def test_a_consumer_gets_pythons_paths(source, top_build, linkage, via, folder):
    places = {"HAARFBM_SOURCE": source, "CMAKE_PREFIX_PATH": top_build / "prefix"}
    if via == "add_subdirectory":  # where FetchContent puts it, so that the two share objects
        places["HAARFBM_SOURCE"] = folder / "_deps/haarfbm-src"
        run("git", "clone", source, places["HAARFBM_SOURCE"])
    build(source / "tests/cpp/consumer", folder, VIA=via, **places, **linkage)
    values = np.array(run(folder / "consumer").split(), float).reshape(3, 101)
    assert_close(values, SamplePath.from_key(42, 0.1, steps=100, size=3).grid(), 1e-12)
    assert ("libhaarfbm.so" in run("ldd", folder / "consumer")) == linkage["BUILD_SHARED_LIBS"]


def test_the_example_reaches_its_stationary_variance(top_build):
    example = top_build / "examples/cpp/ornstein_uhlenbeck"
    output = run(example, env={"OMP_NUM_THREADS": "3"})
    measured, theory = (float(line.split()[-1]) for line in output.splitlines())
    assert abs(measured / theory - 1) < SIGMAS * np.sqrt(2 / 20_000)
    assert run(example, env={"OMP_NUM_THREADS": "1"}) == output


def test_the_baseline_runs_on_a_processor_without_avx(top_build):
    for cpu, isa in PROCESSORS.items():
        assert run_tests_of("stored_values", top_build, "qemu-x86_64", "-cpu", cpu).startswith(isa)
    run_tests_of("routes", top_build, "qemu-x86_64", "-cpu", "Nehalem")
