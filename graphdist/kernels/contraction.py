"""The local work of Borůvka's algorithm: see `engine.contraction`."""

from typing import NamedTuple

from numpy import inf, uint64

from graphdist.arrays import Array
from graphdist.kernels.block import Block, slot_count, slot_span, span, vertex_in
from graphdist.kernels.forest import find
from graphdist.kernels.jit import inline, kernel
from graphdist.kernels.nodes import Frame, source_node, target_node


class Links(NamedTuple):
    """Edges between trees. They are ordered by weight, then by `ends`, so no two are equal."""

    trees: Array  # a row for each edge: the local numbers of the trees that it touches
    ends: Array  # a row for each edge: the lesser position and the greater
    weights: Array


@kernel
def mark_border(
    edges: Block, start: int, other_start: int, length: int, degree: Array, border: Array
) -> None:
    """Mark the own vertices that have a neighbour outside the piece, which is `length` long."""
    for v in range(len(degree)):
        first, end = span(edges, start + v)
        if end - first != degree[v]:
            border[v] = True
        elif first < end:
            lowest, highest = edges.neighbours[first], edges.neighbours[end - uint64(1)]
            border[v] |= lowest < other_start or highest >= other_start + length


@kernel
def list_links(edges: Block, frame: Frame, positions: Array, mirrored: bool, links: Links) -> int:
    """List the edges but loops, between nodes; return their number. `links` needs a spare row.

    Of an edge that is `mirrored`, one direction is listed. Parity picks it, to keep the load even.
    """
    count = uint64(0)
    for slot in range(slot_count(edges)):
        source = source_node(frame, vertex_in(edges, slot))
        u = positions[source]
        for edge in range(*slot_span(edges, slot)):
            target = target_node(frame, edges.neighbours[edge])
            v = positions[target]
            links.trees[count, 0], links.trees[count, 1] = source, target
            links.ends[count, 0], links.ends[count, 1] = min(u, v), max(u, v)
            links.weights[count] = edges.weights[edge] if len(edges.weights) else 1.0
            count += uint64((u != v) & ((not mirrored) | ((u < v) == ((u ^ v) & 1))))
    return int(count)


@inline
def _ends_first(ends: Array, one: int, other: int) -> bool:
    if ends[one, 0] != ends[other, 0]:
        return ends[one, 0] < ends[other, 0]
    return ends[one, 1] < ends[other, 1]


@kernel
def find_lightest(links: Links, lightest: Array, weight: Array) -> None:
    """The first link of each tree in the order of links, or -1, and its weight."""
    for tree in range(len(lightest)):
        lightest[tree], weight[tree] = -1, inf
    for link in range(len(links.weights)):
        offer = links.weights[link]
        for side in range(links.trees.shape[1]):
            tree = uint64(links.trees[link, side])
            if offer <= weight[tree] and (
                offer < weight[tree]
                or lightest[tree] < 0
                or _ends_first(links.ends, link, lightest[tree])
            ):
                lightest[tree], weight[tree] = link, offer


@kernel
def join_inner(links: Links, lightest: Array, border: Array, parent: Array, taken: Array) -> int:
    """Join each tree off the border along its lightest link. List those links; return how many."""
    for tree in range(len(parent)):
        parent[tree] = tree
    count = 0
    for tree in range(len(parent)):
        link = lightest[tree]
        if link >= 0 and not border[tree]:
            one, other = find(parent, links.trees[link, 0]), find(parent, links.trees[link, 1])
            parent[max(one, other)] = min(one, other)
            taken[count] = link
            count += one != other  # Two trees may choose the same link.
    return count


@kernel
def renumber(parent: Array, lightest: Array, roots: Array, border: Array) -> int:
    """Turn `parent` into new numbers for the joined trees that had links; return their count.

    `roots` and `border` close up to match. Other processes know a tree by its vertex on the border,
    so that becomes the root.
    """
    count = 0
    for tree in range(len(parent)):
        if lightest[tree] < 0:
            continue
        if parent[tree] == tree:
            parent[tree], roots[count], border[count] = count, roots[tree], border[tree]
            count += 1
        else:
            parent[tree] = number = parent[uint64(parent[tree])]
            if border[tree]:
                roots[number], border[number] = roots[tree], True
    return count


@kernel
def contract(links: Links, numbers: Array) -> int:
    """Give the trees new numbers, and drop the links within one; return how many remain."""
    kept = uint64(0)
    for link in range(len(links.weights)):
        one, other = numbers[uint64(links.trees[link, 0])], numbers[uint64(links.trees[link, 1])]
        links.trees[kept, 0], links.trees[kept, 1] = one, other
        links.ends[kept, 0], links.ends[kept, 1] = links.ends[link, 0], links.ends[link, 1]
        links.weights[kept] = links.weights[link]
        kept += uint64(one != other)
    return int(kept)
