import networkx as nx
import numpy as np
import pytest

import graphdist as gd
from graphdist.comm import runtime
from graphdist.io.generate import edges_numbered
from tests.support.commands import summary_of
from tests.support.graphs import contents


@pytest.mark.parametrize("kind", ["kronecker", "uniform", "grid"])
def test_a_seed_gives_the_same_graph_on_every_grid(kind, grid):
    def generated(**options):
        return contents(gd.generate(kind, 7, edge_factor=4, weighted=True, **options))

    labels, edges = generated(seed=3, grid=grid)
    assert (labels, edges) == generated(seed=3, comm=runtime.start().COMM_SELF, order="random")
    assert (labels, edges) != generated(seed=4, grid=grid)
    assert labels == list(range(128))
    assert set(edges.values()) <= set(range(1, 256))


def test_a_grid_is_a_lattice():
    lattice = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 8), ordering="sorted")
    assert set(contents(gd.generate("grid", 5))[1]) == set(lattice.edges)


@pytest.mark.serial
def test_kronecker_follows_the_graph500_initiator():
    _, sources, targets = edges_numbered("kronecker", 1, 0, np.arange(200_000))
    shares = np.bincount(2 * sources + targets) / len(sources)
    np.testing.assert_allclose(sorted(shares), [0.05, 0.19, 0.19, 0.57], atol=0.005)


@pytest.mark.serial
def test_kronecker_labels_are_a_permutation():
    _, sources, targets = edges_numbered("kronecker", 5, 1, np.arange(100_000))
    assert set(sources) | set(targets) == set(range(32))


def test_a_scale_that_cannot_fit_is_refused():
    with pytest.raises(gd.InputError, match="use a smaller scale"):
        gd.generate("kronecker", 40)


def test_the_command_writes_what_the_function_makes(folder):
    words = "uniform", "--scale", 6, "--weighted", "--seed", 2, "-o", folder / "g.h5"
    summary = summary_of("generate", *words)
    graph = gd.generate("uniform", 6, weighted=True, seed=2)
    assert (summary["vertices"], summary["edges"]) == (64, graph.edge_count)
    assert contents(gd.read(folder / "g.h5")) == contents(graph)
