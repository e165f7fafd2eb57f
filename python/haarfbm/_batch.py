"""What `SamplePath` and `HaarSeries` both say about themselves."""

from __future__ import annotations

from typing import Any, ClassVar

from haarfbm._arguments import KindName, Shape


class Batch:
    __slots__ = ()

    _argument_names: ClassVar[tuple[str, ...]]  # of `from_key`; each is also an attribute
    _horizon: float
    _shape: Shape
    _kind: KindName
    _first: int

    @property
    def horizon(self) -> float:
        return self._horizon

    @property
    def size(self) -> Shape | None:
        """The batch's shape, or None for one path."""
        return self._shape or None

    @property
    def kind(self) -> KindName:
        return self._kind

    @property
    def first(self) -> int:
        """The number, among the key's paths, of the batch's first."""
        return self._first

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._argument_names}

    def __repr__(self) -> str:
        arguments = self._arguments()
        text = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
        if arguments["key"] is None:
            return f"<{type(self).__name__} that holds its normals: {text}>"
        return f"{type(self).__name__}.from_key({text})"
