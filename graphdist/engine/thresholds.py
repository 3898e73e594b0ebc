"""How the stepping methods choose their next threshold, and their parameters. All is collective."""

import math
from typing import NamedTuple

import numpy as np

from graphdist.arrays import Array
from graphdist.engine.stepping import OutEdges, Stepping, light_edges
from graphdist.graph.blocks import list_lengths, slot_vertices
from graphdist.graph.graph import Graph

_WEIGHT_SAMPLE = 4096
_SAMPLES_BELOW_THRESHOLD = 32


class Weights(NamedTuple):
    """The `least` weight of a graph, and estimates that leave out zeros and infinities.

    `degree` is the mean over the vertices that have an out-edge.
    """

    least: float
    median: float
    mean: float
    degree: float


def survey_weights(graph: Graph) -> Weights:
    weights = graph.out_edges.weights
    least = graph.world.min(weights.min(initial=np.inf)) if graph.weighted else 1.0
    sample = graph.world.allgather(weights[:: graph.stored_count // _WEIGHT_SAMPLE + 1].copy())
    sample = sample[(sample > 0) & (sample < np.inf)]
    sample = sample if len(sample) else np.ones(1)
    median, mean = np.sort(sample)[len(sample) // 2], np.sum(sample / len(sample))
    degree = graph.stored_count / max(graph.world.sum(np.count_nonzero(graph.out_degree)), 1)
    return Weights(least, float(median), float(mean), max(degree, 1))


def end_of_bucket(search: Stepping, delta: float) -> float:
    """The greatest distance in the first bucket [iΔ, (i + 1)Δ) that is not empty."""
    start = search.least - math.fmod(search.least, delta)
    return max(math.nextafter(start + delta, 0), search.least)  # Δ may vanish in the rounding.


def rho_th_distance(search: Stepping, rho: int) -> float:
    """About the ρ-th smallest distance in the frontier; the largest if it has fewer."""
    stride = -(-rho // _SAMPLES_BELOW_THRESHOLD)
    wanted = rho // stride
    least = np.sort(search.distance[search.frontier()[::stride]])[:wanted]
    return float(np.sort(search.graph.world.allgather(least))[:wanted].max(initial=-np.inf))


@np.errstate(over="ignore")
def least_reach(search: Stepping, radius: Array) -> float:
    """The least distance(v) + radius(v) over the frontier."""
    frontier = search.frontier()
    reach = search.distance[frontier] + radius[frontier]
    return search.graph.world.min(reach.min(initial=np.inf))


def suited_delta(graph: Graph) -> float:
    """A Δ for which a vertex has about one light edge, and far more where the graph is thin."""
    _, _, mean, degree = graph.derived(survey_weights)
    delta = mean * (4 / degree + (16 if degree < 4 else 0))
    return float(f"{min(max(delta, 1e-300), 1e300):.2g}")


def light_edges_for(graph: Graph, delta: float) -> OutEdges | None:
    """Only the graph's own Δ keeps its copy, so that trying many others does not fill memory."""
    if delta == suited_delta(graph):
        return graph.derived(light_edges, delta)
    return light_edges(graph, delta)


@np.errstate(over="ignore")
def radii(graph: Graph, rho: int) -> Array:
    """An estimate of each vertex's distance to its ρ-th nearest; infinite if no edge leaves it.

    Were a vertex's weights spread evenly up to the heaviest, its ρ-th edge would weigh
    ρ · heaviest / degree. The radius of v is the least sum of that figure, for any u, and the
    distance from v to u: one search backwards from all vertices at once.
    """
    block = graph.out_edges
    heaviest = (list_lengths(block) > 0).astype(float)
    if len(block.weights):
        listed = np.diff(block.offsets) > 0
        starts = block.offsets[:-1][listed]
        heaviest[slot_vertices(block)[listed]] = np.maximum.reduceat(block.weights, starts)
    heaviest = graph.sources.fold(heaviest, np.maximum)
    roots = np.flatnonzero((graph.out_degree > 0) & (heaviest < np.inf))
    search = Stepping(graph.reversed, roots, rho / graph.out_degree[roots] * heaviest[roots])
    while not search.finished:
        search.relax(rho_th_distance(search, graph.vertex_count // 8 + 1))
    return search.distance.copy()


def suited_rho(graph: Graph) -> int:
    return max(graph.vertex_count // 256, 64)
