import os
import sys
import time

import psutil
import pytest
from dask.distributed import Client, LocalCluster

from haarfbm import OffTreeWarning, SamplePath
from support import assert_same_bits, run_python


@pytest.fixture
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    # Dask would otherwise hold OpenMP to one thread by itself, and hide whether we do.
    cluster = LocalCluster(n_workers=2, processes=True, env={"OMP_NUM_THREADS": "4"}, **options)
    with cluster, Client(cluster) as client:
        yield client


@pytest.mark.parametrize(
    ("size", "chunks"),
    [(None, 100), (None, "auto"), (7, (3, 333)), ((3, 4, 2), (2, 3, 1, 600)), (0, "auto")],
)
@pytest.mark.parametrize("n", [None, 250, 30])
def test_chunks_change_no_bit(size, chunks, n):
    path = SamplePath(0.2, steps=1000, size=size, rng=1)
    assert_same_bits(path.to_dask(n, chunks=chunks).compute(scheduler="threads"), path.grid(n))


def test_a_huge_grid_is_lazy_and_named_by_its_paths():
    path = SamplePath(0.2, steps=2**33, size=2, rng=1)
    lazy = path.to_dask(chunks=(1, 2**21))
    assert_same_bits(
        lazy[1, 2**32 + 5 : 2**32 + 9].compute(), path[1].grid(start=2**32 + 5, stop=2**32 + 9)
    )
    assert path.to_dask(4).name == path.to_dask(4).name != path[:1].to_dask(4).name
    with pytest.warns(OffTreeWarning):
        path.to_dask(10**6)


def test_workers_give_the_same_bits_on_one_thread_each(client):
    path = SamplePath(0.2, steps=300_000, size=12, rng=1)
    assert_same_bits(path.to_dask(chunks=(5, 70_001)).compute(), path.grid())
    if sys.platform == "linux":

        def threads_started():
            """Helpers outlive a call, so they can be counted after it."""
            chunk = path.to_dask(chunks=-1)
            before = len(os.listdir("/proc/self/task"))
            chunk.compute(scheduler="synchronous")
            after_chunk = len(os.listdir("/proc/self/task"))
            path.grid(threads=4)
            return after_chunk - before, len(os.listdir("/proc/self/task")) - after_chunk

        assert set(client.run(threads_started).values()) == {(0, 3)}


def test_a_worker_killed_midway_changes_no_bit(client, tmp_path):
    path, gate = SamplePath(0.2, steps=100_000, size=12, rng=1), tmp_path / "gate"

    def held_until_the_kill(block, block_id=None):
        if block_id[0] >= 3:
            (tmp_path / f"{os.getpid()}.pid").touch()
            while not gate.exists():
                time.sleep(0.01)
        return block

    lazy = path.to_dask(chunks=(2, 30_000))
    result = client.compute(lazy.map_blocks(held_until_the_kill, meta=lazy._meta))
    deadline = time.monotonic() + 60
    while not (waiting := list(tmp_path.glob("*.pid"))) and time.monotonic() < deadline:
        time.sleep(0.01)
    victim = int(waiting[0].stem)
    assert victim != os.getpid()
    assert not result.done()
    psutil.Process(victim).kill()
    gate.touch()
    assert_same_bits(result.result(timeout=120), path.grid())


def test_without_dask_the_error_names_the_extra():
    code = """
        import sys, haarfbm
        sys.modules["dask"] = None
        try:
            haarfbm.SamplePath(0.3).to_dask(4)
        except ImportError as error:
            print(error)
    """
    assert "haarfbm[dask]" in run_python(code)


@pytest.mark.parametrize(
    ("steps", "chunks"),
    [
        (8, -2),
        (8, (2, -3)),
        (8, ((2,), (12, -3))),
        (2**48, "auto"),
        (2**42, 1),
        (2**42, {1: "1kB"}),
    ],
)
def test_bad_chunks_and_too_many_are_refused_at_once(steps, chunks):
    with pytest.raises(ValueError, match="chunks must"):
        SamplePath(0.3, steps=steps, size=2).to_dask(chunks=chunks)


@pytest.mark.parametrize("chunks", ["auto", (-1, 1, -1), (1500, 2, 4)])
def test_a_batch_of_several_axes_takes_few_calls(monkeypatch, chunks):
    path, calls, run = SamplePath(0.3, steps=8, size=(3000, 3), rng=1), [], SamplePath._run
    monkeypatch.setattr(SamplePath, "_run", lambda *given: calls.append(1) or run(*given))
    lazy = path.to_dask(chunks=chunks)
    assert_same_bits(lazy.compute(scheduler="synchronous"), path.grid())
    assert len(calls) == lazy.npartitions
