from collections.abc import Callable
from enum import IntEnum
from typing import Any, type_check_only

import numpy as np
from numpy.typing import NDArray

_Doubles = NDArray[np.float64]
_Out = NDArray[Any] | None
_Process = dict[str, float]
_Named = dict[str, _Doubles]
_Report = Callable[[int], object] | None

version: str
library: str  # its path within the package

@type_check_only
class _Pybind11Type(type): ...

@type_check_only
class _Bound(metaclass=_Pybind11Type):
    def __init__(self, *args: Any, **kwargs: Any) -> None: ...

class Kind(IntEnum):
    fbm = ...
    riemann_liouville = ...

class Tail(IntEnum):
    haar = ...
    exact = ...

class Scale(IntEnum):
    standard = ...
    paper = ...

class Method(IntEnum):
    auto = ...
    direct = ...
    fast = ...

class Quantity(IntEnum):
    values = ...
    increments = ...

class Times(IntEnum):
    shared = ...
    own = ...

@type_check_only
class _Options(_Bound):
    @property
    def horizon(self) -> float: ...
    @property
    def kind(self) -> int: ...
    @property
    def key(self) -> int: ...
    @property
    def first(self) -> int: ...

class SeriesOptions(_Options):
    @property
    def tail(self) -> int: ...
    @property
    def scale(self) -> int: ...

class PathOptions(_Options):
    @property
    def steps(self) -> int | None: ...

class Series(_Bound):
    @property
    def terms(self) -> int: ...
    @property
    def options(self) -> SeriesOptions: ...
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

@type_check_only
class _Reader(_Bound):
    @property
    def options(self) -> PathOptions: ...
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
    @property
    def hurst(self) -> float: ...
    @property
    def span(self) -> float: ...
    def __init__(
        self, hurst: float, horizon: float, steps: int | None, kind: Kind, first: int, paths: int, /
    ) -> None: ...
    def with_key(self, key: int, /) -> Path: ...
    def check_floats(self, duration: float, /) -> None: ...
    def series(self, terms: int, /) -> Series: ...

_Found = tuple[NDArray[Any], _Doubles]  # times or indices, and values

class Search(_Bound):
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

class Order(IntEnum):
    haar = ...
    time = ...

class Processes(IntEnum):
    path = ...
    path_and_brownian = ...

class ForwardVariance(_Bound):
    def __init__(self, times: _Doubles, variances: _Doubles, /) -> None: ...
    def read(self, t: _Doubles, is_total: bool, /) -> _Doubles: ...

_Curve = float | ForwardVariance | Callable[[_Doubles], _Doubles]

def calibrate(
    columns: list[_Doubles],
    hurst: float | None,
    eta: float | None,
    rho: float | None,
    xi: _Curve | None,
    start: RoughBergomi | None,
    size: int,
    key: int,
    progress: _Report,
    threads: int | None,
    /,
) -> dict[str, Any]: ...
def implied_volatilities(
    prices: _Doubles, forwards: _Doubles, strikes: _Doubles, expiries: _Doubles, puts: _Doubles, /
) -> _Doubles: ...

class RoughBergomi(_Bound):
    def __init__(
        self,
        hurst: float,
        eta: float,
        rho: float,
        xi: _Curve,
        is_single: bool,
        /,
    ) -> None: ...
    def simulate(
        self,
        times: _Doubles,
        vix_window: float,
        steps: int,
        key: int,
        first: int,
        paths: int,
        out: list[_Out],
        progress: _Report,
        threads: int | None,
        /,
    ) -> None: ...
    def options(
        self,
        expiries: _Doubles,
        log_strikes: _Doubles,
        steps: int | None,
        tolerance: float,
        key: int,
        first: int,
        size: int | None,
        progress: _Report,
        threads: int | None,
        /,
    ) -> _Doubles: ...
    def vix(
        self,
        expiries: _Doubles,
        window: float,
        key: int,
        first: int,
        paths: int,
        out: _Out,
        threads: int | None,
        /,
    ) -> None: ...

class TrackTable(_Bound):
    def __init__(
        self,
        positions: _Doubles,
        tracks: NDArray[np.int64],
        frames: _Doubles,
        errors: _Doubles,
        dropped: set[str],
        frame_time: float,
        given: _Process,
        fitted: set[str],
        /,
    ) -> None: ...
    def fit_each(
        self, confidence: float, progress: _Report, threads: int | None, /
    ) -> dict[str, Any]: ...
    def fit_populations(
        self,
        count: int | None,
        focal_depth: float | None,
        progress: _Report,
        threads: int | None,
        /,
    ) -> dict[str, Any]: ...
    def fit_pooled(self, threads: int | None, /) -> dict[str, Any]: ...
    def interval(self, found: _Named, confidence: float, threads: int | None, /) -> _Doubles: ...
    def residuals(self, found: _Named, /) -> _Doubles: ...
    def diagnostics(self, found: _Named, /) -> dict[str, list[float]]: ...

class Stream(_Bound):
    def __init__(
        self, sampler: Sampler, with_brownian: bool, key: int, first: int, paths: int, /
    ) -> None: ...
    @staticmethod
    def resume(sampler: Sampler, saved: bytes, /) -> Stream: ...
    def copy(self) -> Stream: ...
    def save(self) -> bytes: ...
    def paths(self) -> int: ...
    def position(self) -> int: ...
    def remaining(self) -> int | None: ...
    def restart(self, paths: list[int], /) -> None: ...
    def has_brownian(self) -> bool: ...
    def take(
        self, quantity: Quantity, steps: int, path: _Out, brownian: _Out, threads: int | None, /
    ) -> None: ...
    def forecast(
        self, ahead: list[int], path: _Out, brownian: _Out, threads: int | None, /
    ) -> None: ...
    def value(self, path: _Out, brownian: _Out, /) -> None: ...
    def branch(self, count: int, key: int, /) -> Stream: ...

class Sampler(_Bound):
    def __init__(
        self,
        hurst: float | _Doubles | Callable[[_Doubles], _Doubles],
        when: int | _Doubles | None,
        horizon: float,
        dt: float | None,
        kind: Kind,
        parameters: _Process,
        is_single: bool,
        /,
    ) -> None: ...
    def times(self) -> _Doubles: ...
    def computes_in_floats(self) -> bool: ...
    def dimension(self, processes: Processes, /) -> int: ...
    def columns(self, quantity: Quantity, /) -> int: ...
    def check_has_brownian(self) -> None: ...
    def check_takes_normals(self) -> None: ...
    def steady_factor(self) -> tuple[float, list[float], list[float], float, list[list[float]]]: ...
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

class Component(IntEnum):
    path = ...
    brownian = ...

class Scan(_Bound):
    @property
    def within(self) -> _Doubles: ...
    @property
    def across(self) -> _Doubles: ...
    @property
    def entering(self) -> _Doubles: ...

class Blocks(_Bound):
    @property
    def values(self) -> _Doubles: ...
    @property
    def increments(self) -> _Doubles: ...
    @property
    def gains(self) -> _Doubles: ...
    @property
    def level_reads(self) -> _Doubles: ...
    @property
    def memory_scan(self) -> Scan: ...
    @property
    def level_scan(self) -> Scan: ...
    def __init__(
        self,
        sampler: Sampler,
        processes: Processes,
        component: Component,
        steps: int,
        most_ungrouped: int,
        /,
    ) -> None: ...

def places_in_blocks(sampler: Sampler, quantity: Quantity, /) -> NDArray[np.int64]: ...

class SeriesBatch(_Bound):
    def __init__(
        self,
        shape: tuple[int, ...],
        data: _Named,
        given: _Named,
        fitted: set[str],
        automatic: set[str],
        increments: bool | None,
        restricted: bool,
        /,
    ) -> None: ...
    def evidence_for_times(self, rows: _Doubles, threads: int | None, /) -> float: ...
    def log_likelihood(self, threads: int | None, /) -> _Doubles: ...
    def fit(
        self,
        drops_outliers: bool,
        goes_on: bool,
        most_iterations: int,
        progress: _Report,
        threads: int | None,
        /,
    ) -> tuple[list[str], _Doubles, list[int], str]: ...
    def interval(self, found: _Named, confidence: float, threads: int | None, /) -> _Doubles: ...
    def interval_within_model(
        self, found: _Named, confidence: float, threads: int | None, /
    ) -> _Doubles: ...
    def residuals(self, found: _Named, /) -> _Doubles: ...
    def predict(
        self, found: _Named, times: _Doubles, regressors: _Doubles, threads: int | None, /
    ) -> _Doubles: ...
    def diagnostics(self, found: _Named, series: int, /) -> dict[str, list[float]]: ...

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
def covariance(process: _Process, s: _Doubles, t: _Doubles, kind: Kind, /) -> _Doubles: ...
def variogram(process: _Process, lag: _Doubles, /) -> _Doubles: ...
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
