from __future__ import annotations

from typing import Any

import torch
import torchsde

from haarfbm._path.snapped import SnappedPath
from haarfbm._shared.arguments import refusal


class Noise(torchsde.BaseBrownian):  # type: ignore[misc]
    """A snapped path, as torchsde takes a Brownian motion."""

    def __init__(self, clock: SnappedPath, dtype: Any, device: Any) -> None:
        if len(clock.shape) != 2:
            raise ValueError(f"path must have the size (batch, noise channels), got {clock.shape}")
        if dtype is not None and not (isinstance(dtype, torch.dtype) and dtype.is_floating_point):
            raise TypeError(refusal("dtype", "a floating torch.dtype", dtype))
        self._clock, self._like = clock, torch.empty(0, dtype=dtype, device=device)

    def __call__(
        self, ta: Any, tb: Any = None, return_U: bool = False, return_A: bool = False
    ) -> Any:
        if return_U or return_A:
            raise ValueError("method must need no Lévy area, as 'euler' does, got one that does")
        numbers = self._clock(float(ta), None if tb is None else float(tb))
        return torch.from_numpy(numbers).to(self._like)

    @property
    def dtype(self) -> Any:
        return self._like.dtype

    @property
    def device(self) -> Any:
        return self._like.device

    @property
    def shape(self) -> tuple[int, ...]:
        return self._clock.shape

    @property
    def levy_area_approximation(self) -> str:
        return "none"

    def __repr__(self) -> str:
        return f"<torchsde noise of {self._clock!r}>"
