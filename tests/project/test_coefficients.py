"""The fitted polynomials in the kernels are those that their script prints."""

import re
import sys

import numpy as np

from support import ROOT, run


def test_the_fitted_coefficients_can_be_made_again():
    files = ["simd/exponential.hpp", "random/kernels/sobol.hpp"]
    header = "".join((ROOT / "cpp/src" / file).read_text("utf-8") for file in files)
    lines = run(sys.executable, ROOT / "scripts/chebyshev-fits").splitlines()
    assert len(lines) == header.count("[] = {")
    for precision, name, *numbers in map(str.split, lines):
        held = re.search(rf"{precision} {name}\[\] = {{([^}}]*)", header)[1].replace("F", "")
        tolerance = 1e-15 if precision == "double" else 1e-7
        np.testing.assert_allclose(
            np.array(held.split(","), float), np.array(numbers, float), rtol=tolerance
        )
