"""Particles in a double well, stepped by a cursor from inside a Numba loop. No path is stored."""

import ctypes
from ctypes import byref, c_double, c_int32, c_int64, c_size_t, c_uint64, c_void_p
from typing import Any

import numba
import numpy as np

import haarfbm

library = ctypes.CDLL(haarfbm.get_library())
library.haarfbm_last_error.restype = ctypes.c_char_p
cursor_next = library.haarfbm_cursor_next
cursor_next.argtypes, cursor_next.restype = (c_void_p, c_void_p, c_void_p), c_int32


class PathOptions(ctypes.Structure):
    """As in haarfbm.h."""

    _fields_ = (
        ("size", c_uint64),
        ("horizon", c_double),
        ("steps", c_int64),
        ("key", c_uint64),
        ("first", c_int64),
        ("paths", c_int64),
        ("kind", c_int32),
        ("threads", c_int32),
    )


def check(status: int) -> None:
    if status < 0:
        raise RuntimeError(library.haarfbm_last_error().decode())


@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def relax(cursor: int, x: Any, dt: float) -> int:
    """dX = (X - X^3) dt + dB / 2. It returns the status that ended the loop."""
    db = np.empty_like(x)
    status: int = cursor_next(cursor, db.ctypes.data, 0)
    while status == 0:
        for i in range(x.size):
            x[i] += (x[i] - x[i] ** 3) * dt + db[i] / 2
        status = cursor_next(cursor, db.ctypes.data, 0)
    return status


def run(hurst: float, horizon: float, steps: int, paths: int, key: int) -> Any:
    """The last positions, from the left well."""
    options, path, cursor = PathOptions(), c_void_p(), c_void_p()
    check(library.haarfbm_path_options_init(byref(options), c_size_t(ctypes.sizeof(options))))
    options.horizon, options.steps, options.paths, options.key = horizon, steps, paths, key
    x = np.full(paths, -1.0)
    try:
        check(library.haarfbm_path_create(c_double(hurst), byref(options), byref(path)))
        check(library.haarfbm_cursor_create(path, c_int64(steps), c_int64(0), byref(cursor)))
        check(relax(cursor.value, x, horizon / steps))
    finally:
        library.haarfbm_cursor_destroy(cursor)
        library.haarfbm_path_destroy(path)
    return x


if __name__ == "__main__":
    ends = run(hurst=0.3, horizon=20.0, steps=2000, paths=1000, key=42)
    print(f"in the right well: {np.mean(ends > 0)}\nmean position: {ends.mean()}")
