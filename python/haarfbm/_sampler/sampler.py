"""`Sampler`: Monte Carlo at one normal a point."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from haarfbm import _core
from haarfbm._sampler.calls import ALONE, Calls, OrderName
from haarfbm._sampler.source import Source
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
    Values,
    choice,
    integer,
    name_of,
    real,
    real_array,
    reals,
    refusal,
)
from haarfbm._shared.by_arguments import Argument
from haarfbm._shared.time_function import TimeFunction

_SHORT_PATH = 16384  # values; one such path is drawn in microseconds, with the GIL held


class Sampler(Source[Values]):
    """Exact paths at times fixed in advance, from one normal a point.

    It is immutable, is safe from many threads, and pickles as its arguments; of a function, it
    keeps the values. Its paths have no relation to `SamplePath`'s, and cannot be refined later.

    Args:
        hurst: H, strictly between 0 and 1. `Var B(t) = t**(2 * H)`. An array gives one H a path,
            and broadcasts against `size`. A function of time gives the multifractional process
            `sqrt(2H(t)) * integral of (t - s)**(H(t) - 1/2) dW(s)`; it needs `steps` and
            `kind="riemann-liouville"`, and is called here, for the times after 0.
        steps: For the times `horizon * (i / steps)`, i = 0, ..., steps. Without it, `dt`
            makes a sampler for streams that have no end.
        times: Instead of `steps`: any times from 0 on, in any order. They may repeat.
        horizon: The last time, with `steps`. It is 1 unless it or `dt` is given.
        dt: The step, in place of `horizon`, for the times `i * dt`.
        kind: "fbm", or "riemann-liouville" for `sqrt(2H) * integral of (t - s)**(H - 1/2) dW(s)`
            over [0, t].
        reversion: The rate of `dX = -reversion X dt + dB`. Above 0, paths are its stationary
            solution, the fractional Ornstein-Uhlenbeck process, so the first value is random too.
        tempering: A rate. The noise's covariance is multiplied by `exp(-tempering * lag)`, so that
            diffusion turns normal after the time `1 / tempering`. It does not go with `reversion`.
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
    __slots__ = ("_arguments", "_times")
    _processes = ALONE

    def __init__(
        self,
        hurst: Real | ArrayLike | TimeFunction,
        steps: Integer | None = None,
        *,
        times: ArrayLike | None = None,
        horizon: Real | None = None,
        dt: Real | None = None,
        kind: KindName = "fbm",
        reversion: Real = 0.0,
        tempering: Real = 0.0,
        exposure: Real = 0.0,
        precision: PrecisionName = "double",
    ) -> None:
        grid = _checked_grid(steps, times, horizon, dt)
        when, core_kind = grid.get("times", grid.get("steps")), choice("kind", kind, KINDS)
        hursts = VaryingHurst(hurst) if callable(hurst) else _checked_hurst(hurst)
        law = reals(reversion=reversion, tempering=tempering, exposure=exposure)
        dtype, is_single = choice("precision", precision, PRECISIONS), precision == "single"
        end = 1.0 if horizon is None else real("horizon", horizon)
        self._calls = Calls(
            hursts,
            lambda each: _core.Sampler(each, when, end, grid.get("dt"), core_kind, law, is_single),
            dtype,
        )
        rest = {"kind": name_of(core_kind, KINDS), **law}
        rest["precision"] = "single" if is_single else "double"
        self._arguments: dict[str, Any] = {"hurst": hursts, **grid, **rest}
        self._times: Doubles | None = grid.get("times")
        count = when.size if isinstance(when, np.ndarray) else when
        is_short = not (isinstance(hursts, np.ndarray) or count is None or count > _SHORT_PATH)
        self._one_path = self._calls.core.one_path if is_short else None
        self._one_noise = self._calls.core.one_noise if is_short and times is None else None

    @property
    def hurst(self) -> float | Doubles | TimeFunction:
        """As given. Once pickled, a function knows only its values at the ends of the steps."""
        hurst: float | Doubles | VaryingHurst = self._arguments["hurst"]
        return hurst.function if isinstance(hurst, VaryingHurst) else hurst

    steps = Argument[int | None]()
    """None where `times` was given, or where there is no end."""
    horizon = Argument[float | None]()
    """None where `times` or `dt` was given."""
    dt = Argument[float | None]()
    """None unless it was given."""
    kind = Argument[KindName]()
    reversion = Argument[float]()
    tempering = Argument[float]()
    exposure = Argument[float]()
    precision = Argument[PrecisionName]()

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
    def with_brownian(self) -> SamplerWithBrownian:
        """The same calls, each giving (path, Brownian motion). For Riemann-Liouville only."""
        return SamplerWithBrownian(self, self._calls)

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
            end = arguments.get("horizon") or arguments["dt"] * arguments["steps"]
            arguments["hurst"] = StepFunction(arguments.pop("hurst_by_step"), end)
        Sampler.__init__(self, **arguments)

    def __repr__(self) -> str:
        shown = (
            f"{name}={value!r}"
            for name, value in self._arguments.items()
            if not isinstance(value, float | str) or value not in (0, "double")
        )
        return f"Sampler({', '.join(shown)})"


def _checked_grid(
    steps: Integer | None, times: ArrayLike | None, horizon: Real | None, dt: Real | None
) -> dict[str, Any]:
    """The arguments that give the times. The core refuses a horizon or dt beside `times`."""
    if (steps is None) == (times is None) and (steps is not None or dt is None):
        given = "neither" if steps is None else "both"
        raise TypeError(
            f"steps or times must be given, and only one, got {given}"
            + " (dt alone is for streams without an end)" * (steps is None)
        )
    if dt is not None and horizon is not None:
        raise TypeError("horizon or dt may be given, but only one, got both")
    grid: dict[str, Any] = {} if times is None else {"times": _checked_times(times)}
    if steps is not None:
        grid["steps"] = integer("steps", steps)
    if dt is not None:
        grid["dt"] = real("dt", dt)
    elif steps is not None:
        grid["horizon"] = 1.0 if horizon is None else real("horizon", horizon)
    return grid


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
