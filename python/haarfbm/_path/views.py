"""`path.brownian` and `path.with_brownian`."""

from __future__ import annotations

from typing import Any, ClassVar, TypeVar

from haarfbm._path.readers import Reader, Result
from haarfbm._path.searches import Searchable
from haarfbm._shared.arguments import Integer, Values
from haarfbm._shared.by_arguments import ByArguments

_ViewSelf = TypeVar("_ViewSelf", bound="_View[Any]")


class _View(Reader[Result], ByArguments):
    __slots__ = ("_path",)

    _attribute: ClassVar[str]

    def __init__(self, path: Reader[Values]) -> None:
        self._path = path
        self._core, self._shape = path._core, path._shape

    def __getitem__(self: _ViewSelf, index: Integer | slice) -> _ViewSelf:
        return type(self)(self._path[index])

    def _identity(self) -> tuple[Any, ...]:
        return self._attribute, self._path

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
