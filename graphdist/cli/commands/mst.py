import graphdist as gd
from graphdist.cli.declaring import analysis


@analysis
def mst(graph: "gd.Graph") -> "gd.Result":
    """The minimum spanning forest: the lightest edges that connect each component."""
    return gd.mst(graph)
