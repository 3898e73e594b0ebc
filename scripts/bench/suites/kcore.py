"""Core numbers. The graphs are undirected, so no call leans on a view that another made."""

import numpy as np

import graphdist as gd
from bench.cases import Answer, Case, Trial, agree


def _igraph(trial: Trial, ours: Answer) -> float:
    simple = trial.workload.igraph.copy().simplify()
    seconds, cores = trial.timed(simple.coreness)
    agree(np.array_equal(cores, ours["core"]), "core numbers")
    return seconds


CASES = [
    Case("core numbers", name, lambda graph, trial: gd.kcore(graph), {"igraph": _igraph})
    for name in ("kronecker-18", "uniform-18", "musae-github", "road-FLA")
]
