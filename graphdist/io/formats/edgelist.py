"""Edge lists, CSV and TSV: an edge a row, with or without a header."""

import dataclasses
import functools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from graphdist.arrays import Array
from graphdist.graph.edges import Chunk, EdgeChunk
from graphdist.io.formats import columns as naming
from graphdist.io.formats.columns import Columns
from graphdist.io.formats.contents import Contents, check_count, mirrored
from graphdist.io.text.fields import SPACES, Dialect, Row, sample
from graphdist.io.text.records import Records
from graphdist.io.text.scan import scan
from graphdist.io.text.session import Session
from graphdist.io.text.sniffing import choose_decimal, find_header, key, sniff
from graphdist.io.text.source import Source
from graphdist.io.text.spelling import is_number, shown, to_number

_SAYS_UNDIRECTED = re.compile(r"^\W*undirected\b|\b(graph|network) is undirected\b", re.IGNORECASE)
_SAYS_SIZE = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})$")
_WEIGHT_ATTRIBUTE = re.compile(r"""['"]weight['"]:\s*(?:np\.\w+\()?([^,)}]*)""")
_MISSING = ("", "nan", "na", "null", "none")


@dataclass(frozen=True)
class Layout:
    """How a file's rows are read. A row may have up to `width` fields."""

    dialect: Dialect
    columns: Columns
    header: list[str]
    width: float
    has_attributes: bool = False  # A Python dictionary after the ends, as NetworkX writes.


def read(session: Session, source: Source) -> Contents:
    layout, line, rows = _lay_out(session, source)
    if rows or layout.header:
        session.findings.first_part = session.findings.first_part or layout
    elif source.whole and not session.in_parts:
        session.note("empty", f"{source.path}: it holds no edges")
    preamble = source.lines[: rows[0].line - 1] if rows else source.lines
    directed = False if any(map(_SAYS_UNDIRECTED.search, preamble)) else None
    if (column := layout.columns.direction) is not None:
        kinds = {key(row.cells[column]) for row in rows if len(row.cells) > column}
        directed = session.mixed_directions or kinds - {""} != {"undirected"}
    return Contents(directed, _chunks(session, source, layout, line, directed, preamble))


def _chunks(
    session: Session,
    source: Source,
    layout: Layout,
    line: int,
    directed: bool | None,
    preamble: list[str],
) -> Iterator[Chunk]:
    found = 0
    for records in scan(session, source, layout.dialect, line):
        with session.world.agree():
            records = _edge_rows(records, layout)
            edges = _edges(records, layout)
        found += len(records)
        yield edges
        if (column := layout.columns.direction) is not None and session.choices.directed is None:
            says = functools.partial(_rows_saying, records, column)
            if directed:
                yield mirrored(edges, says("undirected"))
            else:
                session.findings.counts["arcs"] += np.count_nonzero(says("directed"))
    found = session.world.sum(found)
    for line, text in enumerate(preamble, 1):
        size = _SAYS_SIZE.match(text)
        if size and not session.in_parts and found != 2 * int(size[1]):  # Some list both ways.
            check_count(source, line, "edges", int(size[1]), found)


def _edge_rows(records: Records, layout: Layout) -> Records:
    """The rows that are edges, which must be complete."""
    columns, header = layout.columns, layout.header
    least = 1 + max(k for k in columns[:3] if k is not None)
    if layout.dialect.marked_labels:
        marked = np.isin(records.initials(records.firsts), list(layout.dialect.comments.encode()))
        records = records.where(~marked | (records.widths >= least))
    if columns.weight == least - 1:
        advice = "to read no weights, name only two --columns"
        records.refuse(records.widths == columns.weight, f"the weight is missing ({advice})")
    if header:
        expected = f"the header has {len(header)}"
    elif layout.width < math.inf:
        expected = f"the first edge has {layout.width}" if layout.width > 2 else "an edge has 2"
    else:
        expected = f"an edge needs {least}"
    records.require_widths(
        least, layout.width, f"{expected} (see --columns, --separator, --format)"
    )
    ends = records.column(columns.source), records.column(columns.target)
    if len(header) >= least and not records.fields.is_integer[ends[0]].all():
        # Files that were joined repeat their header.
        again = records.equal(ends[1], header[columns.target])
        for row in np.flatnonzero(again):
            cells = (records.string(records.firsts[row] + k) for k in range(records.widths[row]))
            again[row] = [cell.lstrip("\ufeff") for cell in cells] == header
        if again.any():
            line = records.line_of(ends[0][again.argmax()])
            message = f"{records.source.place(line)}: skipped, as it repeats the header"
            records.session.note("repeated header", message, line)
            records = records.where(~again)
    return records


def _edges(records: Records, layout: Layout) -> EdgeChunk:
    source, target, weight, _ = layout.columns
    ends = records.labels(records.column(source)), records.labels(records.column(target))
    if layout.has_attributes:
        return EdgeChunk(*ends, _attribute_weights(records))
    return EdgeChunk(*ends, None if weight is None else records.reals(records.column(weight)))


def _attribute_weights(records: Records) -> Array | None:
    weights, weighted = np.ones(len(records)), False
    for row in np.flatnonzero(records.widths > 3):
        first = records.firsts[row]
        if match := _WEIGHT_ATTRIBUTE.search(
            records.string(first, first + records.widths[row] - 1)
        ):
            try:
                weights[row], weighted = to_number(match[1]), True
            except ValueError as error:
                message = f"the weight {shown(match[1])} {error}"
                raise records.source.error(records.line_of(first), message) from None
    return weights if weighted else None


def _rows_saying(records: Records, column: int, word: str) -> Array:
    says = records.widths > column
    says[says] = records.equal(records.column(column)[says], word)
    return says


def _lay_out(session: Session, source: Source) -> tuple[Layout, int, list[Row]]:
    """The layout of a file, the line on which to start, and its first edges."""
    chosen, first_part = session.choices.columns, session.findings.first_part
    names = {key(c) for c in chosen or () if isinstance(c, str) and not c.isdigit()}

    def is_header(cells: list[str]) -> bool:
        return names <= set(map(key, cells)) if names else naming.named_ends(cells) is not None

    if first_part is not None:
        rows = sample(source.head, first_part.dialect)
        if not any(is_header(row.cells) for row in rows[:20]):
            if rows and rows[0].cells == first_part.header:
                return first_part, rows[0].next_line, rows[1:]
            return first_part, _first_row(source), rows

    dialect, rows = sniff(session, source, is_header)
    is_open = rows and session.choices.header is None and not is_header(rows[0].cells)
    if is_open and (header := _commented_header(source, dialect, rows[0])):
        return _layout_of(session, source, dialect, header, rows), rows[0].line, rows
    title, has_header = find_header(session, rows, is_header, 2)
    if title:
        skipped = f"skipped {title} line{'s' * (title > 1)} above the table, as a title"
        session.note("title", f"{source.place(rows[0].line)}: {skipped}")
    header, body = rows[title].cells if has_header else [], rows[title + has_header :]
    line = rows[title + has_header - 1].next_line if title or has_header else _first_row(source)
    if has_header and not is_header(header) and session.choices.header is None:
        taken = "taken for a header; give --no-header if it is an edge"
        session.note("header", f"{source.place(rows[title].line)}: {taken}")
    if not has_header and body and session.choices.header is None:
        _doubt_first_row(session, source, dialect, body)
    return _layout_of(session, source, dialect, header, body), line, body


def _layout_of(
    session: Session, source: Source, dialect: Dialect, header: list[str], body: list[Row]
) -> Layout:
    def cells(column: int | None) -> list[str]:
        return [row.cells[column] for row in body if column is not None and len(row.cells) > column]

    chosen = session.choices.columns
    width: float = max(len(header or (body[0].cells if body else ())), 2)
    if not header and not chosen and body and all(c.startswith("{") for c in cells(2) or [""]):
        return Layout(dataclasses.replace(dialect, quotes=False), Columns(0, 1), [], math.inf, True)
    if chosen or header:
        columns = naming.of_table(session, source, header)
    else:
        weighted = width > 2 and any(is_number(c) or key(c) in _MISSING for c in cells(2))
        # "New York Boston" must not become an edge from New to York.
        weighted |= width > 2 and dialect.separator == SPACES and not _are_numbers(cells(0))
        columns = Columns(0, 1, 2 if weighted else None)
        naming.note_unused(session, source, columns, [str(k + 1) for k in range(int(width))])
    if not {"directed", "undirected"} & set(map(key, cells(columns.direction))):
        columns = columns._replace(direction=None)
    if body and header and not chosen and not any(cells(columns.weight)):
        columns = columns._replace(weight=None)
    if not header and (chosen or (width > 3 and dialect.separator != SPACES)):
        width = math.inf

    labels = cells(columns.source) + cells(columns.target)
    marked = any(label.startswith(tuple(dialect.comments)) for label in labels if label)
    marked |= bool(header) and dialect.separator != SPACES and not (body and _are_numbers(labels))
    marked &= session.choices.comments is None
    decimal = choose_decimal(session, dialect.separator, cells(columns.weight))
    dialect = dataclasses.replace(dialect, marked_labels=marked, decimal=decimal)
    return Layout(dialect, columns, header, width)


def _first_row(source: Source) -> int:
    """The first line that is not blank or plainly a comment."""
    lines = enumerate(source.lines, 1)
    return next((k for k, text in lines if not re.match(r"$|[#%]($|[\s#%])", text)), 1)


def _commented_header(source: Source, dialect: Dialect, first: Row) -> list[str]:
    """The column names in a comment right above the first row, as SNAP and NumPy write them."""
    above = source.lines[first.line - 2] if first.line > 1 else ""
    rows = sample(above.lstrip("#% \t").encode(), dialect)
    names = rows[0].cells if rows else []
    return names if len(names) == len(first.cells) and naming.named_ends(names) else []


def _doubt_first_row(session: Session, source: Source, dialect: Dialect, rows: list[Row]) -> None:
    """Among words, a header with unusual names can be told only by being no vertices."""
    first, others = rows[0].cells[:2], {cell for row in rows[1:] for cell in row.cells}
    lone = len(rows) > 1 and not any(is_number(cell) or cell in others for cell in first)
    if lone and dialect.separator != SPACES:
        taken = "taken for an edge; give --header if it names the columns"
        session.note("header", f"{source.place(rows[0].line)}: {taken}")


def _are_numbers(cells: list[str]) -> bool:
    return all(map(is_number, cells))
