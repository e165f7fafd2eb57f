"""What `SamplePath` and `HaarSeries` both say about themselves."""

from __future__ import annotations

from typing import Any, ClassVar

from haarfbm import _core
from haarfbm._shared.arguments import KINDS, KindName, Shape, name_of
from haarfbm._shared.by_arguments import ByArguments


class Batch(ByArguments):
    __slots__ = ()

    _argument_names: ClassVar[tuple[str, ...]]  # of `from_key`; each is also an attribute
    _core: _core.Path | _core.Series
    _shape: Shape

    @property
    def horizon(self) -> float:
        return self._core.options.horizon

    @property
    def size(self) -> Shape | None:
        """The batch's shape, or None for one path."""
        return self._shape or None

    @property
    def kind(self) -> KindName:
        kind: KindName = name_of(self._core.options.kind, KINDS)
        return kind

    @property
    def first(self) -> int:
        """The number, among the key's paths, of the batch's first."""
        return self._core.options.first

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._argument_names}

    def __repr__(self) -> str:
        arguments = self._arguments()
        text = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
        if arguments["key"] is None:
            return f"<{type(self).__name__} that holds its normals: {text}>"
        return f"{type(self).__name__}.from_key({text})"
