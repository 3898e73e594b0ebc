"""The distributed primitives that algorithms are written in."""
