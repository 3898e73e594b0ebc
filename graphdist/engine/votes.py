"""The commonest choice among each vertex's neighbours, which no semiring can give.

The choices are expanded along the grid column, and each process counts those in its lists. To send
the counts to a vertex's owner would give the owner of a hub up to n of them. So they are dealt
along the grid row by a hash of the choice, a bounded batch of vertices at a time. Each process
then has whole totals for some of the choices, and sends the owner only the best of them.
"""

import itertools
from typing import NamedTuple

import numpy as np

from graphdist.arrays import Array, run_starts
from graphdist.comm.group import Group
from graphdist.comm.route import Route
from graphdist.graph.blocks import NO_WEIGHTS, slot_vertices
from graphdist.graph.graph import EDGE_BATCH, Graph
from graphdist.kernels.random import draw_each
from graphdist.kernels.votes import Ballots, Votes, count_votes


class Outcome(NamedTuple):
    """The `winners` and their `votes` at the `offsets` of the vertices that had a vote.

    `turnout` is a whole vector: the votes cast at each vertex, abstentions included.
    """

    offsets: Array
    winners: Array
    votes: Array
    turnout: Array


class Poll:
    """Lets each edge u → v cast its weight at v for the choice of u. Collective.

    Of choices with equal votes the least wins. Whole weights give the same outcome on every grid.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._vertices = slot_vertices(graph.in_edges)
        row, degrees = graph.targets.group, graph.targets.expand(graph.in_degree)
        batch_starts = np.flatnonzero(run_starts(np.cumsum(degrees) // (row.size * EDGE_BATCH)))
        self._batches = [*np.searchsorted(self._vertices, batch_starts), len(self._vertices)]
        self._longest = int(np.diff(graph.in_edges.offsets).max(initial=0))

    def __call__(self, choices: Array, barred: Array | None = None) -> Outcome:
        """A negative choice is an abstention. Votes for `barred[v]` are void at v."""
        graph, block = self._graph, self._graph.in_edges
        row, length = graph.targets.group, graph.layout.piece_length
        choices = graph.sources.expand(choices)
        barred = choices[:0] if barred is None else graph.targets.expand(barred)
        turnout = np.zeros(graph.targets.length)

        found = []
        for first, end in itertools.pairwise(self._batches):
            lists = self._vertices[first:end], block.offsets[first : end + 1]
            ballots = Ballots(*lists, block.neighbours, block.weights, choices)
            votes = _count(ballots, self._longest, barred, turnout, winner_only=row.size == 1)
            if row.size > 1:
                hashes = np.empty(len(votes.choices), np.int64)
                draw_each(0, votes.choices + votes.vertices.astype(np.int64), hashes)
                votes = _winners_at(row, votes, hashes % row.size)
            found.append(votes)
        votes = Votes(*map(np.concatenate, zip(*found, strict=True)))
        if row.size > 1:
            votes = _winners_at(row, votes, votes.vertices // length)
        offsets = votes.vertices.astype(np.int64) - graph.targets.own.start
        return Outcome(offsets, votes.choices, votes.counts, graph.targets.fold(turnout))


def _winners_at(group: Group, votes: Votes, destinations: Array) -> Votes:
    """Send each entry to its destination, and give the winner at each vertex among those here."""
    vertices, choices, counts = map(Route(group, destinations).send, votes)
    order = np.argsort(vertices, kind="stable")
    offsets = np.append(np.flatnonzero(run_starts(vertices[order])), len(order))
    lists = vertices[order[offsets[:-1]]], offsets, order.astype(np.uint32)
    longest = int(np.diff(offsets).max(initial=0))
    ballots = Ballots(*lists, counts[order], choices)
    return _count(ballots, longest, choices[:0], NO_WEIGHTS, winner_only=True)


def _count(
    ballots: Ballots, longest: int, barred: Array, turnout: Array, *, winner_only: bool
) -> Votes:
    room = ballots.offsets[-1] - ballots.offsets[0]
    out = Votes(np.empty(room, np.uint32), np.empty(room, ballots.choices.dtype), np.empty(room))
    table = np.zeros(2 << longest.bit_length(), np.uint64)
    count = count_votes(ballots, barred, winner_only, turnout, table, out)
    return Votes(*(array[:count].copy() for array in out))
