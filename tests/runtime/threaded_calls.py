"""Calls that are large enough to share out, as code for another process."""

import os
import time

CALLS = {
    "tree": "haarfbm.sample(0.3, 10**6, rng=1, threads={threads})[-1]",
    "sampler": "haarfbm.Sampler(0.3, 1000).sample(2000, rng=1, threads={threads})[-1, -1]",
    "series": "haarfbm.HaarSeries(0.3, 9999, size=99, rng=1)(0.7, threads={threads})[-1]",
    "likelihood": "haarfbm.log_likelihood([0.2, 0.3, 0.4] * 9, range(999), threads={threads})[-1]",
}


def thread_count():
    """Once all others sleep, since Linux lists a thread for a moment after it has been joined."""
    while True:
        try:
            states = [
                open(f"/proc/self/task/{task}/stat").read().rpartition(")")[2].split()[0]  # noqa: SIM115
                for task in os.listdir("/proc/self/task")
            ]
            if states.count("S") == len(states) - 1:
                return len(states)
        except OSError:
            pass
        time.sleep(0.005)
