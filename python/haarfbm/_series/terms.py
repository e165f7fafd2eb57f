"""The series' terms: their coefficients, and how many are needed."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from haarfbm import _core
from haarfbm._shared import out_arrays
from haarfbm._shared.arguments import (
    KINDS,
    SCALES,
    TAILS,
    Doubles,
    Integer,
    KindName,
    Real,
    ScaleName,
    TailName,
    choice,
    flat_times,
    integer,
    optional_integer,
    real,
    real_array,
    refusal,
)


def inner_product(part: Integer, hurst: Real, t: ArrayLike, n: ArrayLike) -> Doubles:
    """The coefficient of normal n in one part of the series, at `t` in [0, 1].

    With a = H - 1/2 and the Haar functions h_n, before the factors c and a:

        part 1: f1_n(t) = integral over [0, t] of (t - s)**a h_n(s)
        part 2: f2_n(t) = integral over [0, 1] of ((t + u)**a - u**a) h_n(u)
        part 3: g_n(t) = integral over [0, 1] of ((t + 1/x)**(a - 1) - x**(1 - a)) x**-3 H_n(x)

    where H_n is the integral of h_n. Broadcasts over `t` and `n`.

    Example:
        >>> round(float(inner_product(1, 0.5, 0.25, 0)), 9)
        0.25
    """
    t, n = out_arrays.broadcast(t=real_array("t", t), n=real_array("n", n))
    _check_term_indices(n)
    values = _core.inner_product(
        integer("part", part),
        real("hurst", hurst),
        flat_times(t, 1.0),
        n.astype(np.int64, order="C").reshape(-1),
    )
    result: Doubles = out_arrays.unwrapped(values.reshape(t.shape))
    return result


def terms_for(
    hurst: Real,
    tol: Real,
    *,
    confidence: Real = 0.95,
    points: Integer | None = None,
    horizon: Real = 1.0,
    tail: TailName = "haar",
    kind: KindName = "fbm",
    scale: ScaleName = "standard",
) -> int:
    """A `terms` for `HaarSeries` whose error stays under `tol` with the given confidence.

    The bound holds at any `points` times together or, with None, on all of [0, horizon].
    `horizon`, `tail`, `kind` and `scale` must be those of the series.

    Example:
        >>> terms_for(0.7, 0.02, tail="exact")
        2047
    """
    return _core.terms_for(
        real("hurst", hurst),
        real("tol", tol),
        real("confidence", confidence),
        optional_integer("points", points),
        real("horizon", horizon),
        choice("tail", tail, TAILS),
        choice("kind", kind, KINDS),
        choice("scale", scale, SCALES),
    )


def _check_term_indices(indices: NDArray[Any]) -> None:
    if indices.dtype.kind == "f":
        broken = ~np.isfinite(indices) | (indices != np.floor(indices))
        if broken.any():
            raise ValueError(refusal("n", "whole numbers", float(indices[broken][0])))
    if indices.size:  # before the cast to int64, which could wrap
        _core.check_term_index(int(indices.min()))
        _core.check_term_index(int(indices.max()))
