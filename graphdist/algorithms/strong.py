"""Strong components, by trimming, one forward-backward search, and colouring.

The unsettled vertices lie in parts, and no component spans two of them.

- Trimming settles the vertices that no cycle leads to or from, each as a component of its own.
- What a busy pivot reaches and is reached from is its component, which is usually the giant one.
- Colouring gives each vertex the least colour that reaches it. A vertex that keeps its own colour
  settles those of that colour that reach it back, and the colours are the next parts. Colours are
  pseudo-random, so that a chain of components falls apart in O(log n) expected passes.

Every step is a `Cascade`. Slota, Rajamanickam and Madduri, "BFS and coloring-based parallel
algorithms for strongly connected components and related problems", IPDPS 2014.
"""

import numpy as np

from graphdist.algorithms.verification import require
from graphdist.arrays import Array
from graphdist.engine.cascade import DRY, Cascade, highest
from graphdist.engine.forest import Forest, Sets
from graphdist.graph.assembly import assemble
from graphdist.graph.blocks import Edges
from graphdist.graph.graph import Graph
from graphdist.kernels.random import draw_each

_SETTLED = -1


def strong_components(graph: Graph) -> tuple[Sets, int]:
    """The components, and the rounds of messages that they took."""
    forward, backward = Cascade(graph), Cascade(graph.reversed)
    ids = graph.vertices.ids
    root, part = ids.copy(), np.zeros_like(ids)

    def trim() -> Array:
        """Returns the vertices that are still unsettled."""
        for cascade in (forward, backward):
            part[cascade.trim(part)] = _SETTLED
        return part != _SETTLED

    unsettled = trim()
    pivot = highest(graph, 1.0 * graph.in_degree * graph.out_degree * unsettled)
    is_pivot = np.isin(ids, pivot)
    below = forward.reach(is_pivot, within=unsettled)
    giant = backward.reach(is_pivot, within=below) & unsettled
    part[below & unsettled] = 1
    root[giant], part[giant] = pivot, _SETTLED

    own_colour = _colours(graph)
    while graph.world.any((unsettled := trim()).any()):
        colour = forward.flood(own_colour, unsettled, part)
        part[unsettled] = colour[unsettled]
        kept = unsettled & (colour == own_colour)
        reached_by = backward.flood(np.where(kept, ids, DRY), kept, part)
        found = reached_by != DRY
        root[found], part[found] = reached_by[found], _SETTLED

    forest = Forest(graph.vertices)
    forest.hook(np.flatnonzero(root != ids), root[root != ids])
    return forest.sets(), forward.rounds + backward.rounds


def _colours(graph: Graph) -> Array:
    """Distinct numbers that are not negative: random high bits above each vertex's position."""
    positions, bits = graph.vertices.positions, graph.vertex_count.bit_length()
    draws = np.empty_like(positions)
    draw_each(0, positions, draws)
    return (draws & (2 ** (62 - bits) - 1)) << bits | positions


def verify_strong(graph: Graph, name: Array) -> None:
    """Each component must hold together both ways, and the edges between them have no cycle."""
    vertices = graph.vertices
    require(graph, name <= vertices.positions, "is less than the name of its component")
    names_it = name == vertices.positions
    start = np.where(names_it, 0, DRY)
    for way, word in ((graph, "from"), (graph.reversed, "to")):
        reached = Cascade(way).flood(start, names_it, name.astype(np.int64)) == 0
        require(graph, reached, f"has no path {word} the vertex that names its component")

    names, places = np.unique(name, return_inverse=True)
    edges = graph.stored_edges(vertices.ids_at(names.astype(np.int64))[places])
    between = (Edges(u, v).where(u != v) for u, v, _ in edges)
    condensed = assemble(vertices, between, directed=True, weighted=False)
    part = np.zeros(vertices.owned, np.int64)
    for way in (condensed, condensed.reversed):
        part[Cascade(way).trim(part)] = _SETTLED
    require(graph, part == _SETTLED, "names a component on or between cycles of components")
