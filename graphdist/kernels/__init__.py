"""Compiled loops over plain arrays. They know nothing of MPI, and check no bounds."""
