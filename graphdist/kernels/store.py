"""Loops for loading a graph store."""

from numpy import uint32, uint64

from graphdist.arrays import Array
from graphdist.kernels.jit import inline, kernel
from graphdist.kernels.machine import divide, keep_rolled
from graphdist.kernels.random import mix


@kernel
def hash_run(first: int, values: Array) -> uint64:
    """The sum, modulo 2⁶⁴, of a hash of each integer with its place, which counts from `first`."""
    total = uint64(0)
    for k in range(len(values)):
        total += mix(uint64(values[k]) + uint64(first + k + 1) * uint64(0x9E3779B97F4A7C15))
    return total


@inline
def _dealt_to(turn: int, divisor: int, in_runs: bool) -> tuple[uint64, uint64]:
    """The piece that a turn is dealt to, and its offset there."""
    quotient = uint64(divide(turn, divisor))
    remainder = uint64(turn) - quotient * uint64(divisor)
    return (quotient, remainder) if in_runs else (remainder, quotient)


@kernel
def deal_lists(
    first_turn: int,
    offsets: Array,
    targets: Array,
    weights: Array,
    divisor: int,
    in_runs: bool,
    piece_length: int,
    rows: int,
    first_heads: Array,
    cursors: Array,
    tails: Array,
    heads: Array,
    dealt_weights: Array,
) -> None:
    """Write each edge of consecutive lists at `cursors[grid column of source, piece of target]`.

    Ends come as turns and leave as the indices of the process that stores the edge. With empty
    `tails`, the edges are only counted. `first_heads` is the index at which each piece starts.
    """
    for k in range(len(offsets) - 1):
        piece, offset = _dealt_to(first_turn + k, divisor, in_runs)
        j, i = divmod(uint32(piece), uint32(rows))
        tail, column = i * piece_length + offset, cursors[j]
        for edge in range(uint64(offsets[k]), uint64(offsets[k + 1])):
            piece, offset = _dealt_to(targets[edge], divisor, in_runs)
            at = uint64(column[piece])
            column[piece] += 1
            if len(tails):
                tails[at] = tail
                heads[at] = first_heads[piece] + offset
                if len(weights):
                    dealt_weights[at] = weights[edge]


@kernel
def count_runs(sources: Array, lengths: Array, counts: Array) -> None:
    for run in range(len(sources)):
        counts[sources[run]] += lengths[run]


@kernel
def append_runs(
    sources: Array,
    lengths: Array,
    targets: Array,
    weights: Array,
    cursors: Array,
    lists: Array,
    list_weights: Array,
) -> None:
    """Append each run of `targets` to the list of its source."""
    edge = uint64(0)
    for run in range(len(sources)):
        at, length = uint64(cursors[sources[run]]), uint64(lengths[run])
        cursors[sources[run]] = at + length
        for k in range(length):
            keep_rolled()
            lists[at + k] = targets[edge + k]
            if len(weights):
                list_weights[at + k] = weights[edge + k]
        edge += length
