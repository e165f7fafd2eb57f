"""Plain CMake builds, with the cmake and ninja that sit beside this Python."""

import os
import sysconfig

from support import DATA, ISAS, run

TOOLS = {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}


def build(source, folder, *flags, **definitions):
    options = [f"-D{name}={value}" for name, value in definitions.items()]
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", *flags, *options, env=TOOLS)
    run("cmake", "--build", folder, "--parallel", os.cpu_count(), env=TOOLS)
    return folder


def ctest(folder, **environment):
    output = run(
        "ctest",
        "--test-dir",
        folder,
        "--output-on-failure",
        "--parallel",
        os.cpu_count(),
        env={**TOOLS, **environment},
    )
    assert "100% tests passed" in output


def ctest_on_each_isa(folder):
    for isa in ISAS:
        ctest(folder, HAARFBM_ISA=isa)


def run_tests_of(name, folder, *emulator):
    """The C++ tests of one file, which print only what they choose to."""
    return run(
        *emulator,
        folder / "tests/cpp/tests",
        "--minimal",
        f"--source-file=*test_{name}.cpp",
        cwd=DATA,
    )
