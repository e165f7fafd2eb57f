"""The law with mean reversion and exposure, exactly, through the weights on the normals."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import haarfbm
from exact_law import error_at, error_on_grid, worst_error
from haarfbm import Sampler
from support import assert_close
from true_laws import TrueLaw

TOLERANCE = 3e-8
HURSTS = [0.01, 0.1, 0.5, 0.5 + 1e-9, 0.7, 0.99]
#: A rate and an exposure, for a shortest step of 1. At a rate of 16 the level's role changes.
LAWS = [
    *((rate, 0.0) for rate in (1e-6, 0.01, 0.3, 15.9, 16.1, 1e3)),
    *((0.0, exposure) for exposure in (1e-6, 0.05, 0.9, 1.0)),
    *((rate, 1.0) for rate in (1e-6, 0.3, 15.9, 16.1, 1e3)),
    (0.01, 1e-6),
    (30.0, 0.5),
]
TIMES = {
    "frames": np.cumsum([0, 1, 1, 1, 2, 1, 5, 1, 1, 3, 2, 1, 1, 1, 1, 40, 1, 1.0]),
    "loose": np.cumsum([0, 1, 1 + 2.0**-20, 1.0625, 1, 1.5, 1 + 2.0**-8, 1, 2.25]),
    "wild": np.cumsum([0, 1e7, 1, 1, 1e7, 1e7, 1, 1e3]),
}


def tolerance_of(law, step=1):
    """A level that is only just brief leaves a little at lag 2, which exposure magnifies."""
    return 5e-7 if law.exposure and 5 < law.reversion * step < 50 else TOLERANCE


@pytest.mark.parametrize(("rate", "exposure"), LAWS)
@pytest.mark.parametrize("hurst", HURSTS)
def test_short_grids(hurst, rate, exposure, isa):
    law = TrueLaw(hurst, rate, exposure)
    covariance = law.covariance_of_unit_steps(40)
    assert max(error_on_grid(law, n, covariance) for n in (1, 2, 3, 15, 16, 17, 40)) < tolerance_of(
        law
    )


@pytest.mark.parametrize(("rate", "exposure"), [(1e-6, 0), (0.02, 0), (0, 1), (0.3, 1), (1e3, 1)])
@pytest.mark.parametrize("hurst", [0.01, 0.99])
def test_longer_grids(hurst, rate, exposure):
    law = TrueLaw(hurst, rate, exposure)
    assert error_on_grid(law, 400, law.covariance_of_unit_steps(400)) < TOLERANCE


@pytest.mark.parametrize(("rate", "exposure"), LAWS)
@pytest.mark.parametrize("hurst", HURSTS)
def test_uneven_times(hurst, rate, exposure):
    law = TrueLaw(hurst, rate, exposure)
    assert max(error_at(law, times) for times in TIMES.values()) < tolerance_of(law)


@pytest.mark.parametrize(("rate", "exposure"), [(0.3, 0), (0, 1), (0.3, 1), (30, 0.5)])
@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.7])
def test_uneven_times_on_each_instruction_set(hurst, rate, exposure, isa):
    assert error_at(TrueLaw(hurst, rate, exposure), TIMES["frames"]) < TOLERANCE


@pytest.mark.parametrize("rate", [1e-6, 1.0, 1e3])
@pytest.mark.parametrize("hurst", [0.01, 0.5, 0.99])
def test_steps_of_1e_minus_7_beside_steps_of_1(hurst, rate):
    times = np.cumsum([0, 1, 1e-7, 1e-7, 1, 1e-7, 1])
    for exposure in (0.0, np.diff(times).min()):
        assert error_at(TrueLaw(hurst, rate, exposure), times) < TOLERANCE


@settings(max_examples=25)
@given(
    st.floats(0.01, 0.99),
    st.floats(-6, 3),
    st.floats(-6, 0) | st.just(-np.inf),
    st.lists(st.floats(0, 4), min_size=1, max_size=4),
    st.floats(-30, 30),
)
def test_any_law_at_any_times_in_any_unit(hurst, log_rate, log_exposure, log_steps, log_unit):
    times = 10**log_unit * np.cumsum([3, *(10 ** np.array(log_steps))])
    step = np.diff(times).min()
    law = TrueLaw(hurst, 10**log_rate / step, 10**log_exposure * step)
    assert error_at(law, times) < tolerance_of(law, step)
    tempered = TrueLaw(hurst, exposure=law.exposure, tempering=law.reversion)
    assert error_at(tempered, times - times[0]) < TOLERANCE


def test_a_slightly_wrong_rate_or_exposure_is_seen():
    covariance = TrueLaw(0.1, 0.3, 0.9).covariance_of_unit_steps(40)
    for wrong in (TrueLaw(0.1, 0.300001, 0.9), TrueLaw(0.1, 0.3, 0.900001)):
        assert error_on_grid(wrong, 40, covariance) > 10 * TOLERANCE


@pytest.mark.parametrize("is_grid", [True, False])
@pytest.mark.parametrize("rate", [3e-5, 1e-3, 2.0])
@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.99])
@pytest.mark.parametrize("name", ["reversion", "tempering"])
def test_long_paths(name, hurst, rate, is_grid):
    """Whitened columns of the true covariance have it as their products just if the law is true."""
    steps = 2**16 if is_grid else 4000
    when = {"steps": steps, "horizon": steps} if is_grid else {"times": np.arange(steps + 1.0)}
    sampler = Sampler(hurst, **when, **{name: rate})
    places = np.linspace(0, steps, 9).astype(int)[0 if sampler.reversion else 1 :]  # random ones
    columns = haarfbm.covariance(hurst, places[:, None], sampler.times, **{name: rate})
    assert worst_error(columns[:, places], sampler.to_normals(columns).T) < TOLERANCE


@pytest.mark.parametrize("when", [{"steps": 50}, {"times": TIMES["frames"] / 64}], ids=str)
@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.8])
def test_a_rate_or_an_exposure_near_0_gives_the_increments_of_fbm(hurst, when):
    plain = Sampler(hurst, **when)
    z = np.random.default_rng(1).normal(size=(3, plain.dimension + 1))
    expected = plain.from_normals(z[:, 1:], increments=True)
    reverting = Sampler(hurst, **when, reversion=1e-50).from_normals(z, increments=True)
    exposed = Sampler(hurst, **when, exposure=1e-50).from_normals(z[:, 1:], increments=True)
    assert_close(reverting, expected, 1e-7)
    assert_close(exposed, expected, 1e-7)


@pytest.mark.parametrize("when", [{"steps": 50}, {"times": TIMES["frames"] / 64}], ids=str)
@pytest.mark.parametrize("rate", [1e-3, 5.0, 2000.0])
def test_at_one_half_it_is_the_ordinary_ornstein_uhlenbeck_process(rate, when, isa):
    sampler = Sampler(0.5, **when, reversion=rate)
    z = np.random.default_rng(1).normal(size=(3, sampler.dimension))
    expected = [z[:, 0]]
    for step, normal in zip(np.diff(sampler.times), z.T[1:], strict=True):
        fresh = np.sqrt(-np.expm1(-2 * rate * step)) * normal
        expected.append(np.exp(-rate * step) * expected[-1] + fresh)
    values = sampler.from_normals(z, order="time") * np.sqrt(2 * rate)
    assert_close(values, np.transpose(expected), 1e-11)
