"""Euler's scheme for dX = X dB, on one path refined again and again.

For H > 1/2 the solution is exp(B), and the scheme's error falls like n^-(2H - 1).
"""

import matplotlib.pyplot as plt
import numpy as np

import haarfbm

Errors = dict[float, dict[int, float]]


def run(finest: int = 22) -> Errors:
    """For each H and number of steps, the largest error on the grid."""
    errors: Errors = {}
    for hurst in (0.6, 0.75, 0.9):
        path = haarfbm.SamplePath(hurst, rng=1)
        errors[hurst] = {}
        for n in (2**level for level in range(6, finest + 1)):
            euler = np.cumprod(1 + path.increments(n))
            errors[hurst][n] = np.abs(euler - np.exp(path.grid(n, start=1))).max()
    return errors


def rate(errors: dict[int, float]) -> float:
    return -float(np.polyfit(np.log(list(errors)), np.log(list(errors.values())), 1)[0])


def draw(errors: Errors, file: str) -> None:
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for hurst, by_steps in errors.items():
        label = f"H = {hurst}: rate {rate(by_steps):.2f}, theory {2 * hurst - 1:.2f}"
        axes.loglog(list(by_steps), list(by_steps.values()), marker=".", label=label)
    axes.set(xlabel="steps", ylabel="largest error", title="Euler's scheme for dX = X dB")
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "euler_convergence.png")
