"""Paths as the noise of other libraries' solvers. Each library is imported when its call is made.

All read the grid of `n` steps as `path.snapped(n)` does, so give the solver the fixed step
`path.horizon / n`. They take a `SamplePath`, its `brownian`, or a `ConditionedPath`.
"""

from __future__ import annotations

import importlib
from typing import Any

from haarfbm._path.snapped import Snappable, SnappedPath
from haarfbm._shared.arguments import Integer, refusal

__all__ = ["diffrax_control", "sdepy_source", "torchsde_noise"]


def torchsde_noise(
    path: Snappable, n: Integer | None = None, *, dtype: Any = None, device: Any = None
) -> Any:
    """The `bm` of `torchsde.sdeint`, for methods that need no Lévy area, such as "euler".

    Args:
        path: Its `size` is (batch, noise channels).
        n: The grid's steps. None is the path's `steps`.
        dtype: That of the solver's state. None is PyTorch's default.
        device: Likewise.
    """
    clock = _snapped(path, n)
    return _adapter("torchsde").Noise(clock, dtype, device)


def diffrax_control(path: Snappable, n: Integer | None = None, *, dtype: Any = None) -> Any:
    """The control of a `diffrax.ControlTerm`. It holds the whole grid, and works under `jit`.

    Args:
        path: Its `size` is the control's shape.
        n: The grid's steps. None is the path's `steps`.
        dtype: That of the solver's state. None is JAX's default.
    """
    clock = _snapped(path, n)
    return _adapter("diffrax").control(path, clock, dtype)


def sdepy_source(path: Snappable, n: Integer | None = None) -> Any:
    """The `dw` of an sdepy process. Give that `steps=n + 1`, since sdepy counts points.

    Args:
        path: Its `size` is sdepy's `vshape + (paths,)`.
        n: The grid's steps. None is the path's `steps`.
    """
    clock = _snapped(path, n)
    return _adapter("sdepy").Source(clock)


def _snapped(path: Snappable, n: Integer | None) -> SnappedPath:
    if not isinstance(path, Snappable):
        raise TypeError(refusal("path", "a SamplePath, its brownian or a ConditionedPath", path))
    return path.snapped(n)


def _adapter(library: str) -> Any:
    try:
        importlib.import_module(library)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"this adapter needs {library}: pip install {library}", name=error.name
        ) from error
    return importlib.import_module(f"haarfbm.adapters._{library}")
