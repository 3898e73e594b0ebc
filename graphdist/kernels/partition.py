"""The per-edge loops of coarsening and refinement. Blocks list the edges by target."""

from numpy import uint64

from graphdist.arrays import Array
from graphdist.kernels.block import Block, slot_count, slot_span, span, vertex_in
from graphdist.kernels.jit import inline, kernel
from graphdist.kernels.random import mix

# A rating is raised by up to this share at random, which breaks ties and long rising chains.
_JITTER = 0.25 / 2**52
_INDEX, _DESTINATION, _PRIORITY = 0, 2, 3


@inline
def _weight(block: Block, edge: uint64) -> float:
    return block.weights[edge] if len(block.weights) else 1.0


@kernel
def rate_neighbours(
    block: Block,
    sources: tuple[Array, Array],
    targets: tuple[Array, Array],
    limit: float,
    ratings: Array,
    favourites: Array,
) -> None:
    """Each target's best source by weight² over the product of their sizes, and that rating.

    Both axes give (sizes, random tags). A vertex of size 0 takes no part, nor a pair larger than
    `limit`. An edge has the same rating from either end.
    """
    (source_sizes, source_tags), (target_sizes, target_tags) = sources, targets
    for slot in range(slot_count(block)):
        v = vertex_in(block, slot)
        size, best, favourite = target_sizes[v], 0.0, 0
        if size == 0:
            continue
        for edge in range(*slot_span(block, slot)):
            u = block.neighbours[edge]
            other = source_sizes[u]
            if other > 0 and size + other <= limit:
                weight = _weight(block, edge)
                jitter = (mix(source_tags[u] + target_tags[v]) >> uint64(12)) * _JITTER
                rating = weight * weight / (size * other) * (1 + jitter)
                favourite = u if rating > best else favourite
                best = max(best, rating)
        ratings[v], favourites[v] = best, favourite


@kernel
def foresee_gains(
    block: Block, part: Array, sources: Array, targets: Array, plan_of: Array, gains: Array
) -> None:
    """What each plan of `targets` takes off the cut once those of a higher priority are made.

    A plan is a row of floats: an index, its origin, its destination and a priority. `part` and
    `plan_of` are by source index. The latter is zero before and after, and counts rows from 1.
    """
    for k in range(len(sources)):
        plan_of[uint64(sources[k, _INDEX])] = k + 1
    for k in range(len(targets)):
        v, origin, destination, priority = targets[k]
        gain = 0.0
        for edge in range(*span(block, uint64(v))):
            u = block.neighbours[edge]
            there = part[u]
            if plan_of[u] and sources[plan_of[u] - 1, _PRIORITY] > priority:
                there = sources[plan_of[u] - 1, _DESTINATION]
            gain += _weight(block, edge) * ((there == destination) - (there == origin))
        gains[k] = gain
    for k in range(len(sources)):
        plan_of[uint64(sources[k, _INDEX])] = 0
