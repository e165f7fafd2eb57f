"""Rows as Markdown tables and as a picture."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from pathlib import Path

from contenders import FLOOR, MAKERS
from timing import Ratio, Row

Sections = dict[str, list[Row]]

_COLOURS = {name: f"C{i}" for i, name in enumerate([*MAKERS, FLOOR])}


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


def _verdict(ratio: Ratio, row: Row) -> str:
    """The ratio, and its target if it has one."""
    if (value := ratio.of(row.costs)) is None:
        return ""
    if not (target := ratio.at_least or ratio.at_most):
        return _number(value)
    is_met = value >= target if ratio.at_least else value <= target
    sign = "≥" if ratio.at_least else "≤"
    return f"{_number(value)} ({sign} {target:,g}{'' if is_met else ', **missed**'})"


def _columns(title: str, cells: list[dict[str, str]]) -> tuple[list[str], list[list[str]]]:
    """A column for each name if one row has them all; else one column."""
    names = list(dict.fromkeys(name for row in cells for name in row))
    if len(names) == max(map(len, cells)):
        return names, [[row.get(name, "") for name in names] for row in cells]
    return [title], [
        ["; ".join(f"{k}: {v}".removeprefix("ratio: ") for k, v in row.items())] for row in cells
    ]


def table(rows: list[Row]) -> str:
    names, costs = _columns(
        "costs", [{k: _number(v) for k, v in row.costs.items()} for row in rows]
    )
    labels, ratios = _columns(
        "ratios", [{r.label: _verdict(r, row) for r in row.all_ratios()} for row in rows]
    )
    lines = [["work", "unit", *names, *labels], ["---"] * (2 + len(names) + len(labels))]
    lines += [[row.work, row.unit, *c, *r] for row, c, r in zip(rows, costs, ratios, strict=True)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def markdown(machine: str, sections: Sections) -> str:
    tables = [f"### {title}\n\n{table(rows)}" for title, rows in sections.items() if rows]
    return "\n\n".join([machine, *tables]) + "\n"


def draw(machine: str, sections: Sections, file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 4.8), layout="constrained")
    figure.suptitle(machine.splitlines()[0], fontsize=10)
    panels: list[tuple[str, str, Callable[[str], int], str]] = [
        ("Batches", r"[\d,]+ × ([\d,]+)", lambda text: int(text.replace(",", "")), "batches"),
        (
            "One long path",
            r"10\^(\d) steps, one thread",
            lambda text: 10 ** int(text),
            "one path, one thread",
        ),
    ]
    for axes, (section, pattern, steps_of, title) in zip(
        figure.subplots(1, 2), panels, strict=True
    ):
        curves: dict[str, list[tuple[int, float]]] = {}
        for row in sections.get(section, []):
            for name, cost in row.costs.items():
                if isinstance(cost, float) and (match := re.fullmatch(pattern, row.work)):
                    curves.setdefault(name, []).append((steps_of(match[1]), cost))
        for name, points in curves.items():
            axes.loglog(*zip(*sorted(points), strict=True), "o-", label=name, color=_COLOURS[name])
        axes.set(xlabel="steps", ylabel="ns a point", title=title)
        if curves:
            axes.legend(ncols=2, fontsize=8, loc="center right", bbox_to_anchor=(1, 0.72))
    figure.savefig(file, dpi=100)
