"""Where the installed package keeps what a C or C++ program needs."""

from __future__ import annotations

from pathlib import Path

from haarfbm import _core

# Beside the compiled module: in an editable install, the Python files are elsewhere.
_PREFIX = Path(_core.__file__).parent


def get_include() -> str:
    """The folder that holds `haarfbm/haarfbm.h` and `haarfbm/haarfbm.hpp`."""
    return str(_PREFIX / "include")


def get_library() -> str:
    """The shared library's file, to link or to load. This package runs on the same one."""
    return str(_PREFIX / _core.library)


def get_cmake_dir() -> str:
    """The folder to give CMake as `haarfbm_DIR`, for `find_package(haarfbm)`."""
    return str(_PREFIX.with_name("haarfbm_cmake"))
