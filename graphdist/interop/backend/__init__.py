"""The NetworkX backend. Every `import networkx` loads this file, so it imports nothing heavy.

`dispatch` is what NetworkX calls into. Its functions take NetworkX's arguments in NetworkX's order,
raise NetworkX's errors, and raise `NotImplementedError` for what they leave to NetworkX.
"""

from typing import Any

FUNCTIONS = {
    "rankings": ("eigenvector_centrality", "hits", "katz_centrality", "pagerank"),
    "centrality": (
        "betweenness_centrality",
        "closeness_centrality",
        "degree_centrality",
        "edge_betweenness_centrality",
        "harmonic_centrality",
        "in_degree_centrality",
        "out_degree_centrality",
    ),
    "paths": (
        "bfs_layers",
        "floyd_warshall_numpy",
        "single_source_bellman_ford_path_length",
        "single_source_dijkstra_path_length",
        "single_source_shortest_path_length",
    ),
    "structure": (
        "clustering",
        "connected_components",
        "core_number",
        "minimum_spanning_tree",
        "strongly_connected_components",
        "triangles",
        "weakly_connected_components",
    ),
}


def describe() -> dict[str, Any]:
    """What NetworkX shows of this backend in its own documentation."""
    return {
        "backend_name": "graphdist",
        "project": "graphdist",
        "package": "graphdist",
        "short_summary": "Distributed graph analytics over MPI.",
        "functions": {name: {} for names in FUNCTIONS.values() for name in names},
    }
