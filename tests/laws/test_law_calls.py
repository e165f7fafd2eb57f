"""A sampler with reversion, tempering or exposure: its calls, its pickles and what it refuses."""

import itertools
import pickle

import numpy as np
import pytest

import haarfbm
from haarfbm import Sampler
from support import (
    assert_close,
    assert_same_bits,
    assert_same_but_for_rounding,
    has_unit_variance,
    looks_normal,
)

LAWS = [
    {"reversion": 3.0},
    {"exposure": 1e-4},
    {"reversion": 3.0, "exposure": 1e-4},
    {"tempering": 30.0},
]
WHENS = [{"steps": 300}, {"times": np.cumsum(np.random.default_rng(0).integers(1, 9, 300)) / 1e4}]
every_sampler = pytest.mark.parametrize(
    "options", [law | when for law in LAWS for when in WHENS], ids=lambda each: "-".join(each)
)


@every_sampler
@pytest.mark.parametrize("order", ["haar", "time"])
def test_to_normals_undoes_from_normals(options, order, isa):
    sampler = Sampler(0.3, **options)
    z = np.random.default_rng(1).normal(size=(19, sampler.dimension))
    assert_close(sampler.to_normals(sampler.from_normals(z, order=order), order=order), z, 1e-9)


@every_sampler
def test_drawn_paths_have_the_law(options):
    sampler = Sampler(0.3, **options)
    paths = sampler.sample(2000, rng=1)
    normals = sampler.to_normals(paths, order="time")
    assert looks_normal(normals)
    assert has_unit_variance(normals[:, 0])
    assert not looks_normal(Sampler(0.31, **options).to_normals(paths))
    assert_close(sampler.noise(2000, rng=1), np.diff(paths), 1e-14)


@every_sampler
def test_a_path_does_not_depend_on_its_batch(options, isa):
    sampler = Sampler(0.7, **options)
    paths = sampler.sample(70, rng=1, threads=3)
    assert_same_but_for_rounding(sampler.sample(rng=1), paths[0])
    assert_same_bits(sampler.sample(5, rng=1, first=40, threads=1), paths[40:45])
    assert_same_bits(sampler.sample(70, rng=1, dtype=np.float32), paths.astype(np.float32))


@every_sampler
def test_one_h_a_path(options):
    hursts = [0.1, 0.1, 0.5, 0.9, 0.3]
    sampler = Sampler(hursts, **options)
    paths = sampler.sample(rng=1)
    for row, hurst in enumerate(hursts):
        alone = Sampler(hurst, **options)
        assert_same_bits(paths[row], alone.sample(2, rng=1, first=row)[0])
        assert_same_bits(sampler.to_normals(paths)[row], alone.to_normals(paths[row]))


@every_sampler
def test_pickles_and_equality(options):
    sampler = Sampler(0.3, **options)
    copy = pickle.loads(pickle.dumps(sampler))
    assert (copy, hash(copy)) == (sampler, hash(sampler))
    assert copy.reversion == options.get("reversion", 0)
    assert copy.tempering == options.get("tempering", 0)
    assert copy.exposure == options.get("exposure", 0)
    assert_same_bits(copy.sample(rng=1), sampler.sample(rng=1))
    plain = Sampler(0.3, **options | {"reversion": 0, "tempering": 0, "exposure": 0})
    assert plain != sampler


def test_cached_tables_tell_the_laws_apart():
    laws = [{}, *LAWS, {"reversion": 3.0, "horizon": 2}, {"exposure": 1e-4, "horizon": 2}]
    paths = [Sampler(0.3, 20, **law).noise(rng=1) / law.get("horizon", 1) ** 0.3 for law in laws]
    assert min(abs(a - b).max() for a, b in itertools.combinations(paths, 2)) > 1e-4


def test_the_first_value_is_random_only_with_reversion():
    assert Sampler(0.3, 10, exposure=0.1).dimension == 10
    assert not Sampler(0.3, 10, exposure=0.1).sample(5, rng=1)[:, 0].any()
    assert Sampler(0.3, 10, reversion=2).dimension == 11
    for order in ("haar", "time"):
        first = Sampler(0.3, 10, reversion=2).from_normals(np.eye(11), order=order)[:, 0]
        assert_close(first**2, np.eye(11)[0] * haarfbm.covariance(0.3, 0, 0, reversion=2), 1e-8)


def test_stationary_times_in_any_order_and_from_any_origin():
    law, times = {"reversion": 2.0, "exposure": 0.25}, np.array([0, 0.25, 1, 3])
    expected = Sampler(0.3, times=times, **law).sample(3, rng=1)
    picks = [2, 0, 3, 0, 1, 2]
    assert_same_bits(
        Sampler(0.3, times=times[picks] + 64, **law).sample(3, rng=1), expected[:, picks]
    )
    repeated = Sampler(0.3, times=np.sort(times[picks]), **law)
    assert_close(repeated.noise(3, rng=1), np.diff(expected[:, np.sort(picks)]), 1e-15)


@pytest.mark.parametrize("time", [0.0, 5.0])
@pytest.mark.parametrize("exposure", [0.0, 0.01, 30.0])
def test_one_stationary_value_or_none(time, exposure):
    law = {"reversion": 2.0, "exposure": exposure}
    sampler = Sampler(0.3, times=[time, time], **law)
    variance = haarfbm.variogram(0.3, 1e12, **law) / 2
    assert sampler.from_normals([1.0]) ** 2 == pytest.approx([variance] * 2, rel=1e-7)
    assert_close(sampler.to_normals(sampler.from_normals([1.0])), [1.0], 1e-14)
    assert Sampler(0.3, times=[], **law).sample(2).shape == (2, 0)


def test_an_exposure_of_one_step_survives_rounding():
    times = 1000 + 0.01 * np.arange(200)
    assert np.diff(times).min() < 0.01
    for when in ({"times": times}, {"steps": 29, "horizon": 0.29}):
        assert np.isfinite(Sampler(0.3, **when, exposure=0.01).sample(rng=1)).all()
    assert np.isfinite(haarfbm.log_likelihood(0.3, np.sin(times), times, exposure=0.01))


@pytest.mark.parametrize("when", [{"steps": 40, "horizon": 40}, {"times": [1, 2, 3.5, 2.0**59]}])
@pytest.mark.parametrize("hurst", [1e-6, 0.5, 1 - 1e-6])
def test_the_corners_of_the_limits_stay_finite(hurst, when):
    corners = [(1e-60, 0), (1e60, 0), (0, 1e-60), (1e-60, 1), (1e6, 1), (1e60, 1e-60)]
    for rate, exposure in corners:
        sampler = Sampler(hurst, **when, reversion=rate, exposure=exposure)
        noise = sampler.from_normals(np.eye(sampler.dimension), increments=True)
        expected = haarfbm.variogram(hurst, 1, reversion=rate, exposure=exposure)
        assert np.isfinite(noise).all()
        assert np.sum(noise[:, 0] ** 2) == pytest.approx(expected, rel=1e-3, abs=0)


CALLS = {
    "Sampler": lambda **law: Sampler(0.3, 10, **law),
    "no times": lambda **law: Sampler(0.3, times=[], **law),
    "variogram": lambda **law: haarfbm.variogram(0.3, [], **law),
    "log_likelihood": lambda **law: haarfbm.log_likelihood(0.3, [1, 2, 4], **law),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("name", ["reversion", "tempering", "exposure"])
def test_bad_numbers_are_refused_by_name(name, call):
    for value in (-1e-9, np.inf, np.nan):
        with pytest.raises(ValueError, match=f"^{name} must be finite, and 0 or more"):
            CALLS[call](**{name: value})
    for value in ("1", None, True):
        with pytest.raises(TypeError, match=f"^{name} must be"):
            CALLS[call](**{name: value})


@pytest.mark.parametrize("name", ["reversion", "tempering", "exposure"])
def test_what_none_goes_with(name):
    law = {name: 1e-9}
    with pytest.raises(ValueError, match=f"^{name} must be 0 for the kind 'riemann-liouville'"):
        Sampler(0.3, 10, kind="riemann-liouville", **law)
    for kind in ("fbm", "riemann-liouville"):
        with pytest.raises(ValueError, match=f"^{name} must be 0 where hurst varies"):
            Sampler(lambda t: 0.2 + t / 2, 10, kind=kind, **law)
    with pytest.raises(ValueError, match=f"^hurst must be from 1e-6 to 1 - 1e-6 with {name}"):
        Sampler([0.3, 1e-7], 10, **law)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        (
            "exposure must be at most the shortest step, 0.1,",
            lambda: Sampler(0.3, 10, exposure=0.101),
        ),
        (
            "exposure must be at most the shortest step, 1,",
            lambda: Sampler(0.3, times=[5, 1], exposure=2),
        ),
        (
            "exposure must be at most the",
            lambda: haarfbm.log_likelihood(0.3, [1, 2, 4], exposure=2),
        ),
        ("exposure must be 0, or at least 1e-60", lambda: Sampler(0.3, 10, exposure=1e-70)),
        ("reversion must be 0, or from 1e-60 to 1e60", lambda: Sampler(0.3, 10, reversion=1e70)),
        (
            "reversion must be at most 1e6 over",
            lambda: Sampler(0.3, 10, reversion=1e8, exposure=0.1),
        ),
        ("reversion must be finite", lambda: haarfbm.covariance(0.3, [], [], reversion=-1)),
        (
            "reversion must be 0, or such that",
            lambda: haarfbm.covariance(0.9, 0, 0, reversion=1e-300),
        ),
        (
            "reversion must be 0 for the kind",
            lambda: haarfbm.covariance(0.3, 1, 1, kind="riemann-liouville", reversion=1),
        ),
        ("lag must be finite", lambda: haarfbm.variogram(0.3, [1, np.nan])),
        ("lag must be 0, or within", lambda: haarfbm.variogram(0.3, 1e-70, exposure=1)),
        (
            "increments must be false with reversion",
            lambda: Sampler(0.3, 2, reversion=1).to_normals([1, 2], increments=True),
        ),
        (
            "dtype must be float64",
            lambda: Sampler(0.1, 2, horizon=1e200, tempering=1e-141).sample(dtype=np.float32),
        ),
        (
            "dtype must be float64",
            lambda: Sampler(0.9, 2, reversion=1e-50).sample(dtype=np.float32),
        ),
    ],
)
def test_other_refusals(message, call):
    with pytest.raises(ValueError, match=f"^{message}"):
        call()
