"""`fit_populations` against dense algebra, and on simulated movies."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from dense_tracks import pooled_likelihood, simulate
from haarfbm import FitWarning, fit_pooled, fit_populations
from support import FALSE_ALARM, SIGMAS, assert_close, assert_same_bits, coloured_share
from track_movies import BOUND_AND_FREE, ERROR, FOCAL_DEPTH, FRAME_TIME, State, movie

CAMERA = {"frame_time": FRAME_TIME, "focal_depth": FOCAL_DEPTH}
MOVIES = {
    "one": [State(1, 5)],
    "two": BOUND_AND_FREE,
    "three": [State(0.25, 0.02), State(0.35, 1), State(0.4, 8)],
    "two that differ in the exponent alone": [State(0.5, FRAME_TIME**0.5, 0.5), State(0.5, 1)],
}


@pytest.mark.parametrize("exposure", [0, FRAME_TIME])
@pytest.mark.parametrize("name", MOVIES)
def test_it_finds_what_is_in_a_movie(name, exposure):
    fraction, diffusion, exponent = np.transpose(MOVIES[name])
    found = fit_populations(pd.DataFrame(movie(MOVIES[name], 60_000, exposure=exposure)), **CAMERA)
    assert len(found) == fraction.size
    order = np.argsort(found.exponent, kind="stable")
    assert_close(found.fraction[order], fraction, 0.04)
    assert_close(found.diffusion[order][-1] / diffusion[-1], 1, 0.07)
    assert (abs(found.exponent[order] - exponent) < SIGMAS * found.exponent_stderr[order]).all()
    assert (found.exponent[order] == 1).tolist() == (exponent == 1).tolist()
    if diffusion[0] == 0.02:  # the bound molecules tell the error from the blur
        assert_close([found.error / ERROR, found.exposure / FRAME_TIME], [1, exposure > 0], 0.15)


def test_without_the_focal_depth_the_bound_share_would_be_too_large():
    table = pd.DataFrame(movie(BOUND_AND_FREE, 60_000))
    assert fit_populations(table, frame_time=FRAME_TIME).fraction[0] > 0.34


def test_standard_errors_are_the_scatter_and_memberships_are_probabilities():
    tables = [pd.DataFrame(movie(BOUND_AND_FREE, 4000, seed)) for seed in range(60)]
    fits = [fit_populations(table, populations=2, exposure=0, **CAMERA) for table in tables]
    for name, k, truth in [("fraction", 0, 0.3), ("diffusion", 1, 5)]:
        z = np.array([(vars(x)[name][k] - truth) / vars(x)[f"{name}_stderr"][k] for x in fits])
        assert stats.chi2.cdf(z @ z, 60) == pytest.approx(0.5, abs=0.5 - FALSE_ALARM)
        assert stats.chi2.sf(4 * z @ z, 60) < FALSE_ALARM
    chances = np.hstack([each.membership[:, 1] for each in fits])
    is_free = np.hstack([table.groupby("trajectory").state.first() for table in tables])
    is_doubtful = (chances > 0.1) & (chances < 0.9)
    chances, is_free = chances[is_doubtful], is_free[is_doubtful]
    assert chances.size > 200
    assert abs(sum(is_free - chances)) < SIGMAS * np.sqrt(chances @ (1 - chances))


@pytest.mark.parametrize("told", ["fit", "each row"])
def test_the_likelihood_and_the_memberships_are_those_of_dense_algebra(told, isa):
    positions, tracks, frames = simulate(0.2, 60, 25, exposure=1)
    positions[tracks < 25] *= 3
    positions += 0.3 * np.random.default_rng(1).normal(size=positions.shape)
    errors = "fit" if told == "fit" else np.random.default_rng(2).uniform(0.25, 0.35, tracks.size)
    found = fit_populations(positions, tracks, frames, exposure=1, error=errors)

    def likelihoods(scales):
        """The tracks have one length, so their shares are the fractions."""
        return found.fraction * np.exp(
            [
                [
                    pooled_likelihood(
                        (positions[rows], tracks[rows], frames[rows]),
                        exponent / 2,
                        scale,
                        found.error if told == "fit" else errors[rows],
                        exposure=1,
                    )[0]
                    for exponent, scale in zip(found.exponent, scales, strict=True)
                ]
                for rows in np.arange(tracks.size).reshape(60, -1)
            ]
        )

    each = likelihoods(scales := np.sqrt(2 * found.diffusion))
    assert_close(found.log_likelihood, np.log(each.sum(axis=1)).sum(), 1e-6)
    assert_close(found.membership, each / each.sum(axis=1, keepdims=True), 1e-8)
    for factor in (0.99, 1.01):
        assert np.log(likelihoods(scales * [1, factor]).sum(axis=1)).sum() < found.log_likelihood


def test_one_population_is_the_pooled_fit():
    table = simulate(0.3, 6, 300, 0.3, missing=0.1)
    found, pooled = fit_populations(*table, exposure=0), fit_pooled(*table, exposure=0)
    assert_close(found.log_likelihood, pooled.log_likelihood, 1e-3)
    assert_close(found.exponent, pooled.exponent, 2e-3)
    assert_close(found.exponent_stderr / pooled.hurst_stderr / 2, 1, 0.1)


def test_a_table_too_large_to_search_whole():
    found = fit_populations(pd.DataFrame(movie(BOUND_AND_FREE, 400_000)), **CAMERA)
    assert_close(found.fraction, [0.3, 0.7], SIGMAS * found.fraction_stderr[0])
    assert_close(found.diffusion[1], 5, SIGMAS * found.diffusion_stderr[1])


def test_a_continuum_is_named():
    positions, tracks, frames = simulate(0.5, 150, 30)
    with pytest.warns(FitWarning, match="all six populations"):
        fit_populations(positions * 1.03 ** tracks[:, None], tracks, frames)


@pytest.mark.parametrize("axes", ["x", "xy"])
def test_the_result(axes, tmp_path):
    table, seen = pd.DataFrame(movie(BOUND_AND_FREE, 5000))[[*axes, "frame", "trajectory"]], []
    found = fit_populations(table, **CAMERA, threads=3, progress=lambda *pair: seen.append(pair))
    assert seen == sorted(seen)
    assert seen[-1] == (100, 100)
    assert_same_bits(found.membership, fit_populations(table, **CAMERA, threads=1).membership)
    is_single = table.groupby("trajectory").size() == 1
    assert np.isnan(found.membership[:, 0]).tolist() == is_single.tolist()
    assert found.track.tolist() == is_single.index.tolist()
    again = pickle.loads(pickle.dumps(found))
    assert pl.DataFrame(again.to_dict()).shape == (2, 6)
    assert f"{found.diffusion[1]:.4g}" in again.summary()
    assert repr(again).startswith("Populations(fraction=[0.")
    figure = again.plot()
    expected = figure.axes[0].lines[-1].get_ydata()
    assert_close(figure.axes[0].patches[0].get_data().values, expected, 0.02)
    figure.savefig(tmp_path / "picture.png")
    assert coloured_share(tmp_path / "picture.png") > 0.001
    plt.close("all")


@pytest.mark.parametrize(
    ("error", "message", "change"),
    [
        (ValueError, "populations must be an integer from 1 to 8", {"populations": 9}),
        (ValueError, "populations must be a whole number or 'auto'", {"populations": "fit"}),
        (TypeError, "populations must be", {"populations": 2.5}),
        (ValueError, "populations must be at most the tracks that move, 3", {"populations": 4}),
        (ValueError, "focal_depth must be finite and positive", {"focal_depth": 0}),
    ],
)
def test_refusals(error, message, change):
    with pytest.raises(error, match=message):
        fit_populations(*simulate(0.5, 3, 10), **change)
