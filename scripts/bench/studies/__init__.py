"""Measurements that are no race against a peer. `scripts/bench/study NAME` runs one."""
