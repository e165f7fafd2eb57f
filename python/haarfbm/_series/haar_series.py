"""`HaarSeries`: the paper's truncated series."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from haarfbm import _core
from haarfbm._core import Series
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import (
    KINDS,
    SCALES,
    TAILS,
    Doubles,
    Integer,
    KindName,
    Real,
    Rng,
    ScaleName,
    Shape,
    Size,
    TailName,
    batch_shape,
    checked_key,
    choice,
    flat_doubles,
    flat_times,
    integer,
    key_from,
    name_of,
    optional_integer,
    real,
    real_array,
    refusal,
)
from haarfbm._shared.batch import Batch
from haarfbm._shared.time_function import TimeFunction, values_at

MethodName: TypeAlias = Literal["auto", "direct", "fast"]
Triple: TypeAlias = tuple[Doubles, Doubles, Doubles]

_METHODS = {"auto": _core.Method.auto, "direct": _core.Method.direct, "fast": _core.Method.fast}
_PARTS = (1, 2, 3)
_WHOLE = 0
_MOST_LEFT_OUT = 0.1  # of the variance
_TIMES_CHECKED_AT_ONCE = 4096


class TruncationWarning(UserWarning):
    """A series whose H varies leaves out more than a tenth of the variance at a time asked for."""

    __module__ = "haarfbm"


class HaarSeries(Batch):
    """The Haar series of Hong, Man, Birget and Lun, cut at n = `terms`.

    With a = H - 1/2 and the coefficients of `inner_product`, on [0, 1] it is

        W(t) = c * sum over n of (f1_n(t) L1_n + f2_n(t) L2_n + a g_n(t) L3_n).

    It is smoother than fBm: `error_std` says by how much, and `SamplePath` is its limit.

    Args:
        hurst: H, strictly between 0 and 1. Or a function from times to their H,
            which gives multifractional Brownian motion, and a `TruncationWarning` where
            `terms` is far too small for it. `Sampler` has that process without truncation.
        terms: The paper's N: n runs from 0 to N.
        horizon: The series lives on [0, horizon].
        size: The batch's shape, or None for one path.
        rng: Whatever `numpy.random.default_rng` takes. The normals do not depend on `hurst`,
            and a larger `terms` extends them.
        normals: (L1, L2, L3) to use instead, shaped as the `normals` attribute.
        kind: "fbm", or "riemann-liouville" for part 1 alone.
        tail: "haar" for the paper's part 3, or "exact" for its limit, from ten normals.
        scale: "standard" for `Var B(1) = 1`, or "paper" for `c = 1 / Gamma(H + 1/2)`.

    Example:
        >>> round(float(HaarSeries(0.3, 1023, rng=1).error_std(1.0)), 2)
        0.04
    """

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("_core", "_holds_normals", "_hurst", "_shape")

    _core: Series
    _argument_names = ("key", "hurst", "terms", "first", "horizon", "size", "kind", "tail", "scale")

    def __init__(
        self,
        hurst: Real | TimeFunction,
        terms: Integer,
        *,
        horizon: Real = 1.0,
        size: Size = None,
        rng: Rng = None,
        normals: Sequence[ArrayLike] | None = None,
        kind: KindName = "fbm",
        tail: TailName = "haar",
        scale: ScaleName = "standard",
    ) -> None:
        if normals is None:
            self._build(lambda: key_from(rng), hurst, terms, horizon, size, kind, tail, scale, 0)
            return
        if rng is not None:
            raise ValueError(refusal("rng", "None where normals are given", rng))
        given = _three_arrays(normals)
        size = given[0].shape[:-1] if size is None else size
        self._build(lambda: 0, hurst, terms, horizon, size, kind, tail, scale, 0)
        self._set_normals(given)

    @classmethod
    def from_key(
        cls,
        key: Integer,
        hurst: Real | TimeFunction,
        terms: Integer,
        *,
        first: Integer = 0,
        horizon: Real = 1.0,
        size: Size = None,
        kind: KindName = "fbm",
        tail: TailName = "haar",
        scale: ScaleName = "standard",
    ) -> HaarSeries:
        """The series of `key`, from path number `first` on."""
        series = cls.__new__(cls)
        series._build(
            lambda: checked_key(key), hurst, terms, horizon, size, kind, tail, scale, first
        )
        return series

    @classmethod
    def _holding(cls, core_with_normals: Series, hurst: float, shape: Shape) -> HaarSeries:
        series = cls.__new__(cls)
        series._core, series._holds_normals = core_with_normals, True
        series._hurst, series._shape = hurst, shape
        return series

    def _build(
        self,
        get_key: Callable[[], int],
        hurst: Real | TimeFunction,
        terms: Integer,
        horizon: Real,
        size: Size,
        kind: KindName,
        tail: TailName,
        scale: ScaleName,
        first: Integer,
    ) -> None:
        """The key comes last, so that a refused call leaves the caller's generator as it was."""
        self._hurst = hurst if callable(hurst) else real("hurst", hurst)
        self._shape, self._holds_normals = batch_shape(size), False
        self._core = Series(
            0.5 if callable(self._hurst) else self._hurst,  # a function's values replace it
            integer("terms", terms),
            real("horizon", horizon),
            choice("kind", kind, KINDS),
            choice("tail", tail, TAILS),
            choice("scale", scale, SCALES),
            integer("first", first),
            math.prod(self._shape),
        ).with_key(get_key())

    def _set_normals(self, given: list[NDArray[Any]]) -> None:
        for part, array in zip(_PARTS, given, strict=True):
            if array.shape != (shape := self._normals_shape(part)):
                raise ValueError(f"normals L{part} must have shape {shape}, got {array.shape}")
        out_arrays.check_room(16 * sum(array.size for array in given))
        self._core, self._holds_normals = self._core.with_normals(*map(flat_doubles, given)), True

    def _normals_shape(self, part: int) -> Shape:
        return (*self._shape, self._core.normal_count(part))

    @property
    def hurst(self) -> float | TimeFunction:
        return self._hurst

    @property
    def terms(self) -> int:
        return self._core.terms

    @property
    def tail(self) -> TailName:
        tail: TailName = name_of(self._core.options.tail, TAILS)
        return tail

    @property
    def scale(self) -> ScaleName:
        scale: ScaleName = name_of(self._core.options.scale, SCALES)
        return scale

    @property
    def key(self) -> int | None:
        """The 64-bit key, or None if the series holds its normals."""
        return None if self._holds_normals else self._core.options.key

    @property
    def normals(self) -> Triple:
        """Copies of (L1, L2, L3), each of shape `size + (terms + 1,)`.

        `L3[..., 0]` has no effect. With the exact tail, L3 has shape `size + (10,)`.
        """
        out_arrays.check_room(8 * sum(math.prod(self._normals_shape(part)) for part in _PARTS))
        l1, l2, l3 = (np.empty(self._normals_shape(part)) for part in _PARTS)
        for part, array in zip(_PARTS, (l1, l2, l3), strict=True):
            self._core.fill_normals(part, array.reshape(-1, array.shape[-1]))
        return l1, l2, l3

    def __call__(
        self, t: ArrayLike, *, method: MethodName = "auto", threads: Integer | None = None
    ) -> Doubles:
        """Values at any times in [0, horizon], in any order. The shape is `size + t.shape`.

        "direct" is the paper's algorithm, at O(terms) a time. "fast" is the same sum by
        multipoles, at O(terms + times) a path, for a constant H. "auto" takes the quicker.
        """
        return self._sums([_WHOLE], t, method, threads)[0]

    def parts(
        self, t: ArrayLike, *, method: MethodName = "auto", threads: Integer | None = None
    ) -> Triple:
        """(W1, W2, W3): what the noise of [0, t], of [-1, 0] and of all before adds."""
        w1, w2, w3 = self._sums(_PARTS, t, method, threads)
        return w1, w2, w3

    def error_std(self, t: ArrayLike, *, threads: Integer | None = None) -> Doubles:
        """The exact standard deviation of the truncation error. The shape is `t.shape`."""
        times = real_array("t", t)
        out_arrays.check_room_beside(times, times.size)
        values = self._core.error_std(
            *self._with_hurst(times), optional_integer("threads", threads)
        )
        result: Doubles = out_arrays.unwrapped(values.reshape(times.shape))
        return result

    def _sums(
        self, parts: Sequence[int], t: ArrayLike, method: MethodName, threads: Integer | None
    ) -> list[Doubles]:
        times, paths = real_array("t", t), math.prod(self._shape)
        how, threads = choice("method", method, _METHODS), optional_integer("threads", threads)
        scratch = 2  # for each time: its H and a copy, or its place in the fast sum's order
        out_arrays.check_room_beside(times, len(parts) * paths * times.size, scratch)
        flat, hurst = self._with_hurst(times)
        arrays = out_arrays.arrays_for(None, len(parts), self._shape + times.shape)
        for part, array in zip(parts, arrays, strict=True):
            self._core.fill_values(part, flat, hurst, array.reshape(paths, flat.size), how, threads)
        if hurst is not None:
            self._warn_if_truncated(flat, hurst, threads)
        return [out_arrays.unwrapped(array) for array in arrays]

    def _warn_if_truncated(self, times: Doubles, hurst: Doubles, threads: int | None) -> None:
        kind, tail = KINDS[self.kind], TAILS[self.tail]
        standard = Series(0.5, self.terms, self.horizon, kind, tail, SCALES["standard"], 0, 1)
        for start in range(0, times.size, _TIMES_CHECKED_AT_ONCE):
            t, h = (each[start : start + _TIMES_CHECKED_AT_ONCE] for each in (times, hurst))
            errors = standard.error_std(t, h, threads)
            shares = np.divide(errors, t**h, out=np.zeros_like(t), where=t > 0) ** 2
            if shares[worst := shares.argmax()] > _MOST_LEFT_OUT:
                warnings.warn(
                    f"terms={self.terms} leaves out {shares[worst]:.0%} of the variance at "
                    f"t = {t[worst]:g}, where H = {h[worst]:g}; "
                    "Sampler(hurst, steps, kind='riemann-liouville') has a varying H exactly",
                    TruncationWarning,
                    stacklevel=4,
                )
                return

    def _with_hurst(self, times: NDArray[Any]) -> tuple[Doubles, Doubles | None]:
        flat = flat_times(times, self.horizon)
        if not callable(self._hurst):
            return flat, None
        return flat, values_at("hurst", self._hurst, self._core.checked_times(flat))

    def __hash__(self) -> int:
        return hash((self.key, self.terms, self.first, self.size))  # a function may have no hash

    def __getstate__(self) -> dict[str, Any]:
        arguments = self._arguments()
        if self._holds_normals:  # as bytes, which open under any NumPy
            arguments["normals"] = [array.astype("<f8").tobytes() for array in self.normals]
        return pickles.stored(arguments)

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = pickles.restored(state)
        key, normals = arguments.pop("key"), arguments.pop("normals", None)
        self._build(lambda: checked_key(key) if normals is None else 0, **arguments)
        if normals is None:
            return
        self._set_normals(
            [
                np.frombuffer(data, "<f8").reshape(self._normals_shape(part))
                for part, data in zip(_PARTS, normals, strict=True)
            ]
        )


def _three_arrays(normals: Any) -> list[NDArray[Any]]:
    try:
        l1, l2, l3 = normals
    except (TypeError, ValueError) as error:
        raise type(error)(refusal("normals", "three arrays, (L1, L2, L3)", normals)) from None
    return [real_array("normals", part) for part in (l1, l2, l3)]
