"""A graph as LDBC Graphalytics sees the neighbours of a vertex."""

import numpy as np

from graphdist.graph.assembly import assemble
from graphdist.graph.blocks import Edges
from graphdist.graph.graph import Graph


def ties_of(graph: Graph) -> Graph:
    """The undirected graph without loops or given weights. Collective, and computed once.

    If the graph is directed, a tie weighs 1, or 2 where edges run both ways.
    """
    return graph.derived(_count_directions)


def _count_directions(graph: Graph) -> Graph:
    if not (graph.directed or graph.weighted or graph.loop_count):
        return graph
    parts = (e.where(e.sources != e.targets) for e in graph.distinct_edges(graph.vertices.ids))
    ones = (Edges(sources, targets, np.ones(len(sources))) for sources, targets, _ in parts)
    return assemble(graph.vertices, ones, directed=False, weighted=graph.directed, duplicates="sum")
