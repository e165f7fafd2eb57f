"""What `tensor_sampler` returns."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from haarfbm._shared.arguments import flag
from haarfbm.adapters._tensors.library import Array, Library
from haarfbm.adapters._tensors.products import AtOnce, InBlocks


class Tables(NamedTuple):
    """For values, or for increments."""

    products: AtOnce | InBlocks
    places: Array | None  # each column's among the products'; None where they are a window


class Form(NamedTuple):
    """All but the tables. Samplers that differ only in H have equal forms."""

    library: Library
    dimension: int
    windows: tuple[tuple[int, int], ...]  # the start and stop of each of the tables' columns
    why_no_increments: str | None


class TensorSampler:
    """A sampler's linear map from normals to paths, in an array library.

    It is immutable. In JAX it is a pytree, so pass it to a compiled function as an argument.
    """

    __slots__ = ("__weakref__", "_form", "_rebuild", "_tables")

    def __init__(
        self, form: Form, tables: tuple[Tables, ...], rebuild: Callable[[Array], Any] | None = None
    ) -> None:
        self._form, self._tables, self._rebuild = form, tables, rebuild

    @property
    def dimension(self) -> int:
        """The normals of a path."""
        return self._form.dimension

    def from_normals(self, z: Array, *, increments: bool = False) -> Any:
        """Paths from normals, whose last axis has length `dimension`. `with_brownian` gives a pair.

        Args:
            z: The normals, with the library, dtype and device of `like`. Leading axes are a batch.
            increments: Whether to give what the sampler's `noise` does, and not values.
        """
        increments = flag("increments", increments)
        if increments and self._form.why_no_increments:
            raise ValueError(self._form.why_no_increments)
        self._check(z)
        return self._form.library.compiled(TensorSampler._paths)(self, z, increments)

    def _check(self, z: Array) -> None:
        library = self._form.library
        if not library.owns(z):
            given = f"{type(z).__module__}.{type(z).__name__}"
            raise TypeError(f"z must be a plain array of {library.name}, as like was, got {given}")
        if z.dtype != library.dtype:
            raise TypeError(f"z must have the dtype of like, {library.dtype}, got {z.dtype}")
        if not library.is_on_device(z):
            raise ValueError(f"z must be on the device of like, {library.device}, got {z.device}")
        if z.ndim == 0 or z.shape[-1] != self.dimension:
            raise ValueError(
                f"z must have a last axis of {self.dimension}, got shape {tuple(z.shape)}"
            )

    def _paths(self, z: Array, increments: bool) -> Any:
        library, xp, batch = self._form.library, self._form.library.xp, tuple(z.shape[:-1])
        which = 1 if increments else 0
        (products, places), (start, stop) = self._tables[which], self._form.windows[which]
        rows = xp.reshape(z, (math.prod(batch), self.dimension))
        if z.dtype == xp.float32 and library.rounds_products():
            rows = xp.astype(rows, xp.float64)  # which no setting touches, in the gradient either
        results = []
        for steps in products(library, rows):
            columns = steps[:, start:stop] if places is None else xp.take(steps, places, axis=1)
            columns = xp.astype(columns, z.dtype, copy=False)
            results.append(xp.reshape(columns, (*batch, stop - start)))
        return results[0] if len(results) == 1 else tuple(results)

    def tree_flatten(self) -> tuple[tuple[Tables, ...], Form]:
        return self._tables, self._form

    @classmethod
    def tree_unflatten(cls, form: Form, tables: tuple[Tables, ...]) -> TensorSampler:
        return cls(form, tuple(tables))

    def __reduce__(self) -> tuple[Any, ...]:
        if self._rebuild is None:
            raise TypeError("this tensor sampler was remade from its leaves; pickle the original")
        library = self._form.library
        return self._rebuild, (library.table(np.empty(0)),), str(library.dtype)

    def __setstate__(self, dtype: str) -> None:
        if dtype != str(self._form.library.dtype):
            raise TypeError(
                f"this tensor sampler was pickled in {dtype}, which would now be rounded; "
                "in JAX, set jax_enable_x64 first"
            )

    def __copy__(self) -> TensorSampler:
        return self

    def __deepcopy__(self, memo: object) -> TensorSampler:
        return self

    def __repr__(self) -> str:
        library = self._form.library
        return f"<tensor sampler of {self.dimension} normals in {library.name}, as {library.dtype}>"
