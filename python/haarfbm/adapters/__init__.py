"""Paths inside other libraries, each of which is imported when its call is made.

`tensor_sampler` runs a `Sampler` in an array library. The others give a solver its noise, from a
`SamplePath`, its `brownian`, or a `ConditionedPath`. They read the grid of `n` steps as
`path.snapped(n)` does, so give the solver the fixed step `path.horizon / n`.
"""

from __future__ import annotations

import importlib
from functools import partial
from typing import TYPE_CHECKING, Any

from haarfbm._path.snapped import Snappable, SnappedPath
from haarfbm._sampler.sampler import Sampler
from haarfbm._sampler.with_brownian import SamplerWithBrownian
from haarfbm._shared.arguments import Integer, refusal

if TYPE_CHECKING:
    from haarfbm.adapters._tensors.sampler import TensorSampler

__all__ = ["diffrax_control", "sdepy_source", "tensor_sampler", "torchsde_noise"]


def tensor_sampler(sampler: Sampler | SamplerWithBrownian, like: Any) -> TensorSampler:
    """`sampler.from_normals(z, order="time")` as matrix products in the library of `like`.

    The result has `dimension` and `from_normals(z, *, increments=False)`, which is differentiable
    in z and works under `jit`, `vmap` and `torch.compile`. It needs the extra `tensors`.

    Args:
        sampler: A `Sampler` with one H for all paths, or its `with_brownian`.
        like: A float32 or float64 array of PyTorch, JAX, CuPy or another library that follows the
            array API. The tables take its device and dtype.
    """
    if not isinstance(sampler, Sampler | SamplerWithBrownian):
        raise TypeError(refusal("sampler", "a Sampler or its with_brownian", sampler))
    _require("array_api_compat", '"haarfbm[tensors]"')
    from haarfbm.adapters._tensors.building import build

    return build(sampler, like, partial(tensor_sampler, sampler))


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


def _require(module: str, package: str) -> None:
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"this adapter needs {module}: pip install {package}", name=error.name
        ) from error


def _adapter(library: str) -> Any:
    _require(library, library)
    return importlib.import_module(f"haarfbm.adapters._{library}")
