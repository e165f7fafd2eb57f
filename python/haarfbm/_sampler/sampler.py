"""`Sampler`: Monte Carlo at one normal a point."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from haarfbm import _core
from haarfbm._sampler.calls import ALONE, INCREMENTS, VALUES, Calls, OrderName
from haarfbm._sampler.stream import Stream, start
from haarfbm._sampler.varying_hurst import StepFunction, VaryingHurst
from haarfbm._sampler.with_brownian import SamplerWithBrownian
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import (
    KINDS,
    PRECISIONS,
    Doubles,
    Integer,
    KindName,
    PrecisionName,
    Real,
    Rng,
    Size,
    Values,
    choice,
    integer,
    key_from,
    name_of,
    real,
    real_array,
    refusal,
)
from haarfbm._shared.time_function import TimeFunction

_ZERO = 0  # the default, by identity: any other spelling of it only takes the longer way
_SHORT_PATH = 2048  # values; one such path is drawn in microseconds, with the GIL held


class Sampler:
    """Many exact paths at times fixed in advance, from one normal a point.

    It is immutable, is safe from many threads, and pickles as its arguments; of a function, it
    keeps the values. Its paths have no relation to `SamplePath`'s, and cannot be refined later.

    Args:
        hurst: H, strictly between 0 and 1. `Var B(t) = t**(2 * H)`. An array gives one H a path,
            and broadcasts against `size`. A function of time gives the multifractional process
            `sqrt(2H(t)) * integral of (t - s)**(H(t) - 1/2) dW(s)`; it needs `steps` and
            `kind="riemann-liouville"`, and is called here, for the times after 0.
        steps: For the times `horizon * (i / steps)`, i = 0, ..., steps.
        times: Instead of `steps`: any times from 0 on, in any order. They may repeat.
        horizon: The last time, with `steps`.
        kind: "fbm", or "riemann-liouville" for `sqrt(2H) * integral of (t - s)**(H - 1/2) dW(s)`
            over [0, t].
        reversion: The rate of `dX = -reversion X dt + dB`. Above 0, paths are its stationary
            solution, the fractional Ornstein-Uhlenbeck process, so the first value is random too.
        exposure: Above 0, each value is the mean over `[t, t + exposure]`, as from a camera. It
            may be at most the shortest step. Without `reversion`, the value at time 0 stays 0.
        precision: "single" computes in floats, which is faster, and gives float32 unless `dtype`
            says otherwise. The variance of any combination of values is then right to 2e-4, and
            a seed gives other paths. Where floats cannot keep that promise, the sampler computes
            in doubles, and `working_precision` says so.

    Example:
        >>> Sampler(0.1, 250).sample(1000, rng=1).shape
        (1000, 251)
    """

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("_arguments", "_calls", "_short", "_times")

    def __init__(
        self,
        hurst: Real | ArrayLike | TimeFunction,
        steps: Integer | None = None,
        *,
        times: ArrayLike | None = None,
        horizon: Real = 1.0,
        kind: KindName = "fbm",
        reversion: Real = 0.0,
        exposure: Real = 0.0,
        precision: PrecisionName = "double",
    ) -> None:
        if (steps is None) == (times is None):
            given = "neither" if steps is None else "both"
            raise TypeError(f"steps or times must be given, and only one, got {given}")
        when = integer("steps", steps) if times is None else _checked_times(times)
        end, core_kind = real("horizon", horizon), choice("kind", kind, KINDS)
        hursts = VaryingHurst(hurst) if callable(hurst) else _checked_hurst(hurst)
        rate, window = real("reversion", reversion), real("exposure", exposure)
        if callable(hurst) and (rate or window):
            name = "reversion" if rate else "exposure"
            raise ValueError(refusal(name, "0 where hurst varies with time", rate or window))
        dtype, is_single = choice("precision", precision, PRECISIONS), precision == "single"
        self._calls = Calls(
            hursts,
            lambda each: _core.Sampler(each, when, end, core_kind, rate, window, is_single),
            dtype,
        )
        self._arguments: dict[str, Any] = {"hurst": hursts}
        self._arguments |= {"steps": when, "horizon": end} if times is None else {"times": when}
        self._arguments["kind"] = name_of(core_kind, KINDS)
        if rate:  # left out at 0, so that earlier releases open the pickle
            self._arguments["reversion"] = rate
        if window:
            self._arguments["exposure"] = window
        if is_single:
            self._arguments["precision"] = "single"
        self._times = None if isinstance(when, int) else when
        count = when if isinstance(when, int) else when.size
        is_short = not (isinstance(hursts, np.ndarray) or is_single or count > _SHORT_PATH)
        self._short = self._calls.core if is_short else None

    @property
    def hurst(self) -> float | Doubles | TimeFunction:
        """As given. Once pickled, a function knows only its values at the ends of the steps."""
        hurst: float | Doubles | VaryingHurst = self._arguments["hurst"]
        return hurst.function if isinstance(hurst, VaryingHurst) else hurst

    @property
    def steps(self) -> int | None:
        """None where `times` was given."""
        return self._arguments.get("steps")

    @property
    def horizon(self) -> float | None:
        """None where `times` was given."""
        return self._arguments.get("horizon")

    @property
    def kind(self) -> KindName:
        """As given."""
        kind: KindName = self._arguments["kind"]
        return kind

    @property
    def reversion(self) -> float:
        """As given."""
        return float(self._arguments.get("reversion", 0.0))

    @property
    def exposure(self) -> float:
        """As given."""
        return float(self._arguments.get("exposure", 0.0))

    @property
    def precision(self) -> PrecisionName:
        """As given."""
        return "single" if "precision" in self._arguments else "double"

    @property
    def working_precision(self) -> PrecisionName:
        """What paths are computed in. It is "double" where floats could not keep the law."""
        return "single" if self._calls.core.computes_in_floats() else "double"

    @property
    def times(self) -> Doubles:
        """The time of each column of `sample`, read-only."""
        if self._times is None:
            self._times = out_arrays.frozen(self._calls.core.times())
        return self._times

    @property
    def dimension(self) -> int:
        """The normals of a path: one for each distinct time, and for 0 only with `reversion`."""
        return self._calls.core.dimension(ALONE)

    @property
    def with_brownian(self) -> SamplerWithBrownian:
        """The same calls, each giving (path, Brownian motion). For Riemann-Liouville only."""
        return SamplerWithBrownian(self, self._calls)

    def sample(
        self,
        size: Size = None,
        *,
        rng: Rng = None,
        first: Integer = 0,
        dtype: DTypeLike | None = None,
        out: Values | None = None,
        threads: Integer | None = None,
    ) -> Values:
        """Values at `times`. The shape is `size + times.shape`.

        Args:
            size: The batch's shape. None is the shape of `hurst`: one path, for a number.
            rng: Whatever `numpy.random.default_rng` takes. One 64-bit key is drawn from it.
            first: The number, among the seed's paths, of the batch's first. A path depends on its
                number and not on the batch, so workers can share a job.
            dtype: float64 or float32, for the same values rounded. None follows `precision`.
            out: An array of the result's shape and `dtype` to write into.
            threads: The most to use. It changes no bit of the result.
        """
        if size is dtype is out is threads is None and first is _ZERO and self._short:
            return self._short.one_path(key_from(rng))
        return self._calls.draw(ALONE, VALUES, size, rng, first, dtype, out, threads)[0]

    def noise(
        self,
        size: Size = None,
        *,
        rng: Rng = None,
        first: Integer = 0,
        dtype: DTypeLike | None = None,
        out: Values | None = None,
        threads: Integer | None = None,
    ) -> Values:
        """The differences of `sample` along its last axis, without their cancellation.

        The times must not decrease. Begin them with 0 to get the step from the origin too. Where
        H varies with time, they are plain differences.
        """
        is_plain = size is dtype is out is threads is None and first is _ZERO
        if is_plain and self._short and self.steps:
            return self._short.one_noise(key_from(rng))
        return self._calls.draw(ALONE, INCREMENTS, size, rng, first, dtype, out, threads)[0]

    def stream(self, size: Size = None, *, rng: Rng = None, first: Integer = 0) -> Stream[Values]:
        """The paths that `sample` would give, to be drawn a few steps at a time.

        The stream starts at `times[0]`. The times must not decrease.
        """
        return start(self, False, size, rng, first)

    def from_normals(
        self,
        z: ArrayLike,
        *,
        order: OrderName = "haar",
        increments: bool = False,
        dtype: DTypeLike | None = None,
        out: Values | None = None,
        threads: Integer | None = None,
    ) -> Values:
        """Paths as a linear function of your normals, whose last axis has length `dimension`.

        Args:
            z: The normals. Its leading axes are the batch's, and broadcast against `hurst`.
            order: "haar" goes from coarse to fine, so that the first normals matter most, as
                quasi-Monte Carlo wants. "time" is the Cholesky factor.
            increments: Whether to give what `noise` does, and not values.
        """
        return self._calls.from_normals(ALONE, z, order, increments, dtype, out, threads)[0]

    def to_normals(
        self,
        values: ArrayLike,
        *,
        order: OrderName = "haar",
        increments: bool = False,
        threads: Integer | None = None,
    ) -> Doubles:
        """The inverse of `from_normals`. Under the law, they are independent standard normals.

        Values must be equal at equal times, and without `reversion` 0 at time 0. Increments need
        times that begin with 0, and no `reversion`.
        """
        return self._calls.to_normals(values, order, increments, threads)

    def __getstate__(self) -> dict[str, Any]:
        arguments = dict(self._arguments)
        if isinstance(arguments["hurst"], VaryingHurst):
            arguments["hurst_by_step"] = arguments.pop("hurst").by_step
        return pickles.stored(arguments)

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = pickles.restored(state)
        if "hurst_by_step" in arguments:
            arguments["hurst"] = StepFunction(arguments.pop("hurst_by_step"), arguments["horizon"])
        Sampler.__init__(self, **arguments)

    def __repr__(self) -> str:
        return (
            f"Sampler({', '.join(f'{name}={value!r}' for name, value in self._arguments.items())})"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sampler):
            return NotImplemented
        return self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(tuple(self.__getstate__().values()))


def _checked_hurst(hurst: Any) -> float | Doubles:
    if type(hurst) is float:
        return hurst
    array = real_array("hurst", hurst)
    return out_arrays.own_copy(array) if array.ndim else float(array)


def _checked_times(times: ArrayLike) -> Doubles:
    array = real_array("times", times)
    if array.ndim != 1:
        raise ValueError(refusal("times", "one-dimensional", times) + f" of shape {array.shape}")
    doubles = out_arrays.own_copy(array)
    _check_steps_survive_rounding(np.asarray(times) if array.dtype == np.float64 else array)
    return doubles


def _check_steps_survive_rounding(given: Values) -> None:
    """Large integers, such as nanoseconds since 1970, and long doubles have more digits."""
    if given.dtype.kind == "f" and given.itemsize <= 8:
        return
    distinct = np.unique(given)
    with np.errstate(all="ignore"):  # the core refuses times that are not finite
        steps, rounded = np.diff(distinct).astype(np.float64), np.diff(distinct.astype(np.float64))
        spoilt = np.flatnonzero((abs(rounded - steps) > 1e-3 * steps) & (distinct[:-1] >= 0))
    if spoilt.size:
        raise ValueError(
            "times must keep their steps as float64 (count them from a nearer origin), "
            f"got {distinct[spoilt[0]]!s} and {distinct[spoilt[0] + 1]!s}"
        )
