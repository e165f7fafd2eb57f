"""Forks, other libraries' threads, and limits on the process."""

import ctypes.util
import os
import sys

import pytest

import haarfbm
from support import run_python

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not haarfbm.info().openmp, reason="needs /proc and OpenMP"
)
needs_libgomp = pytest.mark.skipif(not ctypes.util.find_library("gomp"), reason="needs libgomp")

AS_FOUND = {"HAARFBM_PROCESSORS": ""}
CALLS = {
    "tree": "haarfbm.sample(0.3, 10**6, rng=1, threads={threads})[-1]",
    "sampler": "haarfbm.Sampler(0.3, 1000).sample(2000, rng=1, threads={threads})[-1, -1]",
    "series": "haarfbm.HaarSeries(0.3, 9999, size=99, rng=1)(0.7, threads={threads})[-1]",
}
STEPS = """
import ctypes, os, signal

def other():
    members = []
    body = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(members.append)
    ctypes.CDLL("libgomp.so.1").GOMP_parallel(body, None, 2, 0)
    assert len(members) == 2

def ours():
    import haarfbm
    assert {many} == {one}

def fork():
    if child := os.fork():
        os._exit(os.waitpid(child, 0)[1] != 0)
    signal.alarm(30)
"""


@needs_libgomp
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize(
    "order", ["other fork ours", "ours fork other ours", "other ours fork ours fork ours"]
)
def test_no_order_of_regions_and_forks_hangs(order, call):
    steps = STEPS.format(many=call.format(threads=3), one=call.format(threads=1))
    code = steps + "".join(f"{step}()\n" for step in order.split()) + "print('done')"
    assert run_python(code, timeout=60) == "done\n"


def test_a_fork_beside_a_running_call_works():
    code = """
        import os, signal, threading, haarfbm
        expected = haarfbm.sample(0.3, 10**5, rng=1)[-1]
        def work():
            while True:
                haarfbm.sample(0.3, 10**5, threads=3)
        threading.Thread(target=work, daemon=True).start()
        for _ in range(30):
            if (child := os.fork()) == 0:
                signal.alarm(30)
                os._exit(int(haarfbm.sample(0.3, 10**5, rng=1)[-1] != expected))
            assert os.waitpid(child, 0)[1] == 0
        print("done")
    """
    assert run_python(code) == "done\n"


COUNT_THREADS = """
import os, haarfbm
{before}
count = lambda: len(os.listdir("/proc/self/task"))
alone = count()
same = {many} == {one}
print(same, 1 + count() - alone, haarfbm.info().threads)
"""


def threads_used(threads, env, before="", call=CALLS["sampler"]):
    many, one = call.format(threads=threads), call.format(threads=1)
    same, used, shown = run_python(
        COUNT_THREADS.format(before=before, many=many, one=one), env=env
    ).split()
    assert same == "True"
    return int(used), int(shown)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_there_are_no_more_threads_than_processors(call):
    processors = len(os.sched_getaffinity(0))
    assert threads_used(1024, AS_FOUND, call=call)[0] <= processors
    assert max(threads_used(None, {**AS_FOUND, "OMP_NUM_THREADS": "5000"}, call=call)) <= processors


def test_each_limit_on_threads_holds():
    pin = "os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])"
    assert threads_used(4, AS_FOUND, pin) == (1, 1)
    assert threads_used(4, {"OMP_THREAD_LIMIT": "1"}) == (1, 1)
    assert threads_used(None, {"OMP_THREAD_LIMIT": "3", "OMP_NUM_THREADS": "5"}) == (3, 3)
    assert threads_used(None, {"HAARFBM_PROCESSORS": "4", "OMP_NUM_THREADS": "5"}) == (4, 4)


def test_bound_threads_give_the_same_bits():
    assert threads_used(3, {"OMP_PROC_BIND": "true"})[0] == 4  # the host only waits


def test_threads_that_cannot_start_are_done_without():
    cap = "import resource; resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)"
    call = "haarfbm.sample(0.3, 1000, size=20000, rng=1, threads={threads})[-1, -1]"
    env = {"HAARFBM_PROCESSORS": "1024", "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}
    assert threads_used(1024, env, cap, call)[0] < 1024


def test_a_bad_number_of_processors_is_refused_by_name():
    code = """
        import haarfbm
        try:
            haarfbm.sample(0.3, 10**6, threads=2)
        except ValueError as error:
            print(error)
    """
    assert "HAARFBM_PROCESSORS must" in run_python(code, env={"HAARFBM_PROCESSORS": "many"})


def test_python_exits_cleanly_while_helpers_work():
    code = """
        import threading, time, haarfbm
        path = haarfbm.SamplePath(0.02, size=8, rng=1)
        search = lambda: path.first_passage(7, 2**48, threads=3)
        threading.Thread(target=search, daemon=True).start()
        time.sleep(0.1)
        print("done")
    """
    assert run_python(code) == "done\n"


def test_the_stack_that_the_docs_state_is_enough(isa):
    code = """
        import threading, numpy as np
        from haarfbm import *
        def work():
            t = np.linspace(0.1, 0.9, 50)
            path = SamplePath(0.3, size=40)
            path.with_brownian.grid(4096), path(t), path.first_passage(1, 4096), path.series(99)(t)
            HaarSeries(0.3, 9999)(t, method="fast"), HaarSeries(0.3, 99).error_std(t)
            Sampler(0.3, times=t, kind="riemann-liouville").with_brownian.sample(40)
            Sampler(t, 5000).sample(), Sampler(0.3, 5000).to_normals(np.zeros((9, 5001)))
            given = path.given(t, t, error=0.1)
            given.grid(64), given.std(t / 2), log_likelihood(0.3, t), log_likelihood(0.3, t, t**2)
            print("done")
        threading.stack_size(128 * 1024)
        threading.Thread(target=work).start()
    """
    assert run_python(code, env={"HAARFBM_ISA": isa, "OMP_NUM_THREADS": "1"}) == "done\n"
