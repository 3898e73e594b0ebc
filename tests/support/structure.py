"""Graphs that several tests share, and what those of components, forests and cores need."""

import numpy as np
import pytest

import graphdist as gd
from tests.support.processes import GRIDS, WORLD

# Where processes outnumber cores, an exchange takes a hundred times as long.
EXAMPLES = 20 if WORLD.size <= 2 else 3
on_two_processes = pytest.mark.skipif(WORLD.size != 2, reason="too slow for every pass")

_built = {}


def built(sample, grid=GRIDS[0]):
    """A graph that is built once for all the tests that ask."""
    if (key := (id(sample), grid)) not in _built:
        _built[key] = sample, sample.build(grid)
    return _built[key][1]


def shared_out(*columns, **options):
    """The graph of edges that every process knows in full."""
    return gd.from_edges(*(column[WORLD.rank :: WORLD.size] for column in columns), **options)


def shuffled(count):
    """The numbers below `count` in a fixed random order."""
    return np.random.default_rng(count).permutation(count)
