"""Rough Bergomi's smiles, beside those of McCrickerd and Pakkanen (arXiv:1708.02563, Table 2)."""

import matplotlib.pyplot as plt
import numpy as np

import haarfbm

LOG_STRIKES = np.linspace(-0.25, 0.2, 46)
PUBLISHED = {  # for each rho, the implied volatility in percent at three log-strikes
    -0.9: {-0.1787: 29.61, 0.0: 20.61, 0.1041: 15.76},
    0.0: {-0.1475: 24.17, 0.0: 21.73, 0.1656: 24.66},
}


def run() -> dict[float, haarfbm.OptionPrices]:
    return {
        rho: haarfbm.RoughBergomi(0.07, 1.9, rho, 0.235**2).options(0.25, LOG_STRIKES, rng=1)
        for rho in PUBLISHED
    }


def draw(smiles: dict[float, haarfbm.OptionPrices], file: str) -> None:
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for rho, smile in smiles.items():
        percent, error = 100 * smile.implied_volatility, 100 * smile.volatility_stderr
        axes.plot(LOG_STRIKES, percent, label=f"haarfbm, rho = {rho}")
        axes.fill_between(LOG_STRIKES, percent - 2 * error, percent + 2 * error, alpha=0.3)
    points = np.array([point for smile in PUBLISHED.values() for point in smile.items()])
    axes.plot(*points.T, "ko", mfc="none", label="McCrickerd and Pakkanen")
    axes.set(xlabel="log-strike", ylabel="implied volatility, %")
    axes.set_title("Rough Bergomi at three months, H = 0.07")
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    draw(run(), "smiles.png")
