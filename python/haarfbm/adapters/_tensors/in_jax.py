from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
from jax.sharding import NamedSharding, PartitionSpec

from haarfbm.adapters._tensors.library import Array, Library, require_version

require_version("JAX", jax.__version__, "0.5")


@dataclass(init=False, unsafe_hash=True)  # it is the static part of a pytree
class Jax(Library):
    dtype: Any
    device: Any
    compiles_by_shape = True

    @classmethod
    def of(cls, like: Array) -> Library:
        place = _sharding_of(like)
        if isinstance(place, NamedSharding):  # each device gets all the tables
            place = NamedSharding(place.mesh, PartitionSpec())
        return cls(jnp, like.dtype, place)

    def is_on_processor(self) -> bool:
        devices = self.device.device_set if self.device else jax.devices()
        return all(each.platform == "cpu" for each in devices)

    def owns(self, z: object) -> bool:
        return isinstance(z, jax.Array)

    def is_on_device(self, z: Array) -> bool:
        place = _sharding_of(z)
        return not (place and self.device) or place.device_set == self.device.device_set

    def matmul(self, left: Array, right: Array) -> Array:
        return jnp.matmul(left, right, precision="highest")

    def add_applied(self, total: Array, start: int, table: Array, rows: Array) -> Array:
        return total.at[start : start + table.shape[0]].add(self.apply(table, rows))

    def compiled(self, function: Callable[[Any, Array, bool], Any]) -> Any:
        return _jitted(function)


register_pytree = cache(jax.tree_util.register_pytree_node_class)


def _sharding_of(array: Array) -> Any:
    """None where JAX is free to move the array."""
    return None if isinstance(array, jax.core.Tracer) or not array.committed else array.sharding


@cache
def _jitted(function: Callable[[Any, Array, bool], Any]) -> Any:
    return jax.jit(function, static_argnums=2)
