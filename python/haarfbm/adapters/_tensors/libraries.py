"""What the array API leaves to each library: devices, compilation, and the precision of products."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from array_api_compat import array_namespace, device, is_array_api_obj

from haarfbm._shared.arguments import Values

Array: TypeAlias = Any


class Library:
    """The library, device and dtype of an array."""

    def __init__(self, like: Array) -> None:
        self.xp, self.dtype, self.device = array_namespace(like), like.dtype, self.place_of(like)
        self.name = self.xp.__name__.removeprefix("array_api_compat.").partition(".")[0]
        self._has_coarse_products = self._tries_coarse()

    def place_of(self, like: Array) -> Any:
        return device(like)

    def owns(self, z: object) -> bool:
        return is_array_api_obj(z) and array_namespace(z) is self.xp

    def is_on_device(self, z: Array) -> bool:
        return bool(device(z) == self.device)

    @property
    def is_on_processor(self) -> bool:
        return "cpu" in str(self.device).lower()

    def table(self, numbers: Values) -> Array:
        dtype = self.dtype if numbers.dtype.kind == "f" else None
        return self.xp.asarray(np.array(numbers, order="C"), dtype=dtype, device=self.device)

    def zeros(self, shape: tuple[int, ...], like: Array) -> Array:
        return self.xp.zeros(shape, dtype=like.dtype, device=self.device)

    def matmul(self, left: Array, right: Array) -> Array:
        return self.xp.matmul(left, right)

    def rounds_products(self) -> bool:
        """Whether a product of float32 matrices would now be taken with fewer bits."""
        return self._has_coarse_products

    def compiled(self, function: Callable[..., Any]) -> Callable[..., Any]:
        return function

    def _tries_coarse(self) -> bool:
        """Settings in the environment, such as CUPY_TF32, show only in a product."""
        fine = self.table(np.full((2, 128, 128), 1 + 2.0**-20))
        return not self.xp.all(self.matmul(fine, self.table(np.eye(128))) == fine)
