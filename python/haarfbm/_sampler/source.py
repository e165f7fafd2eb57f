"""The calls that a sampler and its `with_brownian` share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, Generic

from numpy.typing import ArrayLike, DTypeLike

from haarfbm import _core
from haarfbm._sampler.calls import BOTH, INCREMENTS, VALUES, Calls, OrderName, Result
from haarfbm._sampler.stream import Stream, start
from haarfbm._shared.arguments import Integer, Rng, Size, key_from
from haarfbm._shared.by_arguments import ByArguments

_ZERO = 0  # the default, by identity: any other spelling of it only takes the longer way


class Source(ByArguments, Generic[Result]):
    __slots__ = ("_calls", "_one_noise", "_one_path")

    _processes: ClassVar[_core.Processes]
    _calls: Calls
    _one_path: Callable[[int], Result] | None  # from a key, where that takes only microseconds
    _one_noise: Callable[[int], Result] | None

    @property
    def _sampler(self) -> Any:
        return self

    @property
    def dimension(self) -> int:
        """The normals of a path: one for each distinct time, and for 0 only with `reversion`.

        With the Brownian motion there are first its own, and then as many more.
        """
        return self._calls.core.dimension(self._processes)

    def sample(
        self,
        size: Size = None,
        *,
        rng: Rng = None,
        first: Integer = 0,
        dtype: DTypeLike | None = None,
        out: Result | None = None,
        threads: Integer | None = None,
    ) -> Result:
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
        if size is dtype is out is threads is None and first is _ZERO and self._one_path:
            return self._one_path(key_from(rng))
        return self._calls.draw(self._processes, VALUES, size, rng, first, dtype, out, threads)

    def noise(
        self,
        size: Size = None,
        *,
        rng: Rng = None,
        first: Integer = 0,
        dtype: DTypeLike | None = None,
        out: Result | None = None,
        threads: Integer | None = None,
    ) -> Result:
        """The differences of `sample` along its last axis, without their cancellation.

        The times must not decrease. Begin them with 0 to get the step from the origin too. Where
        H varies with time, they are plain differences.
        """
        if size is dtype is out is threads is None and first is _ZERO and self._one_noise:
            return self._one_noise(key_from(rng))
        return self._calls.draw(self._processes, INCREMENTS, size, rng, first, dtype, out, threads)

    def stream(self, size: Size = None, *, rng: Rng = None, first: Integer = 0) -> Stream[Result]:
        """The paths that `sample` would give, to be drawn a few steps at a time.

        The stream starts at `times[0]`. The times must not decrease.
        """
        return start(self._sampler, self._processes is BOTH, size, rng, first)

    def from_normals(
        self,
        z: ArrayLike,
        *,
        order: OrderName = "haar",
        increments: bool = False,
        dtype: DTypeLike | None = None,
        out: Result | None = None,
        threads: Integer | None = None,
    ) -> Result:
        """Paths as a linear function of your normals, whose last axis has length `dimension`.

        Args:
            z: The normals. Its leading axes are the batch's, and broadcast against `hurst`.
                With the Brownian motion, each half of its last axis is in `order`.
            order: "haar" goes from coarse to fine, so that the first normals matter most, as
                quasi-Monte Carlo wants. "time" is the Cholesky factor.
            increments: Whether to give what `noise` does, and not values.
        """
        return self._calls.from_normals(self._processes, z, order, increments, dtype, out, threads)
