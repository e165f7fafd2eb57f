"""Times haarfbm beside its peers, and writes a table and a picture. It installs nothing."""

from __future__ import annotations

import argparse
import dataclasses
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import bergomi_cases
import busy_cases
import data_cases
import law_cases
import long_cases
import machine
import own_cases
import price_accuracy
import report
import sampler_cases
import search_cases
import series_cases
import stream_cases
import tensors
import track_cases
from timing import GROWTH, MEMORY, Row

Case = Callable[[int], Iterator[Row]]

_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "RAYON_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")

# Thread pools read their settings once, so each case gets a process. Its contenders share it.
_CASES: dict[str, tuple[str, Case, dict[str, str]]] = {
    case.__name__: (section, case, environment)
    for section, case, environment in [
        ("Batches", sampler_cases.batches, {}),
        ("Batches", sampler_cases.one_thread, _ONE_THREAD),
        ("Batches", sampler_cases.avx2, {"HAARFBM_ISA": "avx2"}),
        ("Batches", sampler_cases.baseline, {"HAARFBM_ISA": "baseline"}),
        ("One path", long_cases.long_path_on_one_thread, _ONE_THREAD),
        ("Single precision", stream_cases.single, {}),
        ("Streams", stream_cases.streams, {}),
        ("Streams", long_cases.walkers, {}),
        ("Mean reversion and exposure", law_cases.laws, {}),
        ("Other batches", sampler_cases.uneven_times, {}),
        ("Other batches", sampler_cases.with_brownian, {}),
        ("Other batches", sampler_cases.own_hursts, {}),
        ("Other batches", sampler_cases.varying_hurst, {}),
        ("Rough Bergomi", bergomi_cases.pricing, _ONE_THREAD),
        ("Rough Bergomi", price_accuracy.by_true_error, _ONE_THREAD),
        ("Rough Bergomi", bergomi_cases.pricing_threads, {}),
        ("Rough Bergomi", bergomi_cases.calibration, {}),
        ("Fits", data_cases.against_whittle, {}),
        ("Fits", data_cases.fitting, {}),
        ("Tracks", track_cases.tracks, {}),
        ("Tensors", tensors.in_torch, {}),
        ("Tensors", tensors.in_jax, {}),
        ("The tables for tensors", tensors.tables_in_jax, {}),
        ("Sampler or sample", sampler_cases.against_the_tree, {}),
        ("Ways to read a SamplePath", own_cases.one_core, _ONE_THREAD),
        ("Ways to read a SamplePath", own_cases.routes, {}),
        ("Ways to read a SamplePath", own_cases.cursor, {}),
        ("Ways to read a SamplePath", data_cases.conditioning, {}),
        ("Searches", search_cases.first_passage, {}),
        ("Searches", search_cases.maximum, {}),
        ("The series", series_cases.direct_on_one_thread, _ONE_THREAD),
        ("The series", series_cases.sums, {}),
        ("Threads", long_cases.long_path, {}),
        ("Threads", own_cases.threads, {}),
        ("Threads", busy_cases.busy_machine, {}),
        (GROWTH, sampler_cases.scaling, {}),
        (GROWTH, law_cases.laws_growth, {}),
        (GROWTH, track_cases.tracks_growth, {}),
        (MEMORY, bergomi_cases.pricing_memory, {}),
        (MEMORY, track_cases.tracks_memory, {}),
    ]
}
_QUICK = ["batches", "single", "uneven_times", "with_brownian", "walkers"]


def _run_apart(name: str, rounds: int) -> list[Row]:
    command = [sys.executable, __file__, "--inside", name, "--rounds", str(rounds)]
    answer = subprocess.check_output(command, env={**os.environ, **_CASES[name][2]})
    return [Row.from_saved(row) for row in json.loads(answer.splitlines()[-1])]  # peers may print


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=_CASES, default=list(_CASES), metavar="CASE",
                        help=f"some of: {', '.join(_CASES)}")  # fmt: skip
    parser.add_argument("--rounds", type=int, default=15, help="the median of so many counts")
    parser.add_argument(
        "--quick", action="store_true", help="the sampler's main rows, in two minutes"
    )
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

    heading, folder = machine.description(), arguments.output
    folder.mkdir(parents=True, exist_ok=True)
    sections: report.Sections = {section: [] for section, _, _ in _CASES.values()}
    for name in arguments.only:
        print(f"timing {name}", file=sys.stderr)
        for row in _run_apart(name, arguments.rounds):
            sections[row.section or _CASES[name][0]].append(row)
    saved = {"machine": heading, "sections": sections}
    (folder / "speed.json").write_text(json.dumps(saved, default=dataclasses.asdict) + "\n")
    (folder / "speed.md").write_text(report.markdown(heading, sections), "utf-8")
    print(report.markdown(heading, sections))
    try:
        report.draw(heading, sections, folder / "speed.png")
    except ImportError:
        print("no picture: matplotlib is missing", file=sys.stderr)


if __name__ == "__main__":
    main()
