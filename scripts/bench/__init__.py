"""The benchmark: graphdist and its peers, timed in one run, with their answers compared."""
