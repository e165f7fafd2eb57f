"""The mean running maximum of fBm, from 10^10 values that never exist at once."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from dask.distributed import Client, LocalCluster

import haarfbm


def run(paths: int = 1000, steps: int = 10**7, stages: int = 10) -> Any:
    """The mean over paths of the maximum up to the end of each of `stages` equal stretches."""
    batch = haarfbm.SamplePath(0.3, steps=steps, size=paths, rng=1)
    stretch = steps // stages
    grid = batch.to_dask(chunks=(8, (stretch + 1,) + (stretch,) * (stages - 1)))
    peaks = grid.map_blocks(
        lambda block: block.max(axis=1, keepdims=True), chunks=(grid.chunks[0], 1)
    )
    # Each chunk takes one thread, so one worker for each core fills the machine.
    cluster = LocalCluster(
        host="127.0.0.1", threads_per_worker=1, memory_limit="1GB", dashboard_address=None
    )
    with cluster, Client(cluster):
        return np.maximum.accumulate(peaks.compute(), axis=1).mean(axis=0)


def draw(maxima: Any, file: str) -> None:
    times = np.arange(1, maxima.size + 1) / maxima.size
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    axes.plot(times, maxima, "o", label="measured")
    axes.plot(times, maxima[-1] * times**0.3, "--", label="proportional to t^H")
    axes.set(xlabel="t", ylabel="mean maximum on [0, t]", title="H = 0.3")
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "cluster.png")
