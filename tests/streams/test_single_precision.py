"""The law in floats, exactly, through the weights on the normals; and the float normals."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import haarfbm
from exact_law import covariance_of_unit_steps, weights_on_steps, worst_error
from haarfbm import Sampler
from normal_tests import Tally
from support import FALSE_ALARM, KINDS, assert_close, assert_same_bits, assert_same_but_for_rounding

PROMISE = 2e-4
HURSTS = [0.01, 0.1, 0.3, 0.5, 0.5 + 1e-9, 0.7, 0.99]
LIOUVILLE = {"kind": "riemann-liouville"}
LAWS = [
    {},
    LIOUVILLE,
    {"reversion": 0.02},
    {"reversion": 3.9, "exposure": 1},
    {"exposure": 1},
    {"tempering": 0.02},
    {"tempering": 3.9, "exposure": 1},
    {"exposure": 0.01},
]
GAPS = {
    "loose": 1 + 3 * np.random.default_rng(0).random(90),
    "sparse": np.r_[1, 1 + np.random.default_rng(0).exponential(40, 60)],
    "wild": np.array([3e3, 1, 1, 3e3, 1, 30]),
}


def error_in_floats(hurst, **arguments):
    """Against the sampler in doubles, whose own law is right to 1e-6 or better."""
    single = Sampler(hurst, precision="single", **arguments)
    exact = weights_on_steps(Sampler(hurst, **arguments), dtype=float)
    return single.working_precision, worst_error(
        exact.T @ exact, weights_on_steps(single, dtype=float)
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("hurst", HURSTS)
def test_short_grids_have_the_true_law(hurst, kind, isa):
    covariance = covariance_of_unit_steps(hurst, kind, 40)
    for steps in (1, 2, 5, 16, 17, 40):
        sampler = Sampler(hurst, steps, horizon=steps, kind=kind, precision="single")
        assert sampler.working_precision == "single"
        assert (
            worst_error(covariance[:steps, :steps], weights_on_steps(sampler, dtype=float))
            < PROMISE
        )
    wrong = Sampler(
        hurst - 2e-4 * np.sign(hurst - 0.4), 40, horizon=40, kind=kind, precision="single"
    )
    assert worst_error(covariance, weights_on_steps(wrong, dtype=float)) > PROMISE


@pytest.mark.parametrize("law", LAWS, ids=str)
@pytest.mark.parametrize("hurst", HURSTS)
def test_every_law_on_a_grid_and_at_uneven_times(hurst, law, isa):
    cases = [{"times": np.r_[0, gaps.cumsum()]} for gaps in GAPS.values()]
    for when in [{"steps": 270, "horizon": 270}, *cases]:
        precision, error = error_in_floats(hurst, **when, **law)
        assert precision == "single"
        assert error < PROMISE


@pytest.mark.parametrize("law", LAWS[:7], ids=str)
@pytest.mark.parametrize("hurst", [0.01, 0.12, 0.8, 0.99])
def test_the_longest_paths_in_floats(hurst, law):
    """Whitened by the exact law, the paths of orthonormal normals are orthonormal. The coarse ones
    gather the most rounding, and random ones see every frequency."""
    steps = 4096 if "reversion" in law and hurst > 0.8 else 16384
    exact = Sampler(hurst, steps, horizon=steps, **law)
    single = Sampler(hurst, steps, horizon=steps, precision="single", **law)
    assert single.working_precision == "single"
    noise = np.random.default_rng(0).normal(size=(exact.dimension, 8))
    z = np.linalg.qr(np.c_[np.eye(exact.dimension, 24), noise])[0].T
    paths = single.from_normals(z, dtype=float)
    if single.reversion < 1:  # the increments then have more digits than the values
        paths = np.c_[paths[:, 0], single.from_normals(z, increments=True)].cumsum(axis=1)
    back = exact.to_normals(paths)
    assert_close(np.linalg.eigvalsh(back @ back.T), 1, PROMISE)
    values = single.from_normals(noise.T)  # their rounding acts as a further noise
    assert np.mean((exact.to_normals(values) - noise.T) ** 2) < PROMISE / 10


@settings(max_examples=80)
@given(
    st.floats(0.002, 0.998),
    st.lists(st.floats(0, 7), min_size=1, max_size=24),
    st.floats(-25, 25),
    st.sampled_from([0, 1e-7, 1e-3, 0.5, 3.99, 30]),
    st.sampled_from([0, 1e-9, 0.3, 1]),
)
def test_any_sampler_keeps_the_promise_or_falls_back(hurst, gaps, unit, rate, exposure):
    times = np.r_[0, 1, 1 + np.cumsum(10 ** np.array(gaps))] * 10**unit
    step = np.diff(times).min()
    law = {"reversion": rate / step, "exposure": exposure * step}
    assert error_in_floats(hurst, times=times, **law)[1] < PROMISE
    law["tempering"] = law.pop("reversion")
    assert error_in_floats(hurst, times=times, **law)[1] < PROMISE
    assert error_in_floats(hurst, times=times, **LIOUVILLE)[1] < PROMISE


@pytest.mark.parametrize("hurst", HURSTS)
def test_the_brownian_motion_has_its_correlations(hurst, isa):
    def correlations(precision):
        both = Sampler(hurst, 100, precision=precision, **LIOUVILLE).with_brownian
        weights = np.hstack(both.from_normals(np.eye(200), increments=True, dtype=float))
        return weights.T @ weights

    exact = correlations("double")
    sizes = np.sqrt(np.outer(exact.diagonal(), exact.diagonal()))
    assert_close(correlations("single") / sizes, exact / sizes, PROMISE)


@pytest.mark.parametrize(
    "arguments",
    [
        {"hurst": 0.005, "steps": 10},
        {"hurst": 0.995, "steps": 10},
        {"hurst": [0.2, 0.3], "steps": 10},
        {"hurst": lambda t: 0.2 + t / 2, "steps": 10, **LIOUVILLE},
        {"hurst": 0.3, "steps": 16385},
        {"hurst": 0.3, "steps": 2**20 + 1},
        {"hurst": 0.9, "steps": 4097, "reversion": 100},
        {"hurst": 0.9, "steps": 10, "reversion": 1e-4},
        {"hurst": 0.3, "steps": 10, "reversion": 41},
        {"hurst": 0.3, "steps": 10, "tempering": 41},
        {"hurst": 0.9, "times": [1e-6, 1]},
        {"hurst": 0.1, "times": [1e-10, 1]},
        {"hurst": 0.9, "steps": 10, "horizon": 1e-25},
    ],
)
def test_where_floats_cannot_serve_it_is_the_doubles_rounded(arguments):
    single = Sampler(**arguments, precision="single")
    assert (single.precision, single.working_precision) == ("single", "double")
    assert_same_bits(single.sample(2, rng=1), Sampler(**arguments).sample(2, rng=1, dtype="f4"))


@pytest.mark.parametrize("law", LAWS[:3], ids=str)
def test_a_path_depends_on_its_seed_and_number_alone(law, isa):
    sampler = Sampler(0.3, 300, horizon=300, precision="single", **law)
    paths = sampler.sample(150, rng=1, threads=1)
    assert paths.dtype == np.float32
    assert_same_bits(sampler.sample(150, rng=1, threads=3), paths)
    assert_same_but_for_rounding(sampler.sample(rng=1, first=37), paths[37])
    assert_same_bits(sampler.sample(2, rng=1, first=37), paths[37:39])
    assert_same_bits(sampler.sample(150, rng=1, dtype=float), paths.astype(float))
    for out in (np.empty((150, 301), "f4", order="F"), np.empty((150, 602), "f4")[::-1, ::2]):
        assert_same_bits(sampler.sample(150, rng=1, out=out), paths)
    assert_close(sampler.noise(150, rng=1), np.diff(paths), 1e-5)
    assert abs(Sampler(0.3, 300, horizon=300, **law).sample(150, rng=1) - paths).mean() > 1


def test_instruction_sets_agree_to_rounding(isa):
    sampler = Sampler(0.3, 100, precision="single")
    here = sampler.sample(40, rng=1)
    haarfbm._core.limit_isa("baseline")
    assert_close(here, Sampler(0.3, 100, precision="single").sample(40, rng=1), 1e-5)


def test_the_precision_is_part_of_the_sampler():
    sampler = Sampler(0.3, 10, precision="single")
    assert pickle.loads(pickle.dumps(sampler)) == sampler != Sampler(0.3, 10)
    assert "precision='single'" in repr(sampler)
    assert "precision" not in repr(Sampler(0.3, 10))
    z = np.random.default_rng(0).normal(size=10)
    assert_close(sampler.to_normals(sampler.from_normals(z)), z, 1e-4)
    with pytest.raises(ValueError, match="precision must be 'double' or 'single', got 'half'"):
        Sampler(0.3, 10, precision="half")
    with pytest.raises(ValueError, match=r"z must be at most 1e\+09"):
        sampler.from_normals(z * 1e12, dtype=float)
    assert np.isfinite(sampler.from_normals(np.full(10, 1e9))).all()


def white_noise(paths, first=0):
    return Sampler(0.5, 1024, horizon=1024, precision="single").noise(paths, rng=1, first=first)


def test_the_float_normals_pass_and_wrong_ones_fail(isa):
    """bench/normal_tests.py runs the same tests on 10^9."""

    def least_pvalue(z):
        tally = Tally()
        tally.add(z)
        return min(tally.pvalues().values())

    z = white_noise(4000)
    assert least_pvalue(z) > FALSE_ALARM
    tied = z.copy()
    tied[1::2] = 0.01 * z[::2] + np.sqrt(1 - 1e-4) * z[1::2]
    for wrong in (z * 1.003, z + 0.004, np.clip(z, -4, 4), tied, tied.T):
        assert least_pvalue(wrong) < FALSE_ALARM


def test_both_normals_of_a_step_with_its_brownian_motion_are_independent(isa):
    arguments = {"hurst": 0.1, "steps": 64, "horizon": 64, **LIOUVILLE}
    y, w = Sampler(**arguments, precision="single").with_brownian.noise(8000, rng=1, dtype=float)
    both = Sampler(**arguments).with_brownian
    factor = np.hstack(both.from_normals(np.eye(128), order="time", increments=True))
    z = np.linalg.solve(factor.T, np.hstack([y, w]).T)
    assert stats.kstest(z.ravel(), "norm").pvalue > FALSE_ALARM
    assert stats.pearsonr(z[:64].ravel(), z[64:].ravel()).pvalue > FALSE_ALARM
    assert stats.pearsonr(y.ravel(), w.ravel()).pvalue < FALSE_ALARM
