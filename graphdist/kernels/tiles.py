"""A block's edges cut into tiles, within which a product reads and writes only cached entries."""

from typing import NamedTuple

from numpy import uint64

from graphdist.arrays import Array
from graphdist.kernels.block import Block, slot_span, vertex_in
from graphdist.kernels.jit import inline, kernel

# A tile spans 2¹⁶ sources, which are read in order, and 2¹⁵ targets, which fit a level-2 cache.
SOURCE_BITS, TARGET_BITS = 16, 15


class Tiles(NamedTuple):
    """Within a tile, edges ascend by source. So one long loop walks them, with no branch to miss,
    and successive edges seldom wait for the same target."""

    bounds: Array  # int64, by tile: its first source, first target, first edge and end edge
    edges: Array  # uint32, by edge: both ends, counted from the tile's corner
    weights: Array  # float64, by edge; or empty


@inline
def ends_of(edge: int) -> tuple[uint64, uint64]:
    return uint64(edge) >> uint64(16), uint64(edge) & uint64(0xFFFF)


@kernel
def count_by_tile(targets: Array, counts: Array) -> None:
    for target in targets:
        counts[target >> TARGET_BITS] += 1


@kernel
def sort_by_tile(
    block: Block, first_slot: int, end_slot: int, cursors: Array, edges: Array, weights: Array
) -> None:
    """Deal the lists of one band of sources to its tiles, which start at `cursors`."""
    for slot in range(first_slot, end_slot):
        source = (vertex_in(block, slot) % 2**SOURCE_BITS) << 16
        for edge in range(*slot_span(block, slot)):
            target = uint64(block.neighbours[edge])
            tile = target >> uint64(TARGET_BITS)
            place = uint64(cursors[tile])
            cursors[tile] += 1
            edges[place] = source | block.neighbours[edge] % 2**TARGET_BITS
            if len(weights):
                weights[place] = block.weights[edge]
