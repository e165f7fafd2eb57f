"""Ctrl-C ends a long call. Each would run for many seconds, most for hours."""

import signal
import sys
import time

import numpy as np
import pytest

from haarfbm import HaarSeries, SamplePath, Sampler, fit, inner_product, log_likelihood
from support import assert_same_bits

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs setitimer")

PATH = SamplePath(0.02, steps=127 * 2**30, size=2**20, rng=1)
SERIES = HaarSeries(0.3, 2**30, rng=1)
TIMES = np.random.default_rng(0).random(2**16)

CALLS = {
    "grid": lambda threads: PATH[0].grid(stop=2**28, dtype="f4", threads=threads),
    "strided grid": lambda threads: PATH[0].increments(2**30, stop=2**26, threads=threads),
    "times": lambda threads: PATH[:31](np.tile(TIMES, 8), threads=threads),
    "tiny times": lambda threads: PATH[:2000](TIMES[:9999] * 1e-300, threads=threads),
    "batch at times": lambda threads: PATH(TIMES[:50], threads=threads),
    "first passage": lambda threads: PATH[:2].first_passage(6.5, threads=threads),
    "sampler": lambda threads: Sampler(0.3, 2**20).sample(1024, dtype="f4", threads=threads),
    "sampler, own H": lambda threads: Sampler(TIMES, 2**14).noise(dtype="f4", threads=threads),
    "sampler, a table a path": lambda threads: Sampler(TIMES, times=TIMES[:999]).sample(
        threads=threads
    ),
    "fit": lambda threads: fit([TIMES] * 4, TIMES[::-1], error="fit", threads=threads),
    "prediction": lambda _: fit(TIMES[:99].cumsum()).predict(np.arange(1e6)),
    "likelihood": lambda _: log_likelihood(0.3, np.tile(TIMES, 32), np.arange(2.0**21) ** 2.7),
    "given": lambda threads: PATH.given(TIMES[:99], TIMES[:99])(0.5, threads=threads),
    "given, one tile": lambda threads: PATH[:31].given(1, 0)(
        TIMES[:4096] * 1e-300, threads=threads
    ),
    "given, std": lambda threads: PATH.given(1e-17, 1).std(np.tile(TIMES, 64), threads=threads),
    "series of a path": lambda _: PATH[0].series(2**26),
    "direct": lambda threads: SERIES(TIMES, method="direct", threads=threads),
    "direct, one time": lambda threads: SERIES(0.9, method="direct", threads=threads),
    "fast": lambda threads: SERIES(TIMES, method="fast", threads=threads),
    "error_std": lambda threads: SERIES.error_std(np.tile(TIMES, 8), threads=threads),
    "inner_product": lambda _: inner_product(3, 0.3, np.tile(TIMES, 400), 3),
}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_signal_ends_the_call_and_the_object_still_works(call, threads):
    before = PATH[:3].grid(stop=99)
    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    started = time.monotonic()
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            call(threads)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
    assert time.monotonic() - started < 0.2 + 1.5
    assert_same_bits(PATH[:3].grid(stop=99, threads=threads), before)
