"""A fit in a few lines of text."""

from __future__ import annotations

import reprlib
from typing import Any

import numpy as np

from haarfbm._data.problem import Problem
from haarfbm._shared.arguments import Doubles

_EFFECTS = {
    "error": "measurement errors",
    "exposure": "averaging",
    "reversion": "mean reversion",
    "tempering": "tempering",
}


class Text(str):
    """A prompt or a notebook shows it as it prints."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def _model_of(problem: Any, own: dict[str, float]) -> str:
    is_noise = isinstance(problem, Problem) and problem.data.increments
    model = "fractional Gaussian noise" if is_noise else "fractional Brownian motion"
    if own["short_memory"]:
        model = "a noise with short memory, as the values of fractional Brownian motion"
    taken = [words for name, words in _EFFECTS.items() if own[name] or name in problem.fitted]
    return model + (f" with {' and '.join(taken)}" if taken else "")


def _facts_of_series(problem: Problem, number: int) -> dict[str, str]:
    data = problem.data
    length = data.values.shape[-1]
    spikes = [place % length for place in problem.outliers if place // length == number]
    used = np.isfinite(data.values.reshape(-1, length)[number]).sum() - len(spikes)
    clock = "on even steps" if data.times is None else "at their times"
    if data.calendar:
        clock = "with time in " + ("days" if data.calendar.days is None else "steps")
    facts = {"Values": f"{used:,} of {length:,}, {clock}"}
    return facts | ({"Outliers": f"rows {reprlib.repr(spikes)}, left out"} if spikes else {})


def _intervals(problem: Any, found: dict[str, Doubles], number: int) -> dict[str, str]:
    hursts = found["hurst"]
    is_shown = np.arange(hursts.size).reshape(hursts.shape) == number
    alone = found | {"hurst": np.where(is_shown, hursts, np.nan)}  # the core skips NaN

    def shown(interval: Any) -> str:
        low, high = interval(alone, 0.95, None).reshape(-1, 2)[number]
        return f"[{low:.3f}, {high:.3f}]"

    text = shown(problem.core.interval)
    if isinstance(problem, Problem) and problem.automatic:
        text += f", or {shown(problem.core.interval_within_model)} if this model is known"
    return {"H, 95%": text}


def summary_of(problem: Any, found: dict[str, Doubles], number: int) -> Text:
    """`problem` is that of a series, or a table of tracks."""
    own = {name: float(x.flat[number]) for name, x in found.items() if "coefficients" not in name}
    given_errors = np.ravel(problem.error)
    own["error"] = own["error"] or float(np.nanmean(given_errors))
    facts = {"Model": _model_of(problem, own)}
    if unused := [x for name, x in _EFFECTS.items() if name in problem.automatic and not own[name]]:
        facts["Not needed"] = ", ".join(unused)
    if isinstance(problem, Problem):
        facts |= _facts_of_series(problem, number)
    facts |= _intervals(problem, found, number)
    if own["inflation"] > 1:
        facts["Volatility"] = (
            f"it clusters, which widens H's errors {own['inflation'] ** 0.5:.1f} times"
        )
    facts["Log-likelihood"] = f"{own['log_likelihood']:.2f}"
    facts["Ljung-Box p"] = f"{own['pvalue']:.3g}"
    rows = [
        (name, own[name], own[f"{name}_stderr"])
        for name in ("hurst", "scale", "drift", *_EFFECTS)
        if own[name] or name in problem.fitted
    ]
    if count := found["coefficients"].shape[-1]:
        names = problem.regressor_names or [f"x{term + 1}" for term in range(count)]
        both = (found[f"coefficients{end}"].reshape(-1, count)[number] for end in ("", "_stderr"))
        rows += zip(names, *both, strict=True)
    width = max(16, *(len(name) + 2 for name, _, _ in rows))
    lines = [f"{name + ':':{width}}{text}" for name, text in facts.items()]
    lines += ["-" * (width + 24), f"{'':{width}}{'coef':>12}{'std err':>12}"]
    for name, value, error in rows:
        lines.append(f"{name:{width}}{value:12.4g}{format(error, '.3g') if error else 'given':>12}")
    return Text("\n".join(lines))
