"""Arrays for the core to write into: new ones, or the caller's."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from haarfbm import _core
from haarfbm._shared.arguments import Doubles, Shape, has_masked_entries, refusal

FLOAT64 = np.dtype(np.float64)
_SURELY_FITS = 1 << 24  # bytes; spares small calls the check


def precision(dtype: DTypeLike) -> np.dtype[Any]:
    if dtype is np.float64 or dtype is FLOAT64:
        return FLOAT64
    try:
        if (parsed := np.dtype(dtype)) in (np.float64, np.float32):
            return parsed
    except (TypeError, ValueError):
        pass
    raise TypeError(refusal("dtype", "float64 or float32", dtype))


def check_room(size: int) -> None:
    """Raises MemoryError if `size` bytes exceed what the process can have."""
    if size > _SURELY_FITS:
        _core.check_memory("the result", float(size))


def check_room_beside(times: NDArray[Any], values: int, scratch_per_time: int = 0) -> None:
    """The same for a result of `values` doubles, and the copy that `times` may need."""
    copies = 0 if times.dtype == FLOAT64 and times.flags.c_contiguous else 1
    check_room(8 * (values + (copies + scratch_per_time) * times.size))


def array_for(out: Any, shape: Shape, dtype: DTypeLike) -> NDArray[Any]:
    """The caller's `out`, or else a new array."""
    dtype = precision(dtype)
    if out is not None:
        return _checked(out, shape, dtype)
    check_room(math.prod(shape) * dtype.itemsize)
    return np.empty(shape, dtype)


def arrays_for(
    out: Any, count: int, shape: Shape, dtype: DTypeLike = FLOAT64
) -> list[NDArray[Any]]:
    """The same for several results at once. A caller's `out` is one array or a pair."""
    if count == 1:
        return [array_for(out, shape, dtype)]
    dtype = precision(dtype)
    if out is None:
        check_room(count * math.prod(shape) * dtype.itemsize)
        return [np.empty(shape, dtype) for _ in range(count)]
    if not isinstance(out, tuple | list) or len(out) != 2:
        raise TypeError(refusal("out", "a pair of arrays", out))
    pair = [_checked(array, shape, dtype) for array in out]
    if np.shares_memory(pair[0], pair[1]):
        raise ValueError("out must be two arrays that share no memory, got two that do")
    return pair


def _checked(out: Any, shape: Shape, dtype: np.dtype[Any]) -> NDArray[Any]:
    if not isinstance(out, np.ndarray):
        raise TypeError(refusal("out", "a NumPy array", out))
    if out.dtype != dtype:
        raise TypeError(f"out must have the dtype of the dtype argument, {dtype}, got {out.dtype}")
    if out.shape != shape:
        raise ValueError(f"out must have shape {shape}, got {out.shape}")
    if has_masked_entries(out):
        raise ValueError("out must have no masked entries, got some")
    if not out.flags.writeable:
        raise ValueError("out must be writeable, got a read-only array")
    if out.size and not (out.flags.aligned and has_even_rows(out) and _is_one_to_one(out)):
        raise ValueError(
            "out must be aligned, with evenly spaced rows and no element twice, "
            f"got strides {out.strides} for shape {shape}"
        )
    return out


def has_even_rows(out: NDArray[Any]) -> bool:
    """Whether the batch's axes merge into one without a copy."""
    axes = [axis for axis in zip(out.strides[:-1], out.shape[:-1], strict=True) if axis[1] > 1]
    return all(axes[i][0] == math.prod(axes[i + 1]) for i in range(len(axes) - 1))


def _is_one_to_one(out: NDArray[Any]) -> bool:
    reach = out.itemsize
    for stride, length in sorted(zip(map(abs, out.strides), out.shape, strict=True)):
        if length > 1 and stride < reach:
            return False
        reach += stride * (length - 1)
    return True


def unwrapped(result: NDArray[Any]) -> Any:
    """A NumPy scalar in place of an array with no axes."""
    return result if result.ndim else result[()]


def packed(arrays: list[Any]) -> Any:
    """One result as it is, and two as a pair."""
    return arrays[0] if len(arrays) == 1 else tuple(arrays)


def broadcast(**arrays: NDArray[Any]) -> list[NDArray[Any]]:
    """The arguments in the shape of their result, if there is room for it and their copies."""
    shapes = [array.shape for array in arrays.values()]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(refusal(" and ".join(arrays), "shapes that broadcast", shapes)) from None
    check_room(8 * (1 + len(arrays)) * math.prod(shape))
    return [np.broadcast_to(array, shape) for array in arrays.values()]


def own_copy(array: NDArray[Any]) -> Doubles:
    """For an immutable object to keep."""
    check_room(16 * array.size)
    return frozen(np.array(array, np.float64, order="C"))


def frozen(array: Doubles) -> Doubles:
    array.flags.writeable = False
    return array
