"""The law of the exact path, through its weights on the normals."""

import dataclasses
import gc

import numpy as np
import pytest

from support import KINDS
from weights import WeightedPath, joint_covariance

HURSTS = [0.001, 0.02, 0.1, 0.3, 0.5, 0.5 + 1e-9, 0.7, 0.9, 0.97, 0.999]
every_law = pytest.mark.parametrize(("hurst", "kind"), [(h, k) for h in HURSTS for k in KINDS])


@pytest.fixture(autouse=True)
def collect_garbage():
    """A path and its caches are a cycle, of up to 200 MB."""
    yield
    gc.collect()


def correlation_error(hurst, kind, times, path_steps, brownian_steps):
    """The largest among the path's increments, the Brownian ones, and between the two."""
    truth = joint_covariance(hurst, kind, times)
    weights, sizes = np.vstack([path_steps, brownian_steps]), np.sqrt(np.diag(truth))
    return np.abs((weights @ weights.T - truth) / np.outer(sizes, sizes)).max()


def grid_error(path, level, cells):
    times = [i / 2**level for i in range(cells.start, cells.stop + 1)]
    return correlation_error(path.hurst, path.kind, times, *path.steps(level, cells))


@every_law
def test_coarse_grids(hurst, kind):
    path = WeightedPath(hurst, kind, 400)
    assert max(grid_error(path, level, range(2**level)) for level in (0, 1, 2, 5)) < 1e-8


@every_law
def test_across_the_middle_at_level_40(hurst, kind):
    assert grid_error(WeightedPath(hurst, kind, 1500), 40, range(2**39 - 6, 2**39 + 6)) < 1e-8


@every_law
def test_scattered_times(hurst, kind):
    times = [0.0, *np.sort(np.random.default_rng(0).integers(2**48, size=5) / 2**48)]
    path = WeightedPath(hurst, kind, 5200)
    values = [[np.zeros(5200)] + [read(t) for t in times[1:]] for read in (path, path.brownian)]
    assert correlation_error(hurst, kind, times, *np.diff(values, axis=1)) < 1e-8


@every_law
def test_a_grids_last_levels_need_few_normals(hurst, kind):
    full = WeightedPath(hurst, kind, 400).steps(5, range(32))
    path = WeightedPath(hurst, kind, 400, {4: 2, 3: 6}).steps(5, range(32))[0]
    brownian = WeightedPath(hurst, kind, 400, {4: 3, 3: 8}).steps(5, range(32))[1]
    for short, whole in zip((path, brownian), full, strict=True):
        assert (np.linalg.norm(short - whole, axis=1) / np.linalg.norm(whole, axis=1)).max() < 2e-9
    assert correlation_error(hurst, kind, [i / 32 for i in range(33)], path, brownian) < 1e-8


@pytest.mark.parametrize("table", ["zoom", "absorb", "root_far"])
def test_a_table_that_is_slightly_wrong_fails(table):
    path = WeightedPath(0.7, "fbm", 400)
    wrong = 1.001 * np.array(getattr(path.tables, table))
    path.tables = dataclasses.replace(path.tables, **{table: wrong})
    assert grid_error(path, 5, range(32)) > 1e-8
