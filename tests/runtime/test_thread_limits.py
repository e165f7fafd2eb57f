"""How many threads a call gets, by the user's settings and under limits on the process."""

import os
import sys

import pytest

import haarfbm
from support import run_python
from threaded_calls import CALLS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")

AS_FOUND = {"HAARFBM_PROCESSORS": ""}
COUNT_THREADS = """
import os, haarfbm
from threaded_calls import thread_count
{before}
alone = thread_count()
same = {many} == {one}
print(same, 1 + thread_count() - alone, haarfbm.info().threads)
"""
CAP = """
import resource, haarfbm, numpy
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + {megabytes} * 2**20,) * 2)
"""


def threads_used(threads, env, before="", call=CALLS["sampler"]):
    many, one = call.format(threads=threads), call.format(threads=1)
    code = COUNT_THREADS.format(before=before, many=many, one=one)
    same, used, shown = run_python(code, env=env, cwd=os.path.dirname(__file__)).split()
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
    assert threads_used(None, {"OMP_NUM_THREADS": "3,2"}) == (3, 3)


def test_a_team_grows_and_does_not_shrink():
    before = (
        "import time\n"
        "for n in (2, 5, 3):\n"
        "    haarfbm.sample(0.3, 10**6, threads=n)\n"
        "    time.sleep(0.25)"  # on a busy machine, the helpers back off for up to 0.2 s
    )
    assert threads_used(2, {}, before)[0] == 1
    assert threads_used(7, {}, before)[0] == 3


def test_bound_threads_give_the_same_bits():
    waiting = 1 if haarfbm.info().openmp else 0  # the host of a bound team
    assert threads_used(3, {"OMP_PROC_BIND": "true"})[0] == 3 + waiting


@pytest.mark.skipif(len(getattr(os, "sched_getaffinity", str)(0)) < 2, reason="needs two cores")
def test_a_batch_of_fits_is_not_held_to_the_processor_that_python_is_bound_to():
    code = """
        import os, haarfbm
        def ticks(task):
            return int(open(f"/proc/self/task/{task}/stat").read().rpartition(")")[2].split()[11])
        values = haarfbm.sample(0.3, 999, size=300, rng=1, threads=1)
        haarfbm.fit(values, error="fit", threads=2)
        busy = [int(task) for task in os.listdir("/proc/self/task") if ticks(task) > 3]
        print(len(set().union(*map(os.sched_getaffinity, busy))))
    """
    assert int(run_python(code, env={**AS_FOUND, "OMP_PROC_BIND": "true"})) >= 2


def test_threads_that_cannot_start_are_done_without():
    cap = "import resource; resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)"
    call = "haarfbm.sample(0.3, 1000, size=20000, rng=1, threads={threads})[-1, -1]"
    env = {"HAARFBM_PROCESSORS": "1024", "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}
    assert 1 < threads_used(1024, env, cap, call)[0] < 1024


@pytest.mark.parametrize(
    "stack",
    [{"OMP_STACKSIZE": "512M"}, {"OMP_STACKSIZE": " 3 g "}, {"GOMP_STACKSIZE": "524288"}],
    ids=str,
)
def test_so_are_those_whose_stacks_would_not_fit(stack):
    assert threads_used(8, stack, CAP.format(megabytes=2500), CALLS["tree"])[0] > 1


@pytest.mark.parametrize("megabytes", [12, 40, 150, 400])
def test_large_and_small_teams_by_turns_survive_a_full_address_space(megabytes):
    """Between the calls, the program takes all the room that ended threads would have left."""
    code = """
def take_the_rest():
    taken = []
    try:
        while True:
            taken.append(numpy.empty(2**18))
    except MemoryError:
        return taken[3:]

out, kept = numpy.empty(10**5 + 1), []
ends = set()
for threads in (16, 2, 16, 3, 24, 1):
    ends.add(haarfbm.sample(0.3, 10**5, rng=1, out=out, threads=threads)[-1])
    kept.append(take_the_rest())
print(len(ends))
"""
    env = {"HAARFBM_PROCESSORS": "24"}
    assert run_python(CAP.format(megabytes=megabytes) + code, env=env) == "1\n"


def test_a_bad_number_of_processors_is_refused_by_name():
    code = """
        import haarfbm
        try:
            haarfbm.sample(0.3, 10**6, threads=2)
        except ValueError as error:
            print(error)
    """
    assert "HAARFBM_PROCESSORS must" in run_python(code, env={"HAARFBM_PROCESSORS": "many"})
