"""A pickle holds the arguments that rebuild its object, and the format version."""

from __future__ import annotations

from typing import Any

FORMAT_VERSION = 1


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
