"""Each way of installing runs the main job, from outside the checkout."""

import sys
import sysconfig
import zipfile

import numpy as np
import pytest

import haarfbm
from installed import config, install, run_c_example
from support import DATA, assert_close, coloured_share, run

pytestmark = pytest.mark.toolchain

CHECK = f"""
import pickle, numpy, haarfbm
for function, values in pickle.load(open({str(DATA / "format_1/objects.pickle")!r}, "rb")):
    numpy.testing.assert_allclose(function([0.1, 0.75, 1.9]), values, atol=1e-9)
out = numpy.empty((2, 10), "f4")[:, ::2]
assert haarfbm.sample(0.3, 4, size=2, dtype="f4", out=out) is out
assert abs(haarfbm.fit(haarfbm.sample(0.3, 5000, rng=1)).hurst - 0.3) < 0.03
option = haarfbm.RoughBergomi(0.07, 1.9, -0.9, 0.235**2).options(0.25, 0, 20_000, steps=312, rng=1)
assert abs(option.implied_volatility - 0.2061) < 0.003
print(numpy.__version__)
"""


def install_and_run(folder, *requirements):
    """Returns the version of NumPy that it ran with."""
    scripts = install(folder, *requirements, "matplotlib")
    run_c_example(scripts, folder)
    job = ["sample", "--hurst", 0.3, "--steps", 100, "--paths", 2, "--seed", 1, "--output", "a.npy"]
    run(scripts / "haarfbm", *job, "--plot", "a.png", cwd=folder)
    assert coloured_share(folder / "a.png") > 0.005
    assert_close(np.load(folder / "a.npy"), haarfbm.sample(0.3, 100, size=2, rng=1), 1e-12)
    return run(scripts / "python", "-c", CHECK, cwd=folder)


def test_a_wheel_on_numpy_1_26(wheel, tmp_path):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {"haarfbm/py.typed", "haarfbm/_core.pyi"} <= set(names)
    assert all(name.startswith("haarfbm") for name in names)
    assert install_and_run(tmp_path, wheel, "numpy==1.26.*").startswith("1.26")


def test_a_wheel_from_the_sdist_built_by_clang(source, tmp_path):
    settings = {"CXX": "clang++", "pybind11_ROOT": ""}  # this one finds pybind11 as a user's would
    run(sys.executable, "-m", "build", "--outdir", tmp_path, source, env=settings)
    assert len(list(tmp_path.glob("*.tar.gz"))) == 1
    assert install_and_run(tmp_path, *tmp_path.glob("*.whl")).startswith("2.")


def test_straight_from_git(source, tmp_path):
    assert install_and_run(tmp_path, f"git+{source.as_uri()}").startswith("2.")


def test_a_wheel_without_openmp_passes_the_tests_of_threads(source, tmp_path):
    """As the wheels for macOS and Windows are built."""
    without = "--config-settings=cmake.define.HAARFBM_OPENMP=OFF"
    scripts = install(tmp_path, source, "--no-deps", without)
    (site,) = tmp_path.glob("venv/lib/*/site-packages")
    (site / "ours.pth").write_text(sysconfig.get_path("purelib"))
    assert "OpenMP: no" in run(scripts / "haarfbm", "info")
    assert "omp" not in run("readelf", "-d", config(scripts, "--library"))
    run(
        scripts / "python",
        "-m",
        "pytest",
        "tests/runtime",
        "--ignore=tests/runtime/test_memory.py",
        cwd=source,
    )
