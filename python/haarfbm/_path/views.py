"""`path.brownian` and `path.with_brownian`."""

from __future__ import annotations

from typing import Any, ClassVar, TypeVar

from haarfbm._path.readers import Reader, Result
from haarfbm._path.searches import Searchable
from haarfbm._shared.arguments import Integer, Values

_ViewSelf = TypeVar("_ViewSelf", bound="_View[Any]")


class _View(Reader[Result]):
    __slots__ = ("_path",)

    _attribute: ClassVar[str]

    def __init__(self, path: Reader[Values]) -> None:
        self._path = path
        self._core, self._shape = path._core, path._shape

    def _default_steps(self) -> int | None:
        return self._path._default_steps()

    def _horizon(self) -> float:
        return self._path._horizon()

    def __getitem__(self: _ViewSelf, index: Integer | slice) -> _ViewSelf:
        return type(self)(self._path[index])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _View):
            return NotImplemented
        return (self._attribute, self._path) == (other._attribute, other._path)

    def __hash__(self) -> int:
        return hash((self._attribute, self._path))

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._path, self._attribute)

    def __repr__(self) -> str:
        return f"{self._path!r}.{self._attribute}"


class Brownian(_View[Values], Searchable):
    """The Brownian motion that drives a `SamplePath`."""

    __slots__ = ()
    _outputs = (1,)
    _attribute = "brownian"


class WithBrownian(_View[tuple[Values, Values]]):
    """A `SamplePath` and its Brownian motion from one pass. Each call gives a pair."""

    __slots__ = ()
    _outputs = (0, 1)
    _attribute = "with_brownian"
