"""Cutting a process's edges into `Tiles`."""

import itertools

import numpy as np

from graphdist.arrays import offsets_of
from graphdist.graph.blocks import slot_vertices
from graphdist.graph.graph import Graph
from graphdist.kernels.tiles import SOURCE_BITS, TARGET_BITS, Tiles, count_by_tile, sort_by_tile


def cut_into_tiles(graph: Graph, weighted: bool) -> Tiles:
    """A second copy of the edges stored here: 4 bytes each, and 8 more if `weighted`. Local."""
    block = graph.out_edges
    edges, weights = np.empty_like(block.neighbours), np.empty(len(block.weights) * weighted)
    corners = np.arange(0, graph.sources.length, 2**SOURCE_BITS, dtype=np.uint32)
    bands = [*np.searchsorted(slot_vertices(block), corners), len(block.leaders)]

    bounds = []
    for corner, (first, end) in zip(corners, itertools.pairwise(bands), strict=True):
        counts = np.zeros((graph.targets.length >> TARGET_BITS) + 1, np.int64)
        count_by_tile(block.neighbours[block.offsets[first] : block.offsets[end]], counts)
        starts, used = block.offsets[first] + offsets_of(counts), np.flatnonzero(counts)
        columns = np.full_like(used, corner), used << TARGET_BITS, starts[used], starts[used + 1]
        bounds.append(np.column_stack(columns))
        sort_by_tile(block, first, end, starts, edges, weights)

    # Tiles with the same targets follow each other, so that those stay in the cache.
    table = np.concatenate(bounds)
    return Tiles(table[np.argsort(table[:, 1], kind="stable")], edges, weights)
