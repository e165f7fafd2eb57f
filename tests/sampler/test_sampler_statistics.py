"""Seeded paths, whitened, are independent normals. Each check has support.FALSE_ALARM."""

import numpy as np
import pytest
from scipy import stats

from haarfbm import Sampler, sample
from support import FALSE_ALARM, KINDS, SIGMAS, has_unit_variance, looks_normal

LIOUVILLE = "riemann-liouville"
UNEVEN = np.random.default_rng(0).random(101)


def are_uncorrelated(x, y):
    return abs(np.mean(x * y)) * np.sqrt(x.size) < SIGMAS


def has_white_columns(z):
    """The largest correlation of any two columns, with a union bound."""
    products = np.triu(z.T @ z, 1) / np.sqrt(len(z))
    return abs(products).max() < stats.norm.isf(FALSE_ALARM / z.shape[1] ** 2)


def faults_of(z):
    squares = (z**2 - 1) / np.sqrt(2)
    checks = {
        "normal": looks_normal(z),
        "variance": has_unit_variance(z),
        "steps": has_white_columns(z),
    }
    for name, x in (("values", z), ("squares", squares)):
        for lag in (1, 2, 4, 8, 16, 128):
            checks[f"{name} of paths {lag} apart"] = are_uncorrelated(x[lag:], x[:-lag])
        for lag in (1, 2, 16):
            checks[f"{name} of steps {lag} apart"] = are_uncorrelated(x[:, lag:], x[:, :-lag])
    return [name for name, holds in checks.items() if not holds]


@pytest.mark.parametrize("when", [{"steps": 101}, {"times": UNEVEN}], ids=["grid", "uneven"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", [0.1, 0.8])
def test_whitened_paths(hurst, kind, when, isa):
    sampler = Sampler(hurst, **when, kind=kind)
    assert faults_of(sampler.to_normals(sampler.sample(20_000, rng=1), order="time")) == []


def test_with_one_hurst_a_path(isa):
    sampler = Sampler(np.repeat(np.linspace(0.02, 0.98, 200), 100), 101)
    assert faults_of(sampler.to_normals(sampler.sample(rng=2), order="time")) == []


def test_with_the_brownian_motion(isa):
    """The Brownian steps, and what they leave of the path's, are white together."""
    both = Sampler(0.1, 50, kind=LIOUVILLE).with_brownian
    factor = np.hstack(both.from_normals(np.eye(100), order="time", increments=True))
    assert faults_of(np.linalg.solve(factor.T, np.hstack(both.noise(20_000, rng=3)).T).T) == []


def test_other_seeds_and_other_calls_are_independent():
    sampler = Sampler(0.5, 100, horizon=100, kind=LIOUVILLE)
    own = sampler.noise(5000, rng=1)
    assert are_uncorrelated(own, sampler.noise(5000, rng=2))
    assert are_uncorrelated(own, sampler.with_brownian.noise(5000, rng=1)[1])
    assert are_uncorrelated(own, np.diff(sample(0.5, 100, horizon=100, size=5000, rng=1)))
    assert not are_uncorrelated(own, sampler.noise(5000, rng=1))


def test_past_the_chains_limit_the_tree_has_the_law():
    steps = 2**20 + 1
    noise = Sampler([0.5, 0.2], steps, horizon=steps).noise(rng=1)
    assert has_unit_variance(noise[0])
    assert are_uncorrelated(noise[0], np.diff(sample(0.5, steps, horizon=steps, rng=1)))
    piece = Sampler(0.2, 5000, horizon=5000)
    assert has_unit_variance(piece.to_normals(noise[1, -5000:], increments=True))
    assert not has_unit_variance(piece.to_normals(noise[0, -5000:], increments=True))


def test_wrong_variants_fail():
    sampler = Sampler(0.1, 101)
    z = sampler.to_normals(sampler.sample(20_000, rng=1), order="time")
    other_hurst = sampler.to_normals(Sampler(0.12, 101).sample(20_000, rng=1), order="time")
    assert {"variance", "values of steps 1 apart"} <= set(faults_of(other_hurst))
    assert "normal" in faults_of(z.clip(-3.9, 3.9))
    shared_stream, shared_radius, shared_step = z.copy(), z.copy(), z.copy()
    shared_stream[8::64] = z[:-8:64]
    assert "values of paths 8 apart" in faults_of(shared_stream)
    shared_radius[1::2] = np.copysign(z[::2], z[1::2])
    assert "squares of paths 1 apart" in faults_of(shared_radius)
    shared_step[:, 70] = 0.1 * z[:, 3] + np.sqrt(0.99) * z[:, 70]
    assert "steps" in faults_of(shared_step)
