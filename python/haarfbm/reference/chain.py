"""The steps of the chain, from each kind's model by Kalman's recursion. See docs/chain.md."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .memories import SPACING, lattice, memories

Vector = Sequence[float]


class Model(NamedTuple):
    """One step: p, D, the covariances of its fresh noise, and the weights e and f of dW."""

    read: Vector
    decay: Vector
    variance: float
    cross: Vector
    among: Sequence[Vector]
    own_brownian: float
    brownian: Vector


class Step(NamedTuple):
    model: Model
    spread: float
    gain: Vector


def dot(x: Iterable[float], y: Iterable[float]) -> float:
    return math.fsum(a * b for a, b in zip(x, y, strict=True))


def fbm_models(hurst: float, durations: Vector) -> Iterator[Model]:
    """No step may be shorter than 4, or else all must last 1."""
    alpha, power = 2 - 2 * hurst, 2 * hurst
    beyond = SPACING * math.pow(30 * math.exp(SPACING), -power) / math.gamma(alpha)
    terms = memories(alpha, sum(durations), 0.455, 30, beyond / -math.expm1(-power * SPACING))
    none = [0.0] * len(terms)
    start, with_past = 0.0, none
    for duration in durations:
        read = [-math.expm1(-x * duration) / x for x, _ in terms]
        decay = [math.exp(-x * duration) for x, _ in terms]
        cross = [hurst * (power - 1) * w * u for (_, w), u in zip(terms, read, strict=True)]
        variance = math.pow(duration, power)
        if hurst < 0.5 and start > 0:  # the variance of the sum is made exact, not the step's
            growth = math.pow(start, power) * math.expm1(power * math.log1p(duration / start))
            variance = growth - 2 * dot(read, with_past)
        with_past = [d * s + r for d, s, r in zip(decay, with_past, cross, strict=True)]
        start += duration
        yield Model(read, decay, variance, cross, [none] * len(terms), 0, none)


def liouville_models(hurst: float, durations: Vector) -> Iterator[Model]:
    """With its Brownian motion. No step may be shorter than 9. The last memory is the spike."""
    a, p, c = hurst - 0.5, hurst + 0.5, math.sqrt(2 * hurst)
    length, edge = sum(durations), 22 / 9
    terms = memories(1 - a, length + max(durations), 0.415, edge * math.exp(-SPACING))
    rates, weights = [x for x, _ in terms], [c * a * w / x for x, w in terms]
    spike = [(x, -c * a * w / x) for x, w in lattice(1 - a, edge, 200, 1)]
    mass = sum(v / x for x, v in spike)
    missed = [sum(v * y / (x * (x + y)) for x, v in spike) for y in rates]
    x0, v0 = spike[0]  # the pairs that begin at a later term are a geometric series
    square = v0 * (2 * sum(v / (x0 + x) for x, v in spike) - v0 / (2 * x0))
    square /= -math.expm1(-2 * hurst * SPACING)

    for duration in durations:
        root = math.sqrt(duration)
        losses = [-math.expm1(-x * duration) for x in rates]
        bends = [_langevin(x * duration) for x in rates]
        each = list(zip(rates, losses, bends, strict=True))
        with_spike = [
            mass * loss * (0.5 + bend) - m for (_, loss, bend), m in zip(each, missed, strict=True)
        ]
        among = [
            [*(loss * other * (bend + its) / (x + y) for y, other, its in each), last]
            for (x, loss, bend), last in zip(each, with_spike, strict=True)
        ]
        among.append([*with_spike, square - mass**2 / duration])
        kernel = [*(-v for v in weights), 1]
        cross = [dot(row, kernel) for row in among]
        brownian = [loss / (x * root) for x, loss, _ in each]
        own = c / p * math.pow(duration, hurst)
        if hurst < 0.5:  # the weight of dW in the value at a lag of `length` is made exact
            total = c / p * math.pow(length, p) * math.expm1(p * math.log1p(duration / length))
            later = [v * -math.expm1(-x * length) for x, v in zip(rates, weights, strict=True)]
            own = (total + mass) / root - dot(later, brownian)
        read = [*(v * loss for v, loss in zip(weights, losses, strict=True)), -1]
        decay = [*(1 - loss for loss in losses), 0]
        yield Model(read, decay, dot(kernel, cross), cross, among, own, [*brownian, mass / root])


def _langevin(x: float) -> float:
    """coth(x / 2) / 2 - 1 / x, by Lambert's continued fraction where that would cancel."""
    if x > 1:
        return 0.5 / math.tanh(x / 2) - 1 / x
    tail = 0.0
    for odd in range(21, 1, -2):
        tail = (x / 2) ** 2 / (odd + tail)
    return tail / x


def without_brownian(model: Model) -> Model:
    """The Brownian increment becomes part of the fresh noise."""
    e, f = model.own_brownian, model.brownian
    cross = [r + e * x for r, x in zip(model.cross, f, strict=True)]
    among = [
        [q + x * y for q, y in zip(row, f, strict=True)]
        for row, x in zip(model.among, f, strict=True)
    ]
    return Model(model.read, model.decay, model.variance + e * e, cross, among, 0, [0] * len(f))


def steps_of(models: Iterable[Model]) -> Iterator[Step]:
    covariance: list[list[float]] = []
    for model in models:
        read, decay, count = model.read, model.decay, range(len(model.read))
        covariance = covariance or [[0.0 for _ in count] for _ in count]
        seen = [dot(row, read) for row in covariance]
        spread = math.sqrt(model.variance + dot(read, seen))
        gain = [(model.cross[i] + decay[i] * seen[i]) / spread if spread else 0 for i in count]
        covariance = [
            [
                decay[i] * decay[j] * covariance[i][j] + model.among[i][j] - gain[i] * gain[j]
                for j in count
            ]
            for i in count
        ]
        yield Step(model, spread, gain)
