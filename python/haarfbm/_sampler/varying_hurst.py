"""A sampler's H as a function of time.

A sampler pickles and compares by the function's values. So a lambda can go to another process, and
a function that draws random numbers gives the same law there.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles
from haarfbm._shared.time_function import TimeFunction, values_at


class VaryingHurst:
    """The core calls this once, with the ends of the steps. It keeps the answer."""

    __slots__ = ("by_step", "function")

    def __init__(self, function: TimeFunction) -> None:
        self.function = function

    def __call__(self, ends: Doubles) -> Doubles:
        self.by_step = out_arrays.own_copy(values_at("hurst", self.function, ends))
        return self.by_step

    def __repr__(self) -> str:
        return repr(self.function)


class StepFunction:
    """What a pickle keeps of the function: at any time, H at the nearest end of a step."""

    __slots__ = ("_by_step", "_horizon")

    def __init__(self, by_step: Doubles, horizon: float) -> None:
        self._by_step, self._horizon = by_step, horizon

    def __call__(self, t: ArrayLike) -> Doubles:
        steps = self._by_step.size
        point = np.rint(np.asarray(t) / self._horizon * steps).clip(1, steps)
        hurst: Doubles = self._by_step[point.astype(np.intp) - 1]
        return hurst

    def __repr__(self) -> str:
        return f"<H at the ends of {self._by_step.size} steps>"
