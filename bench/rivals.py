"""The tuned rivals: the best that we can assemble from PyPI, on as many threads as we use."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np

from baselines import Array, noise_covariance

_BLOCK_VALUES = 1 << 16  # the best of 2^13 to 2^16: smaller blocks fight over the GIL


class Team:
    """Threads that take whole rows, each with randompack's normals."""

    def __init__(self, workers: int) -> None:
        import randompack

        self.workers = workers
        self._generators = [randompack.Rng() for _ in range(workers)]
        for seed, generator in enumerate(self._generators):
            generator.seed(seed)
        self._pool = ThreadPoolExecutor(workers)

    def share(self, work: Callable[..., None], *arrays: Array) -> None:
        """Calls `work(worker, generator, *parts)` with each worker's part of the arrays."""
        if self.workers == 1:
            work(0, self._generators[0], *arrays)
            return
        parts = [np.array_split(array, self.workers) for array in arrays]
        list(self._pool.map(work, range(self.workers), self._generators, *parts))

    def normals(self, out: Array) -> Array:
        self.share(lambda _, generator, part: generator.normal(out=part), out)
        return out


def circulant_amplitudes(covariances: Callable[[int], Array], steps: int) -> Array:
    """The root of the circulant's spectrum, over a fast length, at half + 1 frequencies.
    `covariances` gives those at so many lags."""
    from scipy import fft

    half = fft.next_fast_len(steps, real=True)
    result: Array = np.sqrt(fft.dct(covariances(half + 1), type=1) / (2 * half))
    return result


def amplitudes_of(hurst: float, steps: int) -> Array:
    return circulant_amplitudes(partial(noise_covariance, hurst), steps) * float(steps**-hurst)


class DaviesHarte:
    """Two paths from each complex transform, by pyFFTW, in buffers that are kept. It works in the
    amplitudes' precision."""

    def __init__(
        self, amplitudes: Array, steps: int, paths: int, workers: int, *, of_values: bool = False
    ) -> None:
        """The amplitudes are those of the increments, or else of stationary values."""
        import pyfftw

        self._first = 0 if of_values else 1
        self._amplitudes = np.repeat(np.r_[amplitudes, amplitudes[-2:0:-1]], 2)
        self._shape, self._team = (paths, steps + 1), Team(workers)
        length = self._amplitudes.size // 2
        shape = (max(1, min(_BLOCK_VALUES // length, -(-paths // (2 * workers)))), length)
        dtype = np.result_type(amplitudes, np.complex64)
        self._plans = [
            pyfftw.FFTW(*(pyfftw.empty_aligned(shape, dtype) for _ in range(2)),
                        flags=["FFTW_MEASURE", "FFTW_DESTROY_INPUT"], planning_timelimit=1)
            for _ in range(workers)
        ]  # fmt: skip

    def sample(self) -> Array:
        out = np.empty(self._shape, self._amplitudes.dtype)
        self._team.share(self._fill, out)
        return out

    def _fill(self, worker: int, generator: Any, out: Array) -> None:
        plan = self._plans[worker]
        z, noise = (
            plan.input_array.view(out.dtype),
            plan.output_array[:, : out.shape[1] - self._first],
        )
        for start in range(0, len(out), 2 * len(z)):
            generator.normal(out=z)
            z *= self._amplitudes
            plan.execute()
            block = out[start : start + 2 * len(z)]
            if self._first:
                np.cumsum(noise, axis=1, out=noise)  # as complex numbers, two sums go side by side
                block[:, 0] = 0
            block[0::2, self._first :] = noise.real[: (len(block) + 1) // 2]
            block[1::2, self._first :] = noise.imag[: len(block) // 2]


class LongDaviesHarte:
    """One path from one real transform, by ducc0, in buffers that are kept."""

    def __init__(self, hurst: float, steps: int, workers: int) -> None:
        import ducc0

        amplitudes = amplitudes_of(hurst, steps)
        amplitudes[1:-1] /= np.sqrt(2)
        self._amplitudes = np.repeat(amplitudes, 2)
        self._z, self._noise = np.empty(2 * amplitudes.size), np.empty(2 * amplitudes.size - 2)
        self._fft, self._steps, self._team = ducc0.fft, steps, Team(workers)

    def sample(self) -> Array:
        self._team.share(self._draw, self._z, self._amplitudes)
        self._fft.c2r(
            self._z.view(complex),
            lastsize=self._noise.size,
            forward=False,
            out=self._noise,
            nthreads=self._team.workers,
            allow_overwriting_input=True,
        )
        out = np.empty(self._steps + 1)
        out[0] = 0
        np.cumsum(self._noise[: self._steps], out=out[1:])
        return out

    @staticmethod
    def _draw(_: int, generator: Any, z: Array, amplitudes: Array) -> None:
        generator.normal(out=z)
        z *= amplitudes


def cholesky_factor(hurst: float, times: Array) -> Array:
    """Builds one triangle of the covariance and factors it in place. Only its lower triangle is
    meant. A time of 0 gets a row of zeros."""
    from scipy.linalg import lapack

    own, factor = times ** (2 * hurst) / 2, np.empty((times.size, times.size))
    for start in range(0, times.size, 32):
        rows, stop = slice(start, start + 32), start + 32
        block = abs(times[rows, None] - times[:stop])
        np.power(block, 2 * hurst, out=block)
        block *= -0.5
        block += own[:stop]
        np.add(block, own[rows, None], out=factor[rows, :stop])
    zeros = np.flatnonzero(times == 0)
    factor[zeros, zeros] = 1
    lapack.dpotrf(factor.T, overwrite_a=True, clean=False)
    factor[zeros, zeros] = 0
    return factor


def varying_factor(hursts: Array, times: Array) -> Array:
    """The same for Riemann-Liouville with one H for each of the times, which rise from above 0."""
    from scipy.special import hyp2f1

    a, c = hursts - 0.5, np.sqrt(2 * hursts)
    late, early = np.tril_indices(times.size, -1)
    covariance = np.diag(times ** (2 * hursts))
    covariance[late, early] = (
        (c * times**a)[late]
        * (c * times ** (a + 1) / (a + 1))[early]
        * hyp2f1(-a[late], 1, a[early] + 2, times[early] / times[late])
    )
    return np.ascontiguousarray(np.linalg.cholesky(covariance))


def one_path_by_cholesky(factor: Array, rng: np.random.Generator) -> Array:
    from scipy.linalg import blas

    result: Array = blas.dtrmv(factor.T, rng.standard_normal(len(factor)), trans=1, overwrite_x=1)
    return result


class CachedCholesky:
    """Normals straight into the result, and BLAS's triangular product in place, block by block."""

    def __init__(self, factor: Array, paths: int, workers: int) -> None:
        from threadpoolctl import ThreadpoolController

        self._team, self._factor, self._shape = Team(workers), factor, (paths, len(factor))
        self._blas = ThreadpoolController().select(user_api="blas")

    def sample(self) -> Array:
        out = np.empty(self._shape, self._factor.dtype)
        with self._blas.limit(limits=1):
            self._team.share(self._fill, out)
        return out

    def _fill(self, _: int, generator: Any, out: Array) -> None:
        rows = max(256, _BLOCK_VALUES // 2 // out.shape[1])
        for start in range(0, len(out), rows):
            block = out[start : start + rows]
            generator.normal(out=block)
            multiply_by_triangle(self._factor, block)


def multiply_by_triangle(factor: Array, rows: Array) -> None:
    """`rows = rows @ tril(factor).T` in place, in either precision."""
    is_single = rows.dtype == np.float32
    size, count = (ctypes.byref(ctypes.c_int(length)) for length in rows.shape[::-1])
    one = ctypes.byref(ctypes.c_float(1) if is_single else ctypes.c_double(1))
    product = _blas_routine("strmm" if is_single else "dtrmm")
    product(
        b"L", b"U", b"T", b"N", size, count, one, factor.ctypes.data, size, rows.ctypes.data, size
    )


@cache
def _blas_routine(routine: str) -> Any:
    """SciPy's own wrapper holds the GIL."""
    from scipy.linalg import cython_blas

    capsule = cython_blas.__pyx_capi__[routine]
    name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 11)(pointer(capsule, name(capsule)))


class HybridScheme:
    """Bennedsen, Lunde and Pakkanen's approximation of Riemann-Liouville, with one exact step."""

    def __init__(self, hurst: float, steps: int, paths: int, workers: int) -> None:
        import ducc0

        p, self._fft = hurst + 0.5, ducc0.fft
        means = np.sqrt(2 * hurst) * np.diff(np.arange(steps + 1.0) ** p) / p
        self._length = self._fft.good_size(2 * steps, True)
        self._kernel = np.fft.rfft(means, self._length) * steps**-hurst
        self._rest = np.sqrt(1 - means[0] ** 2) * steps**-hurst
        self._shape, self._team = (paths, steps + 1), Team(workers)

    def sample(self) -> tuple[Array, Array]:
        y, w = np.empty(self._shape), np.empty(self._shape)
        self._team.share(self._fill, y, w)
        return y, w

    def _fill(self, _: int, generator: Any, y: Array, w: Array) -> None:
        steps, rows = y.shape[1] - 1, max(8, _BLOCK_VALUES // self._length)
        z, padded = np.empty((2, rows, steps)), np.zeros((rows, self._length))
        y[:, 0] = w[:, 0] = 0
        for start in range(0, len(y), rows):
            block, count = slice(start, start + rows), min(rows, len(y) - start)
            generator.normal(out=z)
            padded[:, :steps] = z[0]
            spectrum = self._fft.r2c(padded, axes=(1,))
            spectrum *= self._kernel
            smooth = self._fft.c2r(
                spectrum, axes=(1,), lastsize=self._length, forward=False, inorm=2
            )
            z[0] *= steps**-0.5
            z[1] *= self._rest
            np.add(smooth[:count, :steps], z[1, :count], out=y[block, 1:])
            np.cumsum(z[0, :count], axis=1, out=w[block, 1:])


def davies_harte_by_row(hursts: Array, steps: int, team: Team) -> Array:
    """One H a path, in NumPy, with a spectrum for each row."""
    logs = np.log(np.arange(1.0, steps + 2))

    def fill(_: int, generator: Any, out: Array, own: Array) -> None:
        rows = _BLOCK_VALUES // 2 // steps
        out[:, 0] = 0
        for start in range(0, len(out), rows):
            hurst = own[start : start + rows, None]
            powers = np.exp(2 * hurst * logs)
            covariance = np.diff(powers, 2, prepend=np.zeros_like(hurst) + np.array([1, 0])) / 2
            spectrum = np.fft.hfft(covariance)[:, : steps + 1]
            spectrum[:, [0, -1]] *= 2
            z = generator.normal(out=np.empty((len(hurst), 2 * steps + 2))).view(complex)
            z *= np.sqrt(spectrum * steps ** (1 - 2 * hurst))
            np.cumsum(np.fft.irfft(z)[:, :steps], axis=1, out=out[start : start + rows, 1:])

    result = np.empty((hursts.size, steps + 1))
    team.share(fill, result, hursts)
    return result
