"""Posting to a box. Its room is not checked: whoever plans the exchange reserves enough."""

from numpy import int64, uint32, uint64

from graphdist.arrays import Array
from graphdist.boxes import COUNT, HEADER
from graphdist.kernels.jit import inline


@inline
def post(box: Array, word: int) -> None:
    box[uint64(HEADER + box[COUNT])] = word
    box[COUNT] += 1


@inline
def word_at(box: Array, k: int) -> int:
    return box[uint64(HEADER + k)]


@inline
def pack(high: int, low: int) -> int64:
    """Two block-local indices in one word."""
    return int64(uint64(high) << uint64(32) | uint64(low))


@inline
def unpack(word: int) -> tuple[uint32, uint32]:
    return uint32(uint64(word) >> uint64(32)), uint32(word)
