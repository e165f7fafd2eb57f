"""`Sampler.with_brownian`."""

from __future__ import annotations

from typing import Any, TypeAlias

from numpy.typing import ArrayLike, DTypeLike

from haarfbm._sampler.calls import BOTH, INCREMENTS, VALUES, Calls, OrderName
from haarfbm._sampler.stream import Stream, start
from haarfbm._shared.arguments import Integer, Rng, Size, Values

Pair: TypeAlias = tuple[Values, Values]


class SamplerWithBrownian:
    """A sampler's calls, each giving (path, Brownian motion). `out` is a pair too.

    It draws other normals than the sampler itself, so a seed gives another path. Up to 2**20
    steps, a seed gives the same Brownian motion at every H.
    """

    __slots__ = ("_calls", "_sampler")

    def __init__(self, sampler: object, calls: Calls) -> None:
        calls.core.check_has_brownian()
        self._sampler, self._calls = sampler, calls

    @property
    def dimension(self) -> int:
        """The normals of a path: first the Brownian motion's, then as many more."""
        return self._calls.core.dimension(BOTH)

    def sample(
        self,
        size: Size = None,
        *,
        rng: Rng = None,
        first: Integer = 0,
        dtype: DTypeLike | None = None,
        out: Pair | None = None,
        threads: Integer | None = None,
    ) -> Pair:
        """The values of both at the sampler's times."""
        return _pair(self._calls.draw(BOTH, VALUES, size, rng, first, dtype, out, threads))

    def noise(
        self,
        size: Size = None,
        *,
        rng: Rng = None,
        first: Integer = 0,
        dtype: DTypeLike | None = None,
        out: Pair | None = None,
        threads: Integer | None = None,
    ) -> Pair:
        """The increments of both."""
        return _pair(self._calls.draw(BOTH, INCREMENTS, size, rng, first, dtype, out, threads))

    def stream(self, size: Size = None, *, rng: Rng = None, first: Integer = 0) -> Stream[Pair]:
        """Both, to be drawn a few steps at a time."""
        return start(self._sampler, True, size, rng, first)

    def from_normals(
        self,
        z: ArrayLike,
        *,
        order: OrderName = "haar",
        increments: bool = False,
        dtype: DTypeLike | None = None,
        out: Pair | None = None,
        threads: Integer | None = None,
    ) -> Pair:
        """Both, from your normals. Each half of the last axis of `z` is in `order`."""
        return _pair(self._calls.from_normals(BOTH, z, order, increments, dtype, out, threads))

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._sampler, "with_brownian")

    def __repr__(self) -> str:
        return f"{self._sampler!r}.with_brownian"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SamplerWithBrownian):
            return NotImplemented
        return self._sampler == other._sampler

    def __hash__(self) -> int:
        return hash(self._sampler)


def _pair(arrays: list[Values]) -> Pair:
    return arrays[0], arrays[1]
