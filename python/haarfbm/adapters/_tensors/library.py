"""What the array API leaves to each library: devices, compilation and the precision of products."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from array_api_compat import array_namespace, device, is_array_api_obj

from haarfbm._shared.arguments import Values

Array: TypeAlias = Any


def require_version(name: str, found: str, least: str) -> None:
    def numbers(version: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", version)[:3]]

    if numbers(found) < numbers(least):
        raise ImportError(f"tensor_sampler needs {name} {least} or later, got {found}")


class Library:
    """The library, dtype and device of an array."""

    compiles_by_shape = False

    def __init__(self, xp: Any, dtype: Any, place: Any) -> None:
        self.xp, self.dtype, self.device = xp, dtype, place
        self.name: str = xp.__name__.removeprefix("array_api_compat.").partition(".")[0]
        self._always_rounds = False

    @classmethod
    def of(cls, like: Array) -> Library:
        library = cls(array_namespace(like), like.dtype, device(like))
        library._always_rounds = not library.rounds_products() and library._rounds_a_trial()
        return library

    def is_on_processor(self) -> bool:
        return "cpu" in str(self.device).lower()

    def owns(self, z: object) -> bool:
        return is_array_api_obj(z) and array_namespace(z) is self.xp and not hasattr(z, "mask")

    def is_on_device(self, z: Array) -> bool:
        return bool(device(z) == self.device)

    def table(self, numbers: Values) -> Array:
        """A copy on the device. Integers get 32 bits, since some devices have no more."""
        floats = "f4" if self.dtype == self.xp.float32 else "f8"
        numbers = numbers.astype(floats if numbers.dtype.kind == "f" else "i4", order="C")
        return self.xp.asarray(numbers, device=self.device)

    def rounds_products(self) -> bool:
        """Whether it would now multiply float32 matrices with fewer bits than they have."""
        return self._always_rounds

    def matmul(self, left: Array, right: Array, /) -> Array:
        if left.dtype != right.dtype:  # a table of floats, where `rounds_products`
            left, right = (self.xp.astype(x, self.xp.float64, copy=False) for x in (left, right))
        return left @ right

    def apply(self, table: Array, rows: Array) -> Array:
        """`rows @ table`, where each row is a path."""
        return self.matmul(rows, table)

    def add_applied(self, total: Array, start: int, table: Array, rows: Array) -> Array:
        """Adds that to the matrices of `total` from `start` on, and may overwrite it."""
        total[start : start + table.shape[0], ...] += self.apply(table, rows)
        return total

    def compiled(self, function: Callable[[Any, Array, bool], Any]) -> Any:
        return function

    def _rounds_a_trial(self) -> bool:
        """A setting in the environment, such as CUPY_TF32, shows only in a product."""
        fine = self.table(np.full((2, 128, 128), 1 + 2.0**-20))
        return not self.xp.all(self.matmul(fine, self.table(np.eye(128))) == fine)
