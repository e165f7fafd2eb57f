"""From what users pass to what the core takes. Types are checked here; ranges, in the core."""

from __future__ import annotations

import datetime
import decimal
import numbers
import operator
import os
import reprlib
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal, NoReturn, SupportsFloat, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from haarfbm import _core

Doubles: TypeAlias = NDArray[np.float64]
Values: TypeAlias = NDArray[Any]  # of either precision
Shape: TypeAlias = tuple[int, ...]
Real: TypeAlias = SupportsFloat
Integer: TypeAlias = SupportsIndex
Size: TypeAlias = Integer | Sequence[Integer] | None
Rng: TypeAlias = Any  # whatever np.random.default_rng takes
KindName: TypeAlias = Literal["fbm", "riemann-liouville"]
PrecisionName: TypeAlias = Literal["double", "single"]
TailName: TypeAlias = Literal["haar", "exact"]
ScaleName: TypeAlias = Literal["standard", "paper"]

KINDS = {"fbm": _core.Kind.fbm, "riemann-liouville": _core.Kind.riemann_liouville}
PRECISIONS: dict[str, np.dtype[Any]] = {
    "double": np.dtype(np.float64),
    "single": np.dtype(np.float32),
}
TAILS = {"haar": _core.Tail.haar, "exact": _core.Tail.exact}
SCALES = {"standard": _core.Scale.standard, "paper": _core.Scale.paper}

_CALENDAR = (np.datetime64, np.timedelta64, datetime.date, datetime.time, datetime.timedelta)
_REAL = (numbers.Real, decimal.Decimal)
_Choice = TypeVar("_Choice")
_Generator, _PCG64 = np.random.Generator, np.random.PCG64


def refusal(name: str, allowed: str, value: object) -> str:
    return f"{name} must be {allowed}, got {' '.join(reprlib.repr(value).split())}"


def _refuse_calendar(name: str, value: object) -> NoReturn:
    """NumPy would drop the unit in silence."""
    raise TypeError(
        refusal(name, "real numbers, not dates or durations", value)
        + "; choose a unit: np.asarray(dates - dates.min()) / np.timedelta64(1, 'D') for calendar "
        "days, or np.arange(len(dates)) for trading days, where nothing happens between them"
    )


def real(name: str, value: Any) -> float:
    if type(value) is float:
        return value
    number = value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value
    if isinstance(number, _CALENDAR):
        _refuse_calendar(name, value)
    if isinstance(number, bool) or not isinstance(number, _REAL):
        raise TypeError(refusal(name, "one real number", value))
    try:
        return float(number)
    except OverflowError:
        raise ValueError(f"{name} must be finite, got a number beyond float64") from None


def reals(**named: Any) -> dict[str, float]:
    return {name: real(name, value) for name, value in named.items()}


def integer(name: str, value: Any) -> int:
    if type(value) is int:
        return value
    try:
        if not isinstance(value, bool | np.bool_) and not has_masked_entries(value):
            return operator.index(value)
    except TypeError:
        pass
    raise TypeError(refusal(name, "an integer", value))


def optional_integer(name: str, value: Any) -> int | None:
    return None if value is None else integer(name, value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(refusal(name, "True or False", value))
    return bool(value)


def choice(name: str, value: Any, allowed: Mapping[str, _Choice]) -> _Choice:
    if isinstance(value, str) and value in allowed:
        return allowed[value]
    error = ValueError if isinstance(value, str) else TypeError
    raise error(refusal(name, " or ".join(map(repr, allowed)), value))


def name_of(value: object, names: Mapping[str, object]) -> Any:
    """The inverse of `choice`."""
    return next(name for name, named in names.items() if named == value)


def batch_shape(size: Any) -> Shape:
    if size is None:
        return ()
    several = isinstance(size, Iterable) and getattr(size, "ndim", 1) > 0
    try:
        shape = tuple(integer("size", length) for length in (size if several else [size]))
    except TypeError:
        raise TypeError(refusal("size", "None, an integer or a tuple of integers", size)) from None
    if any(not 0 <= length <= 2**48 for length in shape):
        raise ValueError(refusal("size", "made of lengths from 0 to 2**48", size))
    return shape


def materialised(value: Any) -> NDArray[Any]:
    """An array-like, read into memory. `np.asarray` would drop a lazy array's mask."""
    is_dask = hasattr(type(value), "__dask_graph__")
    array: NDArray[Any] = np.asanyarray(value.compute() if is_dask else value)
    return array


def has_masked_entries(value: Any) -> bool:
    """Also inside lists, where `np.asarray` would drop the masks."""
    if isinstance(value, list | tuple | deque):
        return not set(map(type, value)) <= {float, int} and any(map(has_masked_entries, value))
    if not hasattr(value, "__array__") or isinstance(value, np.generic):
        return False
    return hasattr(array := materialised(value), "mask") and bool(np.ma.is_masked(array))


def real_array(name: str, value: Any, takes_flags: bool = False) -> NDArray[Any]:
    """`value` as an array of real numbers, not yet copied or widened."""
    try:
        read = materialised(value) if hasattr(value, "__array__") else value
        is_masked = has_masked_entries(read)
        array = np.empty(0) if is_masked else np.asarray(read)
    except (ValueError, RecursionError):
        raise ValueError(refusal(name, "a rectangular array", value)) from None
    if is_masked:
        raise ValueError(f"{name} must have no masked entries, got some")
    if array.dtype.kind in ("fiub" if takes_flags else "fiu"):
        return array
    types = {array.dtype.type}
    if array.dtype.kind == "O":
        _core.check_memory(name, 8.0 * array.size)
        types = set(map(type, array.flat))
    if any(issubclass(each, _CALENDAR) for each in types):
        _refuse_calendar(name, value)
    if not all(issubclass(each, _REAL) for each in types):
        raise TypeError(refusal(name, "real numbers", value))
    try:
        return array.astype(np.float64)
    except OverflowError:
        raise ValueError(f"{name} must be finite, got a number beyond float64") from None


def flat_times(times: NDArray[Any], horizon: float) -> Doubles:
    """Times as doubles. One that its dtype has rounded past an end of [0, horizon] is that end."""
    flat = flat_doubles(times)
    if times.dtype.kind == "f" and times.itemsize < 8:
        precision = np.finfo(times.dtype)
        slack = max(2 * float(precision.eps) * horizon, float(precision.smallest_subnormal))
        flat[(flat > horizon) & (flat <= horizon + slack)] = horizon
        flat[(flat < 0) & (flat >= -slack)] = 0
    return flat


def flat_doubles(array: NDArray[Any]) -> Doubles:
    flat: Doubles = np.ascontiguousarray(array, np.float64).reshape(-1)
    return flat if flat.flags.aligned else flat.copy()


def key_from(rng: Rng) -> int:
    if type(rng) is not _Generator:
        if rng is None:  # as random as seeding a generator to draw it, and ten times as quick
            return int.from_bytes(os.urandom(8), "little")
        try:
            rng = np.random.default_rng(rng)
        except (TypeError, ValueError) as error:
            allowed = "None, a non-negative seed or a NumPy generator"
            raise type(error)(refusal("rng", allowed, rng)) from None
    if type(bits := rng.bit_generator) is _PCG64:  # the same number, in a tenth of the time
        key: int = bits.random_raw()
        return key
    return int(rng.integers(2**64, dtype=np.uint64))


@contextmanager
def key_returned_on_refusal(rng: Rng) -> Iterator[int]:
    """For a call whose last checks come with its work. If they fail, it has drawn nothing."""
    bits: Any = getattr(rng, "bit_generator", rng)
    before = bits.state if isinstance(bits, np.random.BitGenerator) else None
    try:
        yield key_from(rng)
    except (ValueError, TypeError, MemoryError):
        if before is not None:
            bits.state = before
        raise


def checked_key(key: Any) -> int:
    number = integer("key", key)
    if not 0 <= number < 2**64:
        raise ValueError(refusal("key", "an integer from 0 to 2**64 - 1", key))
    return number
