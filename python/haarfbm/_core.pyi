from collections.abc import Callable
from typing import Any, ClassVar, Final, final

import numpy as np
from numpy.typing import NDArray

_Doubles = NDArray[np.float64]
_Out = NDArray[Any] | None

version: str
library: str  # its path within the package

@final
class Kind:
    fbm: ClassVar[Kind]
    riemann_liouville: ClassVar[Kind]

@final
class Tail:
    haar: ClassVar[Tail]
    exact: ClassVar[Tail]

@final
class Scale:
    standard: ClassVar[Scale]
    paper: ClassVar[Scale]

@final
class Method:
    auto: ClassVar[Method]
    direct: ClassVar[Method]
    fast: ClassVar[Method]

@final
class Quantity:
    values: ClassVar[Quantity]
    increments: ClassVar[Quantity]

@final
class Times:
    shared: ClassVar[Times]
    own: ClassVar[Times]

class _Options:
    horizon: Final[float]
    kind: Final[Kind]
    key: Final[int]
    first: Final[int]

class SeriesOptions(_Options):
    tail: Final[Tail]
    scale: Final[Scale]

class PathOptions(_Options):
    steps: Final[int | None]

class Series:
    terms: Final[int]
    options: Final[SeriesOptions]
    def __init__(
        self,
        hurst: float,
        terms: int,
        horizon: float,
        kind: Kind,
        tail: Tail,
        scale: Scale,
        first: int,
        paths: int,
        /,
    ) -> None: ...
    def with_key(self, key: int, /) -> Series: ...
    def with_normals(self, l1: _Doubles, l2: _Doubles, l3: _Doubles, /) -> Series: ...
    def normal_count(self, part: int, /) -> int: ...
    def checked_times(self, t: _Doubles, /) -> _Doubles: ...
    def fill_values(
        self,
        part: int,
        t: _Doubles,
        hurst: _Doubles | None,
        out: _Doubles,
        method: Method,
        threads: int | None,
        /,
    ) -> None: ...
    def fill_normals(self, part: int, out: _Doubles, /) -> None: ...
    def error_std(
        self, t: _Doubles, hurst: _Doubles | None, threads: int | None, /
    ) -> _Doubles: ...

class _Reader:
    def on_tree(self, n: int, /) -> bool: ...
    def window_stop(self, quantity: Quantity, n: int, start: int, stop: int | None, /) -> int: ...
    def fill_window(
        self,
        quantity: Quantity,
        n: int,
        start: int,
        stop: int,
        path: _Out,
        brownian: _Out,
        threads: int | None,
        /,
    ) -> None: ...
    def fill_times(
        self, whose: Times, t: _Doubles, path: _Out, brownian: _Out, threads: int | None, /
    ) -> None: ...

class Path(_Reader):
    hurst: Final[float]
    span: Final[float]
    options: Final[PathOptions]
    def __init__(
        self, hurst: float, horizon: float, steps: int | None, kind: Kind, first: int, paths: int, /
    ) -> None: ...
    def with_key(self, key: int, /) -> Path: ...
    def check_floats(self, duration: float, /) -> None: ...
    def series(self, terms: int, /) -> Series: ...

_Found = tuple[NDArray[Any], _Doubles]  # times or indices, and values

class Search:
    def __init__(
        self,
        path: Path,
        n: int,
        drift: float,
        of_brownian: bool,
        as_index: bool,
        progress: Callable[[float], None],
        /,
    ) -> None: ...
    def first_passage(self, level: float, threads: int | None, /) -> _Found: ...
    def first_exit(self, lower: float, upper: float, threads: int | None, /) -> _Found: ...
    def maximum(self, threads: int | None, /) -> _Found: ...
    def minimum(self, threads: int | None, /) -> _Found: ...

@final
class Order:
    haar: ClassVar[Order]
    time: ClassVar[Order]

@final
class Processes:
    path: ClassVar[Processes]
    path_and_brownian: ClassVar[Processes]

class Sampler:
    def __init__(
        self,
        hurst: float | _Doubles | Callable[[_Doubles], _Doubles],
        when: int | _Doubles,
        horizon: float,
        kind: Kind,
        /,
    ) -> None: ...
    def times(self) -> _Doubles: ...
    def dimension(self, processes: Processes, /) -> int: ...
    def columns(self, quantity: Quantity, /) -> int: ...
    def check_has_brownian(self) -> None: ...
    def check_takes_normals(self) -> None: ...
    def check_draw(
        self, processes: Processes, quantity: Quantity, first: int, paths: int, as_floats: bool, /
    ) -> int: ...
    def draw(
        self,
        processes: Processes,
        quantity: Quantity,
        key: int,
        first: int,
        paths: int,
        path: _Out,
        brownian: _Out,
        threads: int | None,
        /,
    ) -> None: ...
    def one_path(self, key: int, /) -> _Doubles: ...
    def one_noise(self, key: int, /) -> _Doubles: ...
    def from_normals(
        self,
        processes: Processes,
        quantity: Quantity,
        order: Order,
        z: _Doubles,
        path: _Out,
        brownian: _Out,
        threads: int | None,
        /,
    ) -> None: ...
    def to_normals(
        self,
        quantity: Quantity,
        order: Order,
        values: _Doubles,
        out: _Doubles,
        threads: int | None,
        /,
    ) -> None: ...

@final
class Process:
    path: ClassVar[Process]
    brownian: ClassVar[Process]

class Scan:
    within: Final[_Doubles]
    across: Final[_Doubles]
    entering: Final[_Doubles]

class Blocks:
    values: Final[_Doubles]
    increments: Final[_Doubles]
    gains: Final[_Doubles]
    level_reads: Final[_Doubles]
    memory_scan: Final[Scan]
    level_scan: Final[Scan]
    def __init__(
        self,
        sampler: Sampler,
        processes: Processes,
        process: Process,
        steps: int,
        most_ungrouped: int,
        /,
    ) -> None: ...

def places_in_blocks(sampler: Sampler, quantity: Quantity, /) -> NDArray[np.int64]: ...

class Outline:
    steps: Final[int]
    shortest: Final[float]
    length: Final[float]
    slope: Final[float]
    largest_value: Final[float]
    least_error: Final[float]
    repeats: Final[int]
    scatter: Final[float]

class Likelihood:
    outline: Final[Outline]
    def __init__(
        self, values: _Doubles, times: _Doubles, errors: _Doubles, increments: bool, /
    ) -> None: ...
    def largest_change(self, drift: float, /) -> float: ...
    def at(
        self,
        hurst: float,
        scale: float,
        drift: float,
        error_factor: float,
        frees_scale: bool,
        frees_drift: bool,
        /,
    ) -> tuple[float, float, float, float]: ...

class Conditioned(_Reader):
    def __init__(
        self,
        path: Path,
        values: _Doubles,
        times: _Doubles,
        errors: _Doubles,
        start: float | None,
        scale: float,
        drift: float,
        /,
    ) -> None: ...
    def slice(self, start: int, stop: int, /) -> Conditioned: ...
    def mean(self, t: _Doubles, threads: int | None, /) -> _Doubles: ...
    def deviation(self, t: _Doubles, threads: int | None, /) -> _Doubles: ...

def info() -> tuple[str, str, bool, int]: ...
def limit_isa(name: str, /) -> None: ...
def check_memory(what: str, size: float, /) -> None: ...
def check_threads(threads: int | None, /) -> None: ...
def check_term_index(n: int, /) -> None: ...
def parallel_for(count: int, task: Callable[[int], None], threads: int | None, /) -> None: ...
def log_likelihood(
    hurst: float,
    values: _Doubles,
    times: _Doubles,
    errors: _Doubles,
    increments: bool,
    scale: float,
    drift: float,
    /,
) -> float: ...
def covariance(hurst: float, s: _Doubles, t: _Doubles, kind: Kind, /) -> _Doubles: ...
def brownian_covariance(hurst: float, s: _Doubles, t: _Doubles, kind: Kind, /) -> _Doubles: ...
def noise_covariance(hurst: float, lag: _Doubles, /) -> _Doubles: ...
def inner_product(part: int, hurst: float, t: _Doubles, n: NDArray[np.int64], /) -> _Doubles: ...
def terms_for(
    hurst: float,
    tol: float,
    confidence: float,
    points: int | None,
    horizon: float,
    tail: Tail,
    kind: Kind,
    scale: Scale,
    /,
) -> int: ...
def tables(hurst: float, /) -> dict[str, _Doubles]: ...
