"""A graph whose vertices merge into trees, for Borůvka's algorithm.

Edges stay on the process that stores them, as *links* between the trees that it numbers locally.
A link within one tree is dropped. Elsewhere a tree goes by the id of its root.
"""

import numpy as np

from graphdist.arrays import Array
from graphdist.comm.route import Route
from graphdist.engine.forest import Forest, distinct
from graphdist.engine.nodes import Nodes
from graphdist.graph.blocks import Edges
from graphdist.graph.graph import Graph
from graphdist.kernels import contraction as kernels
from graphdist.kernels.contraction import Links

# Deciding for a tree by messages costs about as much as looking at this many links.
_LINKS_PER_MESSAGE = 32


class Contraction:
    """Direction and loops are ignored. Edges come out by position, the lesser end first."""

    def __init__(self, graph: Graph) -> None:
        """Collective."""
        self._graph = graph
        nodes, narrow = Nodes(graph), graph.layout.narrow_int
        room = len(graph.out_edges.neighbours) + 1  # What is not written takes no memory.
        links = Links(*np.empty((2, room, 2), narrow), np.empty(room))
        positions = nodes.expand(graph.vertices.positions.astype(narrow))
        count = kernels.list_links(
            graph.out_edges, nodes.frame, positions, not graph.directed, links
        )
        self._links = _rows(links, slice(count))
        self._roots = nodes.all_ids()
        self._border = np.ones(nodes.count, bool)
        self._border[: graph.layout.owned] = _is_on_border(graph)

    def any_links(self) -> bool:
        """Collective."""
        return self._graph.world.any(len(self._links.weights))

    def merge_inner_trees(self) -> list[Edges]:
        """Run ahead with the trees whose links are all here, while that pays. Local.

        Each takes its lightest link. Returns those edges.
        """
        edges = []
        while np.count_nonzero(~self._border) * _LINKS_PER_MESSAGE > len(self._links.weights) > 0:
            lightest = _lightest(self._links, len(self._roots))
            numbers = np.empty(len(lightest), self._links.trees.dtype)
            taken = np.empty_like(lightest)
            joins = kernels.join_inner(self._links, lightest, self._border, numbers, taken)
            edges.append(_edges(self._links, taken[:joins]))
            count = kernels.renumber(numbers, lightest, self._roots, self._border)
            self._roots, self._border = self._roots[:count], self._border[:count]
            self._contract(numbers)
        return edges

    def lightest_links(self) -> tuple[Array, Array, Edges]:
        """The own roots that have links, the root across the lightest, and its edge. Collective."""
        vertices = self._graph.vertices
        lightest = _lightest(self._links, len(self._roots))
        trees = self._linked = np.flatnonzero(lightest >= 0)
        offers = _rows(self._links, lightest[trees])
        across = self._roots[offers.trees[:, 0] ^ offers.trees[:, 1] ^ trees]

        route = Route(vertices.world, vertices.layout.owners(self._roots[trees]))
        roots, places = distinct(route.send(self._roots[trees]))
        places = places.astype(offers.trees.dtype).reshape(-1, 1)
        offers = Links(places, route.send(offers.ends), route.send(offers.weights))
        best = _lightest(offers, len(roots))
        return roots, route.send(across)[best], _edges(offers, best)

    def merge(self, forest: Forest) -> None:
        """Merge the trees as they were hooked since `lightest_links`. Collective."""
        numbers = np.empty(len(self._roots), self._links.trees.dtype)
        self._roots, numbers[self._linked] = distinct(forest.parents(self._roots[self._linked]))
        self._contract(numbers)

    def _contract(self, numbers: Array) -> None:
        self._links = _rows(self._links, slice(kernels.contract(self._links, numbers)))


def _is_on_border(graph: Graph) -> Array:
    """The vertices that cannot run ahead: those with a neighbour in another piece, or with none."""
    border = (graph.out_degree == 0) & (graph.in_degree == 0)
    for way in (graph, graph.reversed)[: 1 + graph.directed]:
        starts = way.sources.own.start, way.targets.own.start
        kernels.mark_border(way.out_edges, *starts, way.layout.piece_length, way.out_degree, border)
    return border


def _lightest(links: Links, trees: int) -> Array:
    lightest = np.empty(trees, np.int64)
    kernels.find_lightest(links, lightest, np.empty(trees))
    return lightest


def _rows(links: Links, rows: Array | slice) -> Links:
    if isinstance(rows, slice):
        return Links(*(column[rows] for column in links))
    return Links(*(column.take(rows, axis=0) for column in links))


def _edges(links: Links, rows: Array) -> Edges:
    return Edges(*links.ends.take(rows, axis=0).T, links.weights.take(rows))
