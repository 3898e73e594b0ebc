"""Reading a text on all processes at once.

In each round, every process takes the next block of bytes: its own byte range of a plain file, or
what the first process deals it from a stream. A block's unfinished last row then passes to the
process after it. So each row is parsed once and whole, wherever the blocks happen to end.
"""

import contextlib
import itertools
from collections.abc import Iterator

import numpy as np

from graphdist.comm.group import Group
from graphdist.io.text.attempt import Attempt
from graphdist.io.text.fields import Dialect, Splitter
from graphdist.io.text.records import Records
from graphdist.io.text.source import (
    MAX_LINE_BYTES,
    TOO_LONG,
    Source,
    after_last_break,
    count_breaks,
)

BLOCK_BYTES = 2**21


def scan(attempt: Attempt, source: Source, dialect: Dialect, line: int = 1) -> Iterator[Records]:
    """The rows from `line` on. Every process gets equally many batches, some maybe empty.

    A batch is valid until the next is asked for.
    """
    world = attempt.world
    blocks = _byte_ranges if source.has_byte_ranges else _dealt
    carried, split = b"", Splitter(dialect)
    for block, is_last in blocks(world, source, source.start_of(line)):
        ends_file = is_last and world.rank == world.size - 1
        text, unfinished, carried = _whole_rows(world, carried, block, split, ends_file)
        fields = split(text)
        counts = world.allgather(np.array([fields.line_count]))
        records = Records(attempt, source, dialect, fields, line + int(counts[: world.rank].sum()))
        line += int(counts.sum())
        with world.agree():
            _check_text(records, text, unfinished, ends_file)
        yield records


def _check_text(records: Records, text: bytes, unfinished: bytes, ends_file: bool) -> None:
    error, next_line = records.source.error, records.first_line + records.fields.line_count
    if 0 in text or 0 in unfinished:
        line = records.first_line + count_breaks((text + unfinished).partition(b"\0")[0])
        raise error(line, "it holds a NUL byte, so the file is damaged or is not text")
    if len(unfinished) > MAX_LINE_BYTES or (unfinished and ends_file):
        if ends_file or after_last_break(unfinished):
            raise error(next_line, "a quote opens here, and does not close at the end of a field")
        raise error(next_line, TOO_LONG)


def _whole_rows(
    world: Group, carried: bytes, block: bytes, split: Splitter, ends_file: bool
) -> tuple[bytes, bytes, bytes]:
    """The rows that end in this block, the rest of it, and what the first process carries over.

    Whether a block starts within quotes depends on all before it, so the rests pass round until
    none changes. That takes two passes, unless a quoted line break spans a boundary.
    """
    before, changed = carried, True
    while True:
        if changed:
            text = before + block
            end = len(text) if ends_file else after_last_break(text)
            if split.dialect.quotes and b'"' in text:
                # A quote that was open at a line break, and has no other after it, still is.
                is_open = (seen := after_last_break(before)) and text.find(b'"', seen) < 0
                end = 0 if is_open else min(end, split(text[:end]).bytes_read)
        arrived = _pass_on(world, text[end:] if len(text) - end <= MAX_LINE_BYTES else b"")
        changed = not world.first and arrived != before
        if not world.any(changed):
            return text[:end], text[end:], arrived if world.first else b""
        before = arrived if changed else before


def _pass_on(world: Group, text: bytes) -> bytes:
    """Send to the next process in a ring, and receive from the one before."""
    if world.size == 1:
        return text
    arrived = np.empty(world.shift(np.array([len(text)]))[0], np.uint8)
    world.transfer(
        [(world.others[0], np.frombuffer(text, np.uint8))], [(world.others[-1], arrived)]
    )
    return arrived.tobytes()


def _byte_ranges(world: Group, source: Source, start: int) -> Iterator[tuple[bytes, bool]]:
    """This process's block of each round, and whether the round is the last."""
    start += source.mark_bytes
    rounds = max(-(-(source.size - start) // (world.size * BLOCK_BYTES)), 1)
    length = -(-(source.size - start) // (world.size * rounds))
    for turn in range(rounds):
        first = min(start + (turn * world.size + world.rank) * length, source.size)
        wanted = min(length, source.size - first)
        with world.agree(), source.path.open("rb") as file:
            file.seek(first)
            if len(block := file.read(wanted)) < wanted:
                raise source.error(None, "the file shrank while it was read")
        yield block, turn == rounds - 1


def _dealt(world: Group, source: Source, start: int) -> Iterator[tuple[bytes, bool]]:
    """As `_byte_ranges`, from a stream that the first process decodes."""
    with contextlib.ExitStack() as stack:
        with world.agree():
            read = stack.enter_context(source.reading(start)) if world.first else None
        blocks = (read(BLOCK_BYTES) for _ in itertools.count()) if read else iter(())
        is_last = False
        while not is_last:
            with world.agree():  # Safe, as `_deal` serves every process even if it fails.
                block = _deal(world, blocks) if world.first else _receive(world)
            is_last = world.any(len(block) < BLOCK_BYTES)
            yield block, is_last


def _deal(world: Group, blocks: Iterator[bytes]) -> bytes:
    """Keep a block and send one to each other process, if only an empty one after an error."""
    waiting = world.others[::-1]
    try:
        own = next(blocks)
        while waiting:
            block = next(blocks)
            _send(world, waiting.pop(), block)
        return own
    finally:
        for rank in waiting:
            _send(world, rank, b"")


def _send(world: Group, rank: int, block: bytes) -> None:
    world.transfer([(rank, np.array([len(block)])), (rank, np.frombuffer(block, np.uint8))], [])


def _receive(world: Group) -> bytes:
    world.transfer([], [(0, length := np.empty(1, np.int64))])
    world.transfer([], [(0, block := np.empty(length[0], np.uint8))])
    return block.tobytes()
