import graphdist as gd
from graphdist.cli.declaring import analysis


@analysis
def degree(graph: "gd.Graph") -> "gd.Result":
    """The number of edges into and out of each vertex."""
    return gd.degree(graph)
