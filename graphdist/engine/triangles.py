"""The triangles at each vertex, by a masked product of the matrix with itself, as in SUMMA.

Vertices are ranked by falling degree and an edge points to its busier end, so a hub has a short
list. A triangle is u → v → w, its *low*, *middle* and *top* corner, and is found once, by the
process that stores its *base* u → v. That process needs the lists of the u in its grid column and
of the v in its grid row. They are too long to hold at once, so there are max(R, C) stages, which
take turns at the ranks of w. A stage gathers a *panel* of O(m/P) edges along each of the two.
"""

from collections import deque

import numpy as np

from graphdist.arrays import Array
from graphdist.comm.group import Group
from graphdist.comm.route import Route
from graphdist.graph.blocks import Edges, Lists
from graphdist.graph.graph import Graph
from graphdist.graph.order import turns_in
from graphdist.kernels.block import Block
from graphdist.kernels.triangles import Corner, close_wedges, select_below

_HUB = 8  # Times the mean degree.


def count_triangles(graph: Graph) -> Array:
    """For each vertex of an undirected graph, a row that starts with its triangles. Collective.

    If the graph has weights, which must be whole numbers from 1 to 255, a second entry sums those
    of the edges opposite the vertex. Loops are in no triangle.
    """
    sources, targets, world, weighted = graph.sources, graph.targets, graph.world, graph.weighted
    stages, width = max(graph.grid_shape), 1 + weighted
    rank = _rank(graph).astype(graph.layout.narrow_int)
    low_rank, middle_rank = sources.expand(rank), targets.expand(rank)
    base = deque([_select(graph.in_edges, -low_rank, -middle_rank)])
    base_lists = tuple(Lists.collect(base, targets.length, weighted))

    sums = np.zeros((len(rank), width), np.int64)
    low_sums = np.zeros((sources.length, width), np.int64)
    middle_sums = np.zeros((targets.length, width), np.int64)
    length = graph.vertex_count // stages + 1
    for stage in range(stages):
        low_places, low_bounds = _places_in(stage, stages, low_rank)
        middle_places, middle_bounds = _places_in(stage, stages, middle_rank)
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


def _rank(graph: Graph) -> Array:
    """The busiest vertex first. Without hubs any order keeps the lists short, and spares a sort."""
    count, positions = graph.vertex_count, graph.vertices.positions
    if graph.max_degree * count <= _HUB * graph.stored_count:
        return positions
    return turns_in("degree", graph.world, count, positions, graph.out_degree)


def _places_in(stage: int, stages: int, ranks: Array) -> tuple[Array, Array]:
    """Each vertex's place among a stage's, or none; and how many of the stage's are busier."""
    places = ranks // stages
    turns = ranks - places * stages
    return np.where(turns == stage, places, np.iinfo(ranks.dtype).max), places + (turns > stage)


def _select(block: Block, keys: Array, bounds: Array) -> Edges:
    edges = Edges(*map(np.empty_like, (block.neighbours, block.neighbours, block.weights)))
    count = select_below(block, keys, bounds, *edges)
    return Edges(*(array[:count] for array in edges))


def _panel(
    group: Group, block: Block, places: Array, bounds: Array, *, turned: bool
) -> deque[Edges]:
    """The group's edges from an index to the place of a busier vertex; or `turned` round."""
    tails, heads, weights = _select(block, places, bounds)
    heads = places.astype(np.uint32)[heads]
    mine = (heads, tails, weights) if turned else (tails, heads, weights)
    return deque([Edges(*map(group.allgather, mine))])


def _totals_at(world: Group, sums: Array, wanted: Array) -> Array:
    """The `wanted` rows of the total of every process's `sums`. Rows of zeros do not travel."""
    rows = np.flatnonzero(sums[:, 0])
    totals = np.zeros((len(sums) // world.size + 1, sums.shape[1]), np.int64)
    route = Route(world, rows % world.size)
    np.add.at(totals, route.send(rows // world.size), route.send(sums[rows]))
    route = Route(world, wanted % world.size)
    return route.reply(totals[route.send(wanted // world.size)])
