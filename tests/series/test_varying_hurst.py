import pickle

import numpy as np
import pytest

from haarfbm import HaarSeries
from support import KINDS, assert_close, assert_same_bits

TIMES = np.linspace(0, 2, 77).reshape(7, 11)


def rising(t):
    return 0.1 + 0.4 * t


@pytest.mark.parametrize("function", [lambda t: 0.3, lambda t: np.full_like(t, 0.3)])
def test_a_constant_function_gives_the_constant_path(isa, function):
    varying, constant = (HaarSeries(h, 500, horizon=2, size=3, rng=1) for h in (function, 0.3))
    assert_same_bits(varying(TIMES), constant(TIMES, method="direct"))
    assert_same_bits(varying.error_std(TIMES), constant.error_std(TIMES))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("tail", ["haar", "exact"])
@pytest.mark.filterwarnings("ignore::haarfbm.TruncationWarning")
def test_each_time_has_its_own_hurst_on_the_same_normals(kind, tail):
    options = {"horizon": 2, "size": 2, "rng": 1, "kind": kind, "tail": tail}
    series = HaarSeries(rising, 300, **options)
    values, errors, parts = series(TIMES), series.error_std(TIMES), np.array(series.parts(TIMES))
    for (i, j), t in np.ndenumerate(TIMES):
        fixed = HaarSeries(rising(t), 300, **options)
        assert_close(values[:, i, j], fixed(t), 1e-12)
        assert_close(parts[:, :, i, j], fixed.parts(t), 1e-12)
        assert errors[i, j] == fixed.error_std(t)
    assert_same_bits(pickle.loads(pickle.dumps(series))(TIMES, threads=3), values)


@pytest.mark.parametrize("bad", [0.0, 1.0, -3.0, np.nan])
def test_a_bad_value_is_refused_with_its_time(bad):
    series = HaarSeries(lambda t: np.where(t > 0.5, bad, 0.3), 10)
    for call in (series, series.parts, series.error_std):
        with pytest.raises(ValueError, match=rf"hurst .*got {bad:g} at t = 0\.75"):
            call([0.25, 0.75, 1])


def test_other_refusals():
    with pytest.raises(ValueError, match=r"method .*'fast'"):
        HaarSeries(rising, 10)(0.5, method="fast")
    with pytest.raises(ValueError, match=r"hurst .*shape \(2,\)"):
        HaarSeries(lambda t: [0.1, 0.2], 10)([0.1, 0.2, 0.3])
    with pytest.raises(TypeError, match=r"hurst .*None"):
        HaarSeries(lambda t: None, 10)(0.5)
    with pytest.raises(ValueError, match=r"^t .*got 3"):
        HaarSeries(rising, 10)(3)


@pytest.mark.filterwarnings("ignore::haarfbm.TruncationWarning")
def test_the_function_cannot_spoil_the_times():
    def greedy(t):
        t[:] = 0.3
        return t

    times = np.array([0.1, 0.9])
    assert_close(HaarSeries(greedy, 9, rng=1)(times), HaarSeries(0.3, 9, rng=1)([0.1, 0.9]), 1e-12)
    assert times.tolist() == [0.1, 0.9]
