"""The tree's tables, straight from their definitions in docs/format.md.

Forty digits stand in for the care that the core takes over cancellation.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import cache, lru_cache
from typing import TypeAlias

from .kernel import tail_weights
from .quadrature import DIGITS, gauss_rule, legendre

MOMENTS = 9
STATE = MOMENTS + 1
FAR_DEGREES = range(2, 12)

_NODES = 56
_DEGREES = 48  # where the Legendre series of a smooth function is cut

Vector: TypeAlias = list[Decimal]
Row: TypeAlias = Sequence[float]
Matrix: TypeAlias = Sequence[Row]

_ONE, _HALF = Decimal(1), Decimal("0.5")


@dataclass(frozen=True)
class Tables:
    """Linear maps, one row an output, for a cell of width 1 and without the scale c."""

    split: Matrix  # state and fresh normals -> the two children's states
    zoom: Sequence[Matrix]  # far field -> that of the left or right child
    absorb: Sequence[Matrix]  # state -> far field two or three cells on
    bend: Row  # far field, own children, left neighbour's children -> bend
    root_far: Matrix  # tail normals -> the root's far field
    end: Row  # states of cells 0 and -1, tail normals -> the value at time 1


@lru_cache(maxsize=32)
def tables_for(hurst: float) -> Tables:
    with localcontext() as context:
        context.prec = DIGITS
        cell = _Cell(Decimal(hurst))

        def far_polynomials(u: Decimal) -> Vector:
            return legendre(u, FAR_DEGREES.stop)[FAR_DEGREES.start :]

        def zoom(side: int) -> Matrix:
            growth = 2 ** Decimal(hurst)
            return _far_field(lambda u: _mix((growth, far_polynomials((u + side) / 2))))

        def absorb(gap: int) -> Matrix:
            return _far_field(lambda u: cell.kernel(gap + u))

        def tail(t: Decimal) -> Vector:
            return [Decimal(weight) for weight in tail_weights(hurst, float(t))]

        bend = [
            *_bend(far_polynomials),
            *_bend(cell.kernel_in_children),
            *_bend(lambda u: cell.kernel_in_children(1 + u)),
        ]
        from_left = _mix((_ONE, cell.kernel(2 * _ONE)), (-_ONE, cell.kernel(_ONE)))
        return Tables(
            split=[_floats(column) for column in zip(*cell.rows, strict=True)],
            zoom=[zoom(0), zoom(1)],
            absorb=[absorb(2), absorb(3)],
            bend=_floats(bend),
            root_far=_far_field(tail),
            end=_floats([*cell.kernel(_ONE), *from_left, *tail(_ONE)]),
        )


class _Cell:
    """A cell's ten functions, and the coordinates in them of functions of t - s, 0 for s > t."""

    def __init__(self, hurst: Decimal) -> None:
        self.a = a = hurst - _HALF
        p = a + 1

        # g(1 - s) has Legendre coefficients in closed form, and the square norm 1 / (H p).
        self.singular = [-1 / p]
        mean = -1 / (p * (p + 1))
        for n in range(1, _DEGREES):
            self.singular.append(Decimal(2 * n + 1).sqrt() * mean)
            mean *= (n - a) / (n + p + 1)
        low = self.singular[:MOMENTS]
        self.remainder = (1 / (hurst * p) - _dot(low, low)).sqrt()

        self.rows = [self._polynomial_in_children(n) for n in range(MOMENTS)]
        self._extend(self.g_in_children(_ONE))
        kernel, g = self.kernel_in_children, self.g_in_children
        for function, quarters in [
            (kernel, 2),
            (g, 6),
            (g, 2),
            (kernel, 1),
            (kernel, 3),
            (g, 5),
            (g, 1),
            (g, 3),
        ]:
            self._extend(function(Decimal(quarters) / 4))
        for index in (MOMENTS, MOMENTS - 1):
            self._extend([Decimal(i == index) for i in range(2 * STATE)])

    def _extend(self, vector: Vector) -> None:
        """One step of Gram-Schmidt."""
        for row in self.rows:
            vector = _mix((_ONE, vector), (-_dot(row, vector), row))
        self.rows.append(_mix((1 / _dot(vector, vector).sqrt(), vector)))

    @staticmethod
    def _polynomial_in_children(n: int) -> Vector:
        def in_child(side: int) -> Vector:
            values = [legendre((x + side) / 2, MOMENTS)[n] for x, _ in _rule()]
            return [*(_dot(row, values) for row in _analysis()[:MOMENTS]), Decimal(0)]

        return _mix((_HALF.sqrt(), in_child(0) + in_child(1)))

    def _merged(self, in_children: Vector) -> Vector:
        return [_dot(row, in_children) for row in self.rows[:STATE]]

    def _g_of(self, u: Decimal) -> Decimal:
        return ((self.a * u.ln()).exp() - 1) / self.a if self.a else u.ln()

    def step(self, t: Decimal) -> Vector:
        if 0 < t < 1:
            return self._merged(self.step_in_children(t))
        return [Decimal(t >= 1 and i == 0) for i in range(STATE)]

    def g(self, t: Decimal) -> Vector:
        if t < 1:
            return self._merged(self.g_in_children(t)) if t > 0 else [Decimal(0)] * STATE
        if t == 1:
            return [*self.singular[:MOMENTS], self.remainder]
        values = [self._g_of(t - x) for x, _ in _rule()]
        series = [_dot(row, values) for row in _analysis()]
        return [*series[:MOMENTS], _dot(series[MOMENTS:], self.singular[MOMENTS:]) / self.remainder]

    def kernel(self, t: Decimal) -> Vector:
        """(t - s)^a = 1 + a g(t - s)."""
        return _mix((_ONE, self.step(t)), (self.a, self.g(t)))

    def step_in_children(self, t: Decimal) -> Vector:
        return _mix((_HALF.sqrt(), self.step(2 * t) + self.step(2 * t - 1)))

    def g_in_children(self, t: Decimal) -> Vector:
        """g(u / 2) = 2^-a g(u) + g(1/2)."""
        return _mix(
            (_HALF.sqrt() * 2**-self.a, self.g(2 * t) + self.g(2 * t - 1)),
            (self._g_of(_HALF), self.step_in_children(t)),
        )

    def kernel_in_children(self, t: Decimal) -> Vector:
        return _mix((_ONE, self.step_in_children(t)), (self.a, self.g_in_children(t)))


def _rule(count: int = _NODES) -> list[tuple[Decimal, Decimal]]:
    return gauss_rule(count, Decimal(0))


@cache
def _analysis(count: int = _NODES) -> list[Vector]:
    """Row n weighs a function's values at the nodes into its Legendre coefficient n."""
    columns = [_mix((weight, legendre(x, _DEGREES))) for x, weight in _rule(count)]
    return [list(row) for row in zip(*columns, strict=True)]


def _far_field(function: Callable[[Decimal], Vector]) -> Matrix:
    """The far field's Legendre coefficients of a smooth, vector-valued function on the cell."""
    count = 20
    values = [function(u) for u, _ in _rule(count)]
    return [_floats(_mix(*zip(_analysis(count)[n], values, strict=True))) for n in FAR_DEGREES]


def _bend(function: Callable[[Decimal], Vector]) -> Vector:
    """The value at the middle, less the mean of those at the ends."""
    return _mix((_ONE, function(_HALF)), (-_HALF, function(0 * _ONE)), (-_HALF, function(_ONE)))


def _mix(*terms: tuple[Decimal, Vector]) -> Vector:
    """The sum of factor * vector."""
    factors, vectors = zip(*terms, strict=True)
    return [_dot(factors, column) for column in zip(*vectors, strict=True)]


def _dot(x: Sequence[Decimal], y: Sequence[Decimal]) -> Decimal:
    return sum((a * b for a, b in zip(x, y, strict=True)), Decimal(0))


def _floats(vector: Sequence[Decimal]) -> Row:
    return [float(x) for x in vector]
