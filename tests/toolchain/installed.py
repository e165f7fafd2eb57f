"""An installed package, and programs built against it outside the checkout."""

import shutil
import sys

import numpy as np

from haarfbm import SamplePath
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
