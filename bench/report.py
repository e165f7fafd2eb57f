"""Rows as Markdown tables and as a picture."""

from __future__ import annotations

import json
import re
from pathlib import Path

from contenders import FLOOR, MAKERS, TREE, US
from timing import Ratio, Row

Sections = dict[str, list[Row]]

_SINGLE = f"{US}, single precision"
_OURS = [US, TREE, _SINGLE]
_COLOURS = {name: f"C{i}" for i, name in enumerate([*MAKERS, FLOOR, _SINGLE])}


def load(file: Path) -> tuple[str, Sections]:
    saved = json.loads(file.read_text("utf-8"))
    sections = {
        title: [Row.from_saved(row) for row in rows] for title, rows in saved["sections"].items()
    }
    return saved["machine"], sections


def _number(value: float | str) -> str:
    if isinstance(value, str):
        return value
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{value:#.3g}"


def _ratio(ratio: Ratio, row: Row) -> str:
    value = ratio.of(row.costs)
    return "" if value is None else _number(value)


def _side_by_side(rows: list[Row]) -> list[list[str]]:
    names = list(dict.fromkeys(name for row in rows for name in row.costs))
    ratios = rows[0].ratios or []
    return [["job", "unit", *names, *(ratio.label for ratio in ratios)]] + [
        [row.work, row.unit]
        + [_number(row.costs.get(name, "not run")) for name in names]
        + [_ratio(ratio, row) for ratio in ratios]
        for row in rows
    ]


def _in_pairs(rows: list[Row]) -> list[list[str]]:
    lines = [["job", "unit", "timed", "cost", "against", "cost", "speed-up"]]
    for row in rows:
        (subject, cost), *others = row.costs.items()
        for name, its_cost in others:
            pair = [subject, _number(cost), name, _number(its_cost)]
            work = row.work if name == others[0][0] else "the same"
            lines.append([work, row.unit, *pair, _ratio(Ratio("", [name]), row)])
    return lines


def table(rows: list[Row]) -> str:
    head, *body = _in_pairs(rows) if rows[0].ratios is None else _side_by_side(rows)
    if len({row.unit for row in rows}) == 1:
        head = [f"job ({rows[0].unit})", *head[2:]]
        body = [[line[0], *line[2:]] for line in body]
    lines = [f"| {' | '.join(line)} |" for line in [head, *body]]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]])


def markdown(machine: str, sections: Sections) -> str:
    tables = [f"### {title}\n\n{table(rows)}" for title, rows in sections.items() if rows]
    return "\n\n".join([machine, *tables]) + "\n"


def for_the_manual(file: Path) -> str:
    """Without the tables that serve maintainers alone."""
    machine, sections = load(file)
    left_out = ("Ways to read a SamplePath", "The series", "The tables for tensors")
    return markdown(machine, {name: x for name, x in sections.items() if name not in left_out})


def _curves(rows: list[Row], pattern: str) -> dict[str, list[tuple[int, float]]]:
    """Each contender's costs against the steps, which `pattern` finds in a job's name."""
    curves: dict[str, list[tuple[int, float]]] = {}
    for row in rows:
        for name, cost in row.costs.items():
            if isinstance(cost, float) and (match := re.fullmatch(pattern, row.work)):
                curves.setdefault(name, []).append((int(match[1].replace(",", "")), cost))
    return curves


def draw(machine: str, sections: Sections, file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 4.8), layout="constrained")
    figure.suptitle(machine.splitlines()[0], fontsize=10)
    batch = r"[\d,]+ × ([\d,]+)"
    batches = _curves(sections.get("Batches", []), batch)
    if single := _curves(sections.get("Single precision", []), batch).get("single"):
        batches[_SINGLE] = single
    one_path = _curves(sections.get("One path", []), r"([\d,]+) steps, one thread")
    panels = {"batches of paths": batches, "one path, on one thread": one_path}
    lines = {}
    for axes, (title, curves) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for name, points in curves.items():
            style, width = ("o-", 3) if name in _OURS else (".--", 1)
            (lines[name],) = axes.loglog(
                *zip(*sorted(points), strict=True), style, color=_COLOURS[name], linewidth=width
            )
        axes.set(xlabel="steps", ylabel="ns a point (lower is faster)", title=title)
    names = sorted(lines, key=lambda name: name not in _OURS)
    labels = [f"haarfbm.{name}" if name in _OURS else name for name in names]
    figure.legend([lines[name] for name in names], labels, loc="outside right center")
    figure.savefig(file, dpi=100)
