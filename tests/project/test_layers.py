"""Each folder of the core, and each part of the package, uses only those below it."""

import graphlib
import re
from pathlib import PurePosixPath

import pytest

from support import ROOT

CORE = ROOT / "cpp/src"
LAYERS = [
    "runtime",
    "simd",
    "math",
    "random",
    "law",
    "series",
    "path",
    "chain",
    "steady",
    "sampler",
    "data",
    "fitting",
    "tracks",
    "bergomi",
]
PACKAGE = ROOT / "python/haarfbm"
PARTS = [
    "reference",
    "_core",
    "_shared",
    "_info",
    "_locations",
    "_law",
    "_series",
    "_data",
    "_tracks",
    "_path",
    "_sampler",
    "_bergomi",
    "adapters",
    "_command",
]


def is_kernel(file):
    return not {"simd", "kernels"}.isdisjoint(PurePosixPath(file).parts)


def fault_of(file, header):
    user, used = (LAYERS.index(PurePosixPath(name).parts[0]) for name in (file, header))
    if used > user:
        return "a higher layer"
    return "a kernel, from ordinary code" if is_kernel(header) and not is_kernel(file) else None


def includes():
    return {
        file.relative_to(CORE).as_posix(): re.findall(r'#include "(.*)"', file.read_text("utf-8"))
        for file in CORE.rglob("*.?pp")
    }


def imports():
    """The package's own modules that each of its modules names, in functions too."""
    modules = {
        ".".join(file.relative_to(PACKAGE).with_suffix("").parts): file.read_text("utf-8")
        for file in PACKAGE.rglob("*.py")
    }
    pattern = re.compile(r"from haarfbm\.?([\w.]*) import (\([^)]*|.*)")
    return {
        module: {
            f"{source}.{name}".lstrip(".")
            if not source or f"{source}.{name}" in modules
            else source
            for source, names in pattern.findall(text)
            for name in re.findall(r"\w+", names)
        }
        for module, text in modules.items()
        if not module.startswith("__")
    }


def test_no_include_goes_against_the_layers():
    assert {folder.name for folder in CORE.iterdir()} == set(LAYERS)
    pairs = [(file, header) for file, headers in includes().items() for header in headers]
    assert len(pairs) > 100
    assert [(*pair, fault_of(*pair)) for pair in pairs if fault_of(*pair)] == []


@pytest.mark.parametrize(
    ("file", "header"),
    [
        ("math/matrix.hpp", "random/counter.hpp"),
        ("series/kernels/fast.hpp", "path/kernels/leaf.hpp"),
        ("path/times.cpp", "simd/pack.hpp"),
        ("path/read/grid.cpp", "path/kernels/grid.hpp"),
    ],
)
def test_a_wrong_include_is_seen(file, header):
    assert fault_of(file, header)


def test_no_units_of_the_core_include_each_other():
    uses = {}
    for file, headers in includes().items():
        uses.setdefault(file[:-4], set()).update({header[:-4] for header in headers} - {file[:-4]})
    assert len(list(graphlib.TopologicalSorter(uses).static_order())) == len(uses)


def test_no_import_goes_against_the_parts_or_in_a_circle():
    def height(module):
        return PARTS.index(module.partition(".")[0])

    uses = imports()
    pairs = [(module, other) for module, others in uses.items() for other in others]
    assert ("_path.sample_path", "_path.dask_grid") in pairs
    assert [(module, other) for module, other in pairs if height(other) > height(module)] == []
    graphlib.TopologicalSorter(uses).prepare()
