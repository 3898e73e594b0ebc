"""The loops of PageRank that would take NumPy several passes, and the Gauss-Seidel sweep."""

from numpy import uint64

from graphdist.arrays import Array
from graphdist.kernels.block import Block, span
from graphdist.kernels.jit import kernel, summing_kernel
from graphdist.kernels.product import list_total, weight_of


@summing_kernel
def offer(rank: Array, share: Array, offers: Array) -> tuple[float, float]:
    """What each vertex gives for a unit of weight. Returns all the rank, and that of sinks."""
    total = stranded = 0.0
    for v in range(len(rank)):
        offers[v] = rank[v] * share[v]
        total += rank[v]
        stranded += rank[v] * (share[v] == 0)
    return total, stranded


@summing_kernel
def collect(arrived: Array, jump: float, teleport: Array | None, rank: Array) -> float:
    """Replace `rank` by what arrives along edges and by teleport. Returns the L1 change."""
    change = 0.0
    for v in range(len(rank)):
        following = arrived[v] + jump * weight_of(teleport, v)
        change += abs(following - rank[v])
        rank[v] = following
    return change


@kernel
def sweep(
    edges: Block,
    weights: Array | None,
    offers: Array,
    first_source: int,
    first_target: int,
    constant: Array,
    share: Array,
    relaxation: Array | None,
    rank: Array,
) -> float:
    """Update the owned vertices in turn, each from the newest `offers`. Returns the L1 change.

    `relaxation` is one over the diagonal, which solves for what a vertex's loop brings back.
    """
    change = 0.0
    for v in range(len(rank)):
        first, end = span(edges, first_target + v)
        arrived = list_total(edges.neighbours, weights, first, end, offers, 0.0)
        step = (arrived + (constant[v] - rank[v])) * weight_of(relaxation, v)
        rank[v] += step
        offers[uint64(first_source + v)] = rank[v] * share[v]
        change += abs(step)
    return change


@kernel
def find_loop_weights(edges: Block, first_source: int, first_target: int, found: Array) -> None:
    """The weight of the loop at each owned vertex that has one."""
    for v in range(len(found)):
        for edge in range(*span(edges, first_target + v)):
            if edges.neighbours[edge] == first_source + v:
                found[v] = edges.weights[edge]
