"""From loose edges to sorted adjacency lists, by counting sorts.

Every `weights` array here is empty for a graph without weights.
"""

from numpy import int64, uint32, uint64

from graphdist.arrays import Array
from graphdist.kernels.block import id_of
from graphdist.kernels.jit import inline, kernel
from graphdist.kernels.machine import divide, keep_rolled, prefetch

_LOOKAHEAD = 24


@kernel
def tally(values: Array, counts: Array) -> None:
    """Count each of the uint32 `values`."""
    for k in range(len(values)):
        prefetch(counts, values[uint64(min(k + 2 * _LOOKAHEAD, len(values) - 1))])
        counts[values[k]] += 1


@kernel
def look_up(table: Array, codes: Array, found: Array) -> None:
    """`table[codes]`. Where the table outgrows the caches, this is twice as fast as NumPy."""
    for k in range(len(codes)):
        prefetch(table, codes[uint64(min(k + 2 * _LOOKAHEAD, len(codes) - 1))])
        found[k] = table[codes[k]]


@inline
def _locate(vertex: int, piece_length: int, rows: int) -> tuple[uint32, uint32, int]:
    """The grid row and column of a vertex's owner, and its offset there."""
    piece = uint32(divide(vertex, piece_length))
    j = uint32(piece // uint32(rows))
    return uint32(piece - j * rows), j, vertex - int64(piece) * piece_length


@kernel
def count_by_holder(
    sources: Array, targets: Array, mirror: bool, piece_length: int, rows: int, counts: Array
) -> None:
    """Count the edges that each rank stores. With `mirror`, an edge also counts in reverse."""
    for k in range(len(sources)):
        source_i, source_j, _ = _locate(sources[k], piece_length, rows)
        target_i, target_j, _ = _locate(targets[k], piece_length, rows)
        counts[uint64(source_j * rows + target_i)] += 1
        if mirror and sources[k] != targets[k]:
            counts[uint64(target_j * rows + source_i)] += 1


@kernel
def sort_by_holder(
    sources: Array,
    targets: Array,
    weights: Array,
    mirror: bool,
    piece_length: int,
    rows: int,
    cursors: Array,
    tails: Array,
    heads: Array,
    sorted_weights: Array,
) -> None:
    """Write each edge at the cursor of the rank that stores it, in that rank's own indices."""
    for k in range(len(sources)):
        tail = _locate(sources[k], piece_length, rows)
        head = _locate(targets[k], piece_length, rows)
        for _ in range(2 if mirror and sources[k] != targets[k] else 1):
            (tail_i, tail_j, tail_offset), (head_i, head_j, head_offset) = tail, head
            holder = uint64(tail_j * rows + head_i)
            at = uint64(cursors[holder])
            cursors[holder] += 1
            tails[at] = tail_i * piece_length + tail_offset
            heads[at] = head_j * piece_length + head_offset
            if len(weights):
                sorted_weights[at] = weights[k]
            tail, head = head, tail


@inline
def _claim(cursors: Array, keys: Array, k: int, neighbours: Array) -> uint64:
    """Take the next place in the list of `keys[k]`, and start loading the places needed soon."""
    last = len(keys) - 1
    prefetch(cursors, keys[uint64(min(k + 2 * _LOOKAHEAD, last))])
    prefetch(neighbours, cursors[keys[uint64(min(k + _LOOKAHEAD, last))]])
    key = keys[uint64(k)]
    at = cursors[key]
    cursors[key] = at + 1
    return uint64(at)


@kernel
def append_edges(
    tails: Array, heads: Array, weights: Array, cursors: Array, lists: Array, list_weights: Array
) -> None:
    """Append each edge's head to the list of its tail."""
    for k in range(len(tails)):
        at = _claim(cursors, tails, k, lists)
        lists[at] = heads[k]
        if len(weights):
            list_weights[at] = weights[k]


@kernel
def append_reversed(
    offsets: Array,
    neighbours: Array,
    weights: Array,
    cursors: Array,
    lists: Array,
    list_weights: Array,
) -> None:
    """Append each vertex to the lists of its neighbours, which thereby come out sorted."""
    for v in range(len(offsets) - 1):
        for edge in range(offsets[v], offsets[v + 1]):
            at = _claim(cursors, neighbours, edge, lists)
            lists[at] = v
            if len(weights):
                list_weights[at] = weights[uint64(edge)]


@kernel
def join_lists(
    lengths: Array,
    indices: Array,
    weights: Array,
    first_ids: Array,
    piece_length: int,
    gap: int,
    cursors: Array,
    lists: Array,
    list_weights: Array,
) -> None:
    """Append parts of lists, whose `lengths` are by sender and vertex. Indices become ids."""
    edge = uint64(0)
    for sender in range(len(lengths)):
        for v in range(len(cursors)):
            start = cursors[v]
            cursors[v] += lengths[sender, v]
            for at in range(uint64(start), uint64(cursors[v])):
                keep_rolled()
                lists[at] = id_of(indices[edge], first_ids[sender], piece_length, gap)
                if len(weights):
                    list_weights[at] = weights[edge]
                edge += uint64(1)


@kernel
def drop_repeats(offsets: Array, neighbours: Array, is_first: Array) -> int:
    """Close up sorted lists so that each neighbour stands once; return how many edges remain.

    `is_first`, unless empty, marks the edges that were kept.
    """
    kept = uint64(0)
    start = offsets[0]
    for v in range(len(offsets) - 1):
        end, previous = offsets[v + 1], -1
        for edge in range(uint64(start), uint64(end)):
            neighbour = int64(neighbours[edge])
            neighbours[kept] = neighbour
            kept += uint64(neighbour != previous)
            if len(is_first):
                is_first[edge] = neighbour != previous
            previous = neighbour
        start, offsets[v + 1] = end, kept
    return int(kept)


@kernel
def find_leaders(offsets: Array, neighbours: Array, piece_length: int, leaders: Array) -> None:
    """For each sorted list that is not empty, the neighbour with the least offset in its piece."""
    for slot in range(len(leaders)):
        least, piece_end = piece_length, 0
        for edge in range(uint64(offsets[slot]), uint64(offsets[slot + 1])):
            neighbour = neighbours[edge]
            if neighbour >= piece_end:
                offset = int64(neighbour % uint32(piece_length))
                piece_end = neighbour - offset + piece_length
                if offset < least:
                    least, leaders[slot] = offset, neighbour
                if piece_end > neighbours[offsets[slot + 1] - 1]:
                    break


@kernel
def mark_loops(
    offsets: Array, neighbours: Array, first_row: int, first_column: int, has_loop: Array
) -> None:
    """Whether the sorted list of `first_row + k` holds `first_column + k`."""
    for k in range(len(has_loop)):
        low, end = offsets[first_row + k], offsets[first_row + k + 1]
        high = end
        while low < high:
            middle = (low + high) >> 1
            if neighbours[middle] < first_column + k:
                low = middle + 1
            else:
                high = middle
        has_loop[k] = low < end and neighbours[low] == first_column + k
