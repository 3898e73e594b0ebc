"""Sending each entry of an array to a process of its own, and getting an answer for each."""

import itertools

import numpy as np

from graphdist.arrays import Array, offsets_of
from graphdist.comm.group import Group


class Route:
    """A plan that takes entry k of any array to process `destinations[k]`. Collective.

    Entries arrive in the order of their senders, and in the order in which each sender held them.
    Arrays may hold numbers, or `str` objects without NUL.
    """

    def __init__(self, group: Group, destinations: Array) -> None:
        self._group = group
        # NumPy sorts integers of up to 16 bits by radix.
        narrow = destinations.astype(np.min_scalar_type(group.size))
        self._order = np.argsort(narrow, kind="stable")
        self._sent = np.bincount(narrow, minlength=group.size)
        self._received = group.exchange_counts(self._sent)

    def send(self, values: Array) -> Array:
        """The entries that were sent to this process."""
        return self._alltoall(values[self._order], self._sent, self._received)

    def reply(self, answers: Array) -> Array:
        """Given an answer to each entry that came here, the answer to each that left."""
        returned = self._alltoall(answers, self._received, self._sent)
        in_place = np.empty_like(returned)
        in_place[self._order] = returned
        return in_place

    def _alltoall(self, values: Array, counts: Array, incoming: Array) -> Array:
        if values.dtype != object or self._group.size == 1:
            return self._group.alltoall(values, counts, incoming)
        bounds = itertools.pairwise(offsets_of(counts))
        parts = ["\0".join([*values[start:end], ""]).encode() for start, end in bounds]
        data = np.frombuffer(b"".join(parts), np.uint8)
        received = self._group.alltoall(data, np.array([len(part) for part in parts]))
        return np.array(received.tobytes().decode().split("\0")[:-1], object)


def gather(group: Group, values: Array) -> Array:
    """Every process's `values`, joined by rank, on the first process; empty on the others."""
    return Route(group, np.zeros(len(values), np.uint8)).send(values)
