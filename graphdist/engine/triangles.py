"""The triangles at each vertex, by a masked product of the matrix with itself, as in SUMMA.

Vertices are ranked by falling degree and an edge points to its busier end, so a hub has a short
list, and a triangle is found once: as u → v → w, by the process that stores u → v. It needs
the lists of the u in its grid column and of the v in its grid row. Those are too long to hold at
once, so there are max(R, C) stages, which take turns at the ranks of w. A stage gathers two
*panels* of O(m/P) edges, one along the column and one along the row.
"""

from collections import deque

import numpy as np

from graphdist.arrays import Array
from graphdist.comm.group import Group
from graphdist.comm.route import Route
from graphdist.graph.blocks import Edges, Lists
from graphdist.graph.graph import Graph
from graphdist.graph.order import Order, turns_in
from graphdist.kernels.block import Block
from graphdist.kernels.triangles import Corner, close_wedges, select_below

_HUB = 8  # Times the mean degree.


def count_triangles(graph: Graph) -> Array:
    """For each vertex of an undirected graph, a row that starts with its triangles. Collective.

    If the graph has weights, which must be whole numbers from 1 to 255, a second entry sums those
    of the edges opposite the vertex. Loops are in no triangle.
    """
    sources, targets, world, weighted = graph.sources, graph.targets, graph.world, graph.weighted
    count, stages, width = graph.vertex_count, max(graph.grid_shape), 1 + weighted
    has_hubs = graph.max_degree * count > _HUB * graph.stored_count  # Else any ranking will do.
    order: Order = "degree" if has_hubs else "natural"
    rank = turns_in(order, world, count, graph.vertices.positions, graph.out_degree)
    rank = rank.astype(graph.layout.narrow_int)
    low_rank, middle_rank = sources.expand(rank), targets.expand(rank)
    base = deque([_select(graph.in_edges, -low_rank, -middle_rank)])
    base_lists = tuple(Lists.collect(base, targets.length, weighted))

    sums = np.zeros((len(rank), width), np.int64)
    low_sums, middle_sums = (
        np.zeros((axis.length, width), np.int64) for axis in (sources, targets)
    )
    length = count // stages + 1
    for stage in range(stages):
        (low_places, low_bounds), (middle_places, middle_bounds) = (
            _places_in(stage, stages, ranks) for ranks in (low_rank, middle_rank)
        )
        panel = _panel(sources.group, graph.out_edges, middle_places, low_bounds, turned=True)
        low = Lists.collect(panel, length, weighted).transposed(sources.length)
        panel = _panel(targets.group, graph.in_edges, low_places, middle_bounds, turned=False)
        middle = Lists.collect(panel, targets.length, weighted)

        top_sums = np.zeros((length, width), np.int64)
        corners = Corner(*low, low_sums), Corner(*middle, middle_sums)
        scratch = np.zeros(length, np.uint8), np.empty(length, np.uint64)
        close_wedges(base_lists, *corners, middle_bounds, top_sums, *scratch)
        del low, middle, corners
        staged = np.flatnonzero(rank % stages == stage)
        sums[staged] = _totals_at(world, top_sums, rank[staged] // stages)
    return sums + sources.fold(low_sums) + targets.fold(middle_sums)


def _places_in(stage: int, stages: int, ranks: Array) -> tuple[Array, Array]:
    """Each vertex's place among a stage's, or none; and how many of the stage's are busier."""
    places = ranks // stages
    turns = ranks - places * stages
    return np.where(turns == stage, places, np.iinfo(ranks.dtype).max), places + (turns > stage)


def _select(block: Block, keys: Array, bounds: Array) -> Edges:
    room = len(block.neighbours)
    edges = Edges(
        np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty_like(block.weights)
    )
    count = select_below(block, keys, bounds, *edges)
    return Edges(*(array[:count] for array in edges))


def _panel(
    group: Group, block: Block, places: Array, bounds: Array, *, turned: bool
) -> deque[Edges]:
    """The group's edges from an index to the place of a busier vertex; or `turned` round."""
    tails, heads, weights = _select(block, places, bounds)
    ends = tails, places.astype(np.uint32)[heads]
    return deque([Edges(*map(group.allgather, (*ends[:: -1 if turned else 1], weights)))])


def _totals_at(world: Group, sums: Array, wanted: Array) -> Array:
    """The `wanted` rows of the total of every process's `sums`. Rows of zeros do not travel."""
    rows = np.flatnonzero(sums[:, 0])
    totals = np.zeros((len(sums) // world.size + 1, sums.shape[1]), np.int64)
    route = Route(world, rows % world.size)
    np.add.at(totals, route.send(rows // world.size), route.send(sums[rows]))
    route = Route(world, wanted % world.size)
    return route.reply(totals[route.send(wanted // world.size)])
