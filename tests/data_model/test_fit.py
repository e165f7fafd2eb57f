import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import haarfbm
from haarfbm import FitWarning, Sampler, log_likelihood
from haarfbm._data import problem
from support import FALSE_ALARM, assert_same_bits, has_unit_variance, run_python
from support import named_fit as fit

# These series are of every kind, and test_fit_advice.py has the warnings that they get.
pytestmark = [
    pytest.mark.filterwarnings(f"ignore:{start}:haarfbm.FitWarning")
    for start in ("the model does not fit", "a drift that is fitted to under")
]

RNG = np.random.default_rng(1)
TIMES = np.sort(RNG.choice(600, 200, replace=False)).astype(float)
VALUES = np.round(
    50 + 0.3 * TIMES + 9 * Sampler(0.4, times=TIMES).sample(rng=1) + RNG.normal(0, 9, 200)
)
NAMES = ["hurst", "scale", "drift", "error"]


def numbers(result):
    return [getattr(result, name) for name in [*NAMES, "hurst_stderr", "log_likelihood"]]


@pytest.mark.parametrize("error", [0.0, 5.0, "fit"])
@pytest.mark.parametrize("drift", [0.2, "fit"])
@pytest.mark.parametrize("times", [TIMES, None], ids=["uneven", "even"])
def test_no_other_parameters_are_likelier(times, drift, error):
    result = fit(VALUES, times, drift=drift, error=error)
    found = {name: getattr(result, name) for name in NAMES}
    free = ["hurst", "scale", *(n for n, v in (("drift", drift), ("error", error)) if v == "fit")]

    def cost(point):
        model = found | dict(zip(free, point, strict=True))
        return -log_likelihood(values=VALUES, times=times, **model | {"error": abs(model["error"])})

    assert -cost([found[name] for name in free]) == pytest.approx(result.log_likelihood, abs=1e-8)
    other = optimize.minimize(cost, [1.1 * found[name] for name in free], method="Nelder-Mead")
    assert -1e-3 < -other.fun - result.log_likelihood < 1e-6


def test_repeated_measurements_give_the_error():
    times = np.repeat(np.arange(100.0), 3)
    values = Sampler(0.3, times=times).sample(rng=1) + np.random.default_rng(1).normal(0, 1e-6, 300)
    result = fit(values, times, error="fit")
    assert result.error == pytest.approx(
        np.sqrt(values.reshape(-1, 3).var(axis=1, ddof=1).mean()), rel=1e-3
    )
    assert result.hurst == pytest.approx(fit(values[::3]).hurst, abs=1e-4)


@pytest.mark.parametrize(
    ("hurst", "published"), [(0.1, 0.13), (0.3, 0.31), (0.5, 0.40), (0.7, 0.44), (0.9, 0.45)]
)
def test_the_variance_of_the_estimate_is_the_published_one(hurst, published):
    """n Var(H) at n = 2,000: McLeod, Yu and Krougly, J. Stat. Softw. 23(5)."""
    result = fit(Sampler(hurst, 2000).noise(300, rng=1), increments=True)
    assert 2000 * np.mean(result.hurst_stderr**2) == pytest.approx(published, rel=0.07)
    errors = (result.hurst - hurst) / np.sqrt(published / 2000)
    assert has_unit_variance(errors)
    assert not has_unit_variance(1.5 * errors)


@pytest.mark.filterwarnings("ignore::haarfbm.FitWarning")
@pytest.mark.parametrize(
    ("hurst", "count", "error"), [(0.1, 600, 0), (0.5, 600, 0), (0.9, 600, 0), (0.2, 100, 0.5)]
)
def test_the_interval_covers_the_truth(hurst, count, error):
    values = Sampler(hurst, 300, horizon=300).sample(count, rng=1)
    values += np.random.default_rng(2).normal(0, error, values.shape)
    result = fit(values, error="fit" if error else 0)
    fewest, most = stats.binom.interval(1 - FALSE_ALARM, count, 0.95)

    def covered(low, high):
        return np.sum((low < hurst) & (hurst < high))

    assert fewest <= covered(*result.interval()) <= most
    assert covered(*result.interval(0.6)) < fewest


def test_an_ignored_error_lowers_h_and_a_fitted_one_does_not():
    values = Sampler(0.3, 4000, horizon=4000).sample(rng=1) + np.random.default_rng(1).normal(
        0, 0.7, 4001
    )
    low, high = fit(values, error="fit").interval(1 - FALSE_ALARM)
    assert low < 0.3 < high
    assert fit(values).interval(1 - FALSE_ALARM)[1] < 0.3


def test_untidy_input_gives_the_result_of_clean_input():
    clean = numbers(fit(VALUES, TIMES, drift="fit"))
    with_gaps = np.full(600, np.nan)
    with_gaps[TIMES.astype(int)] = VALUES
    order = np.random.default_rng(1).permutation(200)
    for values, times in [
        (VALUES.tolist(), TIMES.tolist()),
        (VALUES.astype(np.int16), TIMES.astype(np.uint16)),
        (VALUES[order], TIMES[order]),
        (np.tile(VALUES, 2), np.tile(TIMES, 2)),
        (with_gaps, None),
        (np.ma.masked_invalid(with_gaps), None),
        (np.ma.array(np.nan_to_num(with_gaps).astype(int), mask=np.isnan(with_gaps)), None),
        ([None if np.isnan(x) else x for x in with_gaps], None),
        (pd.Series(with_gaps), pd.Series(range(600))),
        (pd.Series(with_gaps, dtype="Int64"), None),
        (pd.Series(with_gaps, dtype="Float64").astype(object), None),
        (VALUES, TIMES + 1.7e9),
        (VALUES, TIMES.astype(np.int64) + 1_700_000_000 * 10**9),
    ]:
        assert numbers(fit(values, times, drift="fit")) == clean


@pytest.mark.parametrize("offsets", [0.01 * np.arange(200), TIMES / 7])
def test_a_fit_at_unix_times_is_the_fit_from_the_first(offsets):
    times = 1.7e9 + offsets
    assert numbers(fit(VALUES, times, error="fit")) == numbers(
        fit(VALUES, times - times[0], error="fit")
    )


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_units_change_only_the_scale(unit):
    plain, scaled = fit(VALUES, TIMES, error="fit"), fit(unit * VALUES, TIMES / unit, error="fit")
    assert scaled.hurst == pytest.approx(plain.hurst, abs=1e-4)
    assert scaled.error == pytest.approx(unit * plain.error, rel=1e-3)


def test_a_batch_is_its_series_one_by_one():
    values = Sampler(0.3, 100).sample((2, 3), rng=1)
    values[0, 1, 5:9] = np.nan
    result = fit(values, drift="fit", threads=3)
    assert_same_bits(result.hurst, [[fit(x, drift="fit").hurst for x in row] for row in values])
    again = log_likelihood(result.hurst, values, scale=result.scale, drift=result.drift)
    np.testing.assert_allclose(again, result.log_likelihood, rtol=1e-12)
    assert log_likelihood([[0.2], [0.4]], values[0]).shape == (2, 3)
    assert fit(values[:0]).hurst.shape == (0, 3)
    values[1, 2] = 7
    with pytest.raises(ValueError, match=r"must vary.* in series \[1, 2\]"):
        fit(values)


def test_a_result_prints_and_pickles():
    result = fit(VALUES, TIMES, error="fit")
    assert repr(result).startswith(f"Fit(hurst={result.hurst:.4g}, hurst_stderr=")
    stored = pickle.dumps(result)
    assert b"numpy" not in stored
    assert numbers(pickle.loads(stored)) == numbers(result)
    assert pickle.loads(stored).interval() == result.interval()
    with pytest.raises(ValueError, match="confidence must"):
        result.interval(95)


def test_mixing_up_noise_and_path_warns():
    path = haarfbm.sample(0.4, 1000, rng=1)
    with pytest.warns(FitWarning, match="pass increments=True"):
        assert fit(np.diff(path)).interval()[0] == 0
    with pytest.warns(FitWarning, match="pass increments=False"):
        fit(path, increments=True)
    with pytest.warns(FitWarning, match="say nothing of H"):
        assert fit(np.diff(path), error=1).interval() == (0, 1)


def test_an_optimiser_that_gives_up_is_reported(monkeypatch):
    monkeypatch.setattr(problem, "MOST_ITERATIONS", 1)
    with pytest.warns(FitWarning, match="stopped before"):
        fit(VALUES, TIMES, error="fit")


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 30), st.floats(-1e6, 1e6)), min_size=5, max_size=20),
    st.sampled_from([0.0, "fit"]),
    st.sampled_from([0.0, 1.0, "fit"]),
    st.sampled_from([1, 6]),
)
def test_no_fit_returns_nan(rows, drift, error, power):
    times, values = np.array(rows).T
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        try:
            result = fit(values, times**power, drift=drift, error=error)
        except ValueError as refusal:
            result = refusal
    if isinstance(result, ValueError):
        assert str(result).startswith("values must")
        assert is_degenerate(times**power, values, drift, error)
    else:
        assert np.isfinite([*numbers(result), *result.interval()]).all()


def is_degenerate(times, values, drift, error):
    """Whether the data give one of the stated reasons for a refusal."""
    distinct, places, counts = np.unique(times, return_inverse=True, return_counts=True)
    means = np.bincount(places, values) / counts
    are_copies = len({*zip(times, values, strict=True)}) == distinct.size
    if distinct.size < 4 + (drift == "fit") + (error == "fit") or (error == 0 and not are_copies):
        return True
    line = np.interp(distinct, distinct[[0, -1]], means[[0, -1]]) if drift == "fit" else means[0]
    rounding = 1e-13 * abs(values).max() + 1e-300
    only_copies = counts.max() > 1 and abs(values - means[places]).max() <= rounding
    return abs(means - line).max() <= rounding or (error == "fit" and only_copies)


@pytest.mark.parametrize(
    ("cause", "arguments"),
    [
        ("times must be finite, got inf at index 5", {"times": [0, 1, 2, 3, 4, np.inf]}),
        ("times must be finite, got nan", {"times": [0, 1, 2, 3, 4, None]}),
        ("times must have one entry for each of the 6", {"times": [0, 1]}),
        ("times must be equal, or apart", {"times": [0, 1e-30, 2, 3, 4, 5]}),
        ("times must be left out", {"times": range(0, 12, 2), "increments": True}),
        ("values must be equal .* 3 and 4 at time 1", {"times": [0, 1, 2, 1, 4, 5]}),
        ("values must be finite.* at index 1", {"values": [1, -np.inf, 2, 3, 4]}),
        ("values must be a series", {"values": 3.0}),
        ("values must be real", {"values": list("abcdef")}),
        ("values must be at least two", {"values": []}),
        ("values must span at least 3", {"values": [1, np.nan, 2, 5]}),
        ("values must vary", {"values": [2] * 9}),
        ("values must vary", {"values": [2] * 9, "increments": True}),
        ("values must vary", {"values": 0.1 * np.arange(9), "drift": "fit"}),
        ("drop them", {"values": [1, 1, 3, 2, 5, 4], "times": [0, 0, 1, 2, 3, 4], "error": "fit"}),
        ("error must be finite", {"error": -1}),
        ("error must be one number", {"error": [1, 2]}),
        ("error must be a number, 'auto' or 'fit'", {"error": "guess"}),
        ("drift must", {"drift": np.inf}),
        ("increments must", {"increments": "yes"}),
        ("threads must", {"threads": 0}),
    ],
)
def test_bad_input_is_refused_by_its_cause(cause, arguments):
    with pytest.raises((ValueError, TypeError), match=cause):
        fit(**{"values": [1, 3, 2, 4, 7, 5], **arguments})


@pytest.mark.parametrize(
    ("name", "value"), [("hurst", 1), ("scale", 0), ("scale", 1e-300), ("drift", np.nan)]
)
def test_the_likelihood_refuses_bad_parameters(name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        log_likelihood(**{"hurst": 0.3, "values": VALUES, name: value})


def test_nothing_needs_scipy():
    code = """
        import sys, haarfbm
        sys.modules["scipy"] = None
        haarfbm.log_likelihood(0.3, [1, 2, 4]), haarfbm.SamplePath(0.3).given(1, 0).std(0.5)
        print(haarfbm.fit(haarfbm.sample(0.3, 1000, rng=1)).interval()[0])
    """
    assert 0.2 < float(run_python(code)) < 0.3
