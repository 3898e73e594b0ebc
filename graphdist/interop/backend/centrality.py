"""Betweenness, closeness and degree centrality for NetworkX."""

from typing import Any

import numpy as np

import graphdist as gd
from graphdist.arrays import Array
from graphdist.interop.backend.network import Network, Node, unsupported

Scores = dict[Node, float]


def betweenness_centrality(
    network: Network, k: int | None, normalized: bool, weight: Any, endpoints: bool, seed: Any
) -> Scores:
    unsupported(network.is_multigraph() and weight is not None, "weighted parallel edges")
    graph, sources = network.graph(weight), _sample(network, k, seed)
    result = gd.betweenness(graph, weighted=graph.weighted, endpoints=endpoints, sources=sources)
    scores = network.columns(result)["betweenness"]
    ends = len(scores) - (not endpoints)  # The vertices that can end a path through another.
    drawn = np.full(len(scores), ends if sources is None else len(sources))
    if sources is not None and not endpoints:
        drawn[sources] -= 1
    scores = _rescaled(network, scores, ends, drawn, normalized)
    return dict(zip(network.nodes, scores.tolist(), strict=True))


def edge_betweenness_centrality(
    network: Network, k: int | None, normalized: bool, weight: Any, seed: Any
) -> dict[tuple[Node, Node], float]:
    unsupported(network.is_multigraph(), "parallel edges")
    graph, sources = network.graph(weight), _sample(network, k, seed)
    result = gd.betweenness(graph, weighted=graph.weighted, edges=True, sources=sources)
    tails, heads, scores = network.columns(result).values()
    count = len(network.nodes)
    drawn = count if sources is None else len(sources)
    scores = _rescaled(network, scores, count, drawn, normalized)
    found: dict[Any, float] = dict(
        zip(zip(tails.tolist(), heads.tolist(), strict=True), scores.tolist(), strict=True)
    )
    ends = tuple if network.is_directed() else sorted
    return {
        (u, v): found.get(tuple(ends((network.label[u], network.label[v]))), 0.0)
        for u, v in network.nx.edges
    }


def closeness_centrality(network: Network, u: Any, distance: Any, wf_improved: bool) -> Scores:
    unsupported(u is not None, "u")
    unsupported(not wf_improved, "wf_improved=False")
    graph = network.graph(distance)
    return network.by_node(gd.closeness(graph, weighted=graph.weighted), "closeness")


def harmonic_centrality(network: Network, nbunch: Any, distance: Any, sources: Any) -> Scores:
    unsupported(sources is not None, "sources")
    graph = network.graph(distance)
    scores = network.by_node(gd.closeness(graph, weighted=graph.weighted), "harmonic")
    return {node: scores[node] for node in network.nx.nbunch_iter(nbunch)}


def degree_centrality(network: Network) -> Scores:
    degrees = _degrees(network)
    if network.is_directed():
        return _per_other_node(network, degrees["in_degree"] + degrees["out_degree"])
    return _per_other_node(network, degrees["out_degree"])


def in_degree_centrality(network: Network) -> Scores:
    return _per_other_node(network, _degrees(network)["in_degree"])


def out_degree_centrality(network: Network) -> Scores:
    return _per_other_node(network, _degrees(network)["out_degree"])


def _sample(network: Network, k: int | None, seed: Any) -> list[int] | None:
    """The sources that NetworkX would draw on the first process."""
    unsupported(k == 0, "k=0")
    labels = range(len(network.nodes))
    return None if k in (None, len(labels)) else network.world.broadcast(seed.sample(labels, k))


def _rescaled(network: Network, scores: Array, ends: int, drawn: Any, normalized: bool) -> Array:
    """From the sum over `drawn` of `ends` sources to an estimate for all, maybe per pair."""
    if ends < 2:
        return scores
    pairs = ends * (ends - 1) / (1 if network.is_directed() else 2)
    return scores * (ends / np.maximum(drawn, 1) / (pairs if normalized else 1))


def _degrees(network: Network) -> dict[str, Array]:
    unsupported(network.is_multigraph(), "parallel edges")
    return network.columns(gd.degree(network.graph()))


def _per_other_node(network: Network, degrees: Array) -> Scores:
    shares = degrees / (len(degrees) - 1) if len(degrees) > 1 else np.ones(len(degrees))
    return dict(zip(network.nodes, shares.tolist(), strict=True))
