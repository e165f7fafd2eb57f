"""A pickle holds the arguments that rebuild its object, and the format version."""

from __future__ import annotations

import inspect
import sys
from typing import Any

import numpy as np

FORMAT_VERSION = 1


def keep_names(public: list[str]) -> None:
    """Pickles name a function by its module. This frees them from the package's layout."""
    for name in public:
        if inspect.isfunction(function := vars(sys.modules["haarfbm"]).get(name)):
            function.__module__ = "haarfbm"


def _plain(value: Any) -> Any:
    """An array becomes its shape and bytes, which open under any NumPy."""
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    return (value.shape, value.astype("<f8").tobytes()) if isinstance(value, np.ndarray) else value


def _with_arrays(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_arrays(each) for name, each in value.items()}
    is_array = isinstance(value, tuple) and value and isinstance(value[-1], bytes)
    return np.frombuffer(value[1], "<f8").reshape(value[0]) if is_array else value


def stored(arguments: dict[str, Any]) -> dict[str, Any]:
    return {"format": FORMAT_VERSION, **_plain(arguments)}


def restored(state: dict[str, Any]) -> dict[str, Any]:
    version = state.get("format")
    if version != FORMAT_VERSION:
        raise ValueError(
            f"this pickle has format version {version}, and this haarfbm reads format version "
            f"{FORMAT_VERSION}; upgrade haarfbm to open it"
        )
    return {name: _with_arrays(value) for name, value in state.items() if name != "format"}
