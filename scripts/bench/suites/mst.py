"""The minimum spanning forest."""

import math

import graphdist as gd
from bench.cases import Answer, Case, Trial, agree


def _scipy(trial: Trial, ours: Answer) -> float:
    """SciPy is fastest when given each edge once. No weight here is 0, which it would drop."""
    from scipy import sparse
    from scipy.sparse.csgraph import minimum_spanning_tree

    workload = trial.workload
    matrix = workload.matrix if workload.directed else sparse.triu(workload.matrix, format="csr")
    few = Trial(workload, trial.number, 3 if matrix.nnz < 2**22 else 1)
    seconds, forest = few.timed(lambda: minimum_spanning_tree(matrix))
    agree(forest.nnz == ours["forest_edges"], "the number of edges")
    agree(math.isclose(forest.sum(), ours["total_weight"]), "the total weight")
    return seconds


CASES = [
    Case(
        "spanning forest",
        f"{name}+weights",
        lambda graph, trial: gd.mst(graph),
        {"SciPy": _scipy},
        {"SciPy": 3.0},
        repeats=5,
    )
    for name in ("kronecker-20", "uniform-18", "soc-Slashdot0902", "cnr-2000", "road-FLA")
]
