"""The work behind a sampler's calls, with or without the Brownian motion."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Literal, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from haarfbm import _core
from haarfbm._core import Order, Processes, Quantity, Sampler
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import (
    Doubles,
    Integer,
    Rng,
    Shape,
    Size,
    Values,
    batch_shape,
    choice,
    flag,
    flat_doubles,
    integer,
    key_from,
    optional_integer,
    real_array,
)

OrderName: TypeAlias = Literal["haar", "time"]
Hursts: TypeAlias = float | Doubles | Callable[[Doubles], Doubles]

Result = TypeVar("Result")  # an array, or with the Brownian motion a pair

ALONE, BOTH = Processes.path, Processes.path_and_brownian
VALUES, INCREMENTS = Quantity.values, Quantity.increments
_ORDERS = {"haar": Order.haar, "time": Order.time}


class Calls:
    """Holds the core's sampler. That has one H for each row, so broadcasting makes another."""

    __slots__ = ("_core_for", "_dtype", "_hurst", "core")

    def __init__(
        self, hurst: Hursts, core_for: Callable[[Hursts], Sampler], dtype: np.dtype[Any]
    ) -> None:
        self._hurst, self._core_for, self._dtype = hurst, core_for, dtype
        self.core = core_for(hurst)

    def draw(
        self,
        processes: Processes,
        quantity: Quantity,
        size: Size,
        rng: Rng,
        first: Integer,
        dtype: DTypeLike | None,
        out: Result | None,
        threads: Integer | None,
    ) -> Result:
        shape, dtype = self.shape_of(size), self.dtype_of(dtype)
        core, paths, first = self.core_over(shape), math.prod(shape), integer("first", first)
        columns = core.check_draw(processes, quantity, first, paths, dtype.itemsize == 4)
        if threads is not None:
            _core.check_threads(threads := integer("threads", threads))
        arrays = out_arrays.arrays_for(
            out, 1 if processes is ALONE else 2, (*shape, columns), dtype
        )
        path, brownian = matrices(arrays, paths, columns)
        key = key_from(rng)  # last, so that a refused call draws nothing
        core.draw(processes, quantity, key, first, paths, path, brownian, threads)
        return cast(Result, out_arrays.packed(arrays))

    def from_normals(
        self,
        processes: Processes,
        z: ArrayLike,
        order: OrderName,
        increments: bool,
        dtype: DTypeLike | None,
        out: Result | None,
        threads: Integer | None,
    ) -> Result:
        how, quantity = choice("order", order, _ORDERS), _quantity(increments)
        threads, columns = optional_integer("threads", threads), self.core.columns(quantity)
        shape, normals = self._rows("z", z, self.core.dimension(processes))
        arrays = out_arrays.arrays_for(
            out, 1 if processes is ALONE else 2, (*shape, columns), self.dtype_of(dtype)
        )
        if out is not None and any(np.may_share_memory(normals, array) for array in arrays):
            normals = normals.copy()
        path, brownian = matrices(arrays, len(normals), columns)
        self.core_over(shape).from_normals(
            processes, quantity, how, normals, path, brownian, threads
        )
        return cast(Result, out_arrays.packed(arrays))

    def to_normals(
        self, values: ArrayLike, order: OrderName, increments: bool, threads: Integer | None
    ) -> Doubles:
        how, quantity = choice("order", order, _ORDERS), _quantity(increments)
        threads, dimension = optional_integer("threads", threads), self.core.dimension(ALONE)
        shape, rows = self._rows("values", values, self.core.columns(quantity))
        normals = out_arrays.array_for(None, (*shape, dimension), np.float64)
        matrix = normals.reshape(len(rows), dimension)
        self.core_over(shape).to_normals(quantity, how, rows, matrix, threads)
        return normals

    def shape_of(self, size: Size) -> Shape:
        shape = self.hurst_shape() if size is None else batch_shape(size)
        if (own := self.hurst_shape()) and self._broadcast("size", shape) != shape:
            raise ValueError(
                f"size must be a shape that hurst's, {own}, broadcasts to, got {shape}"
            )
        return shape

    def dtype_of(self, dtype: DTypeLike | None) -> np.dtype[Any]:
        return self._dtype if dtype is None else out_arrays.precision(dtype)

    def hurst_shape(self) -> Shape:
        return self._hurst.shape if isinstance(self._hurst, np.ndarray) else ()

    def _broadcast(self, name: str, shape: Shape) -> Shape:
        try:
            return np.broadcast_shapes(shape, self.hurst_shape())
        except ValueError:
            raise ValueError(
                f"{name} must broadcast against hurst's shape, {self.hurst_shape()}, got {shape}"
            ) from None

    def core_over(self, shape: Shape) -> Sampler:
        if not isinstance(self._hurst, np.ndarray) or shape == self._hurst.shape:
            return self.core
        out_arrays.check_room(16 * math.prod(shape))
        return self._core_for(flat_doubles(np.broadcast_to(self._hurst, shape)))

    def _rows(self, name: str, given: ArrayLike, length: int) -> tuple[Shape, Doubles]:
        """The batch's shape, and `given` with one row a path. It is copied only if it must be."""
        self.core.check_takes_normals()
        array = real_array(name, given)
        if array.shape[-1:] != (length,):
            raise ValueError(f"{name} must have a last axis of {length}, got shape {array.shape}")
        shape = self._broadcast(f"{name}'s leading axes", array.shape[:-1])
        array = np.broadcast_to(array, (*shape, length))
        if not (
            array.dtype == np.float64 and array.flags.aligned and out_arrays.has_even_rows(array)
        ):
            out_arrays.check_room(8 * array.size)
            array = flat_doubles(array)
        return shape, array.reshape(math.prod(shape), length)


def _quantity(increments: bool) -> Quantity:
    return INCREMENTS if flag("increments", increments) else VALUES


def matrices(arrays: list[Values], rows: int, columns: int) -> tuple[Values, Values | None]:
    brownian = arrays[1].reshape(rows, columns) if len(arrays) == 2 else None
    return arrays[0].reshape(rows, columns), brownian
