from __future__ import annotations

import torch

from haarfbm.adapters._tensors.library import Array, Library


class Torch(Library):
    def owns(self, z: object) -> bool:
        return isinstance(z, torch.Tensor)

    def is_on_device(self, z: Array) -> bool:
        return bool(z.device == self.device)

    def rounds_products(self) -> bool:
        kind = self.device.type
        return _is_set_coarse(kind) or torch.is_autocast_enabled(kind) or self._always_rounds

    def apply(self, table: Array, rows: Array) -> Array:
        # With a time's paths side by side in memory, blocks join into paths without a copy.
        return self.matmul(table.mT, rows.mT).mT


@torch.compiler.assume_constant_result  # type: ignore[untyped-decorator]
def _is_set_coarse(kind: str) -> bool:
    """A compiled function keeps the answer. PyTorch compiles it again if TF32 is switched."""
    backend = torch.backends.cuda if kind == "cuda" else torch.backends.mkldnn
    return kind != "mps" and backend.matmul.fp32_precision not in ("none", "ieee")
