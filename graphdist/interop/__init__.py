"""Adapters for SciPy, pandas and NetworkX."""
