"""Triangles at every vertex, beside GAP, which counts only their total; and label propagation."""

import numpy as np

import graphdist as gd
from bench.cases import Answer, Case, Trial, agree
from bench.gap import figure, run_gap


def _gap(trial: Trial, ours: Answer) -> float:
    seconds, printed = run_gap("tc", trial)
    agree(figure(r"(\d+) triangles", printed) == ours["total_triangles"], "triangles")
    return seconds


def _igraph(trial: Trial, ours: Answer) -> float:
    graph = trial.workload.igraph.copy().simplify()
    seconds, coefficients = trial.timed(lambda: graph.transitivity_local_undirected(mode="zero"))
    agree(np.allclose(coefficients, ours["clustering"], rtol=1e-12, atol=0), "coefficients")
    return seconds


def _scipy(trial: Trial, ours: Answer) -> float:
    """The same rounds as sparse products. The libraries' own label propagations are random."""
    from scipy import sparse

    count, edges = trial.workload.count, trial.workload.edges
    u, v = (edges[end][edges["sources"] != edges["targets"]] for end in ("sources", "targets"))
    ties = sparse.csr_array((np.ones(2 * len(u)), (np.r_[u, v], np.r_[v, u])), (count, count))
    voting = np.diff(ties.indptr) > 0

    def propagate() -> np.ndarray:
        community = np.arange(count)
        for _ in range(ours["iterations"]):
            votes = ties @ sparse.csr_array((np.ones(count), community, np.arange(count + 1)))
            best = np.maximum.reduceat(
                votes.data * count - votes.indices, votes.indptr[:-1][voting]
            )
            community[voting] = -best % count
        return community

    seconds, community = trial.timed(propagate)
    agree(np.array_equal(community, ours["community"]), "communities")
    return seconds


def _triangles(name: str, repeats: int = 3, **options: object) -> Case:
    peers = {"GAP": _gap} | ({"igraph": _igraph} if repeats > 1 else {})
    return Case(
        "clustering", name, lambda g, _: gd.clustering(g), peers, repeats=repeats, **options
    )


CASES = [
    _triangles("kronecker-20", repeats=1, goals={"GAP": 1 / 1.5}),
    _triangles("uniform-20", repeats=1),
    *map(_triangles, ("musae-github", "facebook-combined", "road-FLA")),
    *(
        Case("communities", name, lambda graph, _: gd.communities(graph), {"SciPy": _scipy})
        for name in ("kronecker-18", "musae-github", "cnr-2000", "road-FLA")
    ),
]
