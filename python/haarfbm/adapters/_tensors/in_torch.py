from __future__ import annotations

from typing import Any

import torch

from haarfbm._shared.arguments import Values
from haarfbm.adapters._tensors.library import Array, Library, require_version

require_version("PyTorch", torch.__version__, "2.9")


class Torch(Library):
    def owns(self, z: object) -> bool:
        return isinstance(z, torch.Tensor)

    def is_on_device(self, z: Array) -> bool:
        return bool(z.device == self.device)

    def table(self, numbers: Values) -> Array:
        with torch.inference_mode(False):  # or no later gradient could use it
            return super().table(numbers)

    def rounds_products(self) -> bool:
        kind = self.device.type
        if kind == "meta":
            return False
        return _is_set_coarse(kind) or torch.is_autocast_enabled(kind) or self._always_rounds

    def matmul(self, table: Array, columns: Array) -> Array:
        if columns.requires_grad and not torch.compiler.is_compiling():
            return _Product.apply(self, table, columns)
        return super().matmul(table, columns)

    def apply(self, table: Array, rows: Array) -> Array:
        # With a time's paths side by side in memory, blocks join into paths without a copy.
        return self.matmul(table.mT, rows.mT).mT

    def _rounds_a_trial(self) -> bool:
        return self.device.type != "meta" and super()._rounds_a_trial()


class _Product(torch.autograd.Function):  # type: ignore[misc]
    """The gradient runs under the settings of its own time, which may round products."""

    generate_vmap_rule = True

    @staticmethod
    def forward(library: Torch, table: Array, columns: Array) -> Array:
        return Library.matmul(library, table, columns)

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Torch, Array, Array], output: Array) -> None:
        context.library, context.table, _ = inputs

    @staticmethod
    def backward(context: Any, gradient: Array) -> tuple[None, None, Array]:
        wide = gradient.double() if context.library.rounds_products() else gradient
        return None, None, context.library.matmul(context.table.mT, wide).to(gradient.dtype)

    @staticmethod
    def jvp(context: Any, _library: None, _table: Array, tangent: Array) -> Array:
        return context.library.matmul(context.table, tangent)


@torch.compiler.assume_constant_result  # type: ignore[untyped-decorator]
def _is_set_coarse(kind: str) -> bool:
    """A compiled function keeps the answer. PyTorch compiles it again if TF32 is switched."""
    backend = torch.backends.cuda if kind == "cuda" else torch.backends.mkldnn
    return kind != "mps" and backend.matmul.fp32_precision not in ("none", "ieee")
