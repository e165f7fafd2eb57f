"""A pickle holds the arguments that rebuild its object, and the format version."""

from __future__ import annotations

import inspect
import sys
from typing import Any

import numpy as np

FORMAT_VERSION = 1

# Version 1.0 pickled its functions and its Dask tasks under these names.
_FORMER_MODULES = {
    "haarfbm._formulas": "haarfbm",
    "haarfbm._sample": "haarfbm",
    "haarfbm._dask": "haarfbm._path.dask_grid",
}


def keep_names(public: list[str]) -> None:
    """Pickles name a function by its module. This frees them from the package's layout."""
    for name in public:
        if inspect.isfunction(function := getattr(sys.modules["haarfbm"], name)):
            function.__module__ = "haarfbm"
    for former, present in _FORMER_MODULES.items():
        sys.modules[former] = sys.modules[present]


def stored(arguments: dict[str, Any]) -> dict[str, Any]:
    """An array becomes its shape and bytes, which open under any NumPy."""
    plain = {
        name: (value.shape, value.astype("<f8").tobytes())
        if isinstance(value, np.ndarray)
        else value
        for name, value in arguments.items()
    }
    return {"format": FORMAT_VERSION, **plain}


def restored(state: dict[str, Any]) -> dict[str, Any]:
    arguments = dict(state)
    version = arguments.pop("format", None)
    if version != FORMAT_VERSION:
        raise ValueError(
            f"this pickle has format version {version}, and this haarfbm reads format version "
            f"{FORMAT_VERSION}; upgrade haarfbm to open it"
        )
    for name, value in arguments.items():
        if isinstance(value, tuple) and value and isinstance(value[-1], bytes):
            arguments[name] = np.frombuffer(value[1], "<f8").reshape(value[0])
    return arguments
