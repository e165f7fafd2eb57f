"""Long grids and streams without an end: `dt`, cutting, restarts, forecasts and saving."""

import os
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gamma

import haarfbm
from haarfbm import Sampler
from support import DATA, SIGMAS, assert_close, assert_same_bits, has_unit_variance, run_python

LAWS = [{}, {"reversion": 0.3}, {"tempering": 0.1, "exposure": 0.5}]
laws = st.sampled_from(LAWS)
sizes = st.sampled_from([1, 3, 8, 21])


def uncorrelated(one, other):
    return abs(np.corrcoef(one, other)[0, 1]) < SIGMAS / np.sqrt(len(one))


def test_dt_stands_for_the_horizon():
    sampler = Sampler(0.3, 100, dt=0.01)
    assert_same_bits(sampler.times, np.arange(101) * 0.01)
    assert_same_bits(sampler.sample(3, rng=1), Sampler(0.3, 100).sample(3, rng=1))
    assert (sampler.dt, sampler.steps, sampler.horizon) == (0.01, 100, None)
    varying = Sampler(lambda t: 0.2 + t / 10, 10, dt=0.5, kind="riemann-liouville")
    assert pickle.loads(pickle.dumps(varying)).hurst(2.0) == varying.hurst(2.0)
    for each in (sampler, Sampler(0.3, dt=2.0)):
        assert pickle.loads(pickle.dumps(each)) == each == eval(repr(each))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Sampler(0.3, 10, dt=1, horizon=1), "horizon or dt"),
        (lambda: Sampler(0.3, times=[1], dt=1), "dt must be left out"),
        (lambda: Sampler(0.3, horizon=2), "steps or times"),
        *((lambda dt=dt: Sampler(0.3, 10, dt=dt), "dt must") for dt in (0, -1, np.nan, 1e308, "1")),
        (lambda: Sampler(0.3, 2**40 + 1), r"steps must be at most 2\*\*40"),
        (lambda: Sampler(0.3, dt=1, exposure=1.0001), "exposure"),
        (lambda: Sampler(0.3, dt=1, kind="riemann-liouville"), "kind must be 'fbm'"),
        (lambda: Sampler(0.3, dt=1).sample(), "steps must be given"),
        (lambda: Sampler(0.3, dt=1).noise(3), "steps must be given"),
        (lambda: Sampler(0.3, dt=1).times, "steps must be given"),
        (lambda: Sampler(0.3, dt=1).dimension, "steps must be given"),
        (lambda: Sampler(0.3, dt=1).from_normals([1.0]), "steps must be given"),
        (lambda: Sampler(0.3, dt=1).stream().noise(-1), "steps must"),
        (lambda: Sampler(0.3, dt=1).stream().forecast(2**41), "ahead must"),
        (lambda: Sampler(0.3, 10**6).stream(2).restart([]), "endless"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def test_a_stream_that_memory_cannot_hold_is_refused():
    with pytest.raises(MemoryError, match="the stream"):
        Sampler(0.3, dt=1).stream(2**40)


@given(laws, sizes, st.lists(st.integers(0, 300), max_size=6))
def test_however_it_is_cut_a_long_stream_is_the_samplers_paths(law, size, cuts):
    sampler = Sampler(0.3, 4200, dt=1, **law)
    values, noise = sampler.sample(size, rng=1), sampler.noise(size, rng=1)
    stream = sampler.stream(size, rng=1)
    for turn, steps in enumerate([*cuts, 4200 - sum(cuts)]):
        at = stream.position
        assert_same_bits(stream.value, values[:, at])
        if turn % 2:
            assert_same_bits(stream.noise(steps), noise[:, at : at + steps])
            stream = pickle.loads(pickle.dumps(stream))
        else:
            assert_same_bits(stream.sample(steps), values[:, at + 1 : at + 1 + steps])
    assert stream.remaining == 0


@pytest.mark.parametrize("law", LAWS)
def test_threads_that_share_one_path_change_no_bit(law, isa):
    sampler = Sampler(0.7, 300_001, dt=1, **law)
    for call in (sampler.sample, sampler.noise):
        alone = call(2, rng=1, threads=1)
        assert_same_bits(call(2, rng=1, threads=3), alone)
        assert_same_bits(call(rng=1, first=1, threads=4, dtype="f4"), alone[1].astype("f4"))
        assert_same_bits(call(2, rng=1, out=np.empty(alone.shape, order="F")), alone)


@pytest.mark.parametrize("steps", [100, 5000])
@pytest.mark.parametrize("shape", [(2,), (2, 1), (3, 1, 2)])
def test_an_array_of_hursts_gives_the_paths_of_each(steps, shape):
    hursts = np.linspace(0.2, 0.7, np.prod(shape)).reshape(shape)
    sampler, size = Sampler(hursts, steps, reversion=1), (3, 2, 2)
    paths = sampler.sample(size, rng=1, threads=3)
    for hurst in hursts.flat:
        rows = np.broadcast_to(hursts == hurst, size)
        assert_same_bits(paths[rows], Sampler(hurst, steps, reversion=1).sample(size, rng=1)[rows])
    stream = sampler.stream(size, rng=1)
    assert_same_bits(stream.sample(50), paths[..., 1:51])
    assert_same_bits(stream.branch(5, rng=2).value, np.repeat(paths[..., 50:51], 5, -1))
    assert_close(sampler.from_normals(sampler.to_normals(paths)), paths, 1e-9)


def test_an_endless_stream_has_the_law_of_the_longest_grid():
    endless = Sampler(0.7, dt=0.5).stream(3, rng=1)
    assert endless.remaining is None
    assert_same_bits(endless.sample(99), Sampler(0.7, 2**40, dt=0.5).stream(3, rng=1).sample(99))
    assert Sampler(0.7, 2**22).stream(16).noise(5).shape == (16, 5)


@given(laws, sizes, st.lists(st.tuples(st.integers(0, 150), st.integers(0, 20)), max_size=5))
def test_a_restart_depends_on_its_own_path_and_calls_alone(law, size, events):
    sampler = Sampler(0.3, dt=1, **law)
    stream = sampler.stream(size, rng=1)
    singles = [sampler.stream(rng=1, first=path) for path in range(size)]
    for steps, path in [*events, (200, 0)]:
        assert_same_bits(stream.sample(steps), np.array([each.sample(steps) for each in singles]))
        stream.restart([path % size])
        singles[path % size].restart(True)
        stream = pickle.loads(pickle.dumps(stream))
        assert "reversion" in law or stream.value[path % size] == 0


@pytest.mark.parametrize("position", [0, 16, 37])
@pytest.mark.parametrize("law", LAWS)
def test_a_restarted_path_is_a_new_one(law, position):
    stream = Sampler(0.9, dt=1, **law).stream(10_000, rng=1)
    stream.noise(position)
    old = stream.copy()
    stream.restart(np.ones(10_000, bool))
    first = stream.value
    changes, old_changes = (np.cumsum(each.noise(40), -1) for each in (stream, old.copy()))
    for lag in (1, 40):
        assert has_unit_variance(changes[:, lag - 1] / haarfbm.variogram(0.9, lag, **law) ** 0.5)
        assert uncorrelated(changes[:, lag - 1], old_changes[:, lag - 1])
    assert not uncorrelated(old.branch(1, rng=2).noise(1).ravel(), old_changes[:, 0])
    if "reversion" in law:
        assert has_unit_variance(first / haarfbm.covariance(0.9, 0, 0, **law) ** 0.5)
        assert uncorrelated(first, old.value)


def test_masks_and_indices_name_the_same_paths():
    mask = np.array([[False, True, False], [False, False, True]])

    def after(which):
        stream = Sampler(0.3, dt=1).stream((2, 3), rng=1)
        stream.noise(5)
        stream.restart(which)
        return stream.sample(3)

    assert_same_bits(after(mask), after(([1, 0, 1], [-1, 1, 2])))
    assert ((after(mask) != after([])).all(-1) == mask).all()
    for bad in (None, 2, [0.0], mask.T, "a"):
        with pytest.raises(ValueError, match="which must be a mask or indices"):
            after(bad)


@pytest.mark.parametrize("position", [0, 5, 141])
@pytest.mark.parametrize("law", [*LAWS, {"reversion": 40.0}])
def test_a_forecast_is_the_mean_of_the_branches(law, position):
    stream = Sampler(0.8, dt=1, **law).stream(2, rng=1)
    stream.noise(position)
    ahead, count = np.array([1, 3, 11, 12, 17, 60]), 5000
    futures = stream.branch(count, rng=1).sample(60)[..., ahead - 1]
    margin = SIGMAS * futures.std(1) / count**0.5
    assert (abs(futures.mean(1) - stream.forecast(ahead)) < margin).all()
    assert not (abs(futures.mean(1) - stream.value[:, None]) < margin).all()
    assert_same_bits(stream.forecast(0), stream.value)


def test_a_far_forecast_has_the_variance_that_the_whole_past_explains():
    """Given its whole past, fBm has the variance that Mandelbrot and Van Ness's integral leaves."""
    hurst, ahead = 0.8, 2**39
    left = gamma(2 * hurst) * np.sin(np.pi * hurst) / gamma(hurst + 0.5) ** 2
    forecasts = Sampler(hurst, dt=1).stream(20_000, rng=1).forecast(ahead)
    # Beyond the length, the filter's past is not fBm's, and may explain a little more or less.
    assert 0.8 < forecasts.var() / ((1 - left) * ahead ** (2 * hurst)) < 1.2


def test_a_saved_stream_needs_its_own_sampler():
    state = Sampler(0.3, dt=1).stream(2, rng=1).__getstate__()
    for other in (Sampler(0.3, dt=2), Sampler(0.3, 2**40, dt=1), Sampler(0.3, 10, dt=1)):
        with pytest.raises(ValueError, match="another sampler's"):
            object.__new__(haarfbm.Stream).__setstate__({**state, "sampler": other})


@pytest.mark.parametrize("file", ["long_streams_1_2.pickle", "streams_1_3.pickle"])
def test_stored_long_streams_go_on_as_the_same_paths(file, isa):
    for stream, later in pickle.loads((DATA / file).read_bytes()):
        again = pickle.loads(pickle.dumps(stream))
        assert_close(again.sample(3000)[..., ::100], later, 1e-7 * abs(later).max())


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_is_told_of_a_stream_that_was_busy_at_the_fork():
    printed = run_python("""
        import os, threading, haarfbm

        busy, idle = (haarfbm.Sampler(0.3, dt=1).stream(rng=1) for _ in range(2))
        is_inside, may_leave = threading.Event(), threading.Event()

        class Slow:
            @property
            def dtype(self):
                is_inside.set()
                may_leave.wait()
                return haarfbm.Sampler(0.3, 1).times.dtype

        reader = threading.Thread(target=lambda: busy.noise(5, dtype=Slow()))
        reader.start()
        is_inside.wait()
        if os.fork() == 0:
            try:
                print(idle.noise(2).size, flush=True)
                busy.noise(1)
            except RuntimeError as error:
                print(error, flush=True)
            os._exit(0)
        os.wait()
        may_leave.set()
        reader.join()
        print(busy.position)
    """)
    assert printed.startswith("2\nthis stream was in use by another thread")
    assert printed.split()[-1] == "5"
