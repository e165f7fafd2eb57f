"""Dates, indexes and tables give the fit of the plain numbers that they stand for."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

from haarfbm import Sampler, fit, log_likelihood
from support import assert_close, assert_same_bits, named_fit

CALENDAR = pd.date_range("2000", "2004-12-31")
DATES = CALENDAR[(CALENDAR.month >= 5) & (CALENDAR.month <= 9)]
DAYS = (DATES - DATES[0]).days.to_numpy()
SUMMERS = pd.Series(Sampler(0.8, times=DAYS).sample(rng=1), DATES)
PATH = Sampler(0.5, 999, dt=1).sample(rng=1)
ORDER = np.random.default_rng(1).permutation(DAYS.size)


@pytest.mark.parametrize(
    "arguments",
    [
        [SUMMERS],
        [SUMMERS[::-1]],
        [SUMMERS.iloc[ORDER]],
        [SUMMERS.to_period("D")],
        [SUMMERS.tz_localize("UTC").tz_convert("Asia/Tokyo")],
        [SUMMERS.set_axis(DATES.strftime("%Y-%m-%d"))],
        [pd.concat([SUMMERS, SUMMERS[:3]])],
        [SUMMERS.to_frame()],
        [SUMMERS.reset_index()],
        [pl.DataFrame({"x": SUMMERS.to_numpy(), "day": DATES.to_numpy().astype("M8[D]")})],
        [xr.DataArray(SUMMERS.to_numpy()[:, None], {"day": DATES}, ["day", "site"])],
        [SUMMERS.to_numpy(), DATES],
        [SUMMERS.to_numpy(), pd.Series(DATES)],
        [SUMMERS.to_numpy(), pl.Series(DATES.to_numpy())],
        [SUMMERS.to_numpy(), DATES.date.tolist()],
    ],
)
def test_a_missing_winter_is_a_gap(arguments):
    expected = fit(SUMMERS.to_numpy(), DAYS)
    result = pickle.loads(pickle.dumps(fit(*arguments)))
    assert_close(result.hurst, expected.hurst, 1e-9)
    assert_close(result.drift, expected.drift, 1e-9)
    assert_same_bits(np.unique(result.times), DAYS.astype(float))
    ahead = result.predict(DATES[-1] + pd.Timedelta(days=5))
    assert_close(np.ravel(ahead), expected.predict(DAYS[-1] + 5), 1e-6)


def test_that_gap_matters():
    assert_close(fit(SUMMERS).hurst, 0.8, 0.1)
    assert named_fit(SUMMERS.to_numpy()).hurst < 0.65
    assert log_likelihood(0.8, SUMMERS) == log_likelihood(0.8, SUMMERS.to_numpy(), DAYS)


@pytest.mark.parametrize("frequency", ["B", "MS", "h"])
def test_trading_days_and_months_stay_steps(frequency):
    dates = pd.date_range("1900-01-01", periods=1005, freq=frequency)
    result, expected = fit(pd.Series(PATH, dates[:1000])[::-1]), fit(PATH)
    assert result.hurst == expected.hurst
    assert_same_bits(result.times, np.arange(1000.0)[::-1])
    assert_close(result.predict(dates[[7, 1000, 1004]]), expected.predict([7, 1000, 1004]), 0.03)


def test_a_numeric_index_counts_where_it_is_likelier():
    times = np.cumsum(np.random.default_rng(1).exponential(size=300))
    values = Sampler(0.5, times=times).sample(rng=1)
    result = fit(pd.Series(values, times))
    assert result.hurst == fit(values, times).hurst
    assert_same_bits(result.times, times)
    for index in (np.arange(1000)[::-1], np.random.default_rng(1).permutation(1000), [7] * 1000):
        assert fit(pd.Series(PATH, index)).hurst == fit(PATH).hurst
    with pytest.raises(
        ValueError, match=r"reversion must have a clear unit.*Pass that index as times"
    ):
        fit(pd.Series(values, times), reversion=0.1)


def test_a_noise_on_dates_has_gaps():
    noise = pd.Series(
        Sampler(0.2, 1000).noise(rng=1), pd.date_range("2000", periods=1000, freq="W")
    )
    noise[np.random.default_rng(1).random(1000) < 0.2] = np.nan
    expected = fit(noise.to_numpy(), increments=True)
    kept = noise.dropna()
    for result in (fit(kept, increments=True), fit(kept.to_numpy(), kept.index, increments=True)):
        assert_close(result.hurst, expected.hurst, 1e-9)
        assert_close(
            result.predict(noise.index[-1] + pd.Timedelta(weeks=1)), expected.predict(1000), 1e-9
        )


@pytest.mark.parametrize("library", [pd, pl])
def test_a_tables_columns_are_its_series(library):
    table = library.DataFrame({"a": PATH, "b": SUMMERS.to_numpy().repeat(2)[:1000] + PATH})
    assert_same_bits(named_fit(table).hurst, named_fit(table.to_numpy().T).hurst)
    assert named_fit(table).residuals.shape == (1000, 2)
    assert log_likelihood(0.5, table).shape == (2,)


@pytest.mark.parametrize("library", [pd, pl])
def test_regressors_are_matched_by_name(library):
    terms = {"s": np.sin(np.arange(1003) / 9), "c": np.cos(np.arange(1003) / 9)}
    table = library.DataFrame(terms)
    result = pickle.loads(pickle.dumps(fit(PATH + 9 * terms["s"][:1000], regressors=table[:1000])))
    ahead = [1000, 1001, 1002]
    expected = result.predict(ahead, table[1000:].to_numpy())
    assert_same_bits(result.predict(ahead, table[["c", "s"]][1000:]), expected)
    with pytest.raises(ValueError, match="regressors must be the fit's columns"):
        result.predict(ahead, library.DataFrame({"s": [0.0] * 3, "t": [0.0] * 3}))


@pytest.mark.parametrize("step", [0.02, 1 / 3])
def test_single_precision_times_leave_room_for_a_whole_exposure(step):
    values, times = Sampler(0.5, 999, dt=1, exposure=1).sample(rng=1), np.arange(1000) * step
    expected = named_fit(values, times, exposure=step).hurst
    assert_close(named_fit(values, times.astype("f4"), exposure=step).hurst, expected, 1e-3)
    with pytest.raises(ValueError, match="exposure must be at most"):
        fit(values, times.astype("f4"), exposure=1.01 * step)


@pytest.mark.parametrize(
    ("cause", "values"),
    [
        ("at most one column of dates", SUMMERS.reset_index().assign(other=DATES)),
        ("times must be finite, got nan at index 3", SUMMERS.set_axis(DATES.where(DAYS != 3))),
        ("dates throughout", SUMMERS.set_axis([*DATES.strftime("%Y-%m-%d")[:-1], "total"])),
    ],
)
def test_unclear_labels_are_refused(cause, values):
    with pytest.raises(ValueError, match=cause):
        fit(values)


@pytest.mark.parametrize("dates", [DATES, pd.Series(DATES, 5 + DAYS), pl.Series(DATES.to_numpy())])
def test_the_advice_on_dates_works_where_they_are_refused(dates):
    with pytest.raises(TypeError, match="choose a unit") as caught:
        Sampler(0.5, times=dates)
    advice = str(caught.value).split("choose a unit: ")[1].split(" for calendar")[0]
    assert_close(eval(advice, {"np": np, "dates": dates}), DAYS, 0)
