"""`Stream`: a sampler's paths, a few steps at a time."""

from __future__ import annotations

import math
import os
import threading
import weakref
from typing import Any, Generic, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from haarfbm import _core
from haarfbm._sampler.calls import INCREMENTS, VALUES, Calls, Result, matrices
from haarfbm._shared import out_arrays, pickles
from haarfbm._shared.arguments import (
    Integer,
    Rng,
    Shape,
    Size,
    Values,
    batch_shape,
    integer,
    key_returned_on_refusal,
    optional_integer,
    real_array,
    refusal,
)

_MOST_AHEAD = 2**40  # in a stream without an end


class Stream(Generic[Result]):
    """A batch of paths part of the way along a sampler's times. `Sampler.stream` makes one.

    It holds what the paths' future depends on, and no history. It starts at the sampler's first
    time. A call that is refused or interrupted leaves it as it was. It can be copied and pickled.
    From `with_brownian`, each result is a pair: (path, Brownian motion).

    Example:
        >>> stream = Sampler(0.3, 1000).stream(500, rng=1)
        >>> stream.noise(10).shape, stream.position, stream.remaining
        ((500, 10), 10, 990)
    """

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ("__weakref__", "_calls", "_core", "_lock", "_roots", "_sampler", "_shape")

    def __init__(self, sampler: Any, core: _core.Stream, roots: Shape, shape: Shape) -> None:
        """`roots` is the batch's shape before any branching."""
        self._sampler, self._core, self._roots, self._shape = sampler, core, roots, shape
        self._calls: Calls = sampler._calls
        self._lock: Any = threading.RLock()  # the core works without the GIL
        _streams.add(self)

    @property
    def size(self) -> Shape | None:
        """The batch's shape, or None for one path."""
        return self._shape or None

    @property
    def position(self) -> int:
        """The steps taken. The stream is at `sampler.times[position]`."""
        with self._lock:
            return self._core.position()

    @property
    def remaining(self) -> int | None:
        """The steps left before the sampler's last time, or None if there is no end."""
        with self._lock:
            return self._core.remaining()

    @property
    def value(self) -> Result:
        """The values at `position`, in the shape `size`."""
        with self._lock:
            arrays = self._arrays(None, 1, None)
            self._core.value(*matrices(arrays, self._core.paths(), 1))
        return self._result([out_arrays.unwrapped(array[..., 0]) for array in arrays])

    def sample(
        self,
        steps: Integer,
        *,
        dtype: DTypeLike | None = None,
        out: Result | None = None,
        threads: Integer | None = None,
    ) -> Result:
        """The next values, in the shape `size + (steps,)`.

        However they are cut, they are those of the sampler's own `sample` for that seed. In a new
        array, the paths of one step lie side by side, so `result[..., k]` is contiguous.
        """
        return self._take(VALUES, steps, dtype, out, threads)

    def noise(
        self,
        steps: Integer,
        *,
        dtype: DTypeLike | None = None,
        out: Result | None = None,
        threads: Integer | None = None,
    ) -> Result:
        """The same for the next increments."""
        return self._take(INCREMENTS, steps, dtype, out, threads)

    def restart(self, which: ArrayLike) -> None:
        """Those paths begin anew, independent of all before. Only an endless stream can do this.

        They then stand at 0, or with `reversion` at a stationary value. The others are untouched.

        Args:
            which: A mask in the shape `size`, or indices, as in `value[which]`.
        """
        if self.remaining is not None:
            raise ValueError(
                "a stream that restarts must be endless, from a sampler with dt and without steps"
            )
        chosen = np.zeros(self._shape or 1, bool)
        index: Any = np.nan if which is None else which  # NumPy would take None for all
        try:
            chosen[index] = True
        except (IndexError, TypeError, ValueError) as error:
            allowed = f"a mask or indices for the shape {self._shape}"
            raise ValueError(f"{refusal('which', allowed, which)}: {error}") from None
        with self._lock:
            self._core.restart(np.flatnonzero(chosen).tolist())

    def forecast(
        self, ahead: ArrayLike, *, dtype: DTypeLike | None = None, threads: Integer | None = None
    ) -> Result:
        """`E[X(position + ahead) | all that was drawn]`, in the shape `size + ahead.shape`.

        `ahead` counts steps, from 0 to `remaining`. The stream does not move.
        """
        steps = real_array("ahead", ahead)
        if steps.dtype.kind == "f" and steps.size:
            raise TypeError(refusal("ahead", "whole numbers of steps, as integers", ahead))
        with self._lock:
            for extreme in (steps.min(), steps.max()) if steps.size else ():
                self._check_left("ahead", int(extreme))
            arrays = self._arrays(None, steps.size, dtype)
            self._core.forecast(
                steps.ravel().tolist(),
                *matrices(arrays, self._core.paths(), steps.size),
                optional_integer("threads", threads),
            )
        shape = self._shape + steps.shape
        return self._result([out_arrays.unwrapped(array.reshape(shape)) for array in arrays])

    def branch(self, count: Integer, *, rng: Rng = None) -> Stream[Result]:
        """A stream of the shape `size + (count,)` that shares this one's past.

        Given that past, its futures are independent of each other and of this stream's own.
        """
        count = integer("count", count)
        with self._lock, key_returned_on_refusal(rng) as key:
            core = self._core.branch(count, key)
        return Stream(self._sampler, core, self._roots, (*self._shape, count))

    def copy(self) -> Stream[Result]:
        """A stream with the same past and the same future."""
        with self._lock:
            return Stream(self._sampler, self._core.copy(), self._roots, self._shape)

    __copy__ = copy

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            state = self._core.save()
        return pickles.stored(
            {"sampler": self._sampler, "roots": self._roots, "size": self._shape, "state": state}
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        saved = pickles.restored(state)
        sampler, roots, shape = saved["sampler"], saved["roots"], batch_shape(saved["size"])
        core = _core.Stream.resume(sampler._calls.core_over(roots), saved["state"])
        if core.paths() != math.prod(shape) or shape[: len(roots)] != roots:
            raise ValueError(f"this pickle is damaged: {core.paths()} paths in the shape {shape}")
        Stream.__init__(self, sampler, core, roots, shape)

    def __repr__(self) -> str:
        source = f"{self._sampler!r}{'.with_brownian' * self._core.has_brownian()}"
        return f"<Stream of {source}: size={self.size}, position={self.position}>"

    def _take(
        self,
        quantity: _core.Quantity,
        steps: Integer,
        dtype: DTypeLike | None,
        out: Any,
        threads: Integer | None,
    ) -> Result:
        steps, threads = integer("steps", steps), optional_integer("threads", threads)
        with self._lock:
            self._check_left("steps", steps)
            arrays = self._arrays(out, steps, dtype)
            self._core.take(quantity, steps, *matrices(arrays, self._core.paths(), steps), threads)
        return self._result(arrays)

    def _check_left(self, name: str, steps: int) -> None:
        """Before a result of that size is allocated."""
        left = self._core.remaining()
        if left is None:
            if not 0 <= steps <= _MOST_AHEAD:
                raise ValueError(refusal(name, "from 0 to 2**40", steps))
        elif not 0 <= steps <= left:
            raise ValueError(
                refusal(name, f"from 0 to the {left} steps that the stream has left", steps)
            )

    def _arrays(self, out: Any, steps: int, dtype: DTypeLike | None) -> list[Values]:
        count, dtype = 1 + self._core.has_brownian(), self._calls.dtype_of(dtype)
        if out is not None:
            return out_arrays.arrays_for(out, count, (*self._shape, steps), dtype)
        by_step = out_arrays.arrays_for(None, count, (steps, *self._shape), dtype)
        return [array.transpose(*range(1, array.ndim), 0) for array in by_step]

    def _result(self, arrays: list[Any]) -> Result:
        return cast(Result, out_arrays.packed(arrays))


class _Spoilt:
    """Stands for the lock of a stream that another thread was moving when the process forked."""

    def __enter__(self) -> None:
        raise RuntimeError(
            "this stream was in use by another thread when the process forked, so the child's "
            "copy may be half-way through a step: copy() or pickle it before the fork"
        )

    def __exit__(self, *error: object) -> None:
        """It is never entered."""


def _spoil_busy_streams() -> None:
    for stream in _streams:
        if not isinstance(stream._lock, _Spoilt) and stream._lock.acquire(blocking=False):
            stream._lock.release()
        else:
            stream._lock = _Spoilt()


_streams: weakref.WeakSet[Stream[Any]] = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_spoil_busy_streams)


def start(sampler: Any, with_brownian: bool, size: Size, rng: Rng, first: Integer) -> Stream[Any]:
    calls: Calls = sampler._calls
    shape, first = calls.shape_of(size), integer("first", first)
    with key_returned_on_refusal(rng) as key:
        core = _core.Stream(calls.core_over(shape), with_brownian, key, first, math.prod(shape))
    return Stream(sampler, core, shape, shape)
