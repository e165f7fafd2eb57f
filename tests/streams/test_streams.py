"""A stream gives the sampler's own values, and the law of their future."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import haarfbm
from haarfbm import Sampler, _core
from support import DATA, SIGMAS, assert_close, assert_same_bits, has_unit_variance, run_python

LIOUVILLE = {"kind": "riemann-liouville"}
UNEVEN = np.cumsum(0.01 + np.random.default_rng(0).exponential(0.02, 41))
SAMPLERS = {
    "fbm": lambda **k: Sampler(0.3, 40, **k),
    "brownian": lambda **k: Sampler(0.5, 40, **k),
    "liouville": lambda **k: Sampler(0.1, 40, **LIOUVILLE, **k),
    "reverting": lambda **k: Sampler(0.7, 40, reversion=3, exposure=0.02, **k),
    "tempered": lambda **k: Sampler(0.8, 40, tempering=3, **k),
    "uneven": lambda **k: Sampler(0.2, times=UNEVEN, **k),
    "uneven laws": lambda **k: Sampler(0.2, times=UNEVEN, reversion=2, exposure=0.01, **k),
    "varying": lambda **k: Sampler(lambda t: 0.1 + 0.7 * t, 40, **LIOUVILLE, **k),
}
HURSTS = np.array([0.2, 0.2, 0.5, 0.8, 0.3])
ODD_SAMPLERS = {
    "repeats": lambda **k: Sampler(0.3, times=np.sort(np.r_[0, 0, UNEVEN[:25], UNEVEN[3:17]]), **k),
    "own hursts": lambda **k: Sampler(HURSTS, 40, **k),
    "own tables": lambda **k: Sampler(HURSTS, 40, **LIOUVILLE, **k),
}
ALL = SAMPLERS | ODD_SAMPLERS
PRECISIONS = ["double", "single"]


def makers_of(sampler):
    return [sampler, sampler.with_brownian] if sampler.kind != "fbm" else [sampler]


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("name", ALL)
def test_any_cuts_give_the_samplers_own_numbers(name, precision, isa):
    for maker in makers_of(ALL[name](precision=precision)):
        draw = {"size": (9, 5), "rng": 1, "first": 3}
        values, noise = np.array(maker.sample(**draw)), np.array(maker.noise(**draw))
        for cuts in ([40], [1] * 40, [3, 0, 13, 1, 16, 7], [17, 23]):
            stream = maker.stream(**draw)
            for turn, steps in enumerate(cuts):
                at = stream.position
                assert_same_bits(stream.value, values[..., at])
                if turn % 2:
                    assert_same_bits(stream.noise(steps), noise[..., at : at + steps])
                else:
                    assert_same_bits(stream.sample(steps), values[..., at + 1 : at + steps + 1])
            assert (stream.position, stream.remaining) == (40, 0)


@given(
    st.lists(st.integers(0, 600), max_size=6),
    st.sampled_from([None, 1, 17, 300]),
    st.integers(1, 4),
    st.sampled_from(PRECISIONS),
)
def test_longer_cuts_on_any_threads(cuts, size, threads, precision):
    sampler = Sampler(0.3, 3600, precision=precision)
    stream = sampler.stream(size, rng=2)
    parts = [np.expand_dims(stream.value, -1), *(stream.sample(n, threads=threads) for n in cuts)]
    expected = sampler.sample(size, rng=2, threads=1)[..., : 1 + sum(cuts)]
    assert_same_bits(np.concatenate(parts, axis=-1), expected)


@pytest.mark.parametrize("law", [{}, LIOUVILLE])
def test_a_table_too_large_to_hold_is_made_on_the_way(law):
    sampler = Sampler(0.3, 200_000, **law)
    stream, expected = sampler.stream(3, rng=1), sampler.noise(3, rng=1)
    assert_same_bits(stream.noise(70_001), expected[:, :70_001])
    for later in (copy.copy(stream), pickle.loads(pickle.dumps(stream)), stream):
        assert_same_bits(later.noise(129_999), expected[:, 70_001:])


def test_a_steps_paths_lie_side_by_side_and_any_out_serves():
    sampler = Sampler(0.3, 40)
    stream, expected = sampler.stream((4, 9), rng=1), sampler.sample((4, 9), rng=1)
    assert stream.sample(3)[..., 1].flags.c_contiguous
    for out in (np.empty((4, 9, 17)), np.empty((4, 9, 10), "f4")[..., ::2]):
        at, steps = stream.position + 1, out.shape[-1]
        assert stream.sample(steps, out=out, dtype=out.dtype) is out
        assert_same_bits(out, expected[..., at : at + steps].astype(out.dtype))


def test_streams_with_no_paths_or_no_steps():
    assert Sampler(0.3, 5).stream(0).sample(5).shape == (0, 5)
    assert Sampler(0.3, 5).stream(3).branch(0).noise(2).shape == (3, 0, 2)
    still = Sampler(0.3, times=[0, 0, 0]).stream(2)
    assert_same_bits(pickle.loads(pickle.dumps(still)).branch(2).sample(2), np.zeros((2, 2, 2)))
    late = Sampler(0.3, times=[0, 0, 1, 2])
    assert_same_bits(late.stream(rng=1).noise(3), late.noise(rng=1))
    one = Sampler(0.3, times=[2.0])
    assert one.stream(rng=1).value == one.sample(rng=1)[0] != 0


def conditional_law(maker, past):
    """By dense algebra: the past's weights in the future's mean, and the future's covariance."""
    weights = np.array(maker.from_normals(np.eye(maker.dimension)), ndmin=3)
    seen = np.hstack(list(weights[:, :, : past + 1]))
    ahead = weights[0, :, past:]
    regression = np.linalg.lstsq(seen, ahead, rcond=1e-12)[0]
    rest = ahead - seen @ regression
    return regression, rest.T @ rest


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("past", [0, 7, 16])
@pytest.mark.parametrize("name", [*SAMPLERS, "repeats"])
def test_forecasts_and_branches_agree_with_dense_conditioning(name, past, precision):
    for exact, maker in zip(
        *map(makers_of, (ALL[name](), ALL[name](precision=precision))), strict=True
    ):
        regression, covariance = conditional_law(exact, past)
        stream = maker.stream(3, rng=1)
        stream.noise(past)
        seen = np.hstack(list(np.array(maker.sample(3, rng=1), ndmin=3)[..., : past + 1]))
        mean = np.array(stream.forecast(np.arange(41 - past)), ndmin=3)[0]
        assert_close(mean, seen @ regression, 1e-7 if precision == "double" else 3e-4)

        futures = stream.branch(1500, rng=1).sample(40 - past)  # even with the stream's own seed
        futures = (futures[0] if isinstance(futures, tuple) else futures) - mean[:, None, 1:]
        variances, axes = np.linalg.eigh(covariance[1:, 1:])
        z = futures @ (axes[:, variances > 1e-9] / np.sqrt(variances[variances > 1e-9]))
        assert has_unit_variance(z)
        assert not has_unit_variance(z * 1.03)
        assert abs(z.mean(axis=1)).max() < (SIGMAS + 1) / np.sqrt(1500)  # of about a hundred
        assert abs(np.mean(z[0] * z[1])) < SIGMAS / np.sqrt(z[0].size)


def test_forecasts_take_any_shape_and_leave_the_stream():
    both = SAMPLERS["liouville"]().with_brownian
    stream = both.stream((2, 3), rng=1)
    stream.sample(5)
    path, brownian = stream.forecast([[9, 0], [35, 9]])
    assert path.shape == (2, 3, 2, 2)
    assert_same_bits(path[..., 0, 1], stream.value[0])
    assert_same_bits(path[..., 1, 1], stream.forecast(9)[0])
    assert_same_bits(brownian[..., 1, 0], stream.value[1])
    assert_same_bits(stream.sample(35)[0], both.sample((2, 3), rng=1)[0][..., 6:])


@pytest.mark.parametrize("name", ["own hursts", "own tables"])
def test_with_one_h_a_path_each_forecast_and_branch_has_its_own(name):
    sampler = ALL[name]()
    stream = sampler.stream(rng=1)
    seen = np.c_[np.zeros(5), stream.sample(7)]
    branch = pickle.loads(pickle.dumps(stream.branch(4000, rng=2)))
    ends = branch.sample(33)[..., -1]
    for row, hurst in enumerate(HURSTS):
        regression, covariance = conditional_law(Sampler(hurst, 40, kind=sampler.kind), 7)
        mean = seen[row] @ regression[:, -1]
        assert_close(stream.forecast(33)[row], mean, 1e-7)
        assert has_unit_variance((ends[row] - mean) / np.sqrt(covariance[-1, -1]))


def test_a_branch_depends_on_its_seed_and_its_paths_number():
    def futures(size, first, rng):
        stream = Sampler(0.3, 40).stream(size, rng=1, first=first)
        stream.noise(3)
        return stream.branch(7, rng=rng).branch(2, rng=rng + 1).sample(10)

    assert_same_bits(futures(2, 4, 5), futures(6, 0, 5)[4:])
    assert np.unique([futures(6, 0, 5), futures(6, 0, 7)]).size == 2 * 6 * 7 * 2 * 10


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("name", ALL)
def test_a_pickle_resumes_on_any_instruction_set(name, precision, isa):
    for maker in makers_of(ALL[name](precision=precision)):
        _core.limit_isa(isa)
        stream = maker.stream((7, 5), rng=1)
        stream.noise(19)
        saved = pickle.dumps(stream)
        copies = [pickle.loads(saved), copy.copy(stream), copy.deepcopy(stream)]
        expected = stream.sample(21)
        for each in copies:
            assert_same_bits(each.sample(21), expected)
        _core.limit_isa("baseline")
        elsewhere = pickle.loads(saved).sample(21)
        assert_close(elsewhere, expected, 1e-8 if precision == "double" else 1e-5)


def test_stored_streams_go_on_as_they_did():
    """Each was pickled in mid-path by release 1.2, beside its next values."""
    stored = pickle.loads((DATA / "streams_1_2.pickle").read_bytes())
    assert len(stored) > 15
    for stream, expected in stored:
        future = np.array(stream.sample(stream.remaining))
        assert_close(future.ravel(), expected, 1e-7 if future.dtype == float else 1e-5)


def test_a_damaged_pickle_is_refused():
    stream = Sampler(0.3, 40).stream(3, rng=1)
    stream.noise(5)
    state = stream.__getstate__()
    saved = state["state"]
    flipped = [saved[:i] + bytes([saved[i] ^ 16]) + saved[i + 1 :] for i in range(len(saved))]
    changes = [{"state": bytes_} for bytes_ in [*flipped, saved[:-8], saved + saved, b""]]
    changes += [{"sampler": Sampler(0.31, 40)}, {"sampler": Sampler(0.3, 40, horizon=2)}]
    for change in [*changes, {"size": (4,)}, {"format": 2}]:
        with pytest.raises(ValueError, match=r"damaged|version"):
            haarfbm.Stream.__new__(haarfbm.Stream).__setstate__(state | change)


@pytest.mark.parametrize(
    ("error", "message", "call"),
    [
        (ValueError, "steps must be from 0 to the 35 steps that", lambda s: s.sample(36)),
        (ValueError, "steps must be from 0", lambda s: s.noise(10**30)),
        (ValueError, "steps must be from 0", lambda s: s.noise(-1)),
        (TypeError, "steps must be an integer", lambda s: s.noise(2.0)),
        (ValueError, "out must have shape", lambda s: s.sample(2, out=np.empty((2, 3)))),
        (TypeError, "out must have the dtype", lambda s: s.sample(2, out=np.empty((3, 2), "f4"))),
        (ValueError, "threads must be", lambda s: s.sample(2, threads=0)),
        (ValueError, "ahead must be from 0 to the 35", lambda s: s.forecast([1, 36])),
        (ValueError, "ahead must be from 0", lambda s: s.forecast(-1)),
        (TypeError, "ahead must be whole numbers", lambda s: s.forecast(0.5)),
        (ValueError, "count must be", lambda s: s.branch(-1)),
        (ValueError, "count must be", lambda s: s.branch(10**30)),
        (MemoryError, "the branch", lambda s: s.branch(10**12)),
    ],
)
def test_a_refused_call_leaves_the_stream_as_it_was(error, message, call):
    sampler = Sampler(0.3, 40)
    stream = sampler.stream(3, rng=1)
    stream.noise(5)
    with pytest.raises(error, match=message):
        call(stream)
    assert_same_bits(stream.sample(35), sampler.sample(3, rng=1)[:, 6:])


@pytest.mark.parametrize(
    ("error", "message", "sampler", "size"),
    [
        (ValueError, "times must be in ascending order", Sampler(0.3, times=[2, 1]), 1),
        (ValueError, "times must be at least one", Sampler(0.3, times=[]), 1),
        (
            ValueError,
            r"steps must be at most 2\*\*20 for a stream",
            Sampler(0.3, 2**21, kind="riemann-liouville"),
            1,
        ),
        (MemoryError, "the stream", Sampler(0.3, 10), 10**13),
    ],
)
def test_streams_that_cannot_start(error, message, sampler, size):
    with pytest.raises(error, match=message):
        sampler.stream(size)


def test_an_interrupted_call_leaves_the_stream_as_it_was():
    printed = run_python(
        """
        import signal, threading
        import numpy as np, haarfbm

        stream = haarfbm.Sampler(0.3, 2**20).stream(64, rng=1)
        stream.noise(3)
        before = stream.copy()
        threading.Timer(0.03, signal.raise_signal, [signal.SIGINT]).start()
        try:
            stream.noise(stream.remaining, dtype="f4", threads=1)
        except KeyboardInterrupt:
            print(stream.position, np.array_equal(stream.sample(2000), before.sample(2000)))
        """
    )
    assert printed.split() == ["3", "True"]


def test_threads_that_share_a_stream_take_turns():
    sampler = Sampler(0.3, 4000)
    stream = sampler.stream(50, rng=1)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(stream.noise, [10] * 400))
    assert_same_bits(stream.value, sampler.sample(50, rng=1)[:, -1])


@pytest.mark.parametrize("law", [{}, LIOUVILLE, {"reversion": 1, "exposure": 2.0**-20}], ids=str)
def test_the_longest_stream_holds_under_500_bytes_a_path(law):
    stream = Sampler(0.1, 2**20, **law).stream(1000, rng=1)
    before = len(pickle.dumps(stream))
    stream.noise(100)
    assert len(pickle.dumps(stream)) == before < 500 * 1000
