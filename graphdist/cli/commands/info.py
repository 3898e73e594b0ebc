import graphdist as gd
from graphdist.cli.declaring import analysis


@analysis
def info(graph: "gd.Graph") -> "gd.Result":
    """Describe a graph: degrees, loops, duplicates and the load of each block."""
    return gd.info(graph)
