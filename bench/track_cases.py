"""Fits to tracks, from the columns to the result."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import haarfbm
import track_movies
from baselines import Array, noise_covariance
from contenders import if_installed
from memory import peak_megabytes
from timing import Job, Row, growth_row, memory_row, race

Columns = tuple[Array, Any, Any]


def table_of(count: int, points: int = 20, missing: float = 0) -> Columns:
    """Two axes, at H = 0.35 and with an error of 0.4."""
    rng = np.random.default_rng(1)
    paths = haarfbm.Sampler(0.35, points - 1, horizon=points - 1).sample((2, count), rng=rng)
    positions = paths.reshape(2, -1).T + 0.4 * rng.normal(size=(count * points, 2))
    tracks, frames = np.indices((count, points)).reshape(2, -1)
    kept = rng.random(tracks.size) >= missing
    return positions[kept], tracks[kept], frames[kept]


def numpy_grid(positions: Array, tracks: Any, frames: Any) -> Array:
    """The posterior's median of H on a 32 by 16 grid, as matrix products in blocks. It takes only
    tracks of one length and with no gaps, knows no blur, and does not learn its prior."""
    count = np.unique(tracks).size
    paths = positions[np.lexsort((frames, tracks))].reshape(count, -1, positions.shape[1])
    steps = np.diff(paths, axis=1).transpose(0, 2, 1)
    size, axes = steps.shape[2], steps.shape[1]
    hursts, shares = (np.arange(32) + 0.5) / 32, (np.arange(16)[:, None, None] + 0.5) / 16
    lags = abs(np.arange(size)[:, None] - np.arange(size))
    signals = np.array([noise_covariance(hurst, size)[lags] for hurst in hursts])[:, None]
    covariances = (1 - shares) * signals + shares * noise_covariance(1e-300, size)[lags]
    # Each track's products of steps meet every cell's inverse in one product.
    i, j = np.triu_indices(size)
    inverses = (np.linalg.inv(covariances)[..., i, j] * np.where(i == j, 1, 2)).reshape(512, -1).T
    logs = np.linalg.slogdet(covariances)[1].ravel() * (axes / 2)
    medians = np.empty(count)
    for first in range(0, count, 256):
        block = steps[first : first + 256]
        weights = np.einsum("tap,tap->tp", block[..., i], block[..., j]) @ inverses
        np.log(weights, out=weights)
        weights *= -size * axes / 2
        weights -= logs
        weights -= weights.max(axis=1, keepdims=True)
        masses = np.exp(weights, out=weights).reshape(-1, 32, 16).sum(axis=2)
        masses /= masses.sum(axis=1, keepdims=True)
        medians[first : first + 256] = np.clip(
            (0.5 - masses.cumsum(axis=1)) / masses + 1, 0, 1
        ).mean(axis=1)
    return medians


def grid_difference(columns: Columns) -> float:
    """From `fit_tracks` on each track alone, where its prior is that same flat one."""
    alone = [
        haarfbm.fit_tracks(*(x[columns[1] == label] for x in columns), exposure=0).hurst[0]
        for label in np.unique(columns[1])
    ]
    return float(np.mean(abs(numpy_grid(*columns) - alone)))


def _saspt(table: Any) -> Job:
    from saspt import RBME, StateArray

    camera = {"frame_interval": track_movies.FRAME_TIME, "focal_depth": track_movies.FOCAL_DEPTH}
    options = {
        "likelihood_type": RBME,
        "pixel_size_um": 1,
        "progress_bar": False,
        "num_workers": haarfbm.info().threads,
    }
    return Job(lambda: StateArray.from_detections(table, **camera, **options).posterior_occs)


def _movie(rows: int) -> Any:
    import pandas as pd

    return pd.DataFrame(track_movies.movie(track_movies.BOUND_AND_FREE, rows))


def _populations(table: Any) -> Job:
    camera: Any = {"frame_time": track_movies.FRAME_TIME, "focal_depth": track_movies.FOCAL_DEPTH}
    return Job(lambda: haarfbm.fit_populations(table, **camera))


def _for_trackpy(columns: Columns) -> Any:
    import pandas as pd

    positions, tracks, frames = columns
    return pd.DataFrame(
        {"x": positions[:, 0], "y": positions[:, 1], "particle": tracks, "frame": frames}
    )


def _imsd(columns: Columns, share: float) -> Job:
    """It takes each track by itself, so a share of them costs the same a track."""
    import trackpy

    table = _for_trackpy(columns)
    table = table[table.particle < share * table.particle.nunique()]

    def slopes() -> Any:
        squares = trackpy.imsd(table, 1, 1, max_lagtime=5)
        return np.polyfit(np.log(squares.index), np.log(squares.fillna(1)), 1)[0]

    return Job(slopes, share)


def _emsd(columns: Columns, share: float) -> Job:
    import trackpy

    table = _for_trackpy(columns)
    table = table[table.particle < share * table.particle.nunique()]
    return Job(lambda: trackpy.emsd(table, 1, 1, max_lagtime=5), share)


def _ours(call: Any, columns: Columns) -> Job:
    return Job(lambda: call(*columns))


def tracks(rounds: int) -> Iterator[Row]:
    warnings.simplefilter("ignore")
    movie = _movie(20_000)
    jobs: dict[str, Job | str] = {
        "fit_populations": _populations(movie),
        "saspt": if_installed(partial(_saspt, movie)),
    }
    yield Row("a movie of 20,000 rows, with two populations", "ms", race(jobs, min(rounds, 3), 1e3))
    whole, gappy, large = table_of(10_000), table_of(10_000, missing=0.1), table_of(50_000)
    is_right = grid_difference(table_of(100)) < 0.003
    jobs = {
        "fit_tracks": _ours(haarfbm.fit_tracks, whole),
        "NumPy grid": _ours(numpy_grid, whole) if is_right else "wrong medians",
        "trackpy.imsd and a line": if_installed(partial(_imsd, whole, 0.03)),
    }
    yield Row("10,000 tracks of 20 points", "ms", race(jobs, rounds, 1e3))
    jobs = {
        "fit_tracks": _ours(haarfbm.fit_tracks, gappy),
        "trackpy.imsd and a line": if_installed(partial(_imsd, gappy, 0.03)),
    }
    yield Row("10,000 tracks of 20 points, a tenth of them missing", "ms", race(jobs, rounds, 1e3))
    jobs = {
        "fit_pooled": _ours(haarfbm.fit_pooled, large),
        "trackpy.emsd": if_installed(partial(_emsd, large, 0.01)),
    }
    yield Row("50,000 tracks of 20 points", "ms", race(jobs, rounds, 1e3))
    long, errors = table_of(100, 100), np.random.default_rng(1).uniform(0.3, 0.5, 10_000)
    jobs = {
        "fit_tracks, an error a row": Job(lambda: haarfbm.fit_tracks(*long, error=errors)),
        "the error fitted": _ours(haarfbm.fit_tracks, long),
    }
    yield Row("100 tracks of 100 points", "ms", race(jobs, rounds, 1e3))


def tracks_growth(rounds: int) -> Iterator[Row]:
    tables = table_of(50_000), table_of(500_000)
    for call in (haarfbm.fit_tracks, haarfbm.fit_pooled, haarfbm.fit_populations):
        once, ten_times = (_ours(call, table) for table in tables)
        work = f"`{call.__name__}`, 10^6 rows in tracks of 20 points"
        yield growth_row(work, once, ten_times, min(rounds, 3))


def tracks_memory(rounds: int) -> Iterator[Row]:
    table = """
import haarfbm, numpy as np, track_cases
x, tracks, frames = track_cases.table_of(50_000)
x[:10**5], tracks[:10**5], frames[:10**5] = track_cases.table_of(1, 10**5)
frames += 10**12
"""
    for name in ("fit_tracks", "fit_pooled", "fit_populations"):
        used = peak_megabytes(table, f"haarfbm.{name}(x, tracks, frames)")
        yield memory_row(f"`{name}`, a table of 32 MB with one track of 10^5 points", used)
