"""Loops that check a result against every edge. They share no logic with the algorithms."""

import numpy as np

from graphdist.arrays import Array
from graphdist.kernels.block import Block, slot_count, slot_span, vertex_in
from graphdist.kernels.jit import kernel


@kernel
def inspect_levels(
    in_edges: Block,
    source_ids: Array,
    source_levels: Array,
    target_levels: Array,
    target_parents: Array,
    has_parent_edge: Array,
    has_shortcut: Array,
) -> None:
    """Mark the targets whose parent is a source one level up, and those that a source undercuts."""
    for slot in range(slot_count(in_edges)):
        target = vertex_in(in_edges, slot)
        level = target_levels[target]
        for edge in range(*slot_span(in_edges, slot)):
            source = in_edges.neighbours[edge]
            if source_levels[source] < 0:
                continue
            if level < 0 or level > source_levels[source] + 1:
                has_shortcut[target] = True
            if source_ids[source] == target_parents[target] and level == source_levels[source] + 1:
                has_parent_edge[target] = True


@kernel
def inspect_distances(
    in_edges: Block,
    source_ids: Array,
    source_distances: Array,
    target_distances: Array,
    target_parents: Array,
    has_parent_edge: Array,
    has_shortcut: Array,
) -> None:
    """Mark the targets that lie just one edge beyond their parent, and those with a shortcut."""
    for slot in range(slot_count(in_edges)):
        target = vertex_in(in_edges, slot)
        for edge in range(*slot_span(in_edges, slot)):
            source = in_edges.neighbours[edge]
            weight = in_edges.weights[edge] if len(in_edges.weights) else 1.0
            length = source_distances[source] + weight
            if length < target_distances[target]:
                has_shortcut[target] = True
            elif length == target_distances[target] < np.inf:
                has_parent_edge[target] |= source_ids[source] == target_parents[target]
