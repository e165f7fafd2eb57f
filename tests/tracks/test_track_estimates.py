"""Fits to tracks against dense algebra, and on simulated tables."""

import numpy as np
import pytest
from scipy import stats

import track_accuracy
from dense_tracks import long_posterior, pooled_likelihood, posterior, simulate
from haarfbm import FitWarning, Sampler, fit_pooled, fit_tracks
from support import FALSE_ALARM, SIGMAS, assert_close
from support import named_fit as fit

#: H, the error, the axes, the exposure, and the share of frames that are missing.
CASES = [(0.05, 0.3, 1, 0, 0), (0.3, 0.02, 2, 1, 0.2), (0.7, 1, 3, 0.5, 0), (0.97, 0.3, 2, 0, 0.2)]


def first_of(fits):
    return np.array([fits.hurst, fits.hurst_low, fits.hurst_high, fits.diffusion, fits.error])[:, 0]


def joined(*tables):
    positions, tracks, frames = zip(*tables, strict=True)
    tracks = [labels + 10_000 * i for i, labels in enumerate(tracks)]
    return np.vstack(positions), np.hstack(tracks), np.hstack(frames)


@pytest.mark.parametrize("told", ["fit", "known", "each row", "none"])
@pytest.mark.parametrize("points", [3, 8, 30])
@pytest.mark.parametrize(("hurst", "error", "axes", "exposure", "missing"), CASES)
def test_posteriors_are_those_of_a_converged_grid(
    hurst, error, axes, exposure, missing, points, told
):
    positions, tracks, frames = simulate(
        hurst, 1, points, error, axes, missing * (points > 3), exposure=exposure
    )
    each = error * np.random.default_rng(1).uniform(0.5, 1.5, frames.size)
    given = {"fit": "fit", "known": error, "each row": each, "none": 0}[told]
    found = first_of(fit_tracks(positions, tracks, frames, exposure=exposure, error=given))
    expected = posterior(positions, frames, exposure, given, rows=100)
    assert abs(found[0] - expected[0]) < 0.004
    assert_close(found[1:3], expected[1:3], 0.01)
    np.testing.assert_allclose(found[3:], expected[3:], rtol=0.08)


@pytest.mark.parametrize(
    ("points", "hurst", "error", "exposure", "missing"),
    [
        (129, 0.3, 0.5, 1, 0),
        (130, 0.9, 0.5, 0, 0),
        (140, 0.1, 0.1, 1, 0.2),
        (400, 0.6, 2, 0, 0.1),
        (1000, 0.98, 0.01, 0, 0),
        (2000, 0.4, 8, 1, 0),
        (10_000, 0.25, 0.7, 0, 0),
    ],
)
def test_the_grid_follows_a_long_tracks_posterior(points, hurst, error, exposure, missing):
    table = simulate(hurst, 1, points, error, 1, missing, exposure=exposure)
    found = first_of(fit_tracks(*table, exposure=exposure))[:3]
    near = np.clip(found[0] + 2.5 * (found[1:] - found[0]), 0, 1)
    expected = long_posterior(table[0], table[2], near, exposure)
    assert_close(found, expected, min(0.01, np.ptp(found) / 15))


def test_with_a_known_camera_a_track_depends_on_neither_the_others_nor_the_lanes(isa):
    parts = [simulate(0.3, 9, n, 0.3, missing=m, seed=n) for n in (4, 7, 30, 200) for m in (0, 0.1)]
    positions, tracks, frames = joined(*parts)
    camera = {"exposure": 1, "error": 0.3}
    together = fit_tracks(positions, tracks, frames, **camera, threads=3)
    for index in range(0, len(together), 7):
        rows = tracks == together.track[index]
        alone = fit_tracks(positions[rows], tracks[rows], frames[rows], **camera)
        np.testing.assert_allclose(
            [alone.hurst[0], alone.diffusion[0]],
            [together.hurst[index], together.diffusion[index]],
            rtol=1e-9 if alone.points[0] < 100 else 1e-6,  # long ones share their laws
        )
    expected = posterior(positions[tracks == 20_000], frames[tracks == 20_000], 1, 0.3, rows=60)
    assert abs(together.hurst[together.track == 20_000] - expected[0]) < 0.003


@pytest.mark.parametrize("axes", [1, 3])
def test_gaps_integrated_out_give_what_dense_algebra_does(axes, isa):
    """One error that differs in a late digit sends the table through the dense factor."""
    parts = [simulate(0.6, 20, n, 0.3, missing=0.25, seed=n) for n in (5, 12, 60)]
    positions, tracks, frames = joined(*parts)
    table = np.c_[positions, positions[::-1]][:, :axes], tracks, frames
    errors = np.r_[0.3 + 1e-12, np.full(tracks.size - 1, 0.3)]
    in_blocks, dense = (fit_tracks(*table, exposure=1, error=error) for error in (0.3, errors))
    np.testing.assert_allclose(in_blocks.hurst, dense.hurst, atol=1e-7)
    np.testing.assert_allclose(in_blocks.diffusion, dense.diffusion, rtol=1e-4)


def uneven_table(hurst, count, points, errors, seed=0, **law):
    """Each track has its own times, about 1 apart, and two axes."""
    rng = np.random.default_rng(seed)
    times = rng.uniform(0.7, 1.6, (count, points)).cumsum(axis=1)
    positions = np.vstack(
        [Sampler(hurst, times=each, **law).sample(2, rng=rng).T for each in times]
    )
    positions += errors * rng.normal(size=positions.shape)
    return positions, np.arange(count).repeat(points), times.ravel()


@pytest.mark.parametrize("reversion", [0, 0.2])
@pytest.mark.parametrize("kind", ["real times", "whole frames"])
def test_real_times_and_errors_for_each_axis_have_the_dense_likelihood(kind, reversion, isa):
    law, shapes = {"exposure": 0.6, "reversion": reversion}, [(20, 9), (2, 70), (1, 150)]
    if kind == "real times":
        table = joined(*(uneven_table(0.3, k, n, 0.3, seed=n, **law) for k, n in shapes))
    else:
        table = joined(*(simulate(0.3, k, n, 0.3, missing=0.15, seed=n, **law) for k, n in shapes))
    errors = np.random.default_rng(1).uniform([0.1, 0.3], [0.3, 0.4], table[0].shape)
    found = fit_pooled(*table, error=errors, **law)
    heights, residuals = zip(
        *(
            pooled_likelihood(
                (table[0][:, [i]], *table[1:]), found.hurst, found.scale, errors[:, i], **law
            )
            for i in range(2)
        ),
        strict=True,
    )
    assert_close(found.log_likelihood, sum(heights), 1e-5)
    np.testing.assert_allclose(found.residuals, np.hstack(residuals), atol=1e-6)


@pytest.mark.parametrize("kind", ["real times", "an error a row"])
def test_so_do_their_posteriors(kind):
    """With known errors, the prior is on a step of the usual length."""
    table = (
        uneven_table(0.3, 1, 90, 0.3)
        if kind == "real times"
        else simulate(0.3, 1, 90, 0.3, missing=0.1)
    )
    errors = np.random.default_rng(1).uniform(0.2, 0.4, table[1].size)
    found = first_of(fit_tracks(*table, exposure=0.5, error=errors))
    expected = posterior(table[0], table[2], 0.5, errors, rows=100)
    assert_close(found[:3], expected[:3], 0.01)
    np.testing.assert_allclose(found[3:], expected[3:], rtol=0.03)


def test_units_carry_through():
    positions, tracks, frames = simulate(0.3, 1, 300, 0.3, exposure=1)
    plain = fit_tracks(positions, tracks, frames, exposure=1)
    scaled = fit_tracks(1e-6 * positions, tracks, frames, frame_time=0.02, exposure=0.02)
    assert_close(scaled.hurst, plain.hurst, 1e-9)
    assert_close(scaled.error / plain.error, 1e-6, 1e-12)
    assert_close(scaled.diffusion / plain.diffusion * 0.02**plain.exponent / 1e-12, 1, 1e-8)
    plain = fit_pooled(positions, tracks, frames, exposure=1, reversion=0.01)
    scaled = fit_pooled(
        1e-6 * positions, tracks, frames, frame_time=0.02, exposure=0.02, reversion=0.5
    )
    assert_close(scaled.scale / plain.scale * 0.02**plain.hurst / 1e-6, 1, 1e-5)


@pytest.mark.parametrize(("points", "mean_error"), [(10, 0.331), (25, 0.241), (50, 0.185)])
def test_on_the_recipe_of_andi_the_intervals_cover(points, mean_error):
    """bench/track_accuracy.py has more tracks. With these, 0.025 is five standard errors."""
    exponents, table = track_accuracy.andi_tracks(points, 3000, np.random.default_rng(1))
    found = fit_tracks(*table)
    assert abs(np.mean(abs(found.exponent - exponents)) - mean_error) < 0.025
    assert 0.93 < track_accuracy.coverage(found, exponents) < 0.99
    assert track_accuracy.coverage(fit_tracks(*table, exposure=0, error=0), exponents) < 0.93


@pytest.mark.parametrize("reversion", [0, 0.2, "fit"])
@pytest.mark.parametrize("told", ["fit", "known", "each row", "none"])
def test_a_pooled_fit_is_the_peak_of_the_dense_likelihood(told, reversion, isa):
    law = {"exposure": 0.7, "reversion": 0.2 if reversion else 0}
    error = 0 if told == "none" else 0.3
    shapes = [(40, 2, 0), (30, 6, 0), (20, 9, 0.2), (1, 135, 0), (1, 160, 0.1)]
    table = joined(*(simulate(0.4, k, n, error, missing=m, seed=n, **law) for k, n, m in shapes))
    each = error * np.random.default_rng(1).uniform(0.9, 1.1, table[1].size)
    given = {"fit": "fit", "each row": each}.get(told, error)
    found = fit_pooled(*table, exposure=0.7, error=given, reversion=reversion)
    best = {name: getattr(found, name) for name in ("hurst", "scale", "error", "reversion")}
    height, residuals = pooled_likelihood(table, **best, exposure=0.7)
    assert_close(found.log_likelihood, height, 1e-5)
    np.testing.assert_allclose(found.residuals, residuals, atol=1e-6)
    for name in (
        ["hurst", "scale"] + ["error"] * (told == "fit") + ["reversion"] * (reversion == "fit")
    ):
        for step in (-0.1, 0.1):
            moved = best | {name: abs(best[name] + step * getattr(found, f"{name}_stderr"))}
            assert pooled_likelihood(table, **moved, exposure=0.7)[0] < height + 1e-5


def test_one_track_pooled_is_its_fit():
    positions, tracks, frames = simulate(0.6, 1, 90, 0.5, axes=1, missing=0.1)
    pooled = fit_pooled(positions, tracks, frames, exposure=0)
    alone = fit(positions[:, 0], frames, error="fit")
    for name in ("hurst", "scale", "error", "hurst_stderr", "scale_stderr", "error_stderr"):
        assert_close(getattr(pooled, name), getattr(alone, name), 2e-3)
    assert_close(pooled.interval(), alone.interval(), 1e-3)


def test_pooled_errors_are_the_scatter_and_a_right_model_seldom_warns(recwarn):
    fits = [
        fit_pooled(*simulate(0.4, 300, 8, 0.4, seed=seed, exposure=1), exposure=1)
        for seed in range(200)
    ]
    assert len(recwarn) <= 5  # each fit has a chance of about 1e-3
    z = np.array([(each.hurst - 0.4) / each.hurst_stderr for each in fits])
    assert abs(z.mean()) < SIGMAS / np.sqrt(200)
    assert stats.chi2.cdf(z @ z, 200) == pytest.approx(0.5, abs=0.5 - FALSE_ALARM)
    assert stats.chi2.sf(2 * z @ z, 200) < FALSE_ALARM


def test_a_wrong_pooled_model_is_named():
    positions, tracks, frames = simulate(0.5, 1000, 12, 0.2)
    wrong = {
        "one population": positions * np.where(tracks % 2, 1, 2)[:, None],
        "drift together": positions + 0.1 * frames[:, None],
        "residuals are correlated": positions + np.sin(2 * frames + tracks)[:, None],
        "errors alone": np.random.default_rng(0).normal(size=positions.shape),
    }
    for message, other in wrong.items():
        with pytest.warns(FitWarning, match=message):
            fit_pooled(other, tracks, frames, drift=0)
