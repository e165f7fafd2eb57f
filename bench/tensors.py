"""Times `tensor_sampler` beside Davies-Harte and Cholesky in the same library, normals included.

run.py has its cases for the processor. As a command it also serves a GPU, and tunes the blocks.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

import haarfbm
import report
import rivals
from haarfbm.adapters import tensor_sampler
from machine import processor
from timing import Job, Ratio, Row, race

HURST = 0.1
US, DAVIES_HARTE, CHOLESKY = "tensor_sampler", "Davies-Harte", "Cholesky"
STEPS = [100, 250, 500, 1000, 4000, 16_000]
_POINTS = {"cpu": 4_096_000, "gpu": 131_072_000}  # in a call
_SCALES = {"cpu": ("ns a point", 1e9), "gpu": ("ps a point", 1e12)}
_MOST_CHOLESKY = {"cpu": 4000, "gpu": 16_000}
_COMPLEX = {"float32": "complex64", "float64": "complex128"}

Method = Callable[[Any, Any], Any]  # from tables and normals to paths


class Torch:
    """Run eagerly."""

    def __init__(self, device: str) -> None:
        import torch

        self.xp, self.device = torch, "cuda" if device == "gpu" else "cpu"
        self.name = "PyTorch"
        self.card = torch.cuda.get_device_name() if device == "gpu" else None

    def array(self, numbers: Any, dtype: str) -> Any:
        return self.xp.asarray(np.ascontiguousarray(numbers, dtype), device=self.device)

    def call(self, method: Method, tables: Any, shape: tuple[int, int], dtype: str) -> Any:
        def call() -> Any:
            z = self.xp.randn(shape, dtype=getattr(self.xp, dtype), device=self.device)
            result = method(tables, z)
            if self.card:
                self.xp.cuda.synchronize()
            return result

        return call


class Jax:
    """The normals and the method are compiled together, with the tables as an argument."""

    def __init__(self, device: str) -> None:
        import jax

        jax.config.update("jax_enable_x64", True)
        jax.config.update("jax_default_matmul_precision", "highest")  # or Cholesky is not exact
        self.jax, self.xp, self.device = jax, jax.numpy, jax.devices(device)[0]
        self.name = "JAX"
        self.card = self.device.device_kind if device == "gpu" else None

    def array(self, numbers: Any, dtype: str) -> Any:
        return self.jax.device_put(np.asarray(numbers, dtype), self.device)

    def call(self, method: Method, tables: Any, shape: tuple[int, int], dtype: str) -> Any:
        jax = self.jax
        key = jax.device_put(jax.random.key(1), self.device)
        job = jax.jit(lambda key, tables: method(tables, jax.random.normal(key, shape, dtype)))
        return lambda: jax.block_until_ready(job(key, tables))


Library = Torch | Jax


def davies_harte(xp: Any, amplitudes: Any, z: Any) -> Any:
    """Two paths from each transform. It is spared joining them, and the value at time 0."""
    sums = xp.cumsum(xp.fft.fft(z * amplitudes)[:, : z.shape[1] // 2], 1)
    return sums.real, sums.imag


def checked(call: Callable[[], Any], paths: int, steps: int) -> Job | str:
    """A job, if its last values and its last increments have the variances of fBm."""
    result = call()
    values = result[0] if isinstance(result, tuple) else result
    squares = [values[:, -1] ** 2, (values[:, -1] - values[:, -2]) ** 2 * steps ** (2 * HURST)]
    is_right = all(abs(float(x.mean()) - 1) < 6 * (2 / len(values)) ** 0.5 for x in squares)
    return Job(call, paths * steps) if is_right else "wrong variance"


def ours(
    library: Library, dtype: str, paths: int, steps: int, tuning: tuple[int, int, int] | None = None
) -> Job | str:
    from haarfbm.adapters._tensors.building import Tuning, build  # it needs the extra

    tables = build(
        haarfbm.Sampler(HURST, steps),
        library.array(0, dtype),
        tuning=Tuning(*tuning) if tuning else None,
    )
    call = library.call(type(tables).from_normals, tables, (paths, steps), dtype)
    return checked(call, paths, steps)


def rivals_of(
    library: Library, dtype: str, paths: int, steps: int, device: str
) -> dict[str, Job | str]:
    half = rivals.amplitudes_of(HURST, steps) * 2**0.5  # a complex normal has variance 1 in all
    amplitudes = library.array(np.r_[half, half[-2:0:-1]], dtype)
    shape = (paths // 2, len(amplitudes))
    by_fft = library.call(partial(davies_harte, library.xp), amplitudes, shape, _COMPLEX[dtype])
    jobs = {DAVIES_HARTE: checked(by_fft, paths, steps), CHOLESKY: "not run"}
    if steps <= _MOST_CHOLESKY[device]:
        factor = haarfbm.Sampler(HURST, steps).from_normals(np.eye(steps), order="time")[:, 1:]
        table = library.array(factor, dtype)
        by_factor = library.call(lambda table, z: z @ table, table, (paths, steps), dtype)
        jobs[CHOLESKY] = checked(by_factor, paths, steps)
    jobs["normals alone"] = Job(
        library.call(lambda _, z: z, None, (paths, steps), dtype), paths * steps
    )
    return jobs


def against_rivals(library: Library, dtype: str, options: argparse.Namespace) -> Iterator[Row]:
    unit, scale = _SCALES[options.device]
    ratios = [Ratio(f"speed-up over {name}", [name]) for name in (DAVIES_HARTE, CHOLESKY)]
    for steps in options.steps:
        paths = options.paths or _POINTS[options.device] // steps
        jobs = {US: ours(library, dtype, paths, steps)}
        jobs |= rivals_of(library, dtype, paths, steps, options.device)
        if options.device == "cpu":
            sample = partial(haarfbm.Sampler(HURST, steps).sample, paths, dtype=dtype)
            jobs["Sampler"] = Job(sample, paths * steps)
        costs = race(jobs, options.rounds, scale)
        yield Row(f"{library.name}, {dtype}, {paths:,} × {steps:,}", unit, costs, ratios=ratios)


def block_lengths(library: Library, dtype: str, options: argparse.Namespace) -> Iterator[Row]:
    unit, scale = _SCALES[options.device]
    for steps in options.steps:
        paths = options.paths or _POINTS[options.device] // steps
        tunings = {"one product": (steps, 0, 0)} if steps <= 1000 else {}
        for length in options.tune:
            if length < steps:
                tunings[f"{length} steps"] = (0, length, steps)
            if steps > 48 * length:
                tunings[f"{length}, grouped"] = (0, length, 1)
        jobs = {name: ours(library, dtype, paths, steps, each) for name, each in tunings.items()}
        costs = race(jobs, options.rounds, scale)
        yield Row(f"{library.name}, {dtype}, {paths:,} × {steps:,}", unit, costs, ratios=[])


def growth(library: Jax, steps: int) -> Row:
    def seconds(call: Callable[[], Any]) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    jax, sampler = library.jax, haarfbm.Sampler(HURST, steps)
    z = library.array(np.random.default_rng(1).normal(size=(256, steps)), "float32")
    making = seconds(lambda: jax.block_until_ready(tensor_sampler(sampler, z)))
    paths = tensor_sampler(sampler, z)
    given = jax.jit(type(paths).from_normals)
    jax.clear_caches()
    costs: dict[str, float | str] = {
        "tables, MB": sum({id(x): x.nbytes for x in jax.tree.leaves(paths)}.values()) / 1e6,
        "making them, s": making,
        "compiling, s": seconds(lambda: given.lower(paths, z).compile()),
        "compiling with them as constants, s": seconds(
            lambda: jax.jit(paths.from_normals).lower(z).compile()
        ),
    }
    costs |= race({"a call, s": Job(lambda: given(paths, z).block_until_ready())}, 5, 1)
    return Row(f"JAX, float32, 256 × {steps:,}", "MB or s", costs, ratios=[])


def _on_the_processor(library: Library, rounds: int) -> Iterator[Row]:
    options = argparse.Namespace(device="cpu", steps=[100, 1000], paths=None, rounds=rounds)
    yield from against_rivals(library, "float32", options)


def in_torch(rounds: int) -> Iterator[Row]:
    if find_spec("torch"):
        yield from _on_the_processor(Torch("cpu"), min(rounds, 7))


def in_jax(rounds: int) -> Iterator[Row]:
    if find_spec("jax"):
        yield from _on_the_processor(Jax("cpu"), min(rounds, 7))


def tables_in_jax(rounds: int) -> Iterator[Row]:
    if find_spec("jax"):
        yield from (growth(Jax("cpu"), steps) for steps in (2000, 200_000))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", choices=["torch", "jax"])
    parser.add_argument("--device", choices=_POINTS, default="cpu")
    parser.add_argument("--dtypes", nargs="+", choices=_COMPLEX, default=list(_COMPLEX))
    parser.add_argument("--steps", nargs="+", type=int, default=STEPS)
    parser.add_argument("--paths", type=int, help="by default, enough to fill the device")
    parser.add_argument("--rounds", type=int, default=15, help="the median of so many counts")
    parser.add_argument("--tune", nargs="+", type=int, help="compare these lengths of a block")
    options = parser.parse_args()
    library = Torch(options.device) if options.library == "torch" else Jax(options.device)
    case = block_lengths if options.tune else against_rivals
    rows = [row for dtype in options.dtypes for row in case(library, dtype, options)]
    print(f"{library.card or processor()}\n\n{report.table(rows)}\n")


if __name__ == "__main__":
    main()
