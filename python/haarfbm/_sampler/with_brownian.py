"""`Sampler.with_brownian`."""

from __future__ import annotations

from typing import Any

from haarfbm._sampler.calls import BOTH, Calls
from haarfbm._sampler.source import Source
from haarfbm._shared.arguments import Values


class SamplerWithBrownian(Source[tuple[Values, Values]]):
    """A sampler's calls, each giving (path, Brownian motion). `out` is a pair too.

    It draws other normals than the sampler itself, so a seed gives another path. Up to 2**20
    steps, a seed gives the same Brownian motion at every H.
    """

    __slots__ = ("_sampler",)
    _processes = BOTH
    _sampler: Any

    def __init__(self, sampler: object, calls: Calls) -> None:
        calls.core.check_has_brownian()
        self._sampler, self._calls, self._one_path, self._one_noise = sampler, calls, None, None

    def _identity(self) -> tuple[Any, ...]:
        return (self._sampler,)

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._sampler, "with_brownian")

    def __repr__(self) -> str:
        return f"{self._sampler!r}.with_brownian"
