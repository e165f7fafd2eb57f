"""Tables as people have them give the clean table's result, or a message that names the cause."""

import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import haarfbm
from dense_tracks import simulate
from haarfbm import FitWarning, fit_pooled, fit_populations, fit_tracks
from support import assert_close, assert_same_bits, coloured_share, run_python

POSITIONS, TRACKS, FRAMES = simulate(0.4, 30, 10, 0.3, missing=0.1)
POSITIONS = POSITIONS.astype("f4").astype(float)
TABLE = pd.DataFrame({"x": POSITIONS[:, 0], "y": POSITIONS[:, 1], "track": TRACKS, "frame": FRAMES})
NAMES = np.char.mod("cell %02d", TRACKS)
EACH_FIT = pytest.mark.parametrize("call", [fit_tracks, fit_pooled, fit_populations])


def columns(table):
    return table[["x", "y"]], table["track"], table["frame"]


def assert_as_clean(call, *arguments):
    assert_same_bits(call(*arguments).diffusion, call(POSITIONS, TRACKS, FRAMES).diffusion)


FORMS = {
    "pandas": columns(TABLE),
    "polars": columns(pl.DataFrame(TABLE.to_dict("list"))),
    "nullable": columns(TABLE.convert_dtypes()),
    "narrow": columns(TABLE.astype({"x": "f4", "y": "f4", "track": "u1", "frame": "i2"})),
    "floats": columns(TABLE.astype(float)),
    "objects": columns(TABLE.astype(object)),
    "lists": (POSITIONS.tolist(), TRACKS.tolist(), FRAMES.tolist()),
    "strings": (POSITIONS, NAMES, FRAMES),
    "pandas strings": (POSITIONS, pd.Series(NAMES, dtype="string"), FRAMES),
    "categories": (POSITIONS, pd.Categorical(NAMES, [*np.unique(NAMES)[::-1], "unused"]), FRAMES),
    "polars categories": (POSITIONS, pl.Series(NAMES).cast(pl.Categorical), FRAMES),
    "an index": (POSITIONS, TABLE.set_index("track").index, FRAMES),
    "huge labels": (POSITIONS, pd.array(TRACKS + 2**62, "Int64"), FRAMES),
    "late frames": (np.asfortranarray(POSITIONS), TRACKS, FRAMES + 10**12 - 10**6 * TRACKS),
    "an axis of zeros": (np.c_[POSITIONS, 0 * TRACKS], TRACKS, FRAMES),
    "an axis that differs only between tracks": (np.c_[TRACKS, POSITIONS], TRACKS, FRAMES),
    "dates": (POSITIONS, TRACKS, pd.Series(pd.to_datetime(FRAMES + 10**9, unit="s"))),
    "durations": (POSITIONS, TRACKS, FRAMES.astype("m8[s]")),
    "a whole table": (TABLE,),
}


@EACH_FIT
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form, call):
    assert_as_clean(call, *FORMS[form])


@EACH_FIT
@settings(max_examples=10)
@given(st.permutations(range(len(TABLE))))
def test_rows_come_in_any_order(call, order):
    assert_as_clean(call, *columns(TABLE.iloc[order]))


def with_more_rows(**spoilt):
    more = {"x": [1.0, 2.0], "y": [3.0, 4.0], "track": [3, 3], "frame": [50, 51]} | spoilt
    return {name: [*TABLE[name], *more[name]] for name in more}


LOST = {
    "no label": columns(pd.DataFrame(with_more_rows(track=[np.nan] * 2))),
    "no position": columns(pd.DataFrame(with_more_rows(x=[np.nan] * 2))),
    "no frame": columns(pd.DataFrame(with_more_rows(frame=[None] * 2))),
    "nullable": columns(
        pd.DataFrame(with_more_rows(track=[3, None], y=[None, 1])).convert_dtypes()
    ),
    "polars": columns(pl.DataFrame(with_more_rows(track=[3, None], y=[None, 1.0]))),
    "empty strings": (np.r_[POSITIONS, np.ones((2, 2))], [*NAMES, "", None], np.r_[FRAMES, 0, 0]),
    "infinite": columns(pd.DataFrame(with_more_rows(x=[np.inf, 1], frame=[50, -np.inf]))),
    "repeated": columns(pd.concat([TABLE, TABLE[3:5]])),
    "words for none": (
        np.r_[POSITIONS, np.ones((2, 2))],
        np.r_[NAMES, ["ø", "None"]],
        np.r_[FRAMES, 0, 1],
    ),
    "minus one": columns(pd.DataFrame(with_more_rows(track=[-1, -1]))),
    "words in a table": (pd.DataFrame(with_more_rows(track=["ø", 3], y=[1, "?"])),),
    "masked": (
        np.r_[POSITIONS, np.ones((2, 2))],
        np.ma.masked_equal(np.r_[TRACKS, -1, -1], -1),
        np.r_[FRAMES, 0, 0],
    ),
}


@EACH_FIT
@pytest.mark.parametrize("form", LOST)
def test_incomplete_rows_are_left_out_with_one_warning(form, call):
    with pytest.warns(FitWarning, match=f"2 of {len(TABLE) + 2} rows lack") as caught:
        assert_as_clean(call, *LOST[form])
    assert len(caught) == 1


def written(names, above=(), separator=","):
    """As a file's text. A name that is not x, y, track or frame gets zeros."""
    table = pd.DataFrame({name: TABLE.get(role, 0.0) for name, role in names.items()})
    header, body = table.to_csv(index=False, sep=separator, float_format="%.30g").split("\n", 1)
    return "\n".join([header, *above, body])


TRACKMATE = {
    "ID": "",
    "TRACK_ID": "track",
    "POSITION_X": "x",
    "POSITION_Y": "y",
    "POSITION_Z": "",
    "POSITION_T": "",
    "FRAME": "frame",
}
FILES = {
    "trackpy": written({"y": "y", "x": "x", "mass": "", "frame": "frame", "particle": "track"}),
    "with tabs": written(
        {"track_id": "track", "frame": "frame", "y": "y", "x": "x"}, separator="\t"
    ),
    "MOSAIC": written(
        {" ": "", "Trajectory": "track", "Frame": "frame", "x": "x", "y": "y", "z": ""}
    ),
    "Spot-On": written({"frame": "frame", "t": "", "trajectory": "track", "x": "x", "y": "y"}),
    "TrackMate": written(
        TRACKMATE, ["Spot ID,Track ID,X,Y,Z,T,Frame"] * 2 + [",,(um),(um),(um),(s),"]
    ),
}


@EACH_FIT
@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("tracker", FILES)
def test_a_trackers_file_goes_in_as_it_is_read(tracker, library, call):
    found, clean = call(library.read_csv(io.StringIO(FILES[tracker]))), call(TABLE)
    np.testing.assert_allclose(found.diffusion, clean.diffusion, rtol=1e-5)  # pandas rounds
    assert call is fit_pooled or found.track.tolist() == list(range(30))


@pytest.mark.parametrize(
    ("error", "message", "table"),
    [
        (
            ValueError,
            "no column for the track, among x, y, id, frame.*particle or track_id",
            TABLE.rename(columns={"track": "id"}),
        ),
        (ValueError, "one column named x", TABLE.assign(X=0)),
        (TypeError, "the column x must be numbers.*'1,5'", TABLE.assign(x="1,5")),
        (TypeError, "positions must be a pandas or Polars frame", POSITIONS),
    ],
)
def test_a_table_that_cannot_be_read_says_why(error, message, table):
    with pytest.raises(error, match=message):
        fit_tracks(table)


@EACH_FIT
def test_a_track_that_splits_stops_nothing(call):
    with pytest.warns(FitWarning, match="1 of 31 tracks have two places in one frame.* 77"):
        found = call(pd.DataFrame(with_more_rows(track=[77, 77], frame=[5, 5])))
    expected = call(TABLE).diffusion
    assert_same_bits(found.diffusion, np.r_[expected, np.nan] if call is fit_tracks else expected)


@EACH_FIT
@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_even_times_are_frames(dtype, call):
    found = call(POSITIONS, TRACKS, (FRAMES * 0.02).astype(dtype), exposure=0.02)
    expected = call(TABLE, frame_time=0.02, exposure=0.02)
    np.testing.assert_allclose(found.diffusion, expected.diffusion, rtol=1e-5)


@EACH_FIT
def test_errors_may_be_missing_and_go_with_their_axes(call):
    errors = np.random.default_rng(1).uniform([0.1, 0.3], [0.2, 0.4], POSITIONS.shape)
    errors[[3, 40], [0, 1]] = np.nan
    filled = np.where(np.isnan(errors), np.nanmedian(errors, axis=0), errors)
    named = pd.DataFrame({"y_err": errors[:, 1], "x_err": errors[:, 0]})
    expected = call(POSITIONS, TRACKS, FRAMES, error=filled).diffusion
    assert_same_bits(call(TABLE.assign(z=0), error=named).diffusion, expected)


def test_the_result_is_a_table_in_the_order_of_the_labels(tmp_path):
    found = fit_tracks(POSITIONS[::-1], NAMES[::-1], FRAMES[::-1])
    table = pd.DataFrame(found.to_dict())
    assert list(table) == [
        "track",
        "points",
        "hurst",
        "hurst_low",
        "hurst_high",
        "exponent",
        "diffusion",
        "error",
    ]
    assert list(table.track) == sorted(set(NAMES))
    assert list(table.points) == list(np.bincount(TRACKS))
    assert pl.DataFrame(pickle.loads(pickle.dumps(found)).to_dict()).shape == (len(found), 8)
    narrow = fit_tracks(POSITIONS, TRACKS, FRAMES, confidence=0.5)
    assert ((found.hurst_low < narrow.hurst_low) & (narrow.hurst_high < found.hurst_high)).all()
    for result in (found, fit_pooled(POSITIONS, TRACKS, FRAMES)):
        result.plot().savefig(tmp_path / "picture.png")
        assert coloured_share(tmp_path / "picture.png") > 0.001
    plt.close("all")


def test_a_pooled_fit_is_a_fit_that_keeps_its_own_data():
    positions = POSITIONS[:, 0].copy()
    found = fit_pooled(positions, NAMES, FRAMES, frame_time=0.1, exposure=0.05, error=0.3)
    positions[:] = 0
    again = pickle.loads(pickle.dumps(found))
    assert isinstance(again, haarfbm.Fit)
    assert (repr(again), again.interval(), again.error) == (repr(found), found.interval(), 0.3)
    assert_same_bits(again.residuals, found.residuals)
    assert (found.residuals.shape, found.coefficients.size, found.drift) == (positions.shape, 0, 0)
    with pytest.raises(TypeError, match="predict needs one series"):
        found.predict(1)


def test_an_immobile_or_very_short_track_stops_nothing():
    more = [[5, 5]] * 4 + [[1, 2], [2, 2], [7, 7]]
    table = np.r_[POSITIONS, more], np.r_[TRACKS, [100] * 4, 101, 101, 102], np.r_[FRAMES, 0:7]
    with pytest.warns(FitWarning, match="1 of 33 tracks never move.* 100"):
        found = fit_tracks(*table)
    assert_same_bits(found.hurst, np.r_[fit_tracks(POSITIONS, TRACKS, FRAMES).hurst, [np.nan] * 3])
    assert fit_tracks(*table, error=0.3).diffusion[30] < 0.05
    assert abs(fit_pooled(*table).hurst - fit_pooled(POSITIONS, TRACKS, FRAMES).hurst) < 0.05
    assert len(fit_tracks(np.empty((0, 2)), [], [])) == 0


@pytest.mark.parametrize("error", ["fit", 0, 1e-9, 1e3])
@pytest.mark.parametrize("points", [4, 60, 300])
def test_odd_tracks_have_finite_estimates(points, error):
    frames = np.arange(points)
    line, zigzag, jump = frames * 1.0, frames % 2.0, (frames > 1) * 1.0
    for when in (frames, frames + 10**12 * (frames > 1)):
        found = fit_tracks(
            np.r_[line, zigzag, jump], np.repeat([0, 1, 2], points), np.tile(when, 3), error=error
        )
        assert np.isfinite([found.diffusion, found.error]).all()
        assert (
            (found.hurst_low > 0) & (found.hurst_low <= found.hurst) & (found.hurst_high < 1)
        ).all()


def test_a_tiny_known_error_is_nearly_none():
    tiny, none = (fit_tracks(POSITIONS, TRACKS, FRAMES, error=error) for error in (1e-9, 0))
    assert_close(tiny.hurst, none.hurst, 2e-3)
    assert_close(tiny.diffusion / none.diffusion, 1, 0.04)


def changed(array, value):
    array = np.array(array, float)
    array[4] = value
    return array


@EACH_FIT
@pytest.mark.parametrize(
    ("error", "message", "change"),
    [
        (ValueError, "frame_time must be left out", {"frames": FRAMES / 3, "frame_time": 0.1}),
        (
            ValueError,
            "exposure must be at most the shortest step",
            {"frames": FRAMES / 3, "exposure": 1},
        ),
        (ValueError, "frames must be below", {"frames": FRAMES + 2**60}),
        (TypeError, "tracks and frames must both be passed", {"frames": None}),
        (ValueError, "drift must be 'auto' or 0", {"drift": 1}),
        (ValueError, "frames must be one column with the", {"frames": FRAMES[1:]}),
        (ValueError, "tracks must be one column with the", {"tracks": TRACKS[1:]}),
        (ValueError, "tracks must be one column of labels", {"tracks": TABLE[["track", "x"]]}),
        (TypeError, "tracks must be all numbers or all strings", {"tracks": ["a", *TRACKS[1:]]}),
        (ValueError, "positions must be at most.* row 4", {"positions": changed(POSITIONS, 1e200)}),
        (ValueError, "positions must have a row for each", {"positions": POSITIONS.T}),
        (TypeError, "positions must be real numbers", {"positions": TABLE[["x"]].astype(str)}),
        (ValueError, "frame_time must be positive", {"frame_time": 0}),
        (ValueError, "exposure must be at most frame_time", {"exposure": 1, "frame_time": 0.01}),
        (ValueError, "exposure must be finite", {"exposure": -1}),
        (ValueError, "error must be a number or 'fit'", {"error": "auto"}),
        (ValueError, "error must be a number in some row", {"error": FRAMES * np.nan}),
        (ValueError, "error must be one column", {"error": [0.1, 0.2]}),
        (ValueError, "threads must be", {"threads": 0}),
    ],
)
def test_refusals_name_their_argument(error, message, change, call):
    with pytest.raises(error, match=message):
        call(**{"positions": POSITIONS, "tracks": NAMES, "frames": FRAMES} | change)


def test_what_each_call_alone_refuses():
    with pytest.raises(ValueError, match="confidence must be"):
        fit_tracks(POSITIONS, TRACKS, FRAMES, confidence=95)
    with pytest.raises(ValueError, match="reversion must be"):
        fit_pooled(POSITIONS, TRACKS, FRAMES, reversion=-1)
    with pytest.raises(ValueError, match="one has at least 4 points"):
        fit_pooled(*simulate(0.5, 100, 3))
    with pytest.raises(ValueError, match=r"30 tracks with two places.*between movies"):
        fit_pooled(pd.concat([TABLE, TABLE.assign(x=0)]))
    with pytest.raises(ValueError, match="some track moves"):
        fit_pooled(0 * POSITIONS, TRACKS, FRAMES)


def test_progress_counts_the_tracks():
    seen = []
    fit_tracks(
        *simulate(0.5, 8000, 20, missing=0.2), threads=1, progress=lambda *pair: seen.append(pair)
    )
    assert seen == sorted(seen)
    assert seen[-1] == (8000, 8000)
    assert any(0 < done < 8000 for done, _ in seen)


@pytest.mark.parametrize("name", ["fit_tracks", "fit_pooled", "fit_populations"])
def test_ctrl_c_ends_a_long_call(name):
    code = f"""
        import signal, threading, numpy as np, haarfbm
        rng = np.random.default_rng(0)
        table = rng.normal(size=10**6).cumsum(), np.zeros(10**6), rng.integers(1, 3, 10**6).cumsum()
        threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
        try:
            haarfbm.{name}(*table)
        except KeyboardInterrupt:
            print("stopped")
    """
    assert run_python(code, timeout=20) == "stopped\n"
