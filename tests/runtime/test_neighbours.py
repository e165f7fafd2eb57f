"""Forks, signals, other libraries' threads, and the process's exit."""

import ctypes.util
import sys

import pytest

from support import run_python
from threaded_calls import CALLS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs forks and signals")
needs_libgomp = pytest.mark.skipif(not ctypes.util.find_library("gomp"), reason="needs libgomp")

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


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT", "SIGUSR1"])
def test_a_signal_that_the_program_waits_for_reaches_it(name):
    code = f"""
        import os, signal, time, haarfbm
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [])
        haarfbm.sample(0.3, 10**6, threads=4)
        assert signal.pthread_sigmask(signal.SIG_BLOCK, [signal.{name}]) == before
        os.kill(os.getpid(), signal.{name})
        time.sleep(0.05)
        print(signal.sigwait([signal.{name}]).name)
    """
    assert run_python(code, timeout=30) == f"{name}\n"


@pytest.mark.parametrize(
    "importing",
    [
        "import gevent.monkey; gevent.monkey.patch_all(); import haarfbm",
        "import asyncio; asyncio.run(asyncio.to_thread(__import__, 'haarfbm'))",
    ],
    ids=["under gevent", "in another thread"],
)
def test_ctrl_c_ends_a_call_however_the_library_was_imported(importing):
    code = f"""
        {importing}
        import signal, haarfbm
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.1)
        try:
            haarfbm.SamplePath(0.02, size=8, rng=1).first_passage(7, 2**48)
        except KeyboardInterrupt:
            print("ended")
    """
    assert run_python(code, timeout=30) == "ended\n"


@pytest.mark.parametrize("threads", [1, 3])
def test_python_exits_cleanly_while_a_daemon_thread_works_through_series(threads):
    code = f"""
        import threading, time, numpy, haarfbm
        work = lambda: haarfbm.log_likelihood(numpy.full(10**6, 0.3), range(99), threads={threads})
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.1)
        print("done")
    """
    assert run_python(code) == "done\n"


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
