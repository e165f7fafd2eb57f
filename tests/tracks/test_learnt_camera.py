"""Told nothing, the fits find the truth behind blur, error, drift and uneven times."""

import numpy as np
import pytest

from dense_tracks import simulate
from haarfbm import Sampler, fit_pooled, fit_tracks
from support import SIGMAS, assert_close, assert_same_bits
from track_accuracy import CAMERAS, coverage


@pytest.mark.parametrize("name", CAMERAS)
def test_a_table_teaches_its_camera(name):
    """Between seeds, the medians scatter by about 0.015 and the coverage by 0.008."""
    exponent, exposure, error = CAMERAS[name]
    table = simulate(exponent / 2, 1000, 30, error, exposure=exposure)
    found = fit_tracks(*table)
    assert abs(np.median(found.exponent) - exponent) < 0.07
    assert coverage(found, exponent) > 0.92
    assert abs(np.median(found.diffusion) / 0.5 - 1) < 0.1
    assert exposure or abs(np.median(found.error) - error) < 0.08
    pooled = fit_pooled(*table)
    assert abs(pooled.hurst - exponent / 2) < SIGMAS * pooled.hurst_stderr < 0.15


def test_the_wrong_camera_would_fail_that():
    table = simulate(0.5, 1000, 30, exposure=1)
    assert np.median(fit_tracks(*table, exposure=0).exponent) > 1.15
    with pytest.warns(UserWarning, match="does not fit"):
        assert fit_pooled(*table, exposure=0).exponent > 1.15


def test_a_pooled_fit_keeps_only_what_does_not_cancel():
    noisy, blurred = (
        fit_pooled(*simulate(0.5, 500, 20, **x)) for x in ({"error": 0.4}, {"exposure": 1})
    )
    assert noisy.exposure == 0 < noisy.error
    assert blurred.exposure > 0.8
    assert "Not needed" in noisy.summary()


@pytest.mark.parametrize("exposure", [0, 0.5, 1])
@pytest.mark.parametrize("error", [0, 0.3])
def test_with_known_errors_it_learns_the_exposure_though_the_tracks_differ_in_size(error, exposure):
    positions, tracks, frames = simulate(0.3, 500, 30, exposure=exposure)
    positions *= (1 + tracks % 2)[:, None]
    positions += error * np.random.default_rng(1).normal(size=positions.shape)
    found = fit_tracks(positions, tracks, frames, error=error)
    assert abs(np.median(found.exponent) - 0.6) < 0.1
    assert coverage(found, 0.6) > 0.92


def test_few_tracks_fall_back_smoothly_on_the_flat_prior():
    positions, tracks, frames = simulate(0.5, 240, 30, exposure=1)

    def in_tables_of(count):
        tables = np.arange(tracks.size).reshape(-1, 30 * count)
        return np.hstack([fit_tracks(positions[x], tracks[x], frames[x]).exponent for x in tables])

    alone, *together = map(in_tables_of, (1, 2, 12, 240))
    moves = [np.mean(abs(each - alone)) for each in together]
    assert 0 < 2 * moves[0] < moves[1] < moves[2] > 0.1


def test_a_common_drift_is_taken_out():
    positions, tracks, frames = simulate(0.5, 500, 30, 0.2, missing=0.1)
    drifting = positions + frames[:, None] * [0.5, -0.2], tracks, frames
    plain, found = fit_tracks(positions, tracks, frames), fit_tracks(*drifting, frame_time=0.1)
    assert not plain.velocity.any()
    assert_close(found.velocity, [5, -2], SIGMAS * 10 / 500**0.5 / 29**0.5)
    assert_close(np.median(found.exponent), np.median(plain.exponent), 0.01)
    assert np.median(fit_tracks(*drifting, drift=0).exponent) > 1.25
    assert_close(fit_pooled(*drifting).velocity, found.velocity / 10, 1e-12)


@pytest.mark.parametrize("stage", ["sways", "shakes"])
def test_so_is_one_that_changes(stage):
    positions, tracks, frames = simulate(0.5, 1000, 30, 0.2)
    rng = np.random.default_rng(1)
    frames = frames + rng.integers(0, 400, 1000)[tracks]
    angles = np.arange(430) / 30
    course = (
        15 * np.c_[np.sin(angles), np.cos(angles)]
        if stage == "sways"
        else rng.normal(size=(430, 2)).cumsum(axis=0) * [1, 2]
    )
    course += np.arange(430)[:, None] * [0.1, 0]
    moved = positions + course[frames], tracks, frames
    plain, found, left_in = (
        fit_pooled(positions, tracks, frames),
        fit_pooled(*moved),
        fit_tracks(*moved, drift=0),
    )
    assert_close([found.hurst, found.scale], [plain.hurst, plain.scale], 0.015)
    assert abs(np.median(left_in.exponent) - 1) > 0.1 or np.median(left_in.diffusion) > 1


def test_directed_motion_of_a_tracks_own_is_not():
    positions, tracks, frames = simulate(0.5, 200, 30)
    positions += frames[:, None] * np.random.default_rng(1).normal(size=(200, 2))[tracks]
    assert not fit_tracks(positions, tracks, frames).velocity.any()


@pytest.mark.parametrize("tick", [None, 1e-6])
def test_uneven_times_in_seconds_or_in_ticks(tick):
    rng = np.random.default_rng(1)
    times = rng.uniform(0.01, 0.03, 30).cumsum()
    positions = Sampler(0.5, times=times).sample((2, 200), rng=rng).reshape(2, -1).T
    frames = np.tile(np.round(times / tick) if tick else times, 200)
    found = fit_tracks(positions, np.arange(200).repeat(30), frames, frame_time=tick or 1)
    assert abs(np.median(found.exponent) - 1) < 0.1
    assert coverage(found, 1) > 0.9
    assert abs(np.median(found.diffusion * 0.02 ** (found.exponent - 1)) / 0.5 - 1) < 0.1


@pytest.mark.parametrize("error", ["fit", 0.3])
def test_threads_change_no_bit(error):
    table = simulate(0.3, 400, 20, 0.3, missing=0.1)
    assert_same_bits(*(fit_tracks(*table, error=error, threads=n).hurst for n in (1, 3)))
