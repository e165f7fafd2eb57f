"""Other compilers, processors and settings."""

import pytest

from building import build, ctest, ctest_on_each_isa, run_tests_of
from support import ROOT, run

pytestmark = pytest.mark.toolchain

KERNELS = sorted(str(file.relative_to(ROOT)) for file in ROOT.glob("cpp/src/*/kernels/*.cpp"))
STRICT = {"HAARFBM_TESTS": True, "HAARFBM_WERROR": True}


@pytest.mark.parametrize(
    ("options", "threading"),
    [
        # Each file is compiled alone here, which shows a missing include.
        ({"CMAKE_CXX_COMPILER": "clang++", "CMAKE_UNITY_BUILD": False}, "openmp"),
        ({"CMAKE_DISABLE_FIND_PACKAGE_OpenMP": True}, "standard"),
    ],
    ids=["clang", "no OpenMP"],
)
def test_other_builds(source, folder, options, threading):
    build(source, folder, **STRICT, **options)
    ctest_on_each_isa(folder)
    assert run_tests_of("stored_values", folder).split()[1] == threading


def test_aarch64_gives_the_stored_values(source, folder):
    cross = {
        "CMAKE_SYSTEM_NAME": "Linux",
        "CMAKE_SYSTEM_PROCESSOR": "aarch64",
        "CMAKE_CXX_COMPILER": "aarch64-linux-gnu-g++",
        "CMAKE_CROSSCOMPILING_EMULATOR": "qemu-aarch64;-L;/usr/aarch64-linux-gnu",
    }
    ctest(build(source, folder, **STRICT, **cross))


def test_the_kernels_for_eight_lanes_run_without_avx512(source, folder):
    flags = f"-O1 -Wno-psabi -include {source}/tests/toolchain/eight_lanes.hpp"
    build(source, folder, HAARFBM_TESTS=True, CMAKE_BUILD_TYPE="None", CMAKE_CXX_FLAGS=flags)
    ctest(folder, HAARFBM_ISA="avx2")


def test_the_sanitizers_find_nothing(source, folder):
    build(source, folder, "--preset=sanitize")
    ctest_on_each_isa(folder)


def test_the_thread_sanitizer_finds_nothing_in_either_team(source, folder):
    for has_openmp in (True, False):
        build(source, folder, "--preset=threads", HAARFBM_OPENMP=has_openmp)
        # OpenMP's own runtime is not instrumented, and tells the sanitizer of its barriers instead.
        ctest(folder, TSAN_OPTIONS="ignore_noninstrumented_modules=1")


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
@pytest.mark.parametrize("file", KERNELS)
def test_kernels_share_no_inline_function_with_other_code(source, tmp_path, compiler, file):
    """Unoptimised, every inline function is emitted. The linker could pick an AVX copy of it."""
    flags = ["-std=c++17", "-O0", "-mavx2", "-mfma", "-DHAARFBM_TARGET_avx2"]
    includes = ["-Icpp/include", "-Icpp/src"]
    run(compiler, *flags, *includes, "-c", file, "-o", tmp_path / "k.o", cwd=source)
    weak = [line for line in run("nm", tmp_path / "k.o").splitlines() if " W " in line]
    assert len(KERNELS) >= 2
    assert weak
    assert [line for line in weak if "4avx2" not in line and "__clang_call" not in line] == []
