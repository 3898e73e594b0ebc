"""Components, cores, triangles and spanning forests for NetworkX."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

import graphdist as gd
from graphdist.interop.backend.network import Network, Node, unsupported


def connected_components(network: Network) -> Iterator[set[Node]]:
    return _components(network, strong=False)


weakly_connected_components = connected_components


def strongly_connected_components(network: Network) -> Iterator[set[Node]]:
    return _components(network, strong=True)


def core_number(network: Network) -> dict[Node, int]:
    unsupported(network.is_directed(), "a directed graph")
    if nx.number_of_selfloops(network.nx):
        raise nx.NetworkXNotImplemented("Input graph has self loops: remove them first")
    return network.by_node(gd.kcore(network.graph()), "core")


def triangles(network: Network, nodes: Any) -> Any:
    return _clustering_column(network, nodes, "triangles")


def clustering(network: Network, nodes: Any, weight: Any) -> Any:
    unsupported(weight is not None, "weight")
    unsupported(network.is_directed(), "a directed graph")
    return _clustering_column(network, nodes, "clustering")


def minimum_spanning_tree(network: Network, weight: Any, algorithm: str, ignore_nan: bool) -> Any:
    unsupported(network.is_directed() or network.is_multigraph(), "this kind of graph")
    unsupported(algorithm not in ("kruskal", "prim", "boruvka"), f"the algorithm {algorithm}")
    tails, heads, _ = network.columns(gd.mst(network.graph(weight))).values()
    forest = type(network.nx)()
    forest.graph.update(network.nx.graph)
    forest.add_nodes_from(network.nx.nodes.items())
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        u, v = network.nodes[tail], network.nodes[head]
        forest.add_edges_from([(u, v, network.nx[u][v])])
    return forest


def _components(network: Network, *, strong: bool) -> Iterator[set[Node]]:
    """In the order of their first nodes."""
    result = gd.components(network.graph(), strong=strong)
    members: dict[int, set[Node]] = {}
    for node, component in network.by_node(result, "component").items():
        members.setdefault(component, set()).add(node)
    yield from members.values()


def _clustering_column(network: Network, nodes: Any, column: str) -> Any:
    unsupported(network.is_multigraph(), "parallel edges")
    values = network.by_node(gd.clustering(network.graph()), column)
    if nodes in network.nx:
        return values[nodes]
    return {node: values[node] for node in network.nx.nbunch_iter(nodes)}
