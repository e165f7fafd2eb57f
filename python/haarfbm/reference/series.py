"""The Haar series, by the closed forms of docs/method.md as they stand there.

They are differences of nearly equal numbers, so in floats the sum is good to about 1e-15 times
the number of terms. The core rearranges them, and loses nothing.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from .kernel import TAIL_NORMALS, paper_scale, standard_scale, tail_weights
from .normals import SERIES, normal_pair


def second_difference(function: Callable[[float], float], n: int) -> float:
    """D_n[F] = 2^(j/2) (F(left) - 2 F(middle) + F(right)) on the cell of n = 2^j + k."""
    cells = 1 << n.bit_length() - 1
    left, middle, right = ((n - cells + offset) / cells for offset in (0, 0.5, 1))
    return math.sqrt(cells) * (function(left) - 2 * function(middle) + function(right))


def inner_product(part: int, hurst: float, t: float, n: int) -> float:
    """f1_n(t), f2_n(t) or g_n(t), for t in [0, 1]."""
    a, p = hurst - 0.5, hurst + 0.5

    def own(s: float) -> float:
        return math.pow(max(t - s, 0), p) / p

    def recent(u: float) -> float:
        return (math.pow(t + u, p) - math.pow(u, p)) / p

    def g(log_u: float) -> float:
        """(u^a - 1) / a, which stays finite at H = 1/2."""
        return math.expm1(a * log_u) / a if a else log_u

    def distant(x: float) -> float:
        """x ((t + 1/x)^p - x^-p) / (p a), less the linear t x / (p a), which D_n does not see."""
        if x == 0:
            return 0
        growth = (1 + t * x) * g(math.log1p(t * x))
        return (math.pow(x, -a) * growth + t * x * g(-math.log(x))) / p

    if part == 1:
        return second_difference(own, n) if n else own(0)
    if part == 2:
        return -second_difference(recent, n) if n else recent(1) - recent(0)
    return second_difference(distant, n) if n else -g(math.log1p(t))


class HaarSeries:
    """One path of the series, from its normals (L1, L2, L3)."""

    def __init__(
        self,
        hurst: float,
        normals: Sequence[Sequence[float]],
        *,
        horizon: float = 1.0,
        kind: str = "fbm",
        tail: str = "haar",
        scale: str = "standard",
    ) -> None:
        self.hurst, self.normals, self.horizon = hurst, normals, horizon
        self.kind, self.tail, self.scale = kind, tail, scale

    @classmethod
    def from_key(
        cls,
        key: int,
        hurst: float,
        terms: int,
        *,
        first: int = 0,
        horizon: float = 1.0,
        kind: str = "fbm",
        tail: str = "haar",
        scale: str = "standard",
    ) -> HaarSeries:
        """Path number `first` of the key."""

        def draw(level: int, count: int) -> list[float]:
            return [normal_pair(key, first, SERIES, level, n // 2)[n % 2] for n in range(count)]

        l3 = draw(0, TAIL_NORMALS) if tail == "exact" else draw(3, terms + 1)
        normals = draw(1, terms + 1), draw(2, terms + 1), l3
        return cls(hurst, normals, horizon=horizon, kind=kind, tail=tail, scale=scale)

    def parts(self, t: float) -> tuple[float, float, float]:
        """(W1, W2, W3)."""
        hurst, u = self.hurst, t / self.horizon
        c = paper_scale(hurst) if self.scale == "paper" else standard_scale(hurst, self.kind)
        c *= math.pow(self.horizon, hurst)

        def haar_sum(part: int, start: int) -> float:
            terms = list(enumerate(self.normals[part - 1]))[start:]
            return math.fsum(inner_product(part, hurst, u, n) * z for n, z in terms)

        if self.kind == "riemann-liouville":
            return c * haar_sum(1, 0), 0.0, 0.0
        if self.tail == "exact":
            pairs = zip(tail_weights(hurst, u), self.normals[2], strict=True)
            distant = math.fsum(weight * z for weight, z in pairs)
        else:
            distant = (hurst - 0.5) * haar_sum(3, 1)
        return c * haar_sum(1, 0), c * haar_sum(2, 0), c * distant

    def __call__(self, t: float) -> float:
        return sum(self.parts(t))
