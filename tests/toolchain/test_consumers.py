"""C and C++ programs, built against the package that is installed here."""

import re
import sysconfig
from pathlib import Path

import pytest

from building import build
from installed import compile_c, config, run_c_example, run_simulator
from support import ROOT, run

pytestmark = pytest.mark.consumers


@pytest.fixture
def scripts():
    return Path(sysconfig.get_path("scripts"))


def test_it_exports_the_public_calls_and_little_else(scripts):
    lines = run("nm", "-DC", "--defined-only", config(scripts, "--library")).splitlines()
    names = [line.split(" ", 2)[2] for line in lines if " A " not in line]
    header = (ROOT / "cpp/include/haarfbm/haarfbm.h").read_text()
    declared = {f"{name}@@HAARFBM_1" for name in re.findall(r"HAARFBM_API [^(]*?(\w+)\(", header)}
    assert {name for name in names if "haarfbm::" not in name} == declared
    internal = {name for name in names if re.match(r"haarfbm::[a-z]+::", name)}
    (module,) = Path(config(scripts, "--library")).parents[1].glob("_core*.so")
    imported = run("nm", "-DC", "--undefined-only", module).replace("@", "@@")
    assert {name for name in internal if name not in imported} == set()
    assert not [name for name in names if re.match(r"haarfbm::(avx|baseline|math|chain)", name)]


def test_a_c_program(scripts, tmp_path):
    run_c_example(scripts, tmp_path)


def test_the_c_in_the_docs_runs(scripts, tmp_path):
    blocks = re.findall(r"```c\n(.*?)```", (ROOT / "docs/c.md").read_text(), re.DOTALL)
    includes = "#include <stdio.h>\n#include <haarfbm/haarfbm.h>\n"
    body = re.sub("#include .*", "", "\n".join(blocks))
    (tmp_path / "main.c").write_text(
        f"{includes}int main(void) {{{body}return *haarfbm_last_error();}}\n"
    )
    assert blocks
    assert run(compile_c(scripts, tmp_path / "main.c", "clang")) == ""


def test_a_cpp_simulator_through_find_package(scripts, tmp_path):
    run_simulator(scripts, tmp_path)


def test_the_cpp_in_the_docs_runs(scripts, tmp_path):
    blocks = re.findall(r"```cpp\n(.*?)```", (ROOT / "docs/cpp.md").read_text(), re.DOTALL)
    body = "\n".join(blocks).replace("#include <haarfbm/haarfbm.hpp>", "")
    (tmp_path / "main.cpp").write_text(f"#include <haarfbm/haarfbm.hpp>\nint main() {{\n{body}}}")
    (tmp_path / "CMakeLists.txt").write_text(
        (ROOT / "tests/cpp/consumer/CMakeLists.txt").read_text()
    )
    build(
        tmp_path, tmp_path / "build", VIA="find_package", haarfbm_DIR=config(scripts, "--cmake-dir")
    )
    assert blocks
    assert run(tmp_path / "build/consumer") == ""
