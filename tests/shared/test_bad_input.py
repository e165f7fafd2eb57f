"""A refusal is one line that names the argument and the value."""

import numpy as np
import pytest

import haarfbm
from haarfbm import HaarSeries, SamplePath, covariance, inner_product, noise, sample, terms_for
from support import run_python

PATH = SamplePath(0.3, steps=10, size=2, rng=1)
SERIES = HaarSeries(0.3, 10, rng=1)
NAN, INF = float("nan"), float("inf")

# For each argument: the calls that take it, its bad values, and its values of a wrong type.
CASES = {
    "hurst": (
        [
            lambda x: sample(x, 4),
            lambda x: SamplePath(x),
            lambda x: HaarSeries(x, 4),
            lambda x: covariance(x, [], 1),
            lambda x: inner_product(1, x, [], 0),
            lambda x: terms_for(x, 1),
        ],
        [0, 1, -0.5, 1.5, NAN, INF],
        ["0.3", None, [0.3], np.array([0.3, 0.4]), 0.3j, True],
    ),
    "horizon": (
        [
            lambda x: noise(0.3, 4, horizon=x),
            lambda x: SamplePath(0.3, horizon=x),
            lambda x: HaarSeries(0.3, 4, horizon=x),
            lambda x: terms_for(0.3, 1, horizon=x),
        ],
        [0, -1, NAN, INF],
        ["1", None],
    ),
    "steps": (
        [lambda x: sample(0.3, x), lambda x: SamplePath(0.3, steps=x)],
        [0, -1, 2**48 + 1, 2**64],
        [1.5, 4.0, "4", True],
    ),
    "n": (
        [PATH.grid, PATH.brownian.increments, PATH.to_dask, lambda x: PATH.first_passage(1, x)],
        [0, -1, 2**48 + 1, 2**64, 2**24 + 1, 2**48],
        [1.5, "4"],
    ),
    "start": ([lambda x: PATH.grid(start=x)], [-1, 12, 2**64], [0.5, None]),
    "stop": ([lambda x: PATH.increments(start=2, stop=x)], [-1, 1, 11, 2**64], [0.5]),
    "terms": ([lambda x: HaarSeries(0.3, x), PATH.series], [-1, 2**30 + 1, 2**64], [1.0, None]),
    "t": (
        [PATH, SERIES, SERIES.parts, SERIES.error_std, lambda x: inner_product(1, 0.3, x, 0)],
        [-1e-11, 1.00000000001, NAN, INF, -INF],
        ["0.5", None, 0.5j, True],
    ),
    "s": ([lambda x: covariance(0.3, x, 1)], [-1, NAN, INF], ["1"]),
    "size": (
        [lambda x: sample(0.3, 4, size=x), lambda x: HaarSeries(0.3, 4, size=x)],
        [-1, (-2, -3), 2**48 + 1],
        [1.5, "3", (2, 1.5), True],
    ),
    "kind": (
        [lambda x: sample(0.3, 4, kind=x), lambda x: HaarSeries(0.3, 4, kind=x)],
        ["FBM"],
        [None, ["fbm"]],
    ),
    "tail": (
        [lambda x: HaarSeries(0.3, 4, tail=x), lambda x: terms_for(0.3, 1, tail=x)],
        ["x"],
        [1],
    ),
    "scale": ([lambda x: HaarSeries(0.3, 4, scale=x)], ["unit"], [1.0]),
    "method": ([lambda x: SERIES(0.5, method=x)], ["slow"], [None]),
    "dtype": (
        [lambda x: sample(0.3, 4, dtype=x), lambda x: PATH.grid(dtype=x)],
        [],
        ["int32", "no"],
    ),
    "threads": (
        [
            lambda x: sample(0.3, 4, threads=x),
            lambda x: PATH([], threads=x),
            lambda x: PATH.first_passage(1, threads=x),
            lambda x: SERIES(0.5, threads=x),
        ],
        [0, -1, 10**6, 2**64],
        [1.5],
    ),
    "rng": ([lambda x: sample(0.3, 4, rng=x), lambda x: HaarSeries(0.3, 4, rng=x)], [-1], [0.5]),
    "key": (
        [lambda x: SamplePath.from_key(x, 0.3), lambda x: HaarSeries.from_key(x, 0.3, 4)],
        [-1, 2**64],
        [1.0, None],
    ),
    "first": (
        [
            lambda x: SamplePath.from_key(1, 0.3, first=x, size=2),
            lambda x: HaarSeries.from_key(1, 0.3, 4, first=x, size=2),
        ],
        [-1, 2**48 - 1],
        [0.0],
    ),
    "level": ([PATH.first_passage], [NAN, INF], [[1, 2], None]),
    "part": ([lambda x: inner_product(x, 0.3, 0.5, 1)], [0, 4], [1.0]),
    "tol": ([lambda x: terms_for(0.3, x)], [0, -1, NAN, INF], [None]),
    "confidence": ([lambda x: terms_for(0.3, 1, confidence=x)], [0, 1, 95, NAN], ["high"]),
    "points": ([lambda x: terms_for(0.3, 1, points=x)], [0, -1], [1.5]),
    "index": ([PATH.__getitem__], [slice(None, None, 2)], [0.5, (0, 1)]),
    "chunks": ([lambda x: PATH.to_dask(chunks=x)], [(1, 2, 3), "most"], []),
}


@pytest.mark.parametrize("name", CASES)
def test_each_argument(name):
    calls, bad_values, wrong_types = CASES[name]
    for call in calls:
        for error, values in ((ValueError, bad_values), (TypeError, wrong_types)):
            for value in values:
                with pytest.raises(error, match=rf"^{name} .*must be .*, got ") as caught:
                    call(value)
                assert repr(value) in str(caught.value)
                assert "\n" not in str(caught.value)


ZEROS = np.zeros(5)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: SamplePath(0.3).grid(), ValueError, "n must be given"),
        (lambda: PATH.first_passage(1, 7), ValueError, "steps=7"),
        (lambda: PATH.at([0.1, 0.2, 0.3]), ValueError, r"t must have the leading axes \(2,\)"),
        (lambda: PATH([[0.1], [0.2, 0.3]]), ValueError, "t must be a rectangular"),
        (lambda: PATH(np.ma.masked_less([0.1, 0.5], 0.2)), ValueError, "t must have no masked"),
        (lambda: PATH(10**400), ValueError, "t must be finite"),
        (lambda: PATH[2], IndexError, "index must be from -2 to 1"),
        (lambda: PATH[0][0], TypeError, "size"),
        (lambda: SamplePath(lambda t: t), TypeError, "hurst"),
        (lambda: SamplePath(0.3, horizon=10**400), ValueError, "horizon must be finite"),
        (lambda: SamplePath(0.3, horizon=1.7e308, steps=3), ValueError, "horizon"),
        (lambda: SamplePath(0.3, steps=10**5000), ValueError, "steps must be"),
        (lambda: SamplePath(0.3, size=(2**40, 2**40)), ValueError, "size"),
        (lambda: SamplePath(0.999, horizon=1.7e308), ValueError, "horizon .*1e300"),
        (lambda: HaarSeries(0.3, 4, normals=[ZEROS + 1e308] * 3), ValueError, "L1 .*1e100"),
        (lambda: sample(0.3, None), TypeError, "steps"),
        (lambda: inner_product(1, 0.3, 0.5, [1, -1]), ValueError, "n must be .*got -1"),
        (lambda: inner_product(1, 0.3, 0.5, 2**48 + 1), ValueError, "n must be"),
        (lambda: inner_product(1, 0.3, 0.5, 2**70), ValueError, "n must be"),
        (lambda: inner_product(1, 0.3, 0.5, 1.5), ValueError, "n must be whole"),
        (lambda: covariance(0.3, [1, 2], [1, 2, 3]), ValueError, "s and t must be"),
        (lambda: HaarSeries(0.3, 4, normals=[ZEROS] * 2), ValueError, "normals must be three"),
        (lambda: HaarSeries(0.3, 5, normals=[ZEROS] * 3), ValueError, r"L1 must have shape \(6,\)"),
        (lambda: HaarSeries(0.3, 4, normals=[ZEROS] * 3, tail="exact"), ValueError, "normals L3"),
        (lambda: HaarSeries(0.3, 4, normals=[ZEROS] * 3, size=2), ValueError, "normals L1"),
        (lambda: HaarSeries(0.3, 4, normals=[ZEROS] * 3, rng=1), ValueError, "rng must be None"),
        (
            lambda: HaarSeries(0.3, 4, normals=[ZEROS, ZEROS * NAN, ZEROS]),
            ValueError,
            "L2 .*finite",
        ),
    ],
)
def test_other_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda rng: sample(2, 4, rng=rng),
        lambda rng: sample(0.3, 4, rng=rng, threads=0),
        lambda rng: noise(0.3, 4, rng=rng, out=np.empty(5)),
        lambda rng: sample(0.3, 2**48, rng=rng),
        lambda rng: SamplePath(0.3, steps=0, rng=rng),
        lambda rng: HaarSeries(0.3, -1, rng=rng),
    ],
)
def test_a_refusal_leaves_the_generator_as_it_was(call):
    rng = np.random.default_rng(1)
    with pytest.raises((ValueError, MemoryError)):
        call(rng)
    assert rng.random() == np.random.default_rng(1).random()


def test_the_instruction_set_follows_the_environment():
    code = """
        import haarfbm
        try:
            haarfbm.sample(0.3, 4)
            print(haarfbm.info().instruction_set)
        except ValueError as error:
            print(error)
    """
    assert run_python(code, env={"HAARFBM_ISA": "baseline"}) == "baseline\n"
    assert "HAARFBM_ISA must be" in run_python(code, env={"HAARFBM_ISA": "sse9"})
    assert haarfbm.info().version == haarfbm.__version__
