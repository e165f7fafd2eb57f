"""Riemann-Liouville with one H for each unit step. See docs/chain.md."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .chain import Model, Vector, dot

_SPACING = 0.32
_NODES = 14


def varying_models(hursts: Vector) -> Iterator[Model]:
    """With its Brownian motion. The steps give values, and the first memory is that motion."""
    edge = 2 / len(hursts)
    nodes = [edge * math.sin(math.pi * i / (2 * _NODES - 2)) ** 2 for i in range(_NODES)]
    slow = [edge * math.exp(-_SPACING * k) for k in range(250)]
    fast = [
        edge * math.exp(_SPACING * k) for k in range(1, int(math.log(24 / edge) / _SPACING) + 1)
    ]
    shares = [
        [math.prod((x - other) / (node - other) for other in nodes if other != node) for x in slow]
        for node in nodes[1:]
    ]
    rates = nodes + fast
    decay = [math.exp(-x) for x in rates]
    expansions = [_exponential_in_legendre(x) for x in rates]
    among = [[dot(one[1:], other[1:]) for other in expansions] for one in expansions]

    for hurst in hursts:
        a, c = hurst - 0.5, math.sqrt(2 * hurst)
        factor = c * a * _SPACING / math.gamma(1 - a)
        on_nodes = [-factor * dot(row, [x**-a for x in slow]) for row in shares]
        above_edge = factor * edge**-a / math.expm1(a * _SPACING) if a else 1
        weights = [above_edge - sum(on_nodes), *on_nodes, *(-factor * x**-a for x in fast)]
        kernel = [c * each for each in _power_in_legendre(a)]
        yield Model(
            read=[w * d for w, d in zip(weights, decay, strict=True)],
            decay=decay,
            variance=(a / (a + 1)) ** 2,
            cross=[dot(kernel[1:], each[1:]) for each in expansions],
            among=among,
            own_brownian=kernel[0],
            brownian=[each[0] for each in expansions],
        )


def _power_in_legendre(a: float) -> list[float]:
    """The coefficients of lag^a over one step."""
    return [
        math.sqrt(2 * d + 1) / (a + 1) * math.prod((a - k) / (a + k + 2) for k in range(d))
        for d in range(28)
    ]


def _exponential_in_legendre(rate: float) -> list[float]:
    """Those of exp(-rate lag), which are modified spherical Bessel functions."""
    y = rate / 2

    def bessel(d: int) -> float:
        return math.fsum(
            y**d * (y * y / 2) ** k / (math.factorial(k) * math.prod(range(1, 2 * (d + k) + 2, 2)))
            for k in range(40)
        )

    return [(-1) ** d * math.sqrt(2 * d + 1) * math.exp(-y) * bessel(d) for d in range(28)]
