"""Adding up the votes that the members of each list cast for their choices."""

from typing import NamedTuple

from numpy import uint64

from graphdist.arrays import Array
from graphdist.kernels.bits import ONE
from graphdist.kernels.jit import inline, kernel

_NO_CHOICE = 2**63 - 1
_SCRAMBLE = uint64(0x9E3779B97F4A7C15)


class Votes(NamedTuple):
    """Entry k says that `choices[k]` has `counts[k]` votes at `vertices[k]`."""

    vertices: Array  # uint32
    choices: Array
    counts: Array  # float64


class Ballots(NamedTuple):
    """The voters of `vertices[k]` are `voters[offsets[k]:offsets[k + 1]]`."""

    vertices: Array  # uint32
    offsets: Array  # int64
    voters: Array  # uint32 indices into `choices`
    weights: Array  # float64, beside `voters`; empty if each has one vote
    choices: Array  # negative for a voter who abstains


@kernel
def count_votes(
    ballots: Ballots, barred: Array, winner_only: bool, turnout: Array, table: Array, out: Votes
) -> int:
    """Write the total of each choice at each vertex to `out`; return the number of entries.

    Votes for `barred[v]` are void at v, and all others add to `turnout[v]`; either array may be
    empty. `table` starts as zeros, and is a power of two at least twice as long as any list. It
    holds serial numbers of entries, so those of earlier lists are known to be stale.
    """
    written, serial = uint64(0), ONE
    for k in range(len(ballots.vertices)):
        v = ballots.vertices[k]
        first, last = uint64(ballots.offsets[k]), uint64(ballots.offsets[k + 1])
        void = barred[v] if len(barred) else _NO_CHOICE
        while first < last and ballots.choices[ballots.voters[first]] == void:
            first += ONE
        if first == last:
            continue

        mask = uint64(63)
        while mask < uint64(8) * (last - first):
            mask = mask << ONE | ONE
        mask &= uint64(len(table) - 1)
        # Most voters tend to agree, so the first one's choice is counted apart, in a register.
        lead, lead_count, end, cast = ballots.choices[ballots.voters[first]], 0.0, written, 0.0
        for edge in range(first, last):
            choice = ballots.choices[ballots.voters[edge]]
            if choice == void:
                continue
            weight = ballots.weights[edge] if len(ballots.weights) else 1.0
            cast += weight
            if choice == lead:
                lead_count += weight
                continue
            if choice < 0:
                continue
            at = (uint64(choice) * _SCRAMBLE >> uint64(28)) & mask
            while table[at] >= serial and out.choices[table[at] - serial + written] != choice:
                at = (at + ONE) & mask
            if table[at] >= serial:
                out.counts[table[at] - serial + written] += weight
            else:
                table[at] = serial + end - written
                out.vertices[end], out.choices[end], out.counts[end] = v, choice, weight
                end += ONE
        if lead >= 0:
            out.vertices[end], out.choices[end], out.counts[end] = v, lead, lead_count
            end += ONE

        if len(turnout):
            turnout[v] = cast
        serial += end - written
        written = _keep_winner(out, written, end) if winner_only and end > written else end
    return int(written)


@inline
def _keep_winner(votes: Votes, first: uint64, end: uint64) -> uint64:
    """Of these entries leave one: the least of the choices with the most votes."""
    winner, most = votes.choices[first], votes.counts[first]
    for k in range(first + ONE, end):
        choice, count = votes.choices[k], votes.counts[k]
        if (count > most) | ((count == most) & (choice < winner)):
            winner, most = choice, count
    votes.choices[first], votes.counts[first] = winner, most
    return first + ONE
