"""An installed package, and programs built against it outside the checkout."""

import shutil
import sys
from functools import cache

import numpy as np

from building import build
from haarfbm import SamplePath, Sampler, Stream, _core
from support import ROOT, assert_close, run


def install(folder, *requirements):
    """Into a new environment, whose folder of scripts it returns."""
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    scripts = folder / "venv/bin"
    pip = [sys.executable, "-m", "pip", "--python", scripts / "python"]
    run(*pip, "install", "--no-compile", *requirements)
    return scripts


def config(scripts, option):
    return run(scripts / "haarfbm", "config", option).strip()


def compile_c(scripts, file, compiler="gcc"):
    library, program = config(scripts, "--library"), file.with_suffix("")
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-Wstrict-prototypes"]
    places = [f"-I{config(scripts, '--include-dir')}", f"-Wl,-rpath,{library.rpartition('/')[0]}"]
    run(compiler, *flags, file, library, *places, "-o", program)
    return program


def check_c_example(output):
    path = SamplePath.from_key(42, 0.3, steps=10**6, size=3)
    expected = np.transpose([path(1), path.first_passage(1), path.maximum()[0]])
    assert_close(np.loadtxt(output.splitlines(), skiprows=1), expected, 1e-12)


def run_c_example(scripts, folder):
    check_c_example(
        run(compile_c(scripts, shutil.copy(ROOT / "examples/c/barrier.c", folder / "a.c")))
    )


@cache
def variance_of_the_simulator():
    path, x = SamplePath.from_key(42, 0.3, horizon=10, steps=2000, size=20_000), np.zeros(20_000)
    for start in range(0, 2000, 250):
        for change in path.increments(start=start, stop=start + 250).T:
            x += change - x * 0.005
    return np.mean(x**2)


@cache
def variance_from_a_stream():
    """The example's key is 42, and only the core takes a sampler's key as it is."""
    sampler, x = Sampler(0.3, 2000, horizon=10, precision="single"), np.zeros(20_000)
    core = _core.Stream(sampler._calls.core_over(x.shape), False, 42, 0, x.size)
    for change in Stream(sampler, core, x.shape, x.shape).noise(2000).T:
        x += change - x * 0.005
    return np.mean(x**2)


def run_simulator(scripts, folder, **definitions):
    source = shutil.copytree(ROOT / "examples/cpp", folder / "simulator")
    build(source, source / "build", haarfbm_DIR=config(scripts, "--cmake-dir"), **definitions)
    variances = {
        "ornstein_uhlenbeck": variance_from_a_stream(),
        "own_threads": variance_of_the_simulator(),
    }
    for name, variance in variances.items():
        printed = run(source / "build" / name)
        assert_close(float(printed.splitlines()[0].split()[-1]), variance, 1e-10)
    exponent, _, agrees = run(source / "build/reflected_walkers").splitlines()
    assert_close(float(exponent.split()[-1]), 1 / 0.7 - 2, 0.03)
    assert agrees.endswith("yes")
    return source / "build/own_threads"
