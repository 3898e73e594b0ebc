"""A first look at a graph: its degrees, loops and weights, and how its edges lie on the grid."""

from typing import Any

import numpy as np

from graphdist.algorithms.result import Result, vertex_result
from graphdist.arrays import Array
from graphdist.graph.graph import Graph


def info(graph: Graph) -> Result:
    """Describe the graph. `degree` counts the ends of edges at a vertex, so a loop adds two."""
    world = graph.world
    degree = graph.out_degree + (graph.in_degree if graph.directed else graph.has_loop)
    degrees = {"degree": degree}
    if graph.directed:
        degrees |= {"in_degree": graph.in_degree, "out_degree": graph.out_degree}

    summary: dict[str, Any] = {
        "loops": graph.loop_count,
        "duplicates": graph.duplicate_count,
        "isolated": world.sum(np.count_nonzero(degree == 0)),
    }
    summary |= {name: _spread(*_histogram(graph, vector)) for name, vector in degrees.items()}
    if graph.weighted:
        weights = graph.in_edges.weights
        summary["weight"] = {
            "min": world.min(weights.min(initial=np.inf)),
            "max": world.max(weights.max(initial=-np.inf)),
        }
    loads = np.reshape(world.share(len(graph.in_edges.neighbours)), graph.grid_shape, order="F")
    summary |= {
        "order": graph.order,
        "block_edges": loads.tolist(),
        "block_imbalance": float(loads.max() / loads.mean()) if loads.any() else 1.0,
    }
    return vertex_result(graph, {"degree": degree}, summary)


def _histogram(graph: Graph, degree: Array) -> tuple[Array, Array]:
    """The degrees that occur, of which there are O(√m), and the number of vertices with each."""
    pooled = graph.world.allgather(np.column_stack(np.unique(degree, return_counts=True)))
    values, places = np.unique(pooled[:, 0], return_inverse=True)
    return values, np.bincount(places, pooled[:, 1]).astype(np.int64)


def _spread(values: Array, counts: Array) -> dict[str, Any]:
    if not len(values):
        return dict.fromkeys(("min", "median", "mean", "max"))
    total = counts.sum()
    middle = np.searchsorted(np.cumsum(counts), [(total - 1) // 2, total // 2], side="right")
    return {
        "min": int(values[0]),
        "median": float(values[middle].mean()),
        "mean": float(values @ counts / total),
        "max": int(values[-1]),
    }
