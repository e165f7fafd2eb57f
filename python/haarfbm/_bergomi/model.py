"""`RoughBergomi`."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from haarfbm import _core
from haarfbm._bergomi.prices import OptionPrices, prices_from
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import (
    PRECISIONS,
    Integer,
    PrecisionName,
    Real,
    Rng,
    Size,
    Values,
    batch_shape,
    choice,
    flat_doubles,
    integer,
    key_returned_on_refusal,
    optional_integer,
    real,
    real_array,
)
from haarfbm._shared.by_arguments import Argument, ByArguments
from haarfbm._shared.progress import Progress, reporter
from haarfbm._shared.time_function import TimeFunction, values_at


class RoughBergomi(ByArguments):
    """The rough Bergomi model of Bayer, Friz and Gatheral, from `S(0) = 1` and with no interest.

        V(t) = xi(t) exp(eta Y(t) - eta**2 t**(2H) / 2)
        dS / S = sqrt(V) (rho dW + sqrt(1 - rho**2) dW')

    Y is the Riemann-Liouville process of W. For one seed and `size`, results are smooth in all
    parameters, so an optimiser can calibrate.

    Args:
        hurst: H, strictly between 0 and 1.
        eta: The volatility of variance, from 0 to 1000.
        rho: The correlation of the spot with W, from -1 to 1.
        xi: The forward variance, `E V(t)`: a number, or a function of time.
        precision: "single" computes in floats, which is twice as fast. Without a `size`, `options`
            takes floats anyway where the noise is far above their rounding.

    Example:
        >>> model = RoughBergomi(0.07, 1.9, -0.9, 0.235**2)
        >>> smile = model.options(0.25, [-0.18, 0, 0.1], rng=1)
        >>> smile.implied_volatility.round(2)
        array([0.3 , 0.21, 0.16])
    """

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("_arguments", "_core", "_dtype", "_xi")

    def __init__(
        self,
        hurst: Real,
        eta: Real,
        rho: Real,
        xi: Real | TimeFunction,
        *,
        precision: PrecisionName = "double",
    ) -> None:
        hurst, eta, rho = real("hurst", hurst), real("eta", eta), real("rho", rho)
        curve = xi if callable(xi) else real("xi", xi)
        self._xi = partial(values_at, "xi", curve) if callable(curve) else curve
        self._dtype = choice("precision", precision, PRECISIONS)
        self._core = _core.RoughBergomi(hurst, eta, rho, self._xi, precision == "single")
        self._arguments: dict[str, Any] = {
            "hurst": hurst,
            "eta": eta,
            "rho": rho,
            "xi": curve,
            "precision": precision,
        }

    hurst = Argument[float]()
    eta = Argument[float]()
    rho = Argument[float]()
    xi = Argument[float | TimeFunction]()
    precision = Argument[PrecisionName]()

    def sample(
        self,
        times: ArrayLike,
        size: Size = None,
        *,
        steps: Integer = 256,
        rng: Rng = None,
        first: Integer = 0,
        dtype: DTypeLike | None = None,
        threads: Integer | None = None,
    ) -> tuple[Values, Values]:
        """`(spot, variance)`, each in the shape `size + times.shape`. Only those times are stored.

        Args:
            times: Any times from 0 on, in any order.
            size: The batch's shape. None is one path.
            steps: The grid holds every time asked for, and no step before a time T is longer than
                `T / steps`.
            rng: Whatever `numpy.random.default_rng` takes.
            first: The number, among the seed's paths, of the batch's first.
            dtype: float64 or float32. None follows `precision`.
            threads: The most to use. It changes no bit of the result.
        """
        when, shape = real_array("times", times), batch_shape(size)
        steps, first, paths = integer("steps", steps), integer("first", first), math.prod(shape)
        threads = optional_integer("threads", threads)
        arrays = out_arrays.arrays_for(
            None, 2, shape + when.shape, self._dtype if dtype is None else dtype
        )
        spot, variance = (array.reshape(paths, when.size) for array in arrays)
        with key_returned_on_refusal(rng) as key:
            self._core.sample(flat_doubles(when), steps, key, first, paths, spot, variance, threads)
        return out_arrays.unwrapped(arrays[0]), out_arrays.unwrapped(arrays[1])

    def options(
        self,
        expiries: ArrayLike,
        log_strikes: ArrayLike,
        size: Integer | None = None,
        *,
        tol: Real = 5e-4,
        steps: Integer | None = None,
        rng: Rng = None,
        first: Integer = 0,
        progress: Progress = False,
        threads: Integer | None = None,
    ) -> OptionPrices:
        """European options in the continuous-time model, in the broadcast shape of the arguments.

        Prices are extrapolated from several grids, on scrambled Sobol points that are drawn
        towards each strike. A price does not depend on the other options in the call.

        Args:
            expiries: Each option's time to expiry.
            log_strikes: The logarithm of each strike over the forward.
            size: The least number of draws of W. It fixes the work, which makes the prices of one
                seed smooth in the parameters and the expiry. None picks it to reach `tol`.
            tol: Without a `size`, the error to reach in each implied volatility.
            steps: The least number of steps of the finest grid. None picks it too.
            first: Calls that differ in it are independent.
            progress: True shows a tqdm bar. A function is called with the draws done and `size`,
                or without a size, with the options done and their number.
        """
        when, strikes = out_arrays.broadcast(
            expiries=real_array("expiries", expiries),
            log_strikes=real_array("log_strikes", log_strikes),
        )
        size, steps = optional_integer("size", size), optional_integer("steps", steps)
        tol, first = real("tol", tol), integer("first", first)
        threads = optional_integer("threads", threads)
        flat = flat_doubles(when), flat_doubles(strikes)
        work = (when.size, "option") if size is None else (size, "draw")
        with reporter(progress, *work) as report, key_returned_on_refusal(rng) as key:
            fields = self._core.options(*flat, steps, tol, key, first, size, report, threads)
        return prices_from(fields, when.shape)

    def vix(
        self,
        expiries: ArrayLike,
        size: Size = None,
        *,
        window: Real = 1 / 12,
        rng: Rng = None,
        first: Integer = 0,
        dtype: DTypeLike | None = None,
        threads: Integer | None = None,
    ) -> Values:
        """Draws of `sqrt(mean of E[V(u) | W up to T] over u in [T, T + window])`, at each expiry T.

        The shape is `size + expiries.shape`. Each expiry has its exact law, but for a quadrature
        over the window. The expiries share their normals, so a row is not a path of the VIX, and
        it is independent of `sample`.
        """
        when, shape = real_array("expiries", expiries), batch_shape(size)
        window, first, paths = real("window", window), integer("first", first), math.prod(shape)
        threads = optional_integer("threads", threads)
        draws = out_arrays.array_for(
            None, shape + when.shape, self._dtype if dtype is None else dtype
        )
        matrix = draws.reshape(paths, when.size)
        with key_returned_on_refusal(rng) as key:
            self._core.vix(flat_doubles(when), window, key, first, paths, matrix, threads)
        result: Values = out_arrays.unwrapped(draws)
        return result

    def __getstate__(self) -> dict[str, Any]:
        return pickles.stored(self._arguments)

    def __setstate__(self, state: dict[str, Any]) -> None:
        RoughBergomi.__init__(self, **pickles.restored(state))

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._arguments.items())
        return f"RoughBergomi({arguments})"
