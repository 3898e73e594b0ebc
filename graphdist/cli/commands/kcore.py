import graphdist as gd
from graphdist.cli.declaring import analysis


@analysis
def kcore(graph: "gd.Graph") -> "gd.Result":
    """Core numbers: the greatest k for which a vertex lies in a subgraph of least degree k."""
    return gd.kcore(graph)
