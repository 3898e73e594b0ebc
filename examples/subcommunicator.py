"""Two teams of processes analyse a graph each: mpiexec -n 4 python subcommunicator.py"""

from mpi4py import MPI

import graphdist as gd

colour = MPI.COMM_WORLD.rank % 2
team = MPI.COMM_WORLD.Split(colour)

kind = ("kronecker", "uniform")[colour]
graph = gd.generate(kind, 10, seed=1, comm=team)
count = gd.components(graph).summary["components"]

if team.rank == 0:
    print(f"{kind}: {count} components, found by a team of {team.size}")
team.Free()
