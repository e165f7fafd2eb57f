"""A rough Bergomi call, and its derivatives in eta and rho, by PyTorch on whatever device it has.

The model is that of smiles.py. Given W, the price is Black and Scholes', which is smooth.
"""

from typing import Any

import torch

import haarfbm

HURST, XI, EXPIRY, STEPS = 0.07, 0.235**2, 0.25, 312


def call_prices(y: Any, w: Any, eta: Any, rho: Any) -> Any:
    """At the money, given each path."""
    t = torch.arange(STEPS, dtype=y.dtype, device=y.device) * (EXPIRY / STEPS)
    variance = XI * torch.exp(eta * y[:, :-1] - eta**2 / 2 * t ** (2 * HURST))
    total = variance.mean(1) * EXPIRY
    log_forward = rho * (variance.sqrt() * w.diff()).sum(1) - rho**2 * total / 2
    spread = torch.sqrt((1 - rho**2) * total)
    d = log_forward / spread + spread / 2
    return log_forward.exp() * torch.special.ndtr(d) - torch.special.ndtr(d - spread)


def price_and_slopes(z: Any, eta: float = 1.9, rho: float = -0.9) -> list[float]:
    """`z` has a row of 2 * STEPS normals for each path."""
    sampler = haarfbm.Sampler(HURST, STEPS, horizon=EXPIRY, kind="riemann-liouville")
    y, w = haarfbm.adapters.tensor_sampler(sampler.with_brownian, z).from_normals(z)
    parameters = torch.tensor([eta, rho], dtype=z.dtype, device=z.device, requires_grad=True)
    price = call_prices(y, w, *parameters).mean()
    price.backward()
    return [price.item(), *parameters.grad.tolist()]


if __name__ == "__main__":
    torch.manual_seed(1)
    normals = torch.randn(100_000, 2 * STEPS, device="cuda" if torch.cuda.is_available() else "cpu")
    print("price {:.5f}, d/d eta {:.5f}, d/d rho {:.5f}".format(*price_and_slopes(normals)))
