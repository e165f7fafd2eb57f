"""Legendre polynomials and Gauss rules on [0, 1], in decimal arithmetic."""

from __future__ import annotations

import math
from decimal import Decimal
from functools import lru_cache

DIGITS = 40


def legendre(x: Decimal, count: int) -> list[Decimal]:
    """The orthonormal polynomials of degree 0, ..., count - 1 at x."""
    plain = [Decimal(1), 2 * x - 1]
    for n in range(1, count - 1):
        plain.append(((2 * n + 1) * plain[1] * plain[n] - n * plain[n - 1]) / (n + 1))
    return [_root(2 * n + 1) * plain[n] for n in range(count)]


@lru_cache(maxsize=128)
def _root(n: int) -> Decimal:
    return Decimal(n).sqrt()


@lru_cache(maxsize=64)
def gauss_rule(count: int, power: Decimal) -> list[tuple[Decimal, Decimal]]:
    """(node, weight), in ascending order, for the weight x^power."""
    # The monic orthogonal polynomials obey p[k + 1] = (x - centre[k]) p[k] - coupling[k] p[k - 1].
    centres, couplings = [(power + 1) / (power + 2)], [1 / (power + 1)]
    for k in range(1, count):
        s = 2 * k + power
        centres.append((1 + power**2 / (s * (s + 2))) / 2)
        couplings.append((k * (k + power) / s) ** 2 / (s * s - 1))

    def evaluate(x: Decimal) -> tuple[Decimal, Decimal]:
        """Newton's step towards a root of the last polynomial, and the weight of a node at x."""
        value, slope, norm = Decimal(1), Decimal(0), Decimal(1)
        last_value = last_slope = squares = Decimal(0)
        for centre, coupling in zip(centres, couplings, strict=True):
            norm *= coupling
            squares += value * value / norm
            last_slope, slope = slope, value + (x - centre) * slope - coupling * last_slope
            last_value, value = value, (x - centre) * value - coupling * last_value
        return value / slope, 1 / squares

    rule = []
    for k in range(count):
        angle = math.pi * (k + float(power) / 2 + 0.75) / (count + (float(power) + 1) / 2)
        x = Decimal(math.sin(angle / 2) ** 2)
        for _ in range(12):
            step, weight = evaluate(x)
            x -= step
        rule.append((x, weight))
    return rule
