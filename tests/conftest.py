import gc
import os

import pytest
from hypothesis import HealthCheck, settings

import haarfbm
from haarfbm import _core
from support import ISAS

os.environ["MPLBACKEND"] = "agg"
# For pytest's workers and the tests' own processes. Its threads would spin, and take signals.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# So that `threads=3` means three threads on any machine. test_thread_limits.py does without.
os.environ["HAARFBM_PROCESSORS"] = "8"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # so that collecting garbage does not go through every module again


@pytest.fixture(params=ISAS)
def isa(request):
    """Runs the test on each instruction set that the processor has."""
    before = haarfbm.info().instruction_set
    _core.limit_isa(request.param)
    try:
        if haarfbm.info().instruction_set != request.param:
            pytest.skip(f"this processor has no {request.param}")
        yield request.param
    finally:
        _core.limit_isa(before)
