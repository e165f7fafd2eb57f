"""The core's tables on a device, and the products that take normals through them.

Every size is read from a table's shape, so that the tables alone are a pytree.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from haarfbm import _core
from haarfbm.adapters._tensors.library import Array, Library


class Scan(NamedTuple):
    """`s[b + 1] = decay[b] s[b] + u[b]`, for u and s of shape (recursions, blocks, paths)."""

    within: Array
    across: Array | None  # None for one group
    entering: Array | None

    @classmethod
    def of(cls, library: Library, scan: _core.Scan) -> Scan:
        if scan.across.shape[-1] == 1:
            return cls(library.table(scan.within[:, :-1]), None, None)
        return cls(*map(library.table, (scan.within, scan.across, scan.entering)))

    def __call__(self, library: Library, u: Array) -> Array:
        if self.across is None:
            return library.matmul(self.within, u)
        xp, (count, groups, _), paths = library.xp, self.across.shape, u.shape[-1]
        local = library.matmul(
            self.within, xp.reshape(u, (count * groups, self.within.shape[-1], paths))
        )
        starts = library.matmul(self.across, xp.reshape(local[:, -1, :], (count, groups, paths)))
        s = local[:, :-1, :] + self.entering * xp.reshape(starts, (count * groups, 1, paths))
        return xp.reshape(s, u.shape)


class Blocks(NamedTuple):
    """One process, and either its values or its increments. A state is the memories and level."""

    gains: Array
    level_reads: Array
    memory_scan: Scan
    level_scan: Scan
    from_normals: Array
    from_state: Array

    @classmethod
    def both_of(cls, library: Library, blocks: _core.Blocks) -> list[Blocks]:
        """For values, and for increments."""
        gains = library.table(blocks.gains.swapaxes(1, 2))
        shared = gains, library.table(blocks.level_reads)
        scans = Scan.of(library, blocks.memory_scan), Scan.of(library, blocks.level_scan)
        return [
            cls(*shared, *scans, *map(library.table, np.split(table, [gains.shape[1]], axis=1)))
            for table in (blocks.values.swapaxes(1, 2), blocks.increments.swapaxes(1, 2))
        ]

    def __call__(self, library: Library, normals: Array) -> Array:
        """From (blocks, paths, normals) to (paths, steps)."""
        xp, (blocks, count, steps) = library.xp, self.from_normals.shape
        normals = normals[..., :count]
        fresh = xp.permute_dims(library.apply(self.gains, normals), (2, 0, 1))
        memories = self.memory_scan(library, fresh[:-1, ...])
        remembered = library.matmul(self.level_reads, xp.permute_dims(memories, (1, 0, 2)))
        level = self.level_scan(library, fresh[-1:, ...] + remembered[:, 0, :])
        state = xp.permute_dims(xp.concat([memories, level]), (1, 2, 0))
        result = library.apply(self.from_normals, normals)
        result += library.apply(self.from_state, state)
        return xp.reshape(xp.permute_dims(result, (1, 0, 2)), (normals.shape[1], blocks * steps))


class InBlocks(NamedTuple):
    """For long paths. It gives more steps than they have."""

    processes: tuple[Blocks, ...]
    padding: Array  # stands for the normals of those steps, whose weights are 0

    def __call__(self, library: Library, z: Array) -> list[Array]:
        xp, paths, halves = library.xp, z.shape[0], len(self.processes)
        blocks, _, steps = self.processes[0].from_normals.shape
        padding = xp.broadcast_to(self.padding, (paths, halves, self.padding.shape[0]))
        z = xp.concat([xp.reshape(z, (paths, halves, z.shape[1] // halves)), padding], axis=-1)
        z = xp.permute_dims(xp.reshape(z, (paths, halves, blocks, steps)), (2, 0, 1, 3))
        z = xp.reshape(z, (blocks, paths, halves * steps))
        return [process(library, z) for process in self.processes]


class AtOnce(NamedTuple):
    """For short paths: each process's whole Cholesky factor."""

    factors: tuple[Array, ...]

    def __call__(self, library: Library, z: Array) -> list[Array]:
        return [library.apply(factor, z) for factor in self.factors]
