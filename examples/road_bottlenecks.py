"""Find the roads that most shortest routes use: mpiexec -n 4 python road_bottlenecks.py [ROADS]

Without a file, the network is two towns of 20 × 20 crossings, joined by two bridges.
"""

import sys

import numpy as np
from mpi4py import MPI

import graphdist as gd

rank, size = MPI.COMM_WORLD.rank, MPI.COMM_WORLD.size


def two_towns() -> gd.Graph:
    crossings = np.arange(800).reshape(2, 20, 20)
    along, across = (
        (crossings[:, :, :-1], crossings[:, :, 1:]),
        (crossings[:, :-1], crossings[:, 1:]),
    )
    bridges = crossings[0, [5, 14], -1], crossings[1, [5, 14], 0]
    starts, ends = (
        np.concatenate(parts, axis=None) for parts in zip(along, across, bridges, strict=True)
    )
    minutes = np.random.default_rng(0).uniform(1, 2, len(starts))
    mine = slice(rank, None, size)  # Each process passes its own share of the edges.
    return gd.from_edges(starts[mine], ends[mine], minutes[mine])


roads = gd.read(sys.argv[1]) if len(sys.argv) > 1 else two_towns()
load = gd.betweenness(roads, weighted=True, edges=True, normalized=True, samples=200, seed=1)

for road in load.top(2):
    if rank == 0:
        print(f"{road.source} - {road.target} carries {road.betweenness:.0%} of all routes")
