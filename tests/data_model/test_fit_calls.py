"""The arguments of `fit` as people have them, and what a `Fit` can do."""

import pickle
from decimal import Decimal

import dask.array
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import haarfbm
from haarfbm import FitWarning, OffTreeWarning, SamplePath, Sampler, log_likelihood
from support import assert_close, assert_same_bits
from support import named_fit as fit

PATH = haarfbm.sample(0.7, 299, horizon=299, rng=1)
TIMES = np.arange(300.0)
TERMS = np.c_[np.sin(TIMES / 9), TIMES > 100]
BATCH = Sampler(0.3, 299, horizon=299, reversion=0.1).sample((2, 3), rng=1)
EVERYTHING = {"drift": "fit", "error": "fit", "reversion": "fit", "restricted": True}
NAMES = [name for name, member in vars(haarfbm.Fit).items() if isinstance(member, property)]
NAMES = [name for name in NAMES if name not in ("times", "outliers")]


def numbers(result):
    return np.concatenate([getattr(result, name) for name in NAMES], axis=None)


def test_times_that_differ_by_rounding_are_one():
    times = np.r_[TIMES * 0.1, 0.3]
    with pytest.raises(ValueError, match="values must be equal where their times are"):
        fit(np.r_[PATH, PATH[3] + 0.01], times)
    assert fit(np.r_[PATH, PATH[3]], times).hurst == pytest.approx(fit(PATH).hurst, abs=1e-9)
    through_zero = np.r_[TIMES * 0.1 - 0.3, 0]
    assert fit(np.r_[PATH, PATH[3]], through_zero).hurst == pytest.approx(fit(PATH).hurst, abs=1e-9)
    assert fit(PATH, TIMES * 0.1).predict(0.3) == (pytest.approx(PATH[3]), 0)


class Variable:
    """Like netCDF4's, it gives a masked array only when it is read."""

    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


@pytest.mark.parametrize("lazy", [dask.array.from_array, Variable])
def test_a_lazy_mask_is_a_gap(lazy):
    masked = np.ma.masked_equal(np.where(TIMES == 100, -999, PATH), -999)
    assert fit(lazy(masked)).hurst == fit(masked).hurst == pytest.approx(0.719, abs=2e-3)
    conditioned = SamplePath(0.7, horizon=299).given(TIMES, lazy(masked))
    assert abs(conditioned.mean(100) - PATH[100]) < 3


def test_float32_times_beside_a_grid():
    times = np.arange(1, 101, dtype=np.float32) / 100
    for path in (SamplePath(0.1, steps=100), SamplePath(0.1)):
        with pytest.warns(OffTreeWarning, match="float64") as caught:
            path.given(times, PATH[:100])
        assert caught[0].filename == __file__
    SamplePath(0.1, steps=128).given(np.arange(1, 101, dtype=np.float32) / 128, PATH[:100])


def test_extreme_units_and_decimals():
    with pytest.raises(ValueError, match="values must be in units"):
        fit(PATH * 1e200, TIMES * 1e-150, error="fit")
    assert fit([Decimal(x) for x in PATH]).hurst == fit(PATH).hurst


def test_a_batchs_errors_need_their_own_axis():
    with pytest.raises(ValueError, match=r"error\[:, None\]"):
        log_likelihood(0.3, BATCH[0], error=[1, 2, 3])


def test_any_axis_may_be_time():
    errors = np.broadcast_to(np.linspace(0.1, 0.2, 300), BATCH.shape)
    options = {"reversion": 0.1, "regressors": TERMS}
    expected = fit(BATCH, TIMES, error=errors, **options)
    moved, moved_errors = np.moveaxis(BATCH, -1, 1), np.moveaxis(errors, -1, 1)
    for error in (moved_errors, errors[0, 0]):
        result = pickle.loads(pickle.dumps(fit(moved, TIMES, error=error, axis=-2, **options)))
        assert_same_bits(result.coefficients, expected.coefficients)
        assert_same_bits(result.residuals, np.moveaxis(expected.residuals, -1, 1))
        assert_same_bits(result.error, error)
    assert_same_bits(log_likelihood(0.3, moved, axis=1), log_likelihood(0.3, BATCH))


@pytest.mark.filterwarnings("ignore:H is at the end")
def test_a_batch_with_everything_is_its_series_one_by_one():
    terms, exposures = TERMS + np.arange(3)[:, None, None] * TIMES[:, None] ** 0.5, [0, 0.1, 0.2]
    result = fit(BATCH, regressors=terms, exposure=exposures, threads=3, **EVERYTHING)
    one = fit(BATCH[1, 2], regressors=terms[2], exposure=0.2, **EVERYTHING)
    for name in NAMES:
        assert_same_bits(getattr(result, name)[1, 2], getattr(one, name))
    ahead = [[300, 301], [302, 310]]
    mean, std = result.predict(ahead, np.ones((2, 2, 2)))
    assert mean.shape == std.shape == (2, 3, 2, 2)
    assert_same_bits([mean[1, 2], std[1, 2]], one.predict(ahead, np.ones((2, 2, 2))))
    copy = pickle.loads(pickle.dumps(result))
    assert_same_bits(numbers(copy), numbers(result))
    assert "coefficients=" in repr(copy)


@settings(max_examples=20)
@given(st.integers(0, 99), st.sampled_from([0.0, "fit"]))
def test_the_order_of_rows_and_gaps_change_nothing(seed, error):
    kept = np.random.default_rng(seed).permutation(300)[:200]
    is_kept = np.isin(TIMES, kept)
    gappy = fit(
        np.where(is_kept, PATH, np.nan),
        regressors=np.where(is_kept[:, None], TERMS, np.nan),
        error=error,
    )
    shuffled = fit(PATH[kept], kept, regressors=pd.DataFrame(TERMS[kept]), error=error)
    assert_same_bits(shuffled.coefficients, gappy.coefficients)
    assert_same_bits(shuffled.residuals, gappy.residuals[kept])
    assert shuffled.pvalue == gappy.pvalue


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@settings(max_examples=80)
@given(
    st.integers(0, 2**32),
    st.fixed_dictionaries(
        {
            "increments": st.booleans(),
            "restricted": st.booleans(),
            "drift": st.sampled_from([0.0, "fit"]),
            "error": st.sampled_from([0.0, 1.0, "fit"]),
            "reversion": st.sampled_from([0.0, 1e-9, 50.0, "fit"]),
            "exposure": st.sampled_from([0.0, 1.0]),
        }
    ),
)
def test_no_model_gives_nan_on_data_of_any_kind(seed, options):
    rng = np.random.default_rng(seed)
    values = rng.standard_t(rng.choice([1, 30]), rng.integers(12, 40)) * 10 ** rng.uniform(-6, 6)
    for _ in range(rng.integers(4)):
        values = values.cumsum()
    values[rng.integers(values.size, size=rng.integers(3))] = np.nan
    result = fit(values, **options)
    found = [getattr(result, name) for name in NAMES if name != "residuals"]
    low, high = result.interval()
    assert np.isfinite(np.concatenate([*found, *result.predict([-5, 3, 99])], axis=None)).all()
    assert low <= result.hurst <= high


def test_a_tables_columns_may_share_a_name():
    table = pd.DataFrame({"a": PATH, "b": -PATH}).set_axis(["x", "x"], axis=1)
    assert_same_bits(fit(table, axis=0).hurst, [fit(PATH).hurst] * 2)
    assert haarfbm.fit_tracks(table, 0 * TIMES, TIMES).hurst == pytest.approx(0.7, abs=0.1)


def test_a_regressor_may_be_flags():
    expected = fit(PATH, regressors=TERMS).coefficients
    table = pd.DataFrame({"season": TERMS[:, 0], "after": TIMES > 100})
    assert_same_bits(fit(PATH, regressors=table).coefficients, expected)
    for flags in (TIMES > 100, table["after"], (TIMES > 100).tolist()):
        assert fit(PATH, regressors=flags).hurst == fit(PATH, regressors=TERMS[:, 1]).hurst


def test_a_fit_from_version_1_1_gains_what_is_new():
    result = fit(PATH, error="fit")
    state = result.__getstate__()
    rows = ("hurst", "hurst_stderr", "log_likelihood", "scale", "drift", "error")
    data = np.array([getattr(result, name) for name in rows], "<f8").tobytes()
    old = {
        name: state[name] for name in ("format", "values", "times", "increments", "drift", "error")
    }
    copy = haarfbm.Fit.__new__(haarfbm.Fit)
    copy.__setstate__(old | {"results": ((6,), data)})
    assert_same_bits(numbers(copy), numbers(result))
    assert copy.predict(400) == result.predict(400)


def test_predictions_at_nanosecond_times():
    start = 1_700_000_000 * 10**9
    result = pickle.loads(pickle.dumps(fit(PATH, start + TIMES.astype(np.int64))))
    assert result.predict(start + 301) == fit(PATH).predict(301)
    whole = np.round(PATH * 1e6).astype(np.int64)
    assert_close(fit(start + whole).predict(301)[0] - start, fit(whole).predict(301)[0], 512)


def test_invalid_series_can_be_left_out():
    values = np.array([PATH, np.full(300, 7.0), np.full(300, np.nan)])
    with pytest.warns(FitWarning, match=r"must vary.*in 2 of 3 series") as caught:
        result = fit(values, invalid="nan")
    assert len(caught) == 1
    assert result.hurst[0] == fit(PATH).hurst
    for each in (
        result.hurst,
        result.pvalue,
        result.residuals[:, 1],
        *result.interval(),
        *result.predict(301),
    ):
        assert np.isnan(each).tolist() == [False, True, True]
    with pytest.raises(ValueError, match="series must be one that could be fitted"):
        result.plot(1)
    with pytest.raises(ValueError, match="reversion must be finite"):
        fit(values, reversion=-1, invalid="nan")


def test_progress(capsys):
    calls = []
    times = np.arange(3001) ** 1.1
    values = Sampler(0.3, times=times).sample(200, rng=1)
    fit(values, times, progress=lambda *x: calls.append(x))
    assert calls == sorted(calls)
    assert calls[-1] == (200, 200)
    assert any(0 < done < 200 for done, _ in calls)
    fit(values[:, :99], times[:99], progress=True)
    assert "200/200" in capsys.readouterr().err


@pytest.mark.parametrize("increments", [False, True])
def test_the_picture_shows_a_model_on_its_data(increments):
    sampler = Sampler(0.3, 20_000, horizon=20_000, exposure=1, reversion=0.05)
    values = sampler.noise(rng=1) if increments else sampler.sample(rng=1)[1:]
    season = np.sin(np.arange(20_000) / 9)
    values = 3 * values + np.random.default_rng(1).normal(size=20_000) + 50 * season
    values[::500] = np.nan
    options = {"error": 1, "exposure": 1, "reversion": 0.05, "regressors": season}
    figure = fit([values], increments=increments, **options).plot(0)
    measured, model = (line.get_ydata()[:8] for line in figure.axes[0].lines)
    assert_close(measured / model, 1, 0.15)
    assert abs(figure.axes[1].lines[0].get_ydata()).max() < 5 / 20_000**0.5
    plt.close(figure)


@pytest.mark.parametrize(
    ("cause", "arguments"),
    [
        ("column 2, which is collinear", {"regressors": np.c_[TERMS, TERMS @ [1, 2] + 5]}),
        (
            "collinear with those before it or the drift",
            {"regressors": 1e9 + TIMES / 7, "drift": "fit"},
        ),
        ("or the drift", {"regressors": np.ones(300), "drift": "fit", "increments": True}),
        ("free of constants.* column 2", {"regressors": np.c_[TERMS, np.ones(300)]}),
        ("only zeros in column 0", {"regressors": np.zeros(300), "increments": True}),
        (
            "regressors must be finite.* row 5, column 0",
            {"regressors": np.where(TIMES == 5, np.nan, TIMES)},
        ),
        ("a row for each of the 300 values", {"regressors": TERMS.T}),
        ("a row for each of the 300 values", {"regressors": TERMS[1:]}),
        ("number of regressors", {"regressors": np.eye(300, 101)}),
        ("equal where their times are", {"regressors": TIMES, "times": TIMES // 2, "error": 1}),
        ("or the regressors alone", {"regressors": 2 * PATH}),
        ("span at least 8 steps", {"values": PATH[:8], "regressors": TERMS[97:105], **EVERYTHING}),
        ("tempering must be a number or 'fit'", {"tempering": "auto"}),
        ("outliers must", {"outliers": True}),
        ("exposure must be at most the shortest step", {"exposure": 2}),
        ("exposure must be one number, or one a series", {"exposure": [1, 1]}),
        ("restricted must", {"restricted": 1}),
        ("axis must be one of the 1 axes", {"axis": 1}),
        ("invalid must", {"invalid": "skip"}),
        ("progress must", {"progress": "yes"}),
    ],
)
def test_bad_arguments_are_refused_by_their_cause(cause, arguments):
    with pytest.raises((ValueError, TypeError), match=cause):
        fit(**{"values": PATH, **arguments})


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@pytest.mark.parametrize(
    ("cause", "options", "arguments"),
    [
        ("times must be finite", {}, [np.nan]),
        ("times must be whole numbers", {"increments": True}, [1.5]),
        ("the fit's 2 columns, got 0", {"regressors": TERMS}, [300]),
        ("the fit's 0 columns, got 1", {}, [300, 1]),
        ("regressors must be finite", {"regressors": TERMS}, [300, [1, np.inf]]),
    ],
)
def test_bad_predictions_are_refused(cause, options, arguments):
    with pytest.raises(ValueError, match=cause):
        fit(PATH, **options).predict(*arguments)
