"""One long path from the tree, against the packages and the tuned rival."""

from __future__ import annotations

from collections.abc import Iterator

from contenders import OVER_PACKAGES, OVER_TUNED, PACKAGES, TREE, field
from memory import peak_megabytes
from timing import Row, race

_RIVAL = "Davies-Harte"
_NAMES = [TREE, *PACKAGES, _RIVAL]
_RATIOS = [OVER_PACKAGES, OVER_TUNED]


def long_path(rounds: int) -> Iterator[Row]:
    """The packages use one thread for one path, so they get a case with one for all."""
    costs = race(field(1, 2**22, [TREE, _RIVAL]), rounds)
    yield Row("2^22 steps, all threads", "ns a point", costs, ratios=_RATIOS)


def long_path_on_one_thread(rounds: int) -> Iterator[Row]:
    for power in range(2, 8):
        costs = race(field(1, 10**power, _NAMES), min(rounds, 5))
        yield Row(f"{10**power:,} steps, one thread", "ns a point", costs, ratios=_RATIOS)
    memory = {
        name: cost if isinstance(cost, str) else _peak_memory(name) for name, cost in costs.items()
    }
    yield Row("2^22 steps, peak memory", "MB", memory, ratios=_RATIOS)


def _peak_memory(name: str) -> float | str:
    make = f"contenders.MAKERS[{name!r}]"
    return peak_megabytes(f"import contenders; {make}(1, 100).call()", f"{make}(1, 2**22).call()")
