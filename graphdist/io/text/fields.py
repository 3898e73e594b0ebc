"""Whole lines of text, cut into rows of fields."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphdist.arrays import Array
from graphdist.io.text.source import count_breaks
from graphdist.kernels import parsing

SPACES = " "
NO_SEPARATOR = "\n"


@dataclass(frozen=True)
class Dialect:
    """How a file writes its fields. The separator `SPACES` is any run of spaces and tabs."""

    separator: str = SPACES
    comments: str = "#%"
    marked_labels: bool = False  # Whether #x is a label, so that only "# x" is a comment.
    quotes: bool = True
    keep_blank: bool = False
    decimal: str = "."

    @functools.cached_property
    def kinds(self) -> Array:
        kinds = np.full(256, parsing.PLAIN, np.uint8)
        kinds[list(self.comments.encode())] = parsing.MARK
        kinds[ord('"')] = parsing.QUOTE if self.quotes else parsing.PLAIN
        kinds[list(b" \t\v\f\x1a")] = parsing.BLANK  # DOS ends a file with 0x1a.
        if self.separator != SPACES:
            kinds[ord(self.separator)] = parsing.SEPARATOR
        kinds[list(b"\r\n")] = parsing.BREAK
        return kinds


class Fields(NamedTuple):
    """What `split_rows` finds in `data`. Lines count from 0."""

    data: Array
    starts: Array
    ends: Array
    integers: Array
    is_integer: Array
    firsts: Array
    lines: Array
    line_count: int
    bytes_read: int
    doubtful_line: int


def split(text: bytes, dialect: Dialect) -> Fields:
    data = np.frombuffer(bytearray(text if text[-1:] in b"\r\n" else text + b"\n"), np.uint8)
    # Room for the worst case costs nothing: pages that are never written are never mapped.
    room = len(data) + 1
    by_field = [np.empty(room, dtype) for dtype in (np.int32, np.int32, np.int64, bool)]
    firsts, lines = np.empty(room, np.int64), np.empty(room, np.int32)
    flags = dialect.separator == SPACES, dialect.marked_labels, dialect.keep_blank
    rows, *counts = parsing.split_rows(data, dialect.kinds, *flags, *by_field, firsts, lines)
    found = (array[: firsts[rows]] for array in by_field)
    return Fields._make([data, *found, firsts[: rows + 1], lines[:rows], *counts])


class Row(NamedTuple):
    """A row of a file's head, for deciding how to read the rest."""

    line: int
    cells: list[str]

    @property
    def next_line(self) -> int:
        return self.line + 1 + count_breaks(" ".join(self.cells).encode())


def sample(head: bytes, dialect: Dialect, count: int = 200) -> list[Row]:
    """The first rows as strings."""
    fields = split(head, dialect)
    firsts = fields.firsts[: count + 1].tolist()
    bounds = zip(*(ends[: firsts[-1]].tolist() for ends in fields[1:3]), strict=True)
    cells = [head[start:end].decode(errors="replace") for start, end in bounds]
    rows = zip(fields.lines.tolist(), firsts, firsts[1:], strict=False)
    return [Row(line + 1, cells[first:last]) for line, first, last in rows]
