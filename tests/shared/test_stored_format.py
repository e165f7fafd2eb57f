"""Format version 1. These files never change: every later release must open them as they are."""

import copy
import csv
import operator
import pickle

import numpy as np
import pytest

import haarfbm
from haarfbm import HaarSeries, SamplePath, reference
from support import DATA, assert_close, assert_same_bits, run_python

FORMAT_1 = DATA / "format_1"
CONDITIONED = DATA / "format_1_conditioned"
TIMES = [0.1, 0.75, 1.9]


def stored_rows(name):
    with open(FORMAT_1 / name) as file:
        rows = list(csv.DictReader(file, delimiter=" "))
    assert len(rows) > 40
    for row in rows:
        options = {
            "first": int(row["first"]),
            "horizon": float(row["horizon"]),
            "kind": row["kind"],
        }
        yield row, int(row["key"]), float(row["hurst"]), float(row["t"]), options


def check_stored_paths(build):
    for row, key, hurst, t, options in stored_rows("paths.txt"):
        path = build(key, hurst, steps=int(row["steps"]), **options)
        assert_close(path(t), float(row["path"]), 1e-9 * t**hurst)
        assert_close(path.brownian(t), float(row["brownian"]), 1e-9 * t**0.5)


def test_stored_path_values(isa):
    check_stored_paths(SamplePath.from_key)


def test_the_references_stored_path_values():
    check_stored_paths(reference.SamplePath)


@pytest.mark.parametrize("build", [HaarSeries.from_key, reference.HaarSeries.from_key])
def test_stored_series_values(isa, build):
    for row, key, hurst, t, options in stored_rows("series.txt"):
        series = build(key, hurst, int(row["terms"]), tail=row["tail"], **options)
        assert_close(series(t), float(row["value"]), 1e-9)


def test_stored_pickles_open_as_the_same_paths(isa):
    stored = pickle.loads((FORMAT_1 / "objects.pickle").read_bytes())
    assert len(stored) == 8
    for function, values in stored:
        assert_close(function(TIMES), values, 1e-9)
    assert stored[1][0] == SamplePath.from_key(
        2**64 - 1, 0.07, first=3, horizon=2, steps=312, size=(1, 3), kind="riemann-liouville"
    )


def test_stored_conditioned_values(isa):
    """A row ends with three observations: a time, a value and an error each."""
    rows = (CONDITIONED / "paths.txt").read_text().splitlines()[1:]
    assert len(rows) == 48
    for row in map(str.split, rows):
        steps, key, first = map(int, row[:3])
        hurst, horizon, start, scale, drift, t, value, *seen = map(float, row[3:])
        path = SamplePath.from_key(key, hurst, first=first, horizon=horizon, steps=steps)
        model = {"start": None if row[5] == "nan" else start, "scale": scale, "drift": drift}
        assert_close(path.given(seen[::3], seen[1::3], error=seen[2::3], **model)(t), value, 1e-8)


def test_pickles_of_version_1_1_open(isa):
    conditioned, samplers, clock, result = pickle.loads(
        (CONDITIONED / "objects.pickle").read_bytes()
    )
    assert len(conditioned) == 3
    for function, values in conditioned:
        assert_close(function(TIMES), values, 1e-8)
    assert len(samplers) == 3
    for sampler, values in samplers:  # a seed's numbers may change, but not the Cholesky factor
        assert_close(sampler.from_normals(np.ones(sampler.dimension), order="time"), values, 1e-7)
    assert_same_bits(clock(0.75), conditioned[0][0].grid(8)[3])
    assert result.hurst == pytest.approx(0.3, abs=0.1)
    assert result.interval()[0] < result.hurst < result.interval()[1]


def test_fits_and_samplers_of_version_1_2_open_with_their_numbers():
    fits, samplers = pickle.loads((DATA / "fits_1_2.pickle").read_bytes())
    assert (len(fits), len(samplers)) == (6, 3)
    for stored, estimates, derived, asked in fits:
        for result in (stored, pickle.loads(pickle.dumps(stored))):
            for name, numbers in estimates.items():
                np.testing.assert_array_equal(getattr(result, name), numbers)
            np.testing.assert_allclose(result.residuals, derived["residuals"], atol=1e-7)
            np.testing.assert_allclose(result.interval(), derived["interval"], atol=1e-4)
            if asked:
                np.testing.assert_allclose(result.predict(*asked), derived["predict"], rtol=1e-7)
    for sampler, values in samplers:
        assert_close(sampler.from_normals(np.ones(sampler.dimension), order="time"), values, 1e-5)
    assert samplers[2][0] == haarfbm.Sampler([0.2, 0.6], 4)


OBJECTS_OF_1_3 = [
    *("Sampler", "Sampler without an end", "Fit", "PooledFit", "TrackFits", "Populations"),
    *("ForwardVariance", "RoughBergomi", "Calibration", "OptionPrices", "SimulatedPaths"),
]


@pytest.mark.parametrize("name", OBJECTS_OF_1_3)
def test_objects_of_version_1_3_open_with_their_numbers(name):
    stored, attributes, calls = pickle.loads((DATA / "objects_1_3.pickle").read_bytes())[name]
    for found in (stored, pickle.loads(pickle.dumps(stored))):
        assert type(found).__name__ == name.split()[0]
        for attribute, numbers in attributes.items():
            np.testing.assert_array_equal(operator.attrgetter(attribute)(found), numbers)
        for method, arguments, numbers in calls:
            result = operator.attrgetter(method)(found)(*arguments)
            np.testing.assert_allclose(result, numbers, atol=1e-3 if method == "interval" else 1e-6)


def test_the_reference_is_imported_only_when_it_is_asked_for():
    code = """
        import sys, haarfbm
        print("haarfbm.reference" in sys.modules, haarfbm.reference.Sampler.__name__)
    """
    assert run_python(code) == "False Sampler\n"


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
def test_round_trips(protocol):
    path = SamplePath(0.3, horizon=2, steps=1000, size=2**40, rng=1)
    assert len(pickle.dumps(path, protocol)) < 300
    seeded = HaarSeries(0.3, 99, horizon=2, size=2, tail="exact", scale="paper")
    for function in (
        path[7:9],
        path[0].brownian,
        path[0].with_brownian,
        path[:2].series(9),
        seeded,
    ):
        for twin in (pickle.loads(pickle.dumps(function, protocol)), copy.deepcopy(function)):
            assert_same_bits(twin(TIMES), function(TIMES))
            assert repr(twin) == repr(function)


@pytest.mark.parametrize("function", [SamplePath(0.3), HaarSeries(0.3, 5)])
def test_a_newer_format_is_refused_by_name(function):
    version_1 = b"format\x94K\x01"
    data = pickle.dumps(function, 4)
    assert version_1 in data
    with pytest.raises(ValueError, match=r"format version 2, .* version 1; upgrade"):
        pickle.loads(data.replace(version_1, b"format\x94K\x02"))


def test_times_round_to_48_bits_with_ties_to_even():
    path, step = SamplePath(0.02, rng=1), 2.0**-48
    offsets = np.array([0, 0.5, 0.53125, 1, 1.46875, 1.5, 2])
    assert_same_bits(path(0.5 + step * offsets), path(0.5 + step * np.array([0, 0, 1, 1, 1, 2, 2])))
    assert len(set(path(0.5 + step * offsets))) == 3
    assert SamplePath(0.02, horizon=1e12)(5e-324) == 0  # t / span underflows
