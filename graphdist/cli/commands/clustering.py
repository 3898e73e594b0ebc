import graphdist as gd
from graphdist.cli.declaring import analysis


@analysis
def clustering(graph: "gd.Graph") -> "gd.Result":
    """Each vertex's triangles and local clustering coefficient."""
    return gd.clustering(graph)
