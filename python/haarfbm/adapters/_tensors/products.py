"""The core's tables on a device, and the products that take normals through them.

Every size is read from a table's shape, so that the tables alone are a pytree.
"""

from __future__ import annotations

from typing import NamedTuple

from haarfbm import _core
from haarfbm._shared.arguments import Doubles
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

        def regrouped(x: Array, matrices: int, rows: int) -> Array:
            """JAX cannot join and split the axes of a sharded array at once."""
            return xp.reshape(xp.reshape(x, (matrices * rows, paths)), (matrices, rows, paths))

        local = library.matmul(self.within, regrouped(u, count * groups, self.within.shape[-1]))
        starts = library.matmul(self.across, xp.reshape(local[:, -1, :], (count, groups, paths)))
        s = local[:, :-1, :] + self.entering * regrouped(starts, count * groups, 1)
        return regrouped(s, count, u.shape[1])


class Blocks(NamedTuple):
    """One process, and either its values or its increments. A state is the memories and level.

    A tuple has a table for each half of the normals. The steps after the whole blocks are the tail.
    """

    gains: tuple[Array, ...]
    level_reads: Array
    memory_scan: Scan
    level_scan: Scan
    from_state: Array
    from_normals: tuple[Array, ...]
    from_tail: tuple[Array, ...]

    @classmethod
    def both_of(cls, library: Library, blocks: _core.Blocks, steps: int) -> list[Blocks]:
        """For values, and for increments."""
        length, normals = blocks.values.shape[1], blocks.gains.shape[2]
        whole, tail = divmod(steps, length)

        def halves(stack: Doubles, rows: int) -> tuple[Array, ...]:
            starts = range(0, normals, length)
            return tuple(library.table(stack[..., i : i + rows].swapaxes(1, 2)) for i in starts)

        shared = halves(blocks.gains[:whole], length), library.table(blocks.level_reads)
        scans = Scan.of(library, blocks.memory_scan), Scan.of(library, blocks.level_scan)
        return [
            cls(
                *shared,
                *scans,
                library.table(stack[..., normals:].swapaxes(1, 2)),
                halves(stack[:whole], length),
                halves(stack[whole : whole + 1], tail),
            )
            for stack in (blocks.values, blocks.increments)
        ]

    def __call__(self, library: Library, halves: list[Array]) -> Array:
        """From normals to (paths, steps of all blocks). It only views the normals."""
        xp, paths, (whole, length, _) = library.xp, halves[0].shape[0], self.gains[0].shape
        cut = whole * length
        in_blocks = [
            xp.permute_dims(xp.reshape(z[:, :cut], (paths, whole, length)), (1, 0, 2))
            for z in halves[: len(self.gains)]
        ]
        result = library.apply(self.from_state, self._states(library, in_blocks))
        for i, normals in enumerate(in_blocks):
            result = library.add_applied(result, 0, self.from_normals[i], normals)
            result = library.add_applied(result, whole, self.from_tail[i], halves[i][None, :, cut:])
        return xp.reshape(xp.permute_dims(result, (1, 0, 2)), (paths, result.shape[0] * length))

    def _states(self, library: Library, in_blocks: list[Array]) -> Array:
        xp, fresh = library.xp, library.apply(self.gains[0], in_blocks[0])
        for gains, normals in zip(self.gains[1:], in_blocks[1:], strict=True):
            fresh = library.add_applied(fresh, 0, gains, normals)
        # What later blocks add comes after the path's end, so anything will do for it.
        fresh = xp.permute_dims(fresh, (2, 0, 1))
        later = self.level_reads.shape[0] - fresh.shape[1]
        fresh = xp.concat([fresh, fresh[:, :later, :]], axis=1)
        memories = self.memory_scan(library, fresh[:-1, ...])
        remembered = library.matmul(self.level_reads, xp.permute_dims(memories, (1, 0, 2)))
        level = self.level_scan(library, fresh[-1:, ...] + remembered[None, :, 0, :])
        return xp.permute_dims(xp.concat([memories, level]), (1, 2, 0))


class InBlocks(NamedTuple):
    """For long paths. It gives more steps than they have."""

    processes: tuple[Blocks, ...]

    def __call__(self, library: Library, z: Array) -> list[Array]:
        steps = z.shape[1] // len(self.processes)
        halves = [z[:, i * steps : (i + 1) * steps] for i in range(len(self.processes))]
        return [process(library, halves) for process in self.processes]


class AtOnce(NamedTuple):
    """For short paths: each process's whole Cholesky factor."""

    factors: tuple[Array, ...]

    def __call__(self, library: Library, z: Array) -> list[Array]:
        return [library.apply(factor, z) for factor in self.factors]
