import sys

import pytest

from support import run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and sets RLIMIT_AS")

CAPPED = """
import resource
import numpy as np
from haarfbm import *

sample(0.3, 10**5)  # starts the threads
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + {megabytes} * 2**20,) * 2)
many = np.broadcast_to(0.5, 2**42)
"""


@pytest.mark.parametrize(
    ("call", "refusal"),
    [
        ("sample(0.3, 2**48)", "MemoryError the result would take"),
        ("noise(0.3, 2**48, size=2**48)", "MemoryError the result would take"),
        ("SamplePath(0.3, size=2**48)(0.5)", "MemoryError the result would take"),
        ("SamplePath(0.3).with_brownian(many)", "MemoryError the result would take"),
        ("SamplePath(0.3, size=2**48).first_passage(1, 4)", "MemoryError the result would take"),
        ("SamplePath(0.3, size=2**20).series(2**30)", "MemoryError the series' normals would"),
        ("HaarSeries(0.3, 2**30, size=2**20).normals", "MemoryError the result would take"),
        ("HaarSeries(0.3, 9, size=2**48).parts(0.5)", "MemoryError the result would take"),
        ("HaarSeries(0.3, 9).error_std(many)", "MemoryError the result would take"),
        ("inner_product(1, 0.3, 0.5, np.broadcast_to(1, 2**42))", "MemoryError the result would"),
        ("covariance(0.3, many, 1)", "MemoryError the result would take"),
        ("SamplePath(0.3)(np.broadcast_to(np.array(1, object), 2**42))", "MemoryError"),
        ("Sampler(0.3, 2**40).times", "MemoryError the result would take"),
        ("Sampler(0.3, times=many)", "MemoryError the result would take"),
        ("Sampler(many, 9)", "MemoryError the result would take"),
        ("Sampler(0.3, 1).from_normals(many[:, None])", "MemoryError the result would take"),
        ("sample(0.3, 2**27)", "MemoryError"),
        ("SamplePath(0.3).series(2**26)", "MemoryError"),
        ("sample(0.3, 2**28)", "the address-space limit is"),
        ("Sampler(0.3, 2**10).sample(2**18)", "the address-space limit is"),
        ("SamplePath(0.3).series(2**24 - 1)", "is left, and the address-space limit is"),
        ("Sampler(0.3, 2**25).times", "is left, and the address-space limit is"),
        ("sample(0.3, 2**48 + 1)", "ValueError steps"),
        ("sample(0.3, 1, size=2**48 + 1)", "ValueError size"),
        ("SamplePath(0.3).grid(2**24 + 1)", "ValueError n"),
        ("HaarSeries(0.3, 2**30 + 1)", "ValueError terms"),
        ("terms_for(0.05, 1e-9)", "ValueError tol"),
    ],
)
def test_each_limit_is_refused_at_once_under_a_cap(call, refusal):
    code = f"try:\n {call}\nexcept Exception as error:\n print(type(error).__name__, error)"
    assert refusal in run_python(CAPPED.format(megabytes=200) + code, timeout=30)


@pytest.mark.parametrize(
    "call",
    [
        "SamplePath(0.3).grid(2**48, start=2**47, stop=2**47 + 1000)",
        "SamplePath(0.33, size=20, rng=1).first_passage(1e-3, 2**40)",
        "HaarSeries(0.3, 2**24)([0.3, 0.9], method='fast')",
        "sample(0.3, 2**24)",  # a result of 128 MB
    ],
)
def test_memory_beyond_the_result_stays_small(call):
    megabytes = 128 * call.startswith("sample") + 40
    code = CAPPED.format(megabytes=megabytes) + f"print(np.isnan({call}).any())"
    assert run_python(code) == "False\n"


@pytest.mark.parametrize(
    "call",
    [
        "Sampler(0.3, 2**20, kind='riemann-liouville').with_brownian.sample()[0]",
        "Sampler(0.3, times=np.arange(2.0**18) ** 2).from_normals(np.ones(2**18 - 1))",
    ],
)
def test_a_samplers_long_table_is_streamed(call):
    """Held whole, each would take over 250 MB."""
    assert run_python(CAPPED.format(megabytes=60) + f"print(np.isnan({call}).any())") == "False\n"


def test_out_is_not_counted_and_offsets_pass_2_to_the_32(tmp_path):
    """Two short rows of a sparse file, 2^32 + 8 elements apart."""
    code = """
        import numpy as np, haarfbm
        rows = np.memmap("sparse", np.float32, "w+", shape=(2, 2**32 + 8))[:, -101:]
        haarfbm.sample(0.3, 100, size=2, rng=1, dtype="f4", out=rows)
        print((rows == haarfbm.sample(0.3, 100, size=2, rng=1, dtype="f4")).all())
    """
    try:
        assert run_python(code, cwd=tmp_path) == "True\n"
    finally:
        (tmp_path / "sparse").unlink(missing_ok=True)
