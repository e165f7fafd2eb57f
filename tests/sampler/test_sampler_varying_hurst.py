"""H as a function of time, against the closed form, through weights on the normals."""

import itertools
import math
import pickle
from functools import cache

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import haarfbm
from haarfbm import Sampler, reference
from precise import cholesky, forward
from support import assert_close, assert_same_bits, assert_same_but_for_rounding, has_unit_variance

KIND = "riemann-liouville"
FUNCTIONS = {
    "smooth": lambda t: 0.5 + 0.45 * np.sin(7 * t),
    "rising": lambda t: 0.001 + 0.998 * t,
    "rough": lambda t: np.random.default_rng(1).uniform(0.001, 0.999, t.shape),
    "jump up": lambda t: np.where(t > 0.5, 0.999, 0.001),
    "jump down": lambda t: np.where(t > 0.5, 0.001, 0.999),
    "around a half": lambda t: 0.5 + np.resize([0, 1e-16, -1e-9, 0, 1e-3, 0.2], t.shape),
}


def covariance_of(times, hursts):
    """Of the values. The earlier one's kernel is singular where the integral ends."""
    matrix = np.empty((len(times),) * 2, object)
    with mpmath.workdps(30):
        t, a = [mpmath.mpf(x) for x in times], [mpmath.mpf(h) - 0.5 for h in hursts]
        for i, j in itertools.combinations(range(len(t)), 2):
            series = mpmath.hyp2f1(-a[j], 1, a[i] + 2, t[i] / t[j])
            scale = mpmath.sqrt((2 * a[i] + 1) * (2 * a[j] + 1)) / (a[i] + 1)
            matrix[i, j] = matrix[j, i] = scale * t[i] ** (a[i] + 1) * t[j] ** a[j] * series
        np.fill_diagonal(matrix, [x ** (2 * b + 1) for x, b in zip(t, a, strict=True)])
    return matrix


def whitening_of(covariance):
    """Neighbouring values are so alike that doubles would lose the error that is looked for."""
    with mpmath.workdps(30):
        sizes = np.array([mpmath.sqrt(x) for x in covariance.diagonal()])
        root = cholesky(lambda i, j: covariance[i, j] / (sizes[i] * sizes[j]), len(sizes))
        inverse = np.transpose([forward(root, unit) for unit in np.eye(len(sizes), dtype=object)])
        return (inverse / sizes).astype(float)


def worst_error(whitening, weights):
    """The largest relative error in the variance of any combination."""
    white = weights @ whitening.T
    return abs(np.linalg.eigvalsh(white.T @ white) - 1).max()


@cache
def law_of(name, steps):
    """Some points of the grid, in runs of neighbours, and the matrix that whitens them."""
    runs = [np.arange(-6, 7) + middle for middle in (6, steps // 2, steps // 2 + 40, steps - 7)]
    points = np.unique(np.concatenate(runs).clip(0, steps - 1)) if steps > 50 else np.arange(steps)
    times = np.arange(1, steps + 1) / steps
    return points + 1, whitening_of(covariance_of(times[points], FUNCTIONS[name](times)[points]))


def weights_at(points, from_normals, dimension):
    blocks = (np.eye(min(256, dimension - k), dimension, k) for k in range(0, dimension, 256))
    return np.vstack([from_normals(z)[:, points] for z in blocks])


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("steps", [1, 2, 33, 1000, 1500])
def test_any_combination_has_its_variance(isa, name, steps):
    sampler, (points, whitening) = Sampler(FUNCTIONS[name], steps, kind=KIND), law_of(name, steps)
    assert worst_error(whitening, weights_at(points, sampler.from_normals, steps)) < 1e-8


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("steps", [33, 1500])
def test_so_it_has_with_the_brownian_motion(isa, name, steps):
    both = Sampler(FUNCTIONS[name], steps, kind=KIND).with_brownian
    points, whitening = law_of(name, steps)
    path, brownian = both.from_normals(np.eye(2 * steps), order="time")
    assert worst_error(whitening, path[:, points]) < 1e-8
    assert abs(brownian - np.tri(steps + 1, 2 * steps, -1).T / steps**0.5).max() <= 1e-13
    t = np.arange(steps + 1) / steps
    hursts = FUNCTIONS[name](t[1:])[points - 1]
    pairs = zip(hursts, t[points], strict=True)
    expected = [haarfbm.brownian_covariance(h, s, t, kind=KIND) for h, s in pairs]
    assert_close(path[:, points].T @ brownian, expected, 1e-9)


@pytest.mark.parametrize("name", ["rough", "jump up"])
def test_a_long_path_keeps_its_law(name):
    """Kalman's recursion in plain doubles would be out by 1e-7 or more."""
    steps = 10_000
    sampler, (points, whitening) = Sampler(FUNCTIONS[name], steps, kind=KIND), law_of(name, steps)
    assert worst_error(whitening, weights_at(points, sampler.from_normals, steps)) < 1e-8


def test_hurst_from_the_start_of_each_step_would_be_seen():
    late = Sampler(lambda t: FUNCTIONS["smooth"](t - 1 / 1000), 1000, kind=KIND)
    points, whitening = law_of("smooth", 1000)
    assert worst_error(whitening, weights_at(points, late.from_normals, 1000)) > 1e-3


@given(
    hursts=st.lists(st.floats(1e-300, 1, exclude_max=True), min_size=1, max_size=8),
    horizon=st.sampled_from([1e-100, 0.01, 1, 7.3, 1e100]),
)
def test_any_hursts_on_any_horizon(hursts, horizon):
    sampler = Sampler(lambda t: hursts, len(hursts), horizon=horizon, kind=KIND)
    weights = sampler.from_normals(np.eye(len(hursts)))[:, 1:]
    assert worst_error(whitening_of(covariance_of(sampler.times[1:], hursts)), weights) < 1e-8


@pytest.mark.parametrize("hurst", [0.05, 0.5, 0.7])
def test_a_constant_function_gives_the_constant_paths(hurst):
    """At 40,000 steps both tables are streamed."""
    varying, constant = (Sampler(h, 40_000, kind=KIND) for h in (lambda t: hurst, hurst))
    assert_close(varying.sample(3, rng=1), constant.sample(3, rng=1), 1e-7)


def test_the_longest_path_is_that_of_its_hurst_at_each_time():
    """Its mean, given one Brownian motion, depends on H at that time alone."""
    steps = 2**20
    z = np.r_[np.random.default_rng(1).standard_normal(steps), np.zeros(steps)]

    def path_of(hurst):
        return Sampler(hurst, steps, kind=KIND).with_brownian.from_normals(z, order="time")[0]

    jumping = path_of(lambda t: np.where(t > 0.5, 0.4, 0.2))
    assert_close(jumping[: steps // 2 + 1], path_of(0.2)[: steps // 2 + 1], 1e-7)
    assert_close(jumping[steps // 2 + 1 :], path_of(0.4)[steps // 2 + 1 :], 1e-7)


def test_rough_stretches_have_their_whole_variance():
    def steps_of(values):
        return np.diff(values[:, 10:12]).ravel() / np.sqrt(np.diff(np.diff(covariance).T).item())

    def hurst(t):
        return 0.1 + 0.7 * t

    times = np.arange(1001) / 1000
    covariance = covariance_of(times[10:12], hurst(times[10:12])).astype(float)
    assert has_unit_variance(steps_of(Sampler(hurst, 1000, kind=KIND).sample(4000, rng=1)))
    with pytest.warns(haarfbm.TruncationWarning):
        truncated = haarfbm.HaarSeries(hurst, 4095, size=4000, rng=1, kind=KIND)(times[:12])
    assert not has_unit_variance(steps_of(truncated))


@pytest.mark.parametrize("steps", [17, 700])
def test_the_calls_agree(isa, steps):
    sampler = Sampler(FUNCTIONS["rough"], steps, horizon=3, kind=KIND)
    paths = sampler.sample(37, rng=1, threads=1)
    assert_same_bits(sampler.sample(37, rng=1, threads=3), paths)
    assert_same_bits(sampler.sample(5, rng=1, first=20), paths[20:25])
    assert_same_but_for_rounding(sampler.sample(rng=1), paths[0])
    assert_same_bits(sampler.sample(37, rng=1, dtype="f4"), paths.astype("f4"))
    assert_same_bits(sampler.noise(37, rng=1), np.diff(paths))
    path, brownian = sampler.with_brownian.sample(3, rng=1)
    assert_close(sampler.with_brownian.noise(3, rng=1), np.diff([path, brownian]), 1e-14)
    other = Sampler(0.3, steps, horizon=3, kind=KIND).with_brownian
    assert_close(brownian, other.sample(3, rng=1)[1], 1e-13)
    z = np.random.default_rng(1).standard_normal((11, steps))
    for options in ({}, {"order": "time"}, {"increments": True}):
        assert_close(sampler.to_normals(sampler.from_normals(z, **options), **options), z, 1e-9)


def test_the_reference_agrees():
    def hurst(t):
        return 0.5 + 0.45 * math.sin(5 * t) * (t > 0.3)

    sampler = Sampler(hurst, 20, horizon=2, kind=KIND)
    plain = reference.Sampler(hurst, sampler.times.tolist(), kind=KIND)
    key = haarfbm.SamplePath(0.5, rng=1).key
    path = sampler.sample(rng=1)
    assert_close(plain.sample(key), path, 1e-9)
    assert_close(plain.sample_with_brownian(key), sampler.with_brownian.sample(rng=1), 1e-9)
    assert_close(plain.to_normals(path.tolist()), sampler.to_normals(path), 1e-9)


def test_a_pickle_keeps_the_values_of_a_function_that_cannot_be_pickled():
    rng = np.random.default_rng(1)
    sampler = Sampler(lambda t: rng.uniform(0.1, 0.9, t.shape), 365, horizon=0.7, kind=KIND)
    copy = pickle.loads(pickle.dumps(sampler))
    assert_same_bits(copy.sample(2, rng=1), sampler.sample(2, rng=1))
    assert (copy, hash(copy)) == (sampler, hash(sampler))
    assert copy != Sampler(sampler.hurst, 365, horizon=0.7, kind=KIND)
    assert copy == Sampler(copy.hurst, 365, horizon=0.7, kind=KIND)
    assert "hurst=<H at the ends of 365 steps>" in repr(copy)


def test_the_function_is_not_asked_about_time_zero():
    assert Sampler(lambda t: t / 2, 10, kind=KIND).sample(rng=1)[0] == 0


def never_called(t):
    raise AssertionError(t)


@pytest.mark.parametrize(
    ("hurst", "arguments", "error", "message"),
    [
        (never_called, {"steps": 9, "kind": "fbm"}, ValueError, "^kind .*'riemann-liouville'"),
        (never_called, {"times": [0.5, 1]}, ValueError, "^steps must be given where hurst"),
        (never_called, {"steps": 2**40}, ValueError, r"^steps .*2\*\*20"),
        (never_called, {"steps": 9, "horizon": 1e-310}, ValueError, "^horizon .*1e-300"),
        (lambda t: 2 * t, {"steps": 4}, ValueError, "^hurst .*got 1 at t = 0.5"),
        (lambda t: np.nan, {"steps": 4}, ValueError, "^hurst .*nan"),
        (lambda t: [0.1, 0.2], {"steps": 4}, ValueError, r"^hurst .*shape \(4,\)"),
        (lambda t: None, {"steps": 4}, TypeError, "^hurst .*None"),
    ],
)
def test_refusals(hurst, arguments, error, message):
    with pytest.raises(error, match=message):
        Sampler(hurst, **{"kind": KIND, **arguments})
