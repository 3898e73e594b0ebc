"""Long, thin graphs, on which the number of rounds shows."""

import numpy as np

import graphdist as gd
from tests.support.processes import WORLD


def shared_out(*columns, **options):
    """The graph of edges that every process knows in full."""
    return gd.from_edges(*(column[WORLD.rank :: WORLD.size] for column in columns), **options)


def shuffled(count):
    """The numbers below `count` in a fixed random order."""
    return np.random.default_rng(count).permutation(count)
