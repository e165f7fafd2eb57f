"""What the series and the path share: the scale, and the past before time -1."""

from __future__ import annotations

import math
from decimal import Decimal, localcontext
from functools import lru_cache

from .quadrature import DIGITS, gauss_rule

TAIL_NORMALS = 10


def standard_scale(hurst: float, kind: str) -> float:
    """The c that makes Var B(1) = 1."""
    if kind == "riemann-liouville":
        return math.sqrt(2 * hurst)
    return math.sqrt(math.gamma(2 * hurst + 1) * math.sin(math.pi * hurst)) * paper_scale(hurst)


def paper_scale(hurst: float) -> float:
    return 1 / math.gamma(hurst + 0.5)


def tail_weights(hurst: float, t: float) -> list[float]:
    """sqrt(w) ((1 + t x)^a - 1) / x at the Gauss nodes for the weight x^-2a."""
    a = hurst - 0.5
    return [math.sqrt(w) * math.expm1(a * math.log1p(t * x)) / x for x, w in _tail_rule(hurst)]


@lru_cache(maxsize=64)
def _tail_rule(hurst: float) -> list[tuple[float, float]]:
    with localcontext() as context:
        context.prec = DIGITS
        return [(float(x), float(w)) for x, w in gauss_rule(TAIL_NORMALS, 1 - 2 * Decimal(hurst))]
