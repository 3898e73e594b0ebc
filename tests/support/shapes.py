"""What the tests of components, forests and cores share."""

import numpy as np

import graphdist as gd
from tests.support.processes import WORLD

# Where processes outnumber cores, an exchange takes a hundred times as long.
EXAMPLES = 20 if WORLD.size <= 2 else 4


def shared_out(*columns, **options):
    """The graph of edges that every process knows in full."""
    return gd.from_edges(*(column[WORLD.rank :: WORLD.size] for column in columns), **options)


def shuffled(count):
    """The numbers below `count` in a fixed random order."""
    return np.random.default_rng(count).permutation(count)
