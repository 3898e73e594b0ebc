"""The few distributed primitives that algorithms are written in."""
