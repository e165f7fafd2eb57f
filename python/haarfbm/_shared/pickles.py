"""A pickle holds the arguments that rebuild its object, and the format version."""

from __future__ import annotations

import inspect
import sys
from typing import Any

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
    return {"format": FORMAT_VERSION, **arguments}


def restored(state: dict[str, Any]) -> dict[str, Any]:
    arguments = dict(state)
    version = arguments.pop("format", None)
    if version != FORMAT_VERSION:
        raise ValueError(
            f"this pickle has format version {version}, and this haarfbm reads format version "
            f"{FORMAT_VERSION}; upgrade haarfbm to open it"
        )
    return arguments
