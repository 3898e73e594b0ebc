"""The rounds of a search for shortest paths.

A box of *sources* holds pairs (offset in the sender's piece, distance), and a box of *offers* holds
triples (target index, distance, parent id). Headers carry the least distance that waits for a later
threshold, or `BUSY`: the minimum is taken along the column by `relax_column`, and along the row by
`receive`.
"""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint8, uint64

from graphdist.arrays import Array
from graphdist.boxes import COUNT, HEADER
from graphdist.kernels.block import Block, slot_count, slot_span, span, vertex_in
from graphdist.kernels.boxes import post, word_at
from graphdist.kernels.jit import inline, kernel
from graphdist.kernels.machine import float_to_word, prefetch, word_to_float

# The lists. The frontier is ACTIVE up to the threshold, and WAITING beyond it. RELAXED vertices
# still owe their heavy edges, and OUTGOING ones were improved here but are owned elsewhere.
ACTIVE, WAITING, RELAXED, OUTGOING = range(4)
THRESHOLD, LEAST = 0, 1
FIRST_ID = 2
BUSY = -np.inf

OFFER_BATCH = 256
_LOOKAHEAD = 8
_DENSE_SHARE = 32


class Search(NamedTuple):
    """What a process knows of the targets of its grid row, by index.

    For a target that another process owns, `distance` is the best that was offered from here.
    """

    distance: Array
    parent: Array  # ids
    lists: Array  # uint32, a row for each list
    sizes: Array  # by list
    marks: Array  # uint8: bit k is set for the members of list k
    bounds: Array  # the THRESHOLD, and a lower bound on the LEAST distance that waits
    offers: Array  # a box
    first: int  # the index at which this process's own piece starts
    piece_length: int


@inline
def _enlist(search: Search, which: int, v: uint64) -> None:
    search.lists[uint64(which), uint64(search.sizes[uint64(which)])] = v
    search.sizes[uint64(which)] += ~search.marks[v] >> which & 1
    search.marks[v] |= uint8(1 << which)


@inline
def _unmark(search: Search, which: int, v: uint64) -> None:
    search.marks[v] &= uint8(~(1 << which))


@inline
def _accept(search: Search, offers: Array) -> None:
    """Take the offers that improve their targets, and empty the box."""
    threshold, least = search.bounds[THRESHOLD], search.bounds[LEAST]
    for k in range(0, offers[COUNT], 3):
        target, distance = uint64(word_at(offers, k)), word_to_float(word_at(offers, k + 1))
        if distance < search.distance[target]:
            search.distance[target], search.parent[target] = distance, word_at(offers, k + 2)
            if target - uint64(search.first) >= uint64(search.piece_length):
                _enlist(search, OUTGOING, target)
            elif distance <= threshold:
                _enlist(search, ACTIVE, target)
            else:
                _enlist(search, WAITING, target)
                least = min(least, distance)
    search.bounds[LEAST], offers[COUNT] = least, 0


@inline
def _weight(edges: Block, edge: uint64) -> float:
    return edges.weights[edge] if len(edges.weights) else 1.0


@kernel
def _relax(search: Search, edges: Block, sources: Array, first: int) -> int:
    """Relax the edges of a box of sources from the piece at index `first`. Returns their number."""
    offers, last = search.offers[HEADER:], sources[COUNT] - 2
    count = relaxed = uint64(0)
    for k in range(0, last + 2, 2):
        prefetch(edges.offsets, first + word_at(sources, min(k + 4 * _LOOKAHEAD, last)))
        soon = span(edges, first + word_at(sources, min(k + 2 * _LOOKAHEAD, last)))[0]
        prefetch(edges.neighbours, soon)
        prefetch(edges.weights, soon)
        source, distance = word_at(sources, k), word_to_float(word_at(sources, k + 1))
        parent = sources[FIRST_ID] + source
        start, end = span(edges, first + source)
        for edge in range(start, end):
            # Whether an offer improves cannot be predicted: write it, and count it only if so.
            target, offer = edges.neighbours[edge], distance + _weight(edges, edge)
            offers[count] = target
            offers[count + uint64(1)] = float_to_word(offer)
            offers[count + uint64(2)] = parent
            count += uint64(3 * (offer < search.distance[target]))
        relaxed += end - start
        if count >= 3 * OFFER_BATCH or k == last:
            search.offers[COUNT], count = count, uint64(0)
            _accept(search, search.offers)
    return int64(relaxed)


@kernel
def set_threshold(search: Search, threshold: float) -> None:
    """Divide the frontier anew into ACTIVE and WAITING."""
    active, waiting = search.lists[ACTIVE], search.lists[WAITING]
    passed, least = search.bounds[THRESHOLD], np.inf
    left_over, listed = search.sizes[ACTIVE], search.sizes[WAITING]
    search.sizes[ACTIVE] = kept = 0
    for k in range(listed):
        v = waiting[k]
        distance = search.distance[v]
        if distance > max(threshold, passed):
            waiting[kept] = v
            kept += 1
            least = min(least, distance)
        else:
            _unmark(search, WAITING, v)
            if distance > passed:  # Otherwise it became active while it stood here.
                active[left_over] = v
                left_over += 1
    search.sizes[WAITING] = kept
    for k in range(left_over):
        v = active[k]
        _unmark(search, ACTIVE, v)
        if search.distance[v] <= threshold:
            _enlist(search, ACTIVE, v)
        else:
            _enlist(search, WAITING, v)
            least = min(least, search.distance[v])
    search.bounds[THRESHOLD], search.bounds[LEAST] = threshold, least


@inline
def _sort_if_dense(search: Search, which: int) -> None:
    """A dense list is read off the marks, so that its edges then stream from memory in order."""
    if search.sizes[which] * _DENSE_SHARE > search.piece_length:
        members, count = search.lists[which], uint64(0)
        for v in range(uint64(search.first), uint64(search.first + search.piece_length)):
            members[count] = v
            count += uint64(search.marks[v] >> which & 1)


@kernel
def relax_own(
    search: Search,
    edges: Block,
    shared: Array,
    first: int,
    hop: Array,
    board: Array,
    which: int,
    budget: int,
    remember: bool,
) -> None:
    """Relax a list's edges that are stored here, hop after hop until `budget` is spent.

    Vertices that are `shared`, having edges elsewhere in the column, are posted to the `board`.
    With `remember`, they all join RELAXED.
    """
    board[COUNT] = 0
    while search.sizes[which] and budget > 0:
        _sort_if_dense(search, which)
        size = search.sizes[which]
        hop[COUNT], search.sizes[which] = 2 * size, 0
        for k in range(size):
            v = search.lists[which, k]
            offset, distance = v - search.first, float_to_word(search.distance[v])
            hop[uint64(HEADER + 2 * k)], hop[uint64(HEADER + 2 * k + 1)] = offset, distance
            _unmark(search, which, v)
            if remember:
                _enlist(search, RELAXED, v)
            if shared[uint64(offset)]:
                post(board, offset)
                post(board, distance)
        budget -= size + _relax(search, edges, hop, first)
    busy = board[COUNT] or search.sizes[ACTIVE] or search.sizes[OUTGOING]
    board[LEAST] = float_to_word(BUSY if busy else search.bounds[LEAST])


@inline
def _least_of(boxes: Array) -> float:
    least = np.inf
    for box in range(len(boxes)):
        least = min(least, word_to_float(boxes[box, LEAST]))
    return least


@inline
def _post_outgoing(search: Search, out: Array) -> None:
    for owner in range(len(out)):
        out[owner, COUNT] = 0
    for k in range(search.sizes[OUTGOING]):
        target = search.lists[OUTGOING, k]
        _unmark(search, OUTGOING, target)
        box = out[target // search.piece_length]
        post(box, target)
        post(box, float_to_word(search.distance[target]))
        post(box, search.parent[target])
    search.sizes[OUTGOING] = 0


@kernel
def relax_column(search: Search, edges: Block, boards: Array, own: int, out: Array) -> None:
    """Relax what the column's other processes posted, and post each improvement to its owner."""
    for piece in range(len(boards)):
        if piece != own:
            _relax(search, edges, boards[piece], piece * search.piece_length)
    _post_outgoing(search, out)
    least = float_to_word(_least_of(boards))
    for owner in range(len(out)):
        out[owner, LEAST] = least


@kernel
def receive(search: Search, inbox: Array) -> float:
    """Accept the row's offers. Returns the least waiting distance of all processes, or `BUSY`."""
    for sender in range(len(inbox)):
        _accept(search, inbox[sender])
    return _least_of(inbox)


@kernel
def pull(
    search: Search, in_edges: Block, sources: Array, first_id: int, gap: int, out: Array
) -> None:
    """Offer each target beyond the threshold the best of its edges, given all `sources`' distances.

    `first_id` and `gap` turn a source's index into its id.
    """
    offers, threshold = search.offers, search.bounds[THRESHOLD]
    for slot in range(slot_count(in_edges)):
        target = vertex_in(in_edges, slot)
        best, via = search.distance[target], int64(-1)
        if best <= threshold:
            continue
        for edge in range(*slot_span(in_edges, slot)):
            source = in_edges.neighbours[edge]
            offer = sources[source] + _weight(in_edges, edge)
            via = int64(source) if offer < best else via
            best = min(best, offer)
        if via >= 0:
            post(offers, target)
            post(offers, float_to_word(best))
            post(offers, first_id + via + (via // search.piece_length * gap if gap else 0))
            if offers[COUNT] >= 3 * OFFER_BATCH:
                _accept(search, offers)
    _accept(search, offers)
    _post_outgoing(search, out)
    for k in range(search.sizes[RELAXED]):
        _unmark(search, RELAXED, search.lists[RELAXED, k])
    search.sizes[RELAXED] = 0
