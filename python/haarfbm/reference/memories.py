"""A power of time as a short sum of exponentials, as docs/chain.md derives it."""

from __future__ import annotations

import math
from typing import NamedTuple

SPACING = 0.36


class Memory(NamedTuple):
    rate: float
    weight: float


def lattice(alpha: float, rate: float, count: int, direction: int) -> list[Memory]:
    """Terms of t^-alpha, from `rate` upwards (1) or downwards (-1)."""
    rates = (rate * math.exp(direction * SPACING * j) for j in range(count))
    return [Memory(x, SPACING * math.pow(x, alpha) / math.gamma(alpha)) for x in rates]


def memories(
    alpha: float, length: float, spacing: float, fastest: float, instant_mass: float = 0
) -> list[Memory]:
    """Few terms that stand for all from `fastest` down, at lags up to `length`."""
    *terms, last = lattice(
        alpha, fastest, math.ceil(math.log(fastest * length / 2e-5) / SPACING) + 1, -1
    )
    share = -math.expm1(-alpha * SPACING)  # the slowest terms are one, at their mean rate
    terms.append(
        Memory(last.rate * share / -math.expm1(-(alpha + 1) * SPACING), last.weight / share)
    )
    measure = [(math.tanh(x / 2), w * (math.expm1(-x) / x) ** 2) for x, w in terms]
    count = max(5, math.ceil(math.log(length) / spacing + 1.8))
    rule = _rational_gauss([*measure, (1, instant_mass)], _poles(length, count))
    rates = [2 * math.atanh(min(node, 1 - 2**-53)) for node, _ in rule]
    return [
        Memory(x, mass * (x / math.expm1(-x)) ** 2)
        for x, (_, mass) in zip(rates, rule, strict=True)
    ]


def _poles(length: float, count: int) -> list[complex]:
    real, lowest = min(6, count - 1), 14 / length
    top = math.asinh(2 / lowest)
    steps = [top * k / (count - real) for k in range(1, count - real + 1)]
    frequencies = [
        lowest * math.sinh(u) / math.sqrt(-math.expm1(2 * (u - top) - 1e-6)) for u in steps
    ]
    return [complex(8 / length)] * real + [1j * frequency for frequency in frequencies]


def _rational_gauss(
    measure: list[tuple[float, float]], poles: list[complex]
) -> list[tuple[float, float]]:
    """Each node in turn moves to the mean of x under the square of its Lagrange function."""
    nodes = [abs(p) / (1 + abs(p)) * min(1, 0.05 * (i + 1) ** 2) for i, p in enumerate(poles)]

    def lagrange(i: int, x: float) -> float:
        return math.prod((1 if k == i else x - nodes[k]) / abs(x + p) for k, p in enumerate(poles))

    def masses(i: int) -> list[float]:
        return [mass * lagrange(i, x) ** 2 for x, mass in measure]

    for _ in range(60):
        before = list(nodes)
        for i in range(len(nodes)):
            shares = masses(i)
            nodes[i] = sum(share * x for share, (x, _) in zip(shares, measure, strict=True)) / sum(
                shares
            )
        if all(math.isclose(a, b, rel_tol=1e-13) for a, b in zip(before, nodes, strict=True)):
            break
    return [(x, sum(masses(i)) / lagrange(i, x) ** 2) for i, x in enumerate(nodes)]
