"""The programs of bench/cpp, built against the installed package."""

from __future__ import annotations

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import haarfbm


def medians_of(program: str, rounds: int) -> list[float]:
    """The median of each column that the program prints, with a line for each round."""
    source, library = Path(__file__).parent / f"cpp/{program}.cpp", Path(haarfbm.get_library())
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-std=c++17", "-O2", f"-I{haarfbm.get_include()}", f"-Wl,-rpath,{library.parent}"]
        compiler, built = os.environ.get("CXX", "c++"), Path(folder) / program
        subprocess.run([compiler, *flags, source, library, "-o", built], check=True)
        printed = subprocess.check_output([built, str(rounds)], text=True)
    return list(map(float, np.median(np.loadtxt(printed.splitlines(), ndmin=2), axis=0)))
