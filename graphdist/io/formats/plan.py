"""How to read a table of edges, as its first rows and the user's choices suggest."""

import dataclasses
import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from graphdist.io.formats.columns import Columns, choose_columns, is_result, named_ends, note_unused
from graphdist.io.text.attempt import Attempt
from graphdist.io.text.fields import SAMPLE_ROWS, SPACES, Dialect, Row, sample
from graphdist.io.text.sniffing import MOST_TITLE_ROWS, choose_decimal, find_header, key, sniff
from graphdist.io.text.source import Source
from graphdist.io.text.spelling import are_numbers, is_number

_PLAIN_COMMENT = re.compile(r"$|[#%]($|[\s#%])")
_MISSING = ("", "nan", "na", "null", "none")


@dataclass(frozen=True)
class Plan:
    """What holds for every row. A row may have up to `width` fields."""

    dialect: Dialect
    columns: Columns
    header: list[str]
    width: float
    has_attributes: bool = False  # A Python dictionary after the ends, as NetworkX writes.


class Body(NamedTuple):
    """The line after any title and header, and the first rows from there."""

    line: int
    rows: list[Row]

    def cells(self, column: int | None) -> list[str]:
        return [] if column is None else [c[column] for _, c in self.rows if len(c) > column]


def plan_of(attempt: Attempt, source: Source) -> tuple[Plan, Body]:
    """A part file without a header of its own is read like the first part."""
    chosen, first_part = attempt.choices.columns, attempt.findings.first_part
    names = {key(c) for c in chosen or () if isinstance(c, str) and not c.isdigit()}

    def is_header(cells: list[str]) -> bool:
        usual, present = named_ends(cells) is not None or is_result(cells), set(map(key, cells))
        return names <= present or (usual and bool(names & present)) if names else usual

    if first_part is not None:
        rows = sample(source.head, first_part.dialect)
        if not any(is_header(row.cells) for row in rows[:MOST_TITLE_ROWS]):
            repeats_header = bool(rows) and rows[0].cells == first_part.header
            return first_part, _body(source, rows, repeats_header)

    dialect, rows = sniff(attempt, source, is_header)
    is_open = rows and attempt.choices.header is None and not is_header(rows[0].cells)
    if is_open and (header := _commented_header(source, dialect, rows[0])):
        body = Body(rows[0].line, rows)
    else:
        title, has_header = find_header(attempt, source, rows, is_header, 2)
        header, body = (
            rows[title].cells if has_header else [],
            _body(source, rows, title + has_header),
        )
        if is_open and not has_header:
            _doubt_first_row(attempt, source, dialect, body.rows)
    plan = _plan(attempt, source, dialect, header, body)
    if header or body.rows:
        attempt.findings.first_part = first_part or plan
    return plan, body


def _body(source: Source, rows: list[Row], skipped: int) -> Body:
    if skipped:
        return Body(rows[skipped - 1].next_line, rows[skipped:])
    lines = enumerate(source.lines, 1)
    return Body(next((k for k, text in lines if not _PLAIN_COMMENT.match(text)), 1), rows)


def _plan(
    attempt: Attempt, source: Source, dialect: Dialect, header: list[str], body: Body
) -> Plan:
    chosen, spaced = attempt.choices.columns, dialect.separator == SPACES
    width = max(len(header or (body.rows[0].cells if body.rows else ())), 2)
    if spaced and not header and not chosen and {c[:1] for c in body.cells(2)} == {"{"}:
        return Plan(dialect, Columns(0, 1), [], math.inf, has_attributes=True)

    columns = _columns(attempt, source, header, body, spaced=spaced)
    note_unused(attempt, source, columns, header or [str(k + 1) for k in range(width)])
    labels = body.cells(columns.source) + body.cells(columns.target)
    # Under a header, a line that starts with # among names is likelier a row than a comment.
    marked = bool(header) and not spaced and not (labels and are_numbers(labels))
    marked |= any(label.startswith(tuple(dialect.comments)) for label in labels)
    dialect = dataclasses.replace(
        dialect,
        marked_labels=marked and attempt.choices.comments is None,
        decimal=choose_decimal(attempt, dialect.separator, body.cells(columns.weight)),
    )
    is_ragged = not header and (chosen or (width > 3 and not spaced))
    return Plan(dialect, columns, header, math.inf if is_ragged else width)


def _columns(
    attempt: Attempt, source: Source, header: list[str], body: Body, *, spaced: bool
) -> Columns:
    if not header and not attempt.choices.columns:
        if not body.rows or len(body.rows[0].cells) < 3:
            return Columns(0, 1)
        weighted = any(is_number(cell) or key(cell) in _MISSING for cell in body.cells(2))
        # "New York Boston" must be refused, not become an edge from New to York.
        weighted |= spaced and not are_numbers(body.cells(0))
        return Columns(0, 1, 2 if weighted else None)
    columns = choose_columns(attempt, source, header)
    if not {"directed", "undirected"} & set(map(key, body.cells(columns.direction))):
        columns = columns._replace(direction=None)
    seen_all = source.whole and 0 < len(body.rows) < SAMPLE_ROWS - MOST_TITLE_ROWS
    if seen_all and not attempt.choices.columns and not any(body.cells(columns.weight)):
        columns = columns._replace(weight=None)
    return columns


def _commented_header(source: Source, dialect: Dialect, first: Row) -> list[str]:
    """The column names in a comment right above the first row, as SNAP and NumPy write them."""
    above = source.lines[first.line - 2] if first.line > 1 else ""
    rows = sample(above.lstrip("#% \t").encode(), dialect)
    names = rows[0].cells if rows else []
    return names if len(names) == len(first.cells) and named_ends(names) else []


def _doubt_first_row(attempt: Attempt, source: Source, dialect: Dialect, rows: list[Row]) -> None:
    """Among words, a header with unusual names shows only in being no vertices."""
    first, others = rows[0].cells[:2], {cell for row in rows[1:] for cell in row.cells}
    lone = len(rows) > 1 and not any(is_number(cell) or cell in others for cell in first)
    if lone and dialect.separator != SPACES:
        message = "taken for an edge; give --header if it names the columns"
        attempt.note("header", source, rows[0].line, message)
