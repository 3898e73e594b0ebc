"""Where vertices live.

The ids are cut into R·C pieces of length L, and rank p owns piece p. A piece holds its vertices
first and dummies after them; L is a multiple of 64, so that bitmaps of pieces join word by word.
A *vector* has one entry for each vertex that the process owns, and none for dummies.

A process stores the edges whose source is owned in its grid column and whose target is owned in
its grid row. It knows their ends by *index*: the place in the pieces of that column or row, laid
end to end. Ids are 64-bit and indices 32-bit.
"""

from typing import Any

import numpy as np

from graphdist.arrays import Array
from graphdist.comm.grid import Grid
from graphdist.comm.group import Group
from graphdist.errors import InputError

NARROW_IDS = 2**31


class Layout:
    """The pieces of `count` vertices, dealt to a grid in runs or in turns.

    What is dealt is a vertex's *turn*, its number from 0 in the chosen vertex order. In runs, each
    piece takes consecutive turns, which keeps neighbours together. Otherwise the turns go round the
    processes like cards, which spreads the busy vertices evenly.
    """

    def __init__(self, grid: Grid, count: int, *, in_runs: bool) -> None:
        self.grid, self.count, self.in_runs = grid, count, in_runs
        rank, processes = grid.world.rank, grid.world.size
        self.share = share_of(count, processes)
        self.piece_length = -(-self.share // 64) * 64
        if max(grid.shape) * self.piece_length >= 2**32:
            raise InputError(
                f"{count:,} vertices are too many for a {grid.shape[0]}x{grid.shape[1]} grid: "
                f"it needs at least {count // 2**32 + 1} rows and as many columns"
            )
        run = range(rank * self.share, min((rank + 1) * self.share, count))
        self.owned = len(run if in_runs else range(rank, count, processes))
        self.first_id = rank * self.piece_length
        # Enough for an id or a degree, for vectors whose size decides an algorithm's speed.
        self.narrow_int = np.int32 if processes * self.piece_length < NARROW_IDS else np.int64
        self.column = Axis(self, grid.column, 1)
        self.row = Axis(self, grid.row, grid.shape[0])

    def ids_at(self, turns: Array) -> Array:
        if self.in_runs:
            pieces, offsets = np.divmod(turns, self.share)
        else:
            offsets, pieces = np.divmod(turns, self.grid.world.size)
        return pieces * self.piece_length + offsets

    def turns_of(self, ids: Array) -> Array:
        pieces, offsets = np.divmod(ids, self.piece_length)
        if self.in_runs:
            return pieces * self.share + offsets
        return offsets * self.grid.world.size + pieces

    def owners(self, ids: Array) -> Array:
        return ids // self.piece_length


class Axis:
    """The pieces of one grid column or grid row, laid end to end."""

    def __init__(self, layout: Layout, group: Group, piece_stride: int) -> None:
        self.group = group
        self.piece_length = length = layout.piece_length
        self.length = group.size * length
        self.own = slice(group.rank * length, group.rank * length + layout.owned)
        self.first_id = layout.first_id - group.rank * piece_stride * length
        self.gap = (piece_stride - 1) * length  # The ids that lie between two of its pieces.

    def ids(self, indices: Array) -> Array:
        indices = indices.astype(np.int64)
        return self.first_id + indices + indices // self.piece_length * self.gap

    def expand(self, vector: Array, fill: Any = 0) -> Array:
        """The vectors of the whole axis, by index, with `fill` for dummies. Collective."""
        whole = np.empty((self.length, *vector.shape[1:]), vector.dtype)
        whole[self.own] = vector
        whole[self.own.stop : self.own.start + self.piece_length] = fill
        self.group.allgather_in_place(whole)
        return whole

    def expand_bitmap(self, bitmap: Array) -> Array:
        """The bitmaps of the pieces of the whole axis, joined. Collective."""
        whole = np.empty((self.group.size, len(bitmap)), np.uint64)
        whole[self.group.rank] = bitmap
        self.group.allgather_in_place(whole)
        return whole.ravel()

    def fold(self, whole: Array, combine: np.ufunc = np.add) -> Array:
        """The vector that combines what each process of the axis holds by index. Collective."""
        if self.group.size == 1:
            return whole[self.own]
        pieces = whole.reshape(self.group.size, self.piece_length, *whole.shape[1:])
        others = self.group.others
        received = np.empty((len(others), *pieces.shape[1:]), whole.dtype)
        self.group.transfer([(q, pieces[q]) for q in others], zip(others, received, strict=True))
        total = pieces[self.group.rank]
        for part in received:
            total = combine(total, part, out=part)
        return total[: self.own.stop - self.own.start]


def share_of(count: int, processes: int) -> int:
    """The length of each run when `count` things are cut into a run for each process."""
    return max(-(-count // processes), 1)
