"""stubtest, in .ci/lint-python, checks the names of `_core.pyi`. It cannot see their arguments."""

import ast
import re

from haarfbm import _core
from support import ROOT


def mismatches(text):
    """The functions whose number of arguments is not that of pybind11's signature."""
    body = ast.parse(text).body
    classes = {node.name: node for node in body if isinstance(node, ast.ClassDef)}
    owners = [(_core, body)]
    for name, node in classes.items():
        if hasattr(_core, name):
            shared = classes["_Reader"].body if node.bases[0].id == "_Reader" else []
            owners.append((getattr(_core, name), node.body + shared))
    counts = [
        (node.name, len(node.args.posonlyargs + node.args.args), getattr(owner, node.name).__doc__)
        for owner, nodes in owners
        for node in nodes
        if isinstance(node, ast.FunctionDef) and not node.decorator_list
    ]
    assert {"info", "fill_window", "__init__"} <= {name for name, _, _ in counts}
    return [
        name for name, count, doc in counts if count != len(re.findall(r"\b(self|arg\d+):", doc))
    ]


def test_each_stub_has_the_arguments_of_its_binding():
    text = (ROOT / "python/haarfbm/_core.pyi").read_text("utf-8")
    assert mismatches(text) == []
    assert mismatches(text.replace("limit_isa(name: str, /)", "limit_isa()")) == ["limit_isa"]
