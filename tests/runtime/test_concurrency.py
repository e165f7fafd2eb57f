import os
import sys
import sysconfig
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import haarfbm
from haarfbm import HaarSeries, SamplePath
from support import assert_same_bits, run_python


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_works_after_a_parallel_call():
    code = """
        import multiprocessing, haarfbm
        def work(_):
            return haarfbm.sample(0.3, 10**6, rng=1, threads=2)[-1], haarfbm.info().threads
        expected = work(0)[0]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(work, range(4)) == [(expected, 1)] * 4)
    """
    assert run_python(code, timeout=60) == "True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_idle_helpers_leave_before_a_fork_and_come_back():
    code = """
        import os, time, haarfbm
        def threads_after_work():
            haarfbm.sample(0.3, 10**6, threads=2)
            return len(os.listdir("/proc/self/task"))
        before = threads_after_work()
        if os.fork() == 0:
            os._exit(0)
        os.wait()
        time.sleep(0.3)
        print(before > 1, len(os.listdir("/proc/self/task")), threads_after_work() == before)
    """
    limits = {"OPENBLAS_NUM_THREADS": "1", "HAARFBM_PROCESSORS": "2"}
    assert run_python(code, env=limits, timeout=60) == "True 1 True\n"


def test_eight_threads_share_one_object():
    path, series = SamplePath(0.2, steps=3000, size=40, rng=1), HaarSeries(0.2, 3000, rng=1)
    times = np.random.default_rng(0).random(50)

    def work(i):
        new_tables = haarfbm.sample(0.1 + i % 20 / 25, 99, rng=1)
        results = [path.grid(), path(times), path.first_passage(1), series(times), new_tables]
        return np.concatenate(results, axis=None)

    with ThreadPoolExecutor(8) as pool:
        assert_same_bits(list(pool.map(work, range(64))), list(map(work, range(64))))


def test_eight_threads_race_to_make_what_objects_keep():
    """Tables, weights and blocks are made by the first call that needs them."""
    times = np.linspace(0, 1, 65)

    def fresh_objects():
        path = SamplePath(0.3, steps=20_000, size=40, rng=1)
        varying = haarfbm.Sampler(lambda t: 0.2 + t / 2, 300, kind="riemann-liouville")
        each = haarfbm.Sampler(np.linspace(0.1, 0.9, 20), 3000)
        return path, path.given(times[1:], times[1:], error=0.1), path.snapped(), varying, each

    def work(objects, i):
        path, given, clock, varying, each = objects
        barrier.wait()
        results = [
            varying.sample(rng=i),
            varying.with_brownian.from_normals(np.ones(600)),
            varying.times,
            each.noise(rng=i),
            given.grid(32),
            given.std(times),
            clock(np.roll(np.arange(11), i) / 10),
            path[i].maximum(),
            haarfbm.fit(path[i].grid(100)).hurst,
        ]
        return np.concatenate(results, axis=None)

    barrier = threading.Barrier(1)
    expected = [work(fresh_objects(), i) for i in range(8)]
    barrier = threading.Barrier(8)
    with ThreadPoolExecutor(8) as pool:
        for _ in range(5):
            assert_same_bits(list(pool.map(work, [fresh_objects()] * 8, range(8))), expected)


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="has a GIL anyway")
def test_the_import_leaves_the_gil_off():
    assert run_python("import sys, haarfbm; print(sys._is_gil_enabled())") == "False\n"


def test_the_gil_is_released():
    """This thread sees the result half written, which it could not while the call held the GIL."""
    out = np.full(2**24, np.nan)
    worker = threading.Thread(target=lambda: haarfbm.noise(0.3, out.size, out=out, threads=1))
    worker.start()
    seen_half_written = False
    while worker.is_alive():
        seen_half_written |= not np.isnan(out[0]) and np.isnan(out[-1])
        time.sleep(0.001)
    assert seen_half_written


def test_the_thread_count_follows_openmp():
    for limit in (1, 3) if haarfbm.info().openmp else ():
        with threadpool_limits(limit, user_api="openmp"):
            assert haarfbm.info().threads == limit
    code = "import haarfbm; print(haarfbm.info().threads)"
    assert run_python(code, env={"OMP_NUM_THREADS": "5"}) == "5\n"


@pytest.mark.skipif(sys.platform != "linux" or not haarfbm.info().openmp, reason="counts threads")
def test_threadpoolctl_holds_a_call_to_its_limit():
    code = """
        import haarfbm, threadpoolctl
        from threaded_calls import thread_count
        before = thread_count()
        for limit in (1, 3):
            with threadpoolctl.threadpool_limits(limit, user_api="openmp"):
                haarfbm.sample(0.3, 10**6)
            print(thread_count() - before)
    """
    assert run_python(code, cwd=os.path.dirname(__file__)).split() == ["0", "2"]


@pytest.mark.parametrize("threads", [1, 4])
def test_the_first_series_that_fails_is_named_and_ends_the_batch(threads):
    """All of these series would take hours."""
    hursts, values = np.full(10**6, 0.3), np.sin(np.arange(10**6))
    hursts[[2, 3]] = 7, 8
    with pytest.raises(ValueError, match=r"got 7, in series \[2\]"):
        haarfbm.log_likelihood(hursts, values, threads=threads)


def test_python_exits_cleanly_under_a_busy_daemon_thread():
    code = """
        import threading, time, haarfbm
        def work():
            while True:
                haarfbm.sample(0.3, 1000)
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.2)
        print("done")
    """
    assert run_python(code) == "done\n"
