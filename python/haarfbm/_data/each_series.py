"""The same work for each series of a batch, on the library's threads."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from haarfbm import _core
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, Integer, Shape, optional_integer


def for_each_series(
    work: Callable[[Shape], Sequence[float]], shape: Shape, results: int, threads: Integer | None
) -> Doubles:
    """`work(index)` gives a series' results, which go along the first axis.

    Once one series has failed, the others end at their next call of the core.
    """
    table = out_arrays.array_for(None, (results, *shape), np.float64)
    by_series = np.moveaxis(table, 0, -1)

    def task(number: int) -> None:
        index = tuple(map(int, np.unravel_index(number, shape)))
        try:
            by_series[index] = work(index)
        except ValueError as error:
            if not index:
                raise
            raise ValueError(f"{error}, in series {list(index)}") from None

    _core.parallel_for(math.prod(shape), task, optional_integer("threads", threads))
    return table
