"""The border of a piece. Within it, a process can follow edges without messages."""

import numpy as np

from graphdist.arrays import Array
from graphdist.graph.graph import Graph
from graphdist.kernels.border import mark_border


def on_border(graph: Graph) -> Array:
    """The boolean vector of the vertices that have an edge to another piece. Local."""
    border = np.empty(graph.layout.owned, bool)
    firsts = graph.sources.own.start, graph.targets.own.start
    mark_border(graph.out_edges, *firsts, graph.out_degree, border)
    return border


def is_narrow(graph: Graph, border: Array) -> bool:
    """Whether most edges start off the `border`, so that work within pieces pays. Collective."""
    return bool(2 * graph.world.sum(graph.out_degree[border].sum()) <= graph.stored_count)
