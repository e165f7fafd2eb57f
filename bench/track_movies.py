"""Simulated movies of single molecules, which bleach and leave the focus."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import haarfbm

FRAME_TIME = 0.00748  # seconds
FOCAL_DEPTH = 0.7  # micrometres
ERROR = 0.035
_THICKNESS, _MOST_FRAMES, _MEAN_LIFE = 4, 80, 12


class State(NamedTuple):
    fraction: float
    diffusion: float
    exponent: float = 1


BOUND_AND_FREE = (State(0.3, 0.02), State(0.7, 5))


def movie(states: Sequence[State], rows: int, seed: int = 1, exposure: float = 0) -> dict[str, Any]:
    """The columns of a table with about so many rows, and each row's true `state`.

    Molecules lie evenly across a layer whose faces are joined. A track ends where its molecule
    bleaches or leaves the focus, and a molecule that comes back starts another.
    """
    rng = np.random.default_rng(seed)
    count = round(rows * _THICKNESS / FOCAL_DEPTH / _MEAN_LIFE)
    state = rng.choice(len(states), count, p=[each.fraction for each in states])
    paths = np.empty((3, count, _MOST_FRAMES))
    for k, (_, diffusion, exponent) in enumerate(states):
        steps = _MOST_FRAMES - 1
        law = haarfbm.Sampler(exponent / 2, steps, dt=FRAME_TIME, exposure=exposure)
        paths[:, state == k] = (2 * diffusion) ** 0.5 * law.sample((3, sum(state == k)), rng=rng)
    paths += rng.uniform(0, [[[20]], [[20]], [[_THICKNESS]]], (3, count, 1))
    is_lit = np.arange(_MOST_FRAMES) < rng.geometric(1 / _MEAN_LIFE, (count, 1))
    molecule, age = np.nonzero(is_lit & (paths[2] % _THICKNESS < FOCAL_DEPTH))
    x, y = paths[:2, molecule, age] + rng.normal(0, ERROR, (2, age.size))
    is_new = np.diff(molecule * 2 * _MOST_FRAMES + age, prepend=-2) != 1
    frame = age + rng.integers(0, 10_000, count)[molecule]
    return {"x": x, "y": y, "frame": frame, "trajectory": is_new.cumsum(), "state": state[molecule]}
