"""The sampler: its streams of normals, the Haar order, and the walk along the chain."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import accumulate, islice, pairwise

from .chain import Step, Vector, dot, fbm_models, liouville_models, steps_of, without_brownian
from .normals import FRESH, box_muller, random_bits
from .varying import varying_models

_SEED_LEVEL = 2047
_MASK = 2**64 - 1


def sfc64(a: int, b: int, c: int) -> Iterator[int]:
    counter = 0
    while True:
        counter += 1
        output = a + b + counter & _MASK
        a, b, c = b ^ b >> 11, 9 * c & _MASK, (c << 24 | c >> 40) + output & _MASK
        yield output


def normals_of(key: int, path: int, use: int) -> Iterator[float]:
    """A path's stream: use 0 is the path alone, and use 1 is with its Brownian motion."""
    a, b, c, _ = (
        x for pair in (0, 1) for x in random_bits(key, path, FRESH, _SEED_LEVEL, use, pair)
    )
    bits = sfc64(a, b, c)
    while True:
        yield from box_muller(next(bits), next(bits))


def haar_basis(durations: Vector) -> list[list[float]]:
    """Orthonormal rows: the whole, then the contrast of each run's halves, from coarse to fine."""

    def flat(start: int, stop: int) -> list[float]:
        total = sum(durations[start:stop])
        return [math.sqrt(d / total) * (start <= k < stop) for k, d in enumerate(durations)]

    rows, runs = [flat(0, len(durations))], [(0, len(durations))]
    for start, stop in runs:
        if stop - start > 1:
            middle = (start + stop) // 2
            whole, left, right = flat(start, stop), flat(start, middle), flat(middle, stop)
            cosine, sine = dot(whole, left), dot(whole, right)
            rows.append([sine * x - cosine * y for x, y in zip(left, right, strict=True)])
            runs += [(start, middle), (middle, stop)]
    return rows


class Sampler:
    """One path at `times`, which rise from 0. Each call gives or takes its values at them all.

    A function for `hurst` needs even times, and gives Riemann-Liouville.
    """

    def __init__(
        self, hurst: float | Callable[[float], float], times: Vector, *, kind: str = "fbm"
    ) -> None:
        self.durations = [late - early for early, late in pairwise(times)]
        self.dimension = len(self.durations)
        self.gives_values = callable(hurst)  # and otherwise increments
        if callable(hurst):
            hursts = [hurst(t) for t in times[1:]]
            self.scales = [math.pow(times[1], each) for each in hursts]
            self.models = list(varying_models(hursts))
        else:
            unit = min(self.durations) / (4 if kind == "fbm" else 9)
            self.scales = [math.pow(unit, hurst)] * self.dimension
            in_units = [duration / unit for duration in self.durations]
            self.models = list((fbm_models if kind == "fbm" else liouville_models)(hurst, in_units))
        self.steps = list(steps_of(map(without_brownian, self.models)))

    def sample(self, key: int, first: int = 0) -> list[float]:
        return self.from_normals(list(islice(normals_of(key, first, 0), self.dimension)), "time")

    def sample_with_brownian(self, key: int, first: int = 0) -> tuple[list[float], list[float]]:
        z = list(islice(normals_of(key, first, 1), 2 * self.dimension))
        return self.from_normals_with_brownian(z[0::2] + z[1::2], "time")

    def from_normals(self, z: Vector, order: str = "haar") -> list[float]:
        return self._walk(self.steps, self._in_time_order(z, order), [0] * self.dimension)

    def from_normals_with_brownian(
        self, z: Vector, order: str = "haar"
    ) -> tuple[list[float], list[float]]:
        w, own = (
            self._in_time_order(half, order) for half in (z[: self.dimension], z[self.dimension :])
        )
        changes = (math.sqrt(duration) * x for duration, x in zip(self.durations, w, strict=True))
        return self._walk(list(steps_of(self.models)), own, w), [0, *accumulate(changes)]

    def to_normals(self, values: Vector, order: str = "haar") -> list[float]:
        state, z = [0.0] * len(self.steps[0].gain), []
        outputs = values[1:] if self.gives_values else [b - a for a, b in pairwise(values)]
        for step, scale, output in zip(self.steps, self.scales, outputs, strict=True):
            z.append((output / scale - dot(step.model.read, state)) / step.spread)
            state = _remembered(state, step, z[-1], 0)
        return z if order == "time" else [dot(row, z) for row in haar_basis(self.durations)]

    def _in_time_order(self, z: Vector, order: str) -> Vector:
        if order == "time":
            return z
        return [dot(column, z) for column in zip(*haar_basis(self.durations), strict=True)]

    def _walk(self, steps: list[Step], own: Vector, brownian: Vector) -> list[float]:
        state, values = [0.0] * len(steps[0].gain), [0.0]
        for step, scale, z, w in zip(steps, self.scales, own, brownian, strict=True):
            output = dot(step.model.read, state) + step.spread * z + step.model.own_brownian * w
            values.append(scale * output + (0 if self.gives_values else values[-1]))
            state = _remembered(state, step, z, w)
        return values


def _remembered(state: Vector, step: Step, z: float, w: float) -> list[float]:
    parts = zip(step.model.decay, state, step.gain, step.model.brownian, strict=True)
    return [decay * s + gain * z + weight * w for decay, s, gain, weight in parts]
