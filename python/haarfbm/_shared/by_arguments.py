"""Immutable objects that are what their arguments are."""

from __future__ import annotations

from typing import Any, Generic, TypeVar

_Type = TypeVar("_Type")


class ByArguments:
    """Equal where their `_identity` is, which by default is what their pickles hold."""

    __slots__ = ()

    def _identity(self) -> tuple[Any, ...]:
        state: Any = self.__getstate__()
        return tuple(state.items())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ByArguments):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())


class Argument(Generic[_Type]):
    """An attribute that shows the entry of its name in `_arguments`, or None if there is none."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> _Type:
        value: Any = self if instance is None else instance._arguments.get(self._name)
        return value  # type: ignore[no-any-return]
