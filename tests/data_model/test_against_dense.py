"""The likelihood and the conditional law, against dense algebra in 60 digits."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

import haarfbm
from dense import Dense, on_tree
from haarfbm import SamplePath, Sampler, log_likelihood

RNG = np.random.default_rng(0)
TIMES = {
    "even": np.arange(1, 25) / 32,
    "uneven": on_tree(np.sort(0.02 + 0.8 * RNG.random(24))),
    "clustered": on_tree(
        np.sort([*0.8 * RNG.random(12), 1e-9, *0.3 + 2.0 ** -np.arange(5, 34, 4)])
    ),
}
HURSTS = [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]
MODEL = {"scale": 2.0, "drift": 0.4}
TOLERANCE = 3e-8


def data_sets(hurst, times):
    """With errors from none to 100 times a step's deviation, and with both by turns."""
    step = 2 * np.median(np.diff(times)) ** hurst
    by_turns = 100 * step * (np.arange(times.size) % 2)
    path = 3 + 0.4 * times + 2 * Sampler(hurst, times=times).sample(rng=1)
    normals = np.random.default_rng(2).standard_normal(times.size)
    return [
        (path + error * normals, error) for error in (0, 0.01 * step, step, 100 * step, by_turns)
    ]


@cache
def dense_models(hurst, name, start):
    """Made once for all instruction sets, as are their moments."""
    models = [
        (values, {"start": start, "error": error, **MODEL})
        for values, error in data_sets(hurst, TIMES[name])
    ]
    return [(values, model, Dense(hurst, TIMES[name], values, **model)) for values, model in models]


dense_moments = cache(Dense.moments)


@pytest.mark.parametrize("name", TIMES)
@pytest.mark.parametrize("hurst", HURSTS)
def test_the_likelihood(isa, hurst, name):
    for values, model, dense in dense_models(hurst, name, None):
        found = log_likelihood(hurst, values, TIMES[name], error=model["error"], **MODEL)
        assert found == pytest.approx(dense.log_likelihood(), rel=TOLERANCE)


@pytest.mark.parametrize("start", [None, 3.0])
@pytest.mark.parametrize("name", TIMES)
@pytest.mark.parametrize("hurst", HURSTS)
def test_the_mean_and_the_deviation(isa, hurst, name, start):
    times = TIMES[name]
    beside = [times[4] + 1e-12, times[6] - 1e-13, times[0] / 2, 1e-20, 0, 1]
    wanted = on_tree(np.r_[np.random.default_rng(3).random(4), times[3:11], beside])
    for values, model, dense in dense_models(hurst, name, start):
        mean, covariance = dense_moments(dense, tuple(wanted))
        deviation = np.sqrt(abs(covariance.diagonal()))
        conditioned = SamplePath(hurst).given(times, values, **model)
        np.testing.assert_allclose(conditioned.mean(wanted), mean, rtol=TOLERANCE)
        np.testing.assert_allclose(conditioned.std(wanted), deviation, rtol=TOLERANCE, atol=1e-29)


@given(
    st.sampled_from(HURSTS),
    st.lists(
        st.tuples(st.integers(0, 8), st.floats(-3, 3), st.floats(0.1, 3)), min_size=2, max_size=9
    ),
    st.booleans(),
)
def test_values_at_one_time_are_pooled(hurst, rows, has_exact):
    times, values, errors = np.array(rows).T
    times, errors[0] = times / 8, 0 if has_exact else errors[0]
    dense = Dense(hurst, times, values, error=errors)
    found = log_likelihood(hurst, values, times, error=errors)
    assert found == pytest.approx(dense.log_likelihood(), rel=1e-7, abs=1e-8)
    conditioned = SamplePath(hurst).given(times, values, start=None, error=errors)
    mean, covariance = dense.moments([0.3, 0.5])
    np.testing.assert_allclose(conditioned.mean([0.3, 0.5]), mean, atol=1e-9)
    np.testing.assert_allclose(conditioned.std([0.3, 0.5]) ** 2, covariance.diagonal(), atol=1e-9)


@pytest.mark.parametrize(
    "error", [0, 0.5, 100, np.linspace(0, 2, 1500)], ids=["0", "0.5", "100", "own"]
)
@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.8, 0.99])
def test_the_likelihood_of_long_noise(hurst, error):
    covariance = 4 * linalg.toeplitz(haarfbm.noise_covariance(hurst, np.arange(1500)))
    factor = linalg.cholesky(covariance + np.diag(np.broadcast_to(error, 1500) ** 2), lower=True)
    normals = np.random.default_rng(1).standard_normal(1500)
    expected = stats.norm.logpdf(normals).sum() - np.log(factor.diagonal()).sum()
    found = log_likelihood(hurst, 0.4 + factor @ normals, increments=True, error=error, **MODEL)
    assert found == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.parametrize("ratio", [0, 1, 100])
@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.99])
def test_a_long_series_with_a_gap(hurst, ratio):
    """Doubles are enough for the dense algebra of these steps."""
    n, hidden = 1200, slice(500, 540)
    values = haarfbm.sample(hurst, n, horizon=n, rng=1)
    values += ratio * np.random.default_rng(1).standard_normal(n + 1)
    values[hidden] = np.nan
    seen = np.flatnonzero(~np.isnan(values))
    unit = linalg.toeplitz(haarfbm.noise_covariance(hurst, np.arange(n + 100)))
    steps = np.arange(n + 100)
    sums = 1.0 * ((seen[:-1, None] <= steps) & (steps < seen[1:, None]))
    differences = np.diff(np.eye(seen.size), axis=0)
    factor = linalg.cholesky(
        sums @ unit @ sums.T + ratio**2 * differences @ differences.T, lower=True
    )
    white = linalg.solve_triangular(factor, np.diff(values[seen]), lower=True)
    expected = stats.norm.logpdf(white).sum() - np.log(factor.diagonal()).sum()
    assert log_likelihood(hurst, values, error=ratio) == pytest.approx(expected, rel=TOLERANCE)

    path = SamplePath(hurst, horizon=2048)
    conditioned = path.given(np.arange(n + 1), values, start=None, error=ratio)
    for anchor, t in ((499, 520), (seen.size - 1, n + 50)):
        onward = 1.0 * ((seen[anchor] <= steps) & (steps < t))
        cross = sums @ unit @ onward - ratio**2 * differences[:, anchor]
        cross = linalg.solve_triangular(factor, cross, lower=True)
        deviation = np.sqrt(onward @ unit @ onward + ratio**2 - cross @ cross)
        assert conditioned.std(t) == pytest.approx(deviation, rel=1e-7)
        assert abs(conditioned.mean(t) - values[seen[anchor]] - cross @ white) < 1e-7 * deviation
