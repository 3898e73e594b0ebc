"""A model of the bytes that the busiest process holds and sends.

It counts the arrays of a graph whose edges fall evenly; skew only lowers it, as fewer distinct
vertices then turn up in a block. `scripts/bench/study scaling` sets it beside the counters.
"""

import math
from typing import NamedTuple

from graphdist.graph.graph import EDGE_BATCH

PROCESS_BYTES = 300 * 2**20  # Python, MPI and Numba, with room to compile.

_ASSUMED_EDGES_PER_VERTEX = 4
_BYTES_PER_LABEL_MET = 100  # Its place in the hash table, then in the sample sort.
_BYTES_PER_BATCH_EDGE = 32
_BYTES_PER_TUPLE = 20
_BATCHED = ("apsp", "betweenness", "closeness")  # These search from many sources at once.


class Size(NamedTuple):
    """`edges` counts an undirected edge once."""

    vertices: int
    edges: int
    directed: bool
    weighted: bool

    @classmethod
    def of_edges(cls, edges: int, directed: bool, weighted: bool) -> "Size":
        """With a guess at the vertices that is generous for all but roads and meshes."""
        return cls(edges // _ASSUMED_EDGES_PER_VERTEX + 2, edges, directed, weighted)


class Cost:
    """The costs of one process of an R×C grid, in bytes."""

    def __init__(self, size: Size, shape: tuple[int, int]) -> None:
        self._size, (self._rows, self._columns) = size, shape
        self._piece = size.vertices / math.prod(shape)
        self._given = size.edges / math.prod(shape)
        self._stored = self._given * (1 if size.directed else 2)
        self._weight = 8 * size.weighted
        self._column, self._row = (count * self._piece for count in shape)

    def graph(self) -> float:
        """Held for as long as the graph lives: two blocks, and five numbers a vertex."""
        lists = sum(min(12 * n, 16 * _hit(n, self._stored)) + n / 5 for n in self._axes())
        return 2 * (4 + self._weight) * self._stored + lists + 40 * self._piece

    def building(self) -> float:
        """The peak while the graph is built from labelled edges."""
        met = _hit(self._size.vertices, 2 * self._given)
        numbering = (8 + self._weight) * self._given + _BYTES_PER_LABEL_MET * met
        sorting = (12 + 2 * self._weight) * self._stored + 8 * met + 24 * sum(self._axes())
        batch = _BYTES_PER_BATCH_EDGE * min(self._given, EDGE_BATCH)
        return batch + max(numbering, sorting + 24 * self._piece)

    def bfs(self) -> float:
        """The peak of a search, with the graph. Most of its boxes are reserved but not touched."""
        return self.graph() + 8 * (self._column + 2 * self._row) + 20 * self._piece

    def pagerank(self) -> float:
        """The peak of power steps, with the graph."""
        vectors = 8 * (self._column + 2 * self._row) + 56 * self._piece
        return self.graph() + 4 * self._stored + vectors

    def graph500(self) -> float:
        """The peak of the benchmark, which keeps its tuples, and derives lists of light edges."""
        return _BYTES_PER_TUPLE * self._given + max(self.building(), 1.5 * self.graph())

    def command(self, name: str, method: str | None = None) -> float:
        """A generous peak for a whole command. Several derive a second form of the graph."""
        vectors = (512 if name in _BATCHED else 48) * sum(self._axes()) + 200 * self._piece
        matrix = 16 * self._piece * self._size.vertices * (method == "floyd-warshall")
        working = 2 * self.graph() + vectors + matrix
        return PROCESS_BYTES + max(self.building(), working, self.graph500() * (name == "graph500"))

    def sent_by_product(self) -> float:
        """Sent in a step of PageRank: a piece to each other process of the column and the row."""
        return 8 * self._piece * (self._rows + self._columns - 2)

    def sent_by_bfs(self, pulls: int) -> float:
        """Sent in a shallow search: the bitmaps of its `pulls`, and parents found for others."""
        bitmaps = pulls * self._piece / 8 * (self._rows + self._columns - 2)
        return bitmaps + 8 * self._piece * (self._columns - 1) / self._columns

    def _axes(self) -> tuple[float, float]:
        return self._column, self._row


def _hit(count: float, draws: float) -> float:
    """How many of `count` things are hit by `draws` even draws."""
    return -count * math.expm1(-draws / count) if count else 0
