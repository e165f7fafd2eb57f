"""The exact path, by the recursion of docs/exact-path.md."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from .kernel import standard_scale
from .normals import FRESH, ROOT, TAIL, normal_pair
from .tables import STATE, Matrix, Tables, tables_for

Numbers = Sequence[float]

_TIME_BITS = 48


class SamplePath:
    """Path number `first` of a key. Cell k of level j is [k, k + 1] / 2^j, in units of `span`."""

    def __init__(
        self,
        key: int,
        hurst: float,
        *,
        first: int = 0,
        horizon: float = 1.0,
        steps: int | None = None,
        kind: str = "fbm",
        tables: Tables | None = None,
    ) -> None:
        self.key, self.hurst, self.first, self.kind = key, hurst, first, kind
        self.span = horizon / steps * 2 ** (steps - 1).bit_length() if steps else horizon
        self.scale = standard_scale(hurst, kind) * math.pow(self.span, hurst)
        self.tables = tables or tables_for(hurst)
        self.children = cache(self._children)
        self.far = cache(self._far)
        self.changes = cache(self._changes)

    def __call__(self, t: float) -> float:
        return self._values(t)[0]

    def brownian(self, t: float) -> float:
        return self._values(t)[1]

    def place(self, t: float) -> Fraction:
        """In units of the span, rounded to the bits that a time keeps."""
        mantissa, exponent = math.frexp(t / self.span)
        return Fraction(round(mantissa * 2**_TIME_BITS), 2 ** (_TIME_BITS - exponent))

    def _values(self, t: float) -> tuple[float, float]:
        """The sum of the changes over the cells that make up [0, t]: one for each bit of t."""
        u = self.place(t)
        path = brownian = 0.0
        for level in range(u.denominator.bit_length()):
            cells_before = math.floor(u * 2**level)
            self.changes(level, min(cells_before, 2**level - 1))  # so that nothing recurses far
            if cells_before % 2:
                path_change, brownian_change = self.changes(level, cells_before - 1)
                path, brownian = path + path_change, brownian + brownian_change
        return path, brownian

    def normals(self, stream: int, level: int, cell: int) -> Numbers:
        pairs = range(STATE // 2)
        return [z for i in pairs for z in normal_pair(self.key, self.first, stream, level, cell, i)]

    def apply(self, matrix: Matrix, *inputs: Numbers) -> Numbers:
        """The matrix times the inputs, laid end to end."""
        vector = [x for part in inputs for x in part]
        return [math.fsum(w * x for w, x in zip(row, vector, strict=True)) for row in matrix]

    def noise(self, stream: int, level: int, cell: int) -> Numbers:
        """Riemann-Liouville has no noise before time 0."""
        silent = self.kind == "riemann-liouville" and (cell < 0 or stream == TAIL)
        return [0 * z if silent else z for z in self.normals(stream, level, cell)]

    def state(self, level: int, cell: int) -> Numbers:
        if level == 0:
            return self.noise(ROOT, 0, cell)
        start = cell % 2 * STATE
        return self.children(level - 1, cell // 2)[start : start + STATE]

    def _children(self, level: int, cell: int) -> Numbers:
        return self.apply(
            self.tables.split, self.state(level, cell), self.noise(FRESH, level, cell)
        )

    def _far(self, level: int, cell: int) -> Numbers:
        """What all noise before the left neighbour adds to the path inside the cell."""
        if level == 0:
            return self.apply(self.tables.root_far, self.noise(TAIL, 0, 0))
        parent, side = divmod(cell, 2)
        fields = [self.apply(self.tables.zoom[side], self.far(level - 1, parent))]
        for gap in range(2, 3 + side):  # the cells that have just become far
            fields.append(self.apply(self.tables.absorb[gap - 2], self.state(level, cell - gap)))
        return [sum(parts) for parts in zip(*fields, strict=True)]

    def _changes(self, level: int, cell: int) -> tuple[float, float]:
        """The increments of the path and of its Brownian motion over a cell."""
        if level == 0:
            own, left, tail = self.state(0, 0), self.state(0, -1), self.noise(TAIL, 0, 0)
            (end,) = self.apply([self.tables.end], own, left, tail)
            return self.scale * end, math.sqrt(self.span) * own[0]
        above, parent, sign = level - 1, cell // 2, -1 if cell % 2 else 1
        own, left = self.children(above, parent), self.children(above, parent - 1)
        (bend,) = self.apply([self.tables.bend], self.far(above, parent), own, left)
        brownian_bend = (own[0] - own[STATE]) / math.sqrt(8)
        path, brownian = self.changes(above, parent)
        return (
            path / 2 + sign * self.scale * math.pow(2, -above * self.hurst) * bend,
            brownian / 2 + sign * math.sqrt(self.span) * math.pow(2, -above / 2) * brownian_bend,
        )
