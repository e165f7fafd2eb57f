"""Draws through data: their law, and that every route gives one path."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import haarfbm
from dense import Dense, on_tree
from haarfbm import SamplePath, reference
from support import assert_close, assert_same_bits, has_unit_variance

TIMES = on_tree(np.array([0.1, 0.25, 0.3, 0.30001, 0.7]))
VALUES = np.array([3.5, 2.0, 2.4, 2.5, 4.0])
ERRORS = np.array([0.5, 0, 0.2, 0, 1])
MODEL = {"scale": 2.0, "drift": 0.4, "error": ERRORS}


def conditioned(hurst=0.3, size=None, start=None, **layout):
    return SamplePath(hurst, size=size, rng=1, **layout).given(TIMES, VALUES, start=start, **MODEL)


@pytest.mark.parametrize("hurst", [0.05, 0.5, 0.8])
def test_a_draw_is_the_references(isa, hurst):
    """That is linear in the path and the errors' normals, with the weights of dense kriging."""
    found = conditioned(hurst, 3, horizon=1.5, steps=12)[2]
    plain = reference.SamplePath(found.path.key, hurst, first=2, horizon=1.5, steps=12)
    expected = reference.ConditionedPath(plain, TIMES, VALUES, ERRORS, scale=2.0, drift=0.4)
    times = [0, 0.1, 0.28, 0.300005, 1.5]
    assert_close(found(times), [expected(t) for t in times], 1e-8)


@pytest.mark.parametrize("start", [None, 3.0])
@pytest.mark.parametrize("hurst", [0.1, 0.8])
def test_draws_have_the_conditional_law(hurst, start):
    wanted = on_tree(np.array([0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1]))
    mean, covariance = Dense(hurst, TIMES, VALUES, start=start, **MODEL).moments(wanted)

    def is_right(draws):
        white = np.linalg.solve(np.linalg.cholesky(covariance), (draws - mean).T)
        pairs = [(white[i] + white[i + 1]) / np.sqrt(2) for i in range(len(white) - 1)]
        means = white.mean(axis=1) * np.sqrt(len(draws))
        return all(map(has_unit_variance, [*white, *pairs, means]))

    batch = conditioned(hurst, 10_000, start)
    assert is_right(batch(wanted))
    as_if_exact = batch.path.given(TIMES, batch.mean(TIMES), start=start, scale=2.0, drift=0.4)
    assert not is_right(as_if_exact(wanted))


@pytest.mark.filterwarnings("ignore::haarfbm.OffTreeWarning")
@pytest.mark.parametrize("steps", [1000, None])
@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.99])
def test_paths_pass_through_exact_data(hurst, steps):
    times, values = np.linspace(0, 0.7, 1001), 5 + haarfbm.sample(hurst, 1000, horizon=0.7, rng=2)
    batch = SamplePath(hurst, horizon=0.7, steps=steps, size=2, rng=1).given(times, values, start=5)
    for found in (batch(times), batch.grid(1000), batch.grid(3000 if steps is None else 4000)):
        assert_close(found[:, :: found.shape[1] // 1000], [values] * 2, 1e-8)
    assert_close(batch.increments(1000), [np.diff(values)] * 2, 1e-8)
    assert_close(batch.mean(times), values, 1e-14)
    assert not batch.std(times).any()


def test_a_bridge_and_a_forecast():
    times, bridge = np.linspace(0, 2, 9), SamplePath(0.5, horizon=2).given(1, 3.0)
    assert_close(bridge.mean(times), 3 * np.minimum(times, 1), 1e-14)
    assert_close(bridge.std(times) ** 2, np.where(times < 1, times * (1 - times), times - 1), 1e-14)
    nothing = SamplePath(0.3, rng=1).given([], [], start=2, drift=1)
    assert_close(nothing(times / 2), 2 + times / 2 + nothing.path(times / 2), 1e-14)


@given(st.sampled_from([0.01, 0.3, 0.5, 0.99]), st.sampled_from([3, 10, 40, 320, 7]), st.data())
def test_points_grids_windows_and_increments_agree(hurst, n, data):
    batch = conditioned(hurst, 2, steps=10)
    whole = batch.grid(n)
    assert_close(batch(np.arange(n + 1)[::-1] / n)[:, ::-1], whole, 1e-8)
    assert_close(batch.grid(4 * n)[:, ::4], whole, 1e-8)
    start = data.draw(st.integers(0, n))
    assert_close(batch.grid(n, start=start), whole[:, start:], 1e-8)
    assert_close(batch.increments(n, start=start), np.diff(whole)[:, start:], 1e-8)


@pytest.mark.parametrize("start", [0, 2**46 - 3, 2**47 + 12345])
def test_the_finest_increments_do_not_cancel(start):
    """At H = 0.9 they are 1e-13, beside values of 3."""
    n, found = 2**48, conditioned(0.9)
    plain = reference.SamplePath(found.path.key, 0.9)
    errors = reference.ConditionedPath(plain, TIMES, VALUES, ERRORS).error_normal
    lacks = VALUES - 2 * found.path(TIMES) - ERRORS * [errors(t) for t in TIMES]
    changes = Dense(0.9, TIMES, lacks, **MODEL).mean_changes(np.arange(start, start + 7) / n)
    expected = 2 * found.path.increments(n, start=start, stop=start + 6) + changes
    assert_close(found.increments(n, start=start, stop=start + 6), expected, 1e-7 * n**-0.9)


def test_threads_change_no_bit_and_slices_agree():
    batch, times = conditioned(size=(50, 3)), np.random.default_rng(1).random(40)
    whole = batch.grid(8192, threads=1)
    assert_same_bits(conditioned(size=(50, 3)).grid(8192, threads=3), whole)
    assert_same_bits(conditioned(size=(50, 3))(times, threads=3), batch(times, threads=1))
    assert_same_bits(batch.std(times, threads=3), batch.std(times, threads=1))
    assert_close(batch[7:9][1][2].grid(8192), whole[8, 2], 1e-9)
    assert_same_bits(batch.grid(8192, dtype="f4"), np.float32(whole))
    own = np.random.default_rng(1).random((50, 1, 4))
    assert_close(batch.at(own)[9], batch[9](own[9, 0]), 1e-9)


def test_a_batch_too_large_to_keep_its_solutions():
    times = np.arange(1, 2**11 + 1) / 2**11
    batch = SamplePath(0.3, size=2**11 + 5, rng=1).given(times, np.sin(times), error=0.1)
    assert_close(batch([0.3, 0.6])[-2:], batch[-2:]([0.3, 0.6]), 1e-8)
    assert len(SamplePath(0.3, size=2**40).given(1, 0)[-3:].grid(4)) == 3


def test_a_hundred_thousand_values():
    n = 10**5
    values = haarfbm.sample(0.2, 2 * n, rng=2)
    found = SamplePath(0.2, steps=n, rng=1).given(np.linspace(0, 1, n + 1), values[::2])
    between = (2 * np.arange(n) + 1) / (2 * n)
    mean, deviation, fine = found.mean(between), found.std(between), found.grid(2 * n)
    assert_close(fine[::2], values[::2], 1e-8)
    for path in (values, fine):  # neighbours are nearly independent: take every tenth
        assert has_unit_variance(((path[1::2] - mean) / deviation)[::10])
    assert not has_unit_variance(((fine[1::2] - mean) * (2 * n) ** 0.2)[::10])


def test_it_pickles_and_keeps_its_own_data():
    values = VALUES.copy()
    batch = SamplePath(0.3, size=4, rng=1).given(TIMES, values, start=None, **MODEL)
    values[:] = 0
    stored = pickle.dumps(batch[1:3])
    assert b"numpy" not in stored
    assert_same_bits(pickle.loads(stored).grid(8), conditioned(size=4).grid(8)[1:3])
    assert pickle.loads(stored) == batch[1:3] != batch
    assert len({batch, conditioned(size=4)}) == 1


def test_gaps_order_and_copies_change_nothing():
    times, values = [*TIMES[::-1], 0.5, np.nan, TIMES[1]], [*VALUES[::-1], np.nan, None, VALUES[1]]
    model = {**MODEL, "error": [*ERRORS[::-1], 1, np.nan, 0], "start": None}
    assert_same_bits(
        SamplePath(0.3, rng=1).given(times, values, **model).grid(8), conditioned().grid(8)
    )


@pytest.mark.parametrize(
    ("cause", "arguments"),
    [
        ("start=None", {"times": [0, 1]}),
        ("values must be equal .* at time 0.5", {"times": [0.5, 0.5 + 2e-16]}),
        ("times must be a finite time in", {"times": [0.5, 1.1]}),
        ("times must have one entry", {"times": [0.5]}),
        ("times must be equal, or apart", {"times": [1e-30, 1]}),
        ("times must .* dates", {"times": np.array([0, 1], "M8[D]")}),
        ("values must be finite", {"values": [1, np.inf]}),
        ("values must be one series", {"values": [[1, 2]]}),
        ("values must be at least one", {"values": [np.nan] * 2, "start": None}),
        ("error must", {"error": -1}),
        ("error must", {"error": [1, 2, 3]}),
        ("error must", {"error": 1e90}),
        ("scale must", {"scale": 0}),
        ("drift must", {"drift": np.nan}),
        ("start must", {"start": np.inf}),
        ("within 1e200", {"scale": 1e300}),
    ],
)
def test_bad_data_are_refused_by_their_cause(cause, arguments):
    with pytest.raises((ValueError, TypeError), match=cause):
        SamplePath(0.3).given(**{"times": [0.5, 1], "values": [1, 2], **arguments})


def test_bad_calls_are_refused():
    with pytest.raises(ValueError, match="kind must"):
        SamplePath(0.3, kind="riemann-liouville").given(1, 0)
    with pytest.raises(ValueError, match="dtype must"):
        SamplePath(0.3).given(1, 1e50).grid(4, dtype="f4")
    for call in (conditioned(), conditioned().mean, conditioned().std):
        with pytest.raises(ValueError, match="t must"):
            call([0.5, np.nan])
