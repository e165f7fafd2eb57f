from __future__ import annotations

import numpy as np
import sdepy
from numpy.typing import ArrayLike

from haarfbm._path.snapped import SnappedPath
from haarfbm._shared.arguments import Doubles, real_array


class Source(sdepy.source):  # type: ignore[misc]
    """A snapped path, as sdepy takes a source. There the times' axes come first."""

    def __init__(self, clock: SnappedPath) -> None:
        *vshape, paths = clock.shape or (1,)
        super().__init__(paths=paths, vshape=tuple(vshape))
        self._clock = clock

    def __call__(self, t: ArrayLike, dt: ArrayLike | None = None) -> Doubles:
        end = None if dt is None else real_array("t", t) + real_array("dt", dt)
        numbers, axes = np.asarray(self._clock(t, end)), len(self._clock.shape)
        if not axes:
            return numbers[..., None]
        return np.moveaxis(numbers, range(axes), range(-axes, 0))

    def __repr__(self) -> str:
        return f"<sdepy source of {self._clock!r}>"
