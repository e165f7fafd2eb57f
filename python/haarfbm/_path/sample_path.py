"""`SamplePath`: exact paths as functions of time."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from haarfbm import _core
from haarfbm._path import dask_grid
from haarfbm._path.conditioned import ConditionedPath
from haarfbm._path.searches import Searchable
from haarfbm._path.views import Brownian, WithBrownian
from haarfbm._series.haar_series import HaarSeries
from haarfbm._shared import pickles
from haarfbm._shared.arguments import (
    KINDS,
    Integer,
    KindName,
    Real,
    Rng,
    Shape,
    Size,
    batch_shape,
    checked_key,
    choice,
    integer,
    key_from,
    optional_integer,
    real,
    refusal,
)
from haarfbm._shared.batch import Batch

if TYPE_CHECKING:
    import dask.array


class SamplePath(Searchable, Batch):
    """One exact path, or a batch of them, to be read at any times and any resolution.

    It is immutable and holds no samples: every value is computed from the key when asked for.

    Args:
        hurst: H, strictly between 0 and 1. `Var B(t) = t**(2 * H)`.
        horizon: The path lives on [0, horizon]. A longer horizon is another path.
        steps: The grid to lay the tree over. Grids whose n divides some `steps * 2**j` are the
            fast ones. None means powers of two.
        size: The batch's shape, or None for one path.
        rng: Whatever `numpy.random.default_rng` takes. One 64-bit key is drawn from it.
        kind: "fbm", or "riemann-liouville" for `sqrt(2H) * integral of (t - s)**(H - 1/2) dW(s)`
            over [0, t].

    Example:
        >>> path = SamplePath(0.3, rng=1)
        >>> bool(abs(path(0.5) - path.grid(1024)[512]) < 1e-8)
        True
    """

    __module__ = "haarfbm"  # the name that pickles store
    __slots__ = ()

    _core: _core.Path
    _outputs = (0,)
    _argument_names = ("key", "hurst", "first", "horizon", "steps", "size", "kind")

    def __init__(
        self,
        hurst: Real,
        *,
        horizon: Real = 1.0,
        steps: Integer | None = None,
        size: Size = None,
        rng: Rng = None,
        kind: KindName = "fbm",
    ) -> None:
        self._build(lambda: key_from(rng), hurst, horizon, steps, size, kind, 0)

    @classmethod
    def from_key(
        cls,
        key: Integer,
        hurst: Real,
        *,
        first: Integer = 0,
        horizon: Real = 1.0,
        steps: Integer | None = None,
        size: Size = None,
        kind: KindName = "fbm",
    ) -> SamplePath:
        """The paths of `key`, from path number `first` on."""
        path = cls.__new__(cls)
        path._build(lambda: checked_key(key), hurst, horizon, steps, size, kind, first)
        return path

    def _build(
        self,
        get_key: Callable[[], int],
        hurst: Real,
        horizon: Real,
        steps: Integer | None,
        size: Size,
        kind: KindName,
        first: Integer,
    ) -> None:
        """The key comes last, so that a refused call leaves the caller's generator as it was."""
        self._shape = batch_shape(size)
        self._core = _core.Path(
            real("hurst", hurst),
            real("horizon", horizon),
            optional_integer("steps", steps),
            choice("kind", kind, KINDS),
            integer("first", first),
            math.prod(self._shape),
        ).with_key(get_key())

    @property
    def hurst(self) -> float:
        return self._core.hurst

    @property
    def steps(self) -> int | None:
        return self._core.options.steps

    @property
    def key(self) -> int:
        """The 64-bit key, for `from_key` and for C++."""
        return self._core.options.key

    @property
    def span(self) -> float:
        """The time that the tree covers: `horizon`, or up to twice it."""
        return self._core.span

    @property
    def brownian(self) -> Brownian:
        """The driving Brownian motion, which is read, sliced and searched as the path is."""
        return Brownian(self)

    @property
    def with_brownian(self) -> WithBrownian:
        """The path and its Brownian motion from one pass.

        Calling it, `at`, `grid` and `increments` each give that pair, and `out` is a pair too.
        """
        return WithBrownian(self)

    def series(self, terms: Integer) -> HaarSeries:
        """The Haar series that converges to these paths, with the exact tail.

        Its horizon is `span`. It holds its normals, which take 16 bytes a term and path.
        """
        return HaarSeries._holding(
            self._core.series(integer("terms", terms)), self.hurst, self._shape
        )

    def given(
        self,
        times: ArrayLike,
        values: ArrayLike,
        *,
        start: Real | None = 0.0,
        scale: Real = 1.0,
        drift: Real = 0.0,
        error: ArrayLike = 0.0,
    ) -> ConditionedPath:
        """These paths, led through data of `value(t) = start + drift t + scale B(t) + error N`.

        A bridge is one observation, and a forecast is a time after the last. For fBm only.

        Args:
            times: In [0, horizon], in any order.
            values: One series, for all paths of the batch. NaN or a mask is a gap.
            start: The value at time 0, or None if it is unknown, as it is in `fit`.
            scale: The standard deviation of the path's change over a unit of time.
            drift: The mean of that change.
            error: The standard deviation of a measurement: one number, or one for each value.
        """
        return ConditionedPath(
            self, times, values, start=start, scale=scale, drift=drift, error=error
        )

    def to_dask(self, n: Integer | None = None, *, chunks: Any = "auto") -> dask.array.Array:
        """`grid(n)` as a lazy Dask array of at most 2**20 chunks. Each takes one thread."""
        n = self._grid_steps(n)
        shape = (*self._shape, self._core.window_stop(_core.Quantity.values, n, 0, None))
        self._warn_if_slow(n, math.prod(shape), stacklevel=3)
        return dask_grid.lazy_grid(self, n, shape, chunks)

    def __getitem__(self, index: Integer | slice) -> SamplePath:
        """Those paths of the batch, along its first axis. The others are never computed."""
        length, rest = len(self), self._shape[1:]
        if isinstance(index, slice):
            chosen = range(length)[index]
            if chosen.step != 1:
                raise ValueError(refusal("index", "a slice of step 1", index))
            start, size = chosen.start, (len(chosen), *rest)
        else:
            start, size = integer("index", index), rest
            if not -length <= start < length:
                raise IndexError(refusal("index", f"from {-length} to {length - 1}", start))
            start %= length
        return self._run(start * math.prod(rest), size)

    def _run(self, start: int, size: Shape) -> SamplePath:
        return self.from_key(**{**self._arguments(), "first": self.first + start, "size": size})

    def __getstate__(self) -> dict[str, Any]:
        return pickles.stored(self._arguments())

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = pickles.restored(state)
        key = arguments.pop("key")
        self._build(lambda: checked_key(key), **arguments)
