"""Rows as Markdown tables and as a picture."""

from __future__ import annotations

import json
from pathlib import Path

from timing import Row

Sections = dict[str, list[Row]]


def load(file: Path) -> tuple[str, Sections]:
    saved = json.loads(file.read_text("utf-8"))
    sections = {title: [Row(**row) for row in rows] for title, rows in saved["sections"].items()}
    return saved["machine"], sections


def _number(value: float | str) -> str:
    if isinstance(value, str):
        return value
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{value:#.3g}"


def _verdict(row: Row) -> list[str]:
    if row.ratio is None:
        return ["", ""]
    target = ""
    if row.at_least:
        target = f"≥ {row.at_least:,g}" + ("" if row.ratio >= row.at_least else ", **missed**")
    if row.at_most:
        target = f"≤ {row.at_most:,g}" + ("" if row.ratio <= row.at_most else ", **missed**")
    return [_number(row.ratio), target]


def table(rows: list[Row]) -> str:
    """A column for each contender where the rows share their subject; else one for them all."""
    if len({next(iter(row.costs)) for row in rows}) == 1:
        names = list(dict.fromkeys(name for row in rows for name in row.costs))
        costs = [[_number(row.costs.get(name, "")) for name in names] for row in rows]
    else:
        names = ["costs"]
        costs = [["; ".join(f"{k}: {_number(v)}" for k, v in row.costs.items())] for row in rows]
    lines = [["work", "unit", *names, "ratio", "target"], ["---"] * (len(names) + 4)]
    lines += [[row.work, row.unit, *c, *_verdict(row)] for row, c in zip(rows, costs, strict=True)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def markdown(machine: str, sections: Sections) -> str:
    tables = [f"### {title}\n\n{table(rows)}" for title, rows in sections.items() if rows]
    return "\n\n".join([machine, *tables]) + "\n"


def draw(machine: str, sections: Sections, file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 4.8), layout="constrained")
    bars, curves = figure.subplots(1, 2, width_ratios=[1, 1.1])
    figure.suptitle(machine.splitlines()[0], fontsize=10)

    rows = [row for row in sections.get("Grids", []) if row.ratio and row.unit != "MB"][::-1]
    ratios = [row.ratio or 0 for row in rows]
    bars.bar_label(bars.barh([row.work for row in rows], ratios), fmt="%.1f", padding=2)
    bars.axvline(1, color="black", linewidth=0.8)
    bars.set(xlabel="times the speed of the fastest peer", xmargin=0.1)
    bars.tick_params(axis="y", labelsize=8)

    growth = sections.get("Growth", [])
    for name in growth[0].costs if growth else []:
        costs = [(10 ** (2 + i), row.costs.get(name)) for i, row in enumerate(growth)]
        if points := [(steps, cost) for steps, cost in costs if isinstance(cost, float)]:
            curves.loglog(*zip(*points, strict=True), marker="o", label=name)
    curves.set(xlabel="steps of one path", ylabel="ns a point")
    if growth:
        curves.legend()
    figure.savefig(file, dpi=100)
