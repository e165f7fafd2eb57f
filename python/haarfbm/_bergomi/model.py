"""`RoughBergomi`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike, DTypeLike

from haarfbm import _core
from haarfbm._bergomi.calibration import Calibration, calibration_from
from haarfbm._bergomi.forward_variance import ForwardVariance, core_curve
from haarfbm._bergomi.prices import OptionPrices, prices_from
from haarfbm._bergomi.quotes import held, quote_columns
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
    refusal,
)
from haarfbm._shared.by_arguments import Argument, ByArguments
from haarfbm._shared.progress import Progress, reporter
from haarfbm._shared.time_function import TimeFunction


@dataclass(frozen=True, eq=False)
class SimulatedPaths:
    """Paths of rough Bergomi. Each attribute has the shape `size + times.shape`.

    Attributes:
        spot: S, from 1.
        variance: V.
        integrated_variance: The integral of V from time 0.
        vix: The root of the mean forward variance over the window that starts at that time.
    """

    __module__ = "haarfbm"

    spot: Any
    variance: Any
    integrated_variance: Any
    vix: Any


class RoughBergomi(ByArguments):
    """The rough Bergomi model of Bayer, Friz and Gatheral, from `S(0) = 1` and with no interest.

        V(t) = xi(t) exp(eta Y(t) - eta**2 t**(2H) / 2)
        dS / S = sqrt(V) (rho dW + sqrt(1 - rho**2) dW')

    Y is the Riemann-Liouville process of W. For one seed and `size`, results are smooth in all
    parameters. `RoughBergomi.calibrate` fits them to a market.

    Args:
        hurst: H, strictly between 0 and 1.
        eta: The volatility of variance, from 0 to 1000.
        rho: The correlation of the spot with W, from -1 to 1.
        xi: The forward variance, `E V(t)`: a number, a `ForwardVariance` or a function of time.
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
        self._xi = core_curve(curve)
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

    @classmethod
    def calibrate(
        cls,
        expiries: ArrayLike,
        strikes: ArrayLike,
        forwards: ArrayLike,
        bid: ArrayLike,
        ask: ArrayLike | None = None,
        *,
        hurst: Real | Literal["fit"] = "fit",
        eta: Real | Literal["fit"] = "fit",
        rho: Real | Literal["fit"] = "fit",
        xi: Real | TimeFunction | Literal["fit"] = "fit",
        weights: ArrayLike | None = None,
        start: RoughBergomi | None = None,
        size: Integer = 16384,
        rng: Rng = None,
        progress: Progress = False,
        threads: Integer | None = None,
    ) -> Calibration:
        """The model that fits these quotes best, by least squares in the implied volatility.

        The columns have a row for each quote, in any order, and they broadcast. A row with a
        missing entry or a bid of 0 is left out. Any reason for doubt gives a `FitWarning`.

        Args:
            expiries: In years.
            strikes: In the unit of the forwards.
            forwards: Of each quote's expiry.
            bid: An implied volatility, such as 0.2. Without `ask`, it is the mid.
            hurst: A number holds it. So it does for `eta` and `rho`.
            xi: "fit" finds a `ForwardVariance` with a piece for each expiry. Any other is held.
            weights: Each multiplies its quote's residual, as one over the spread would. None takes
                Black's vegas, scaled so that each expiry counts the same.
            start: A model at whose H, eta and rho the search begins.
            size: The least number of draws of W behind each price.
            progress: True shows a tqdm bar. A function is called with a rough per cent, and 100.
        """
        quotes, columns = quote_columns(expiries, strikes, forwards, bid, ask, weights)
        shapes = held("hurst", hurst), held("eta", eta), held("rho", rho)
        curve = xi if callable(xi) else held("xi", xi)
        if not isinstance(start, RoughBergomi | None):
            raise TypeError(refusal("start", "None or a RoughBergomi", start))
        given = None if curve is None else core_curve(curve), None if start is None else start._core
        size, threads = integer("size", size), optional_integer("threads", threads)
        with reporter(progress, 100, "%") as report, key_returned_on_refusal(rng) as key:
            found = _core.calibrate(columns, *shapes, *given, size, key, report, threads)
        hurst, eta, rho = found["shapes"]
        model = cls(hurst, eta, rho, ForwardVariance(*found["curve"]) if curve is None else curve)
        return calibration_from(model, found, quotes)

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
        spot, variance = self._paths(2, times, size, 1.0, steps, rng, first, dtype, False, threads)
        return spot, variance

    def simulate(
        self,
        times: ArrayLike,
        size: Size = None,
        *,
        vix_window: Real = 1 / 12,
        steps: Integer = 256,
        rng: Rng = None,
        first: Integer = 0,
        dtype: DTypeLike | None = None,
        progress: Progress = False,
        threads: Integer | None = None,
    ) -> SimulatedPaths:
        """The spot, the variance, its integral and the VIX, all on the same paths.

        At each time, the VIX has the law of `vix` for this window. The other arguments are those
        of `sample`, though one seed's paths are not. `progress` counts paths.
        """
        window = real("vix_window", vix_window)
        return SimulatedPaths(
            *self._paths(4, times, size, window, steps, rng, first, dtype, progress, threads)
        )

    def _paths(
        self,
        count: int,
        times: ArrayLike,
        size: Size,
        window: float,
        steps: Integer,
        rng: Rng,
        first: Integer,
        dtype: DTypeLike | None,
        progress: Progress,
        threads: Integer | None,
    ) -> list[Values]:
        """The first `count` attributes of `SimulatedPaths`."""
        when, shape = real_array("times", times), batch_shape(size)
        steps, first, paths = integer("steps", steps), integer("first", first), math.prod(shape)
        threads = optional_integer("threads", threads)
        arrays = out_arrays.arrays_for(
            None, count, shape + when.shape, self._dtype if dtype is None else dtype
        )
        out = [arrays[i].reshape(paths, when.size) if i < count else None for i in range(4)]
        flat = flat_doubles(when)
        with reporter(progress, paths, "path") as report, key_returned_on_refusal(rng) as key:
            self._core.simulate(flat, window, steps, key, first, paths, out, report, threads)
        return [out_arrays.unwrapped(array) for array in arrays]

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
        it is independent of the spot. `simulate` draws both on the same paths.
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
