"""`ForwardVariance`, and the other things that `xi` may be."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from haarfbm import _core
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import Doubles, flat_doubles, real_array, refusal
from haarfbm._shared.by_arguments import Argument, ByArguments
from haarfbm._shared.time_function import TimeFunction, values_at


class ForwardVariance(ByArguments):
    """A forward variance curve in constant pieces, which may be a model's `xi`.

    Args:
        times: The pieces' ends, ascending. A piece includes its end, and the last goes on for ever.
        variances: One for each piece. Each is a volatility squared.

    Example:
        >>> curve = ForwardVariance([0.5, 1], [0.04, 0.09])
        >>> curve([0.5, 0.6, 3])
        array([0.04, 0.09, 0.09])
        >>> float(curve.total(1))
        0.065
    """

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("_arguments", "_core")

    def __init__(self, times: ArrayLike, variances: ArrayLike) -> None:
        self._arguments: dict[str, Doubles] = {}
        for name, value in (("times", times), ("variances", variances)):
            if (array := real_array(name, value)).ndim > 1:
                raise ValueError(refusal(name, "an array with one axis", value))
            self._arguments[name] = out_arrays.own_copy(np.atleast_1d(array))
        self._core = _core.ForwardVariance(self.times, self.variances)

    times = Argument[Doubles]()
    variances = Argument[Doubles]()

    def __call__(self, t: ArrayLike) -> Any:
        """The forward variance at each t."""
        return self._read(t, is_total=False)

    def total(self, t: ArrayLike) -> Any:
        """Its integral from 0 to each t. Over t, that is the fair strike of a variance swap."""
        return self._read(t, is_total=True)

    def _read(self, t: ArrayLike, is_total: bool) -> Any:
        when = real_array("t", t)
        out_arrays.check_room_beside(when, 2 * when.size)
        values = self._core.read(flat_doubles(when), is_total)
        return out_arrays.unwrapped(values.reshape(when.shape))

    def __getstate__(self) -> dict[str, Any]:
        return pickles.stored(self._arguments)

    def __setstate__(self, state: dict[str, Any]) -> None:
        ForwardVariance.__init__(self, **pickles.restored(state))

    def __repr__(self) -> str:
        with np.printoptions(threshold=8, linewidth=1000):
            shown = [np.array2string(x, separator=", ") for x in self._arguments.values()]
        return f"ForwardVariance(times={shown[0]}, variances={shown[1]})"


def core_curve(
    xi: float | TimeFunction,
) -> float | _core.ForwardVariance | Callable[[Doubles], Doubles]:
    """What the core takes for `xi`. The caller must keep it alive."""
    if type(xi) is ForwardVariance:
        return xi._core
    return partial(values_at, "xi", xi) if callable(xi) else xi
