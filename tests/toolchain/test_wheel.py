"""A wheel serves other builds and Numba, and C and C++ too once auditwheel has repaired it."""

import re
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from building import TOOLS
from haarfbm import SamplePath
from installed import check_c_example, config, install, run_c_example, run_simulator
from support import ROOT, assert_close, run

pytestmark = pytest.mark.toolchain

C_PROJECT = """
cmake_minimum_required(VERSION 3.21)
project(barrier LANGUAGES C)
find_package(haarfbm 1.1 REQUIRED)
add_executable(barrier barrier.c)
target_link_libraries(barrier PRIVATE haarfbm::haarfbm)
install(TARGETS barrier DESTINATION .)
"""
ITS_PYPROJECT = """
build-system = {requires = ["scikit-build-core"], build-backend = "scikit_build_core.build"}
project = {name = "barrier", version = "1"}
tool.scikit-build = {search.site-packages = false, build-dir = "build"}
"""


@pytest.fixture(scope="module")
def scripts(wheel, tmp_path_factory):
    return install(tmp_path_factory.mktemp("plain"), wheel, "numba", "scikit-build-core")


@pytest.fixture(scope="module")
def repaired(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("repaired")
    run(sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", folder, wheel, env=TOOLS)
    (file,) = folder.glob("*manylinux*.whl")
    return install(folder, file)


def test_the_wheel_has_one_library_and_the_module_runs_on_it(wheel, scripts):
    with zipfile.ZipFile(wheel) as archive:
        assert [name for name in archive.namelist() if "libhaarfbm" in name] == [
            "haarfbm/lib/libhaarfbm.so.1"
        ]
    maps = run(scripts / "python", "-c", "import haarfbm; print(open('/proc/self/maps').read())")
    assert set(re.findall(r"\S*libhaarfbm\S*", maps)) == {config(scripts, "--library")}
    assert "[libhaarfbm.so.1]" in run("readelf", "-d", config(scripts, "--library"))


def test_a_c_project_of_scikit_build_core_finds_it_unaided(scripts, tmp_path):
    shutil.copy(ROOT / "examples/c/barrier.c", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(C_PROJECT)
    (tmp_path / "pyproject.toml").write_text(ITS_PYPROJECT)
    hook = "import scikit_build_core.build as backend; backend.build_wheel('dist')"
    run(scripts / "python", "-c", hook, cwd=tmp_path, env={**TOOLS, "SKBUILD_BUILD_DIR": "build"})
    assert config(scripts, "--cmake-dir") in (tmp_path / "build/CMakeCache.txt").read_text()
    check_c_example(run(tmp_path / "build/barrier"))


def test_a_numba_loop_steps_a_cursor(scripts, tmp_path):
    shutil.copy(ROOT / "examples/with_numba/double_well.py", tmp_path)
    output = run(scripts / "python", "double_well.py", cwd=tmp_path)
    x = np.full(1000, -1.0)
    for change in SamplePath.from_key(42, 0.3, horizon=20, steps=2000, size=1000).increments().T:
        x += (x - x**3) * 0.01 + change / 2
    printed = [float(line.split()[-1]) for line in output.splitlines()]
    assert_close(printed, [np.mean(x > 0), x.mean()], 1e-9)


def test_a_repaired_wheel_needs_no_openmp_of_the_compilers(repaired, tmp_path):
    def its_openmp(text):
        (file,) = set(re.findall(r"/\S*lib[gi]?omp\S*", text))
        return Path(file).resolve()

    job = """if True:
        import haarfbm
        assert haarfbm.info().threads == 2
        two, one = (haarfbm.sample(0.3, 10**6, rng=1, threads=n) for n in (2, 1))
        assert (two == one).all()
        print(open('/proc/self/maps').read())
    """
    carried = its_openmp(run(repaired / "python", "-c", job, env={"OMP_NUM_THREADS": "2"}))
    assert carried.parent.name == "haarfbm.libs"
    program = run_simulator(repaired, tmp_path, CMAKE_DISABLE_FIND_PACKAGE_OpenMP=True)
    assert its_openmp(run("ldd", program)) == carried
    run_c_example(repaired, tmp_path)


def test_a_repaired_wheel_serves_a_simulator_with_its_own_openmp(repaired, tmp_path):
    assert "libgomp.so.1 " in run("ldd", run_simulator(repaired, tmp_path))
