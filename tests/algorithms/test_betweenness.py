import networkx as nx
import numpy as np

import graphdist as gd
from tests.support.graphs import every_awkward_graph
from tests.support.processes import columns

STRATEGIES = ["grid", "replicated"]


@every_awkward_graph
def test_awkward_graphs(sample, grid):
    graph, known = sample.build(grid), sample.to_igraph()
    for weighted in {False, sample.weighted}:
        weights = "weight" if weighted else None
        for strategy in STRATEGIES:
            r = gd.betweenness(graph, weighted=weighted, strategy=strategy)
            np.testing.assert_allclose(
                columns(r)["betweenness"], known.betweenness(weights=weights), rtol=1e-9
            )
            r = gd.betweenness(graph, weighted=weighted, strategy=strategy, edges=True)
            order = sorted(range(known.ecount()), key=known.get_edgelist().__getitem__)
            np.testing.assert_allclose(
                columns(r)["betweenness"],
                np.array(known.edge_betweenness(weights=weights))[order],
                rtol=1e-9,
            )
            r = gd.closeness(graph, weighted=weighted, strategy=strategy)
            e = nx.closeness_centrality(sample.to_networkx(), distance=weights)
            np.testing.assert_allclose(
                columns(r)["closeness"], [e[v] for v in sample.labels], rtol=1e-9
            )
