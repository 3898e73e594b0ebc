"""The random surfer, whose long-run whereabouts are the PageRank.

With probability c, the damping, the surfer follows an out-edge, chosen by weight. Otherwise, and
always from a sink, it jumps to a vertex drawn from v, the teleport vector. So a step makes of x

    c·Pᵀx + jump·v,  where jump = (1 − c)·(all rank) + c·(the rank of sinks).

That keeps the sum of x, whatever it is. A step is one product and two small reductions.
"""

import functools

import numpy as np

from graphdist.algorithms.ranking.inputs import out_weights
from graphdist.arrays import Array
from graphdist.engine.linear import System
from graphdist.engine.product import Direction, Product, transposed
from graphdist.graph.graph import Graph
from graphdist.kernels import pagerank as kernels


class Surfer:
    """`teleport` sums to 1, or is None for all vertices alike. Methods are collective."""

    def __init__(
        self,
        graph: Graph,
        damping: float,
        teleport: Array | None,
        weighted: bool,
        direction: Direction,
        out_weight: Array | None = None,
    ) -> None:
        self.graph, self.world, self.damping, self.weighted = graph, graph.world, damping, weighted
        self._uneven = teleport
        self._even = 1 / max(graph.vertex_count, 1) if teleport is None else 1.0
        self.teleport = np.broadcast_to(
            self._even if teleport is None else teleport, graph.layout.owned
        )
        if out_weight is None:
            out_weight = out_weights(graph, weighted)
        # The part of its rank that a vertex sends along an edge, for each unit of weight.
        self.share = damping / np.where(out_weight > 0, out_weight, np.inf)
        self._forward = Product(graph, weighted=weighted, direction=direction)
        self._plan_backward = functools.partial(
            Product, transposed(graph), weighted=weighted, direction=direction
        )
        self.products = 0

    def step(self, rank: Array) -> float:
        """Take a power step in place. Returns its L1 change, were the rank to sum to 1."""
        total, jump = self._offer(rank)
        arrived = self._forward.apply()
        change = kernels.collect(arrived, jump * self._even, self._uneven, rank)
        return self._relative(change, total)

    def sweep(self, rank: Array) -> float:
        """As `step`, but within a process each vertex sees the new rank of those before it."""
        graph, product = self.graph, self._forward
        total, jump = self._offer(rank)
        constant = product.apply_elsewhere()
        constant += jump * self._even if self._uneven is None else jump * self._uneven
        change = kernels.sweep(
            graph.in_edges,
            graph.in_edges.weights if self.weighted else None,
            product.expanded,
            graph.sources.own.start,
            graph.targets.own.start,
            constant,
            self.share,
            self._inverse_diagonal,
            rank,
        )
        return self._relative(change, total)

    def jump(self, rank: Array) -> float:
        return self._offer(rank)[1]

    def system(self) -> System:
        """I − c·Pᵀ. Jumps add only a multiple of v, so its solution for v is one of the rank."""
        backward, inverse = functools.cache(self._plan_backward), self._inverse_diagonal

        def times(x: Array) -> Array:
            self.products += 1
            np.multiply(self.share, x, out=self._forward.operand)
            return x - self._forward.apply()

        def transposed_times(x: Array) -> Array:
            self.products += 1
            return x - self.share * backward()(x)

        return System(
            self.world, times, transposed_times, lambda x: x if inverse is None else inverse * x
        )

    @functools.cached_property
    def _inverse_diagonal(self) -> Array | None:
        """Of I − c·Pᵀ. None if the graph has no loops, which makes it all ones."""
        graph = self.graph
        if not graph.loop_count:
            return None
        loops = graph.has_loop.astype(float)
        if self.weighted:
            own = graph.sources.own.start, graph.targets.own.start
            kernels.find_loop_weights(graph.in_edges, *own, loops)
        return 1 / (1 - self.share * loops)

    def _offer(self, rank: Array) -> tuple[float, float]:
        """Load the product's operand. Returns all the rank, and the part of it that jumps."""
        sums = kernels.offer(rank, self.share, self._forward.operand)
        total, stranded = self.world.sum(np.array(sums)).tolist()
        return total, (1 - self.damping) * total + self.damping * stranded

    def _relative(self, change: float, total: float) -> float:
        self.products += 1
        return self.world.sum(change) / total if total else 0.0
