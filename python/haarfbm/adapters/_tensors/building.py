"""From a sampler to its tables in another library."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from array_api_compat import array_namespace, is_array_api_obj, is_jax_array, is_torch_array

from haarfbm import _core
from haarfbm._sampler.calls import ALONE, BOTH, INCREMENTS, VALUES
from haarfbm._sampler.sampler import Sampler
from haarfbm._sampler.with_brownian import SamplerWithBrownian
from haarfbm._shared.arguments import Values, refusal
from haarfbm.adapters._tensors.library import Array, Library
from haarfbm.adapters._tensors.products import AtOnce, Blocks, InBlocks
from haarfbm.adapters._tensors.sampler import Form, Tables, TensorSampler


class Tuning(NamedTuple):
    most_at_once: int  # normals
    block_steps: int
    most_ungrouped: int  # blocks


ON_PROCESSOR = Tuning(400, 128, 128)
ON_ACCELERATOR = Tuning(400, 128, 128)


def build(
    sampler: Sampler | SamplerWithBrownian,
    like: Array,
    rebuild: Callable[[Array], Any] | None = None,
    tuning: Tuning | None = None,
) -> TensorSampler:
    library, core = _library_of(like), sampler._calls.core
    processes = ALONE if isinstance(sampler, Sampler) else BOTH
    if shape := sampler._calls.hurst_shape():
        raise ValueError(f"hurst must be the same for all paths here, got one of shape {shape}")
    core.check_takes_normals()
    core.check_draw(processes, VALUES, 0, 1, like.dtype == library.xp.float32)
    places, why_no_increments = [_core.places_in_blocks(core, VALUES)], None
    try:
        places.append(_core.places_in_blocks(core, INCREMENTS))
    except ValueError as error:
        why_no_increments = str(error)

    tuning = tuning or (ON_PROCESSOR if library.is_on_processor() else ON_ACCELERATOR)
    if sampler.dimension <= tuning.most_at_once or core.dimension(ALONE) < tuning.block_steps:
        places = [np.arange(each.size) for each in places]
        products = [_at_once(library, sampler, which == 1) for which in range(len(places))]
    else:
        core = _with_memories(sampler) if library.compiles_by_shape else core
        products = _in_blocks(library, core, processes, tuning)
    starts = [_start_of_run(each) for each in places]
    tables = tuple(
        Tables(product, library.table(each) if start is None else None)
        for product, each, start in zip(products, places, starts, strict=False)
    )
    windows = tuple((s or 0, (s or 0) + each.size) for s, each in zip(starts, places, strict=True))
    form = Form(library, sampler.dimension, windows, why_no_increments)
    return TensorSampler(form, tables, rebuild)


def _library_of(like: Array) -> Library:
    if isinstance(like, type) or not is_array_api_obj(like):
        raise TypeError(refusal("like", "an array of a library that follows the array API", like))
    xp = array_namespace(like)
    if like.dtype not in (xp.float32, xp.float64):
        raise TypeError(f"like must have the dtype float32 or float64, got {like.dtype}")
    if is_torch_array(like):
        from haarfbm.adapters._tensors.in_torch import Torch

        return Torch.of(like)
    if is_jax_array(like):
        from haarfbm.adapters._tensors.in_jax import Jax, register_pytree

        register_pytree(TensorSampler)
        return Jax.of(like)
    return Library.of(like)


def _with_memories(sampler: Sampler | SamplerWithBrownian) -> _core.Sampler:
    """At H = 1/2 the tables have a shape of their own, but not at the next double."""
    if isinstance(sampler, Sampler) and isinstance(sampler.hurst, float) and sampler.hurst == 0.5:
        state, sampler = sampler.__getstate__(), Sampler.__new__(Sampler)
        sampler.__setstate__(state | {"hurst": math.nextafter(0.5, 1)})
    return sampler._calls.core


def _at_once(
    library: Library, sampler: Sampler | SamplerWithBrownian, increments: bool
) -> AtOnce | InBlocks:
    factors = sampler.from_normals(np.eye(sampler.dimension), order="time", increments=increments)
    return AtOnce(tuple(map(library.table, factors if isinstance(factors, tuple) else [factors])))


def _in_blocks(
    library: Library, core: _core.Sampler, processes: _core.Processes, tuning: Tuning
) -> list[AtOnce | InBlocks]:
    """For values, and for increments."""
    wanted = [_core.Component.path, _core.Component.brownian][: 1 if processes is ALONE else 2]
    lengths = tuning.block_steps, tuning.most_ungrouped
    each = [
        Blocks.both_of(library, _core.Blocks(core, processes, one, *lengths), core.dimension(ALONE))
        for one in wanted
    ]
    return [InBlocks(blocks) for blocks in zip(*each, strict=True)]


def _start_of_run(places: Values) -> int | None:
    """None unless they follow one another."""
    if np.any(np.diff(places) != 1):
        return None
    return int(places[0]) if places.size else 0
