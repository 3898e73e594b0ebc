"""Who is tied to whom: a graph without direction, loops or its own weights."""

import numpy as np

from graphdist.graph.assembly import assemble
from graphdist.graph.blocks import NO_WEIGHTS, Edges
from graphdist.graph.graph import Graph
from graphdist.graph.simple import simple_view


def plain_ties(graph: Graph) -> Graph:
    """The simple graph beneath, without weights. Collective, and made once."""
    simple = simple_view(graph)
    return simple.derived(_without_weights) if simple.weighted else simple


def counted_ties(graph: Graph) -> Graph:
    """As `plain_ties`, but in a directed graph a tie weighs 1, or 2 if edges run both ways."""
    return graph.derived(_count_directions) if graph.directed else plain_ties(graph)


def _without_weights(graph: Graph) -> Graph:
    out, into = (block._replace(weights=NO_WEIGHTS) for block in (graph.out_edges, graph.in_edges))
    return Graph(graph.vertices, out, into, graph.has_loop, directed=False, weighted=False)


def _count_directions(graph: Graph) -> Graph:
    parts = (e.where(e.sources != e.targets) for e in graph.stored_edges(graph.vertices.ids))
    ones = (Edges(sources, targets, np.ones(len(sources))) for sources, targets, _ in parts)
    return assemble(graph.vertices, ones, directed=False, weighted=True, duplicates="sum")
