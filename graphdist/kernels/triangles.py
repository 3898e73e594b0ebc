"""The loops of triangle counting. A triangle is u → v → w, each vertex busier than the last."""

from typing import NamedTuple

from numpy import int64, uint64

from graphdist.arrays import Array
from graphdist.kernels.block import Block, slot_count, slot_span, vertex_in
from graphdist.kernels.jit import inline, kernel
from graphdist.kernels.machine import prefetch

_LOOKAHEAD = 4


class Corner(NamedTuple):
    """One corner of the triangles: a list for each index, and the sums that it collects."""

    offsets: Array
    neighbours: Array
    weights: Array
    sums: Array  # int64; a column of triangles and, given weights, one of the opposite edges'


@kernel
def select_below(
    block: Block, keys: Array, bounds: Array, tails: Array, heads: Array, weights: Array
) -> int:
    """List the edges v → w with `keys[w] < bounds[v]`, and return how many there are."""
    kept = uint64(0)
    for slot in range(slot_count(block)):
        v = vertex_in(block, slot)
        bound = bounds[v]
        for edge in range(*slot_span(block, slot)):
            w = block.neighbours[edge]
            tails[kept], heads[kept] = v, w
            if len(weights):
                weights[kept] = block.weights[edge]
            kept += uint64(keys[w] < bound)
    return int(kept)


@inline
def _span(offsets: Array, v: int) -> tuple[uint64, uint64]:
    return uint64(offsets[uint64(v)]), uint64(offsets[uint64(v + 1)])


@kernel
def close_wedges(
    base: tuple[Array, Array, Array],
    low: Corner,
    middle: Corner,
    bounds: Array,
    top_sums: Array,
    marks: Array,
    found: Array,
) -> None:
    """For each u in the `base` list of v, find the w in both u's `low` and v's `middle` list.

    The lists of `low` ascend, and those of `middle` stay below `bounds[v]`. `marks` is all zero,
    before and after; in between it holds the weights of v's edges, which are whole and small.
    """
    offsets, lows, weights = base
    weighted, last = top_sums.shape[1] > 1, len(lows) - 1
    for v in range(len(bounds)):
        first, end = _span(middle.offsets, v)
        if first == end:
            continue
        for edge in range(first, end):
            marks[middle.neighbours[edge]] = middle.weights[edge] if weighted else 1
        bound = bounds[v]

        for k in range(offsets[v], offsets[v + 1]):
            soon = lows[uint64(min(k + 2 * _LOOKAHEAD, last))]
            prefetch(low.offsets, soon)
            prefetch(low.neighbours, low.offsets[lows[uint64(min(k + _LOOKAHEAD, last))]])
            u, count = lows[uint64(k)], uint64(0)
            for edge in range(*_span(low.offsets, u)):
                w = low.neighbours[edge]
                if w >= bound:
                    break
                found[count] = edge
                count += uint64(marks[w] != 0)
            if not count:
                continue
            low.sums[u, 0] += int64(count)
            middle.sums[v, 0] += int64(count)
            for hit in range(count):
                edge = found[hit]
                w = low.neighbours[edge]
                top_sums[w, 0] += 1
                if weighted:
                    low.sums[u, 1] += marks[w]
                    middle.sums[v, 1] += int64(low.weights[edge])
                    top_sums[w, 1] += int64(weights[k])

        for edge in range(first, end):
            marks[middle.neighbours[edge]] = 0
