"""How a verifier reports what it finds."""

from graphdist.arrays import Array
from graphdist.errors import ComputationError
from graphdist.graph.graph import Graph


def require(graph: Graph, holds: Array, otherwise: str) -> None:
    """Fail, naming a vertex, unless the boolean vector `holds` is true throughout. Collective."""
    if (label := graph.vertices.first_label(~holds)) is not None:
        raise ComputationError(f"verification failed: vertex {label} {otherwise}")
