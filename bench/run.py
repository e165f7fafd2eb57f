"""Times haarfbm beside its peers, and writes a table and a picture. It installs nothing."""

from __future__ import annotations

import argparse
import dataclasses
import importlib.metadata
import json
import os
import platform
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import bergomi_cases
import busy_cases
import data_cases
import haarfbm
import law_cases
import long_cases
import own_cases
import report
import sampler_cases
import search_cases
import series_cases
import stream_cases
import track_cases
from contenders import PACKAGES
from timing import Row

Case = Callable[[int], Iterator[Row]]

_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "RAYON_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")

# Thread pools read their settings once, so each case gets a process. Its contenders share it.
_CASES: dict[str, tuple[str, Case, dict[str, str]]] = {
    case.__name__: (section, case, environment)
    for section, case, environment in [
        ("Batches", sampler_cases.headline, {}),
        ("Batches", sampler_cases.batches, {}),
        ("Batches", sampler_cases.one_thread, _ONE_THREAD),
        ("Batches", sampler_cases.avx2, {"HAARFBM_ISA": "avx2"}),
        ("Batches", sampler_cases.baseline, {"HAARFBM_ISA": "baseline"}),
        ("Single precision", stream_cases.single, {}),
        ("Single precision", stream_cases.single_with_avx2, {"HAARFBM_ISA": "avx2"}),
        ("Streams", stream_cases.streams, {}),
        ("Rough Bergomi", bergomi_cases.pricing, {}),
        ("Rough Bergomi", bergomi_cases.pricing_threads, {}),
        ("Rough Bergomi", bergomi_cases.pricing_memory, {}),
        ("The sampler's other work", sampler_cases.uneven_times, {}),
        ("The sampler's other work", sampler_cases.with_brownian, {}),
        ("The sampler's other work", sampler_cases.own_hursts, {}),
        ("The sampler's other work", sampler_cases.varying_hurst, {}),
        ("The sampler's other work", sampler_cases.one_short_path, {}),
        ("The sampler against the tree", sampler_cases.against_the_tree, {}),
        ("The sampler's growth", sampler_cases.scaling, {}),
        ("Mean reversion and exposure", law_cases.laws, {}),
        ("The growth of those laws", law_cases.laws_growth, {}),
        ("One long path", long_cases.long_path_on_one_thread, _ONE_THREAD),
        ("One long path", long_cases.long_path, {}),
        ("Threads", own_cases.threads, {}),
        ("A busy machine", busy_cases.busy_machine, {}),
        ("The tree's instruction sets and routes", own_cases.one_core, _ONE_THREAD),
        ("The tree's instruction sets and routes", own_cases.routes, {}),
        ("The tree's instruction sets and routes", own_cases.cursor, {}),
        ("First passage", search_cases.first_passage, {}),
        ("The maximum", search_cases.maximum, {}),
        ("Fits", data_cases.against_whittle, {}),
        ("Fits", data_cases.fitting, {}),
        ("Tracks", track_cases.tracks, {}),
        ("Tracks", track_cases.tracks_growth, {}),
        ("Tracks", track_cases.tracks_memory, {}),
        ("Conditioning", data_cases.conditioning, {}),
        ("The series", series_cases.direct_on_one_thread, _ONE_THREAD),
        ("The series", series_cases.sums, {}),
    ]
}
_QUICK = ["headline", "one_thread", "uneven_times", "with_brownian", "own_hursts", "one_short_path"]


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
    return f"{facts['model name']} (family {facts.get('cpu family', 'unknown')})"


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


def _machine() -> str:
    info = haarfbm.info()
    packages = ("haarfbm", "numpy", "scipy", *PACKAGES, "randompack", "pyFFTW", "ducc0")
    packages += ("whittlehurst", "gpboost")
    return (
        f"{processor()}, {info.threads} threads, {info.instruction_set}, {platform.system()}, "
        f"Python {platform.python_version()}.\n{', '.join(map(_version, packages))}, {_blas()}."
    )


def _run_apart(name: str, rounds: int) -> list[Row]:
    command = [sys.executable, __file__, "--inside", name, "--rounds", str(rounds)]
    answer = subprocess.check_output(command, env={**os.environ, **_CASES[name][2]})
    return [Row.from_saved(row) for row in json.loads(answer.splitlines()[-1])]  # peers may print


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=_CASES, default=list(_CASES), metavar="CASE",
                        help=f"some of: {', '.join(_CASES)}")  # fmt: skip
    parser.add_argument("--rounds", type=int, default=15, help="the median of so many counts")
    parser.add_argument("--quick", action="store_true", help="the sampler's main rows, in a minute")
    parser.add_argument("--output", type=Path, default=Path(__file__).parent / "results")
    parser.add_argument("--inside", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error(f"--rounds must be 1 or more, got {arguments.rounds}")
    if arguments.quick:
        arguments.only = [name for name in arguments.only if name in _QUICK]
        arguments.rounds = min(arguments.rounds, 5)
    if arguments.inside:
        rows = _CASES[arguments.inside][1](arguments.rounds)
        print(json.dumps([dataclasses.asdict(row) for row in rows]))
        return

    machine, folder = _machine(), arguments.output
    folder.mkdir(parents=True, exist_ok=True)
    sections: report.Sections = {}
    for name in arguments.only:
        print(f"timing {name}", file=sys.stderr)
        sections.setdefault(_CASES[name][0], []).extend(_run_apart(name, arguments.rounds))
    saved = {"machine": machine, "sections": sections}
    (folder / "speed.json").write_text(json.dumps(saved, default=dataclasses.asdict) + "\n")
    (folder / "speed.md").write_text(report.markdown(machine, sections), "utf-8")
    print(report.markdown(machine, sections))
    try:
        report.draw(machine, sections, folder / "speed.png")
    except ImportError:
        print("no picture: matplotlib is missing", file=sys.stderr)


if __name__ == "__main__":
    main()
