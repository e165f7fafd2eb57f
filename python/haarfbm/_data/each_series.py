"""The same work for each series of a batch, on several threads."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from haarfbm import _core
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import Doubles, Integer, Shape, optional_integer

Work = Callable[[Shape, Callable[[], None]], Sequence[float]]


class _StoppedError(Exception):
    """Unwinds the other series once one has failed."""


def for_each_series(work: Work, shape: Shape, results: int, threads: Integer | None) -> Doubles:
    """`work(index, checkpoint)` gives a series' results, which go along the first axis.

    The threads are Python's, since SciPy drives a fit. The core releases the GIL under them.
    """
    helpers = min(_core.thread_count(optional_integer("threads", threads)), math.prod(shape)) - 1
    table = out_arrays.array_for(None, (results, *shape), np.float64)
    by_series = np.moveaxis(table, 0, -1)
    indices, taking = np.ndindex(*shape), threading.Lock()
    errors: list[BaseException] = []

    def checkpoint() -> None:
        if errors:
            raise _StoppedError

    def take_part() -> None:
        index: Shape | None = None
        try:
            while not errors:
                with taking:
                    if (index := next(indices, None)) is None:
                        return
                by_series[index] = work(index, checkpoint)
        except ValueError as error:
            errors.append(ValueError(f"{error}, in series {list(index)}") if index else error)
        except BaseException as error:
            errors.append(error)

    started = []
    try:
        with suppress(RuntimeError):  # no more threads can start
            for _ in range(helpers):
                (helper := threading.Thread(target=take_part)).start()
                started.append(helper)
        take_part()
        for helper in started:
            helper.join()
    except BaseException as error:
        errors.append(error)
    if errors:
        raise errors[0]
    return table
