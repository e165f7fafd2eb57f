"""The hardware and the versions behind a run."""

from __future__ import annotations

import importlib.metadata
import platform
from pathlib import Path

import haarfbm
from contenders import PACKAGES


def _version(package: str) -> str:
    try:
        return f"{package} {importlib.metadata.version(package)}"
    except importlib.metadata.PackageNotFoundError:
        return f"{package} missing"


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    facts = {key.strip(): value.strip() for key, _, value in (x.partition(":") for x in lines)}
    if "model name" not in facts:
        return platform.processor() or platform.machine()
    return f"{facts['model name']} (family {facts.get('cpu family')}, model {facts.get('model')})"


def _blas() -> str:
    """Cholesky's time hangs on the kernels that NumPy's BLAS has chosen."""
    try:
        from threadpoolctl import threadpool_info
    except ImportError:
        return "BLAS unknown"
    for pool in threadpool_info():
        if pool["user_api"] == "blas":
            return f"{pool['internal_api']} with {pool.get('architecture', 'its default')} kernels"
    return "BLAS unknown"


def description() -> str:
    info = haarfbm.info()
    packages = ("haarfbm", "numpy", "scipy", *PACKAGES, "randompack", "pyFFTW", "ducc0")
    packages += ("whittlehurst", "gpboost", "trackpy", "saspt", "torch", "jax")
    return (
        f"{processor()}, {info.threads} threads, {info.instruction_set}, {platform.system()}, "
        f"Python {platform.python_version()}.\n{', '.join(map(_version, packages))}, {_blas()}."
    )
