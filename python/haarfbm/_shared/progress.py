"""The `progress` argument of the calls that can take minutes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

import numpy as np

from haarfbm._shared.arguments import refusal

Progress: TypeAlias = bool | Callable[[int, int], object]


@contextmanager
def reporter(progress: Progress, total: int, unit: str) -> Iterator[Callable[[int], object] | None]:
    """Gives a function for the core to call with the work done so far, or None."""
    if callable(progress):
        yield lambda done: progress(done, total)
        progress(total, total)
    elif not isinstance(progress, bool | np.bool_):
        raise TypeError(refusal("progress", "True, False or a function", progress))
    elif progress:
        from tqdm.auto import tqdm

        with tqdm(total=total, unit=unit) as bar:
            yield lambda done: bar.update(done - bar.n)
            bar.update(total - bar.n)
    else:
        yield None
