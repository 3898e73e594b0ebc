"""Communication: the process grid, its groups, and their exchanges. Only here is mpi4py used."""
