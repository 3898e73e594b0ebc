"""A file's format: by what it states, else by its name, else by the shape of its lines."""

import collections
import re
from pathlib import PurePath

from graphdist.errors import InputError
from graphdist.io.formats import konect, metis, mtx
from graphdist.io.text.attempt import Attempt
from graphdist.io.text.source import Source

_ENDINGS = {
    "mtx": (".mtx", ".mm"),
    "dimacs": (".gr", ".dimacs"),
    "metis": (".graph", ".metis", ".chaco"),
    "adjacency": (".adj", ".adjlist", ".adjacency"),
    "pajek": (".paj",),
    "gml": (".gml",),
    "graphml": (".graphml",),
    "parquet": (".parquet", ".pq"),
    "h5": (".h5", ".hdf5"),
    "edgelist": (".csv", ".tsv", ".el", ".wel", ".e", ".edges", ".edgelist"),
}
_TABLE = re.compile(r"(#\s*)?source[\s,]target\b", re.IGNORECASE)
_GML = re.compile(r"""(\w+\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[""")
_PAJEK = re.compile(r"\*vertices(\s+\d+){1,2}\s*(%|$)", re.IGNORECASE)
_DIMACS_PROBLEM = re.compile(r"p\s+[a-z]+\s+\d+\s+\d+$")
_DIMACS_ARC = re.compile(r"a\s+\d+\s+\d+\s+\S+$")
_FOREIGN = re.compile(
    r"""<[?!a-zA-Z][^>]*(\s|>\s*<|>$)|[\[{]\s*(["{\[]|$)|version https://git-lfs"""
)


def detect(attempt: Attempt, source: Source) -> str:
    if source.binary_format:
        return source.binary_format
    if stated := _stated(source):
        return stated
    ending = PurePath(source.name).suffix
    named = next((name for name, endings in _ENDINGS.items() if ending in endings), None)
    choices = attempt.choices
    if named or choices.columns or choices.separator or choices.header is not None:
        return named or "edgelist"
    if shaped := _by_shape(source):
        attempt.note("format", source, None, f"read as --format {shaped}, as its lines suggest")
    return shaped or "edgelist"


def _stated(source: Source) -> str | None:
    lines = [text for text in source.lines if text]
    content = [text for text in lines if text[0] not in "#%"][:200]
    comments = lines[: lines.index(content[0])] if content else lines
    if any(map(mtx.BANNER.match, comments)):
        return "mtx"
    if any(map(konect.BANNER.match, comments)):
        return "konect"
    if not content:
        return None
    if any(map(_TABLE.match, [content[0], *comments[-1:]])):  # Then no label can mislead us.
        return "edgelist"
    if content[0].startswith("<") and re.search(rb"<(\w+:)?graphml\b", source.head):
        return "graphml"
    if any(map(_PAJEK.match, content)):
        return "pajek"
    if _GML.match("\n".join(content)[:4096]):
        return "gml"
    rows = [text for text in lines if not re.match(r"c($|\s)|[#%]", text)][:200]
    if rows and (_DIMACS_PROBLEM.match(rows[0]) or all(map(_DIMACS_ARC.match, rows))):
        return "dimacs"
    if _FOREIGN.match(content[0][:4096]) and not re.match(r"<\w+://", content[0]):
        raise source.error(None, "it looks like HTML, XML, JSON or a Git LFS pointer, not a graph")
    return None


def _by_shape(source: Source) -> str | None:
    """Lists of neighbours show in lines of numbers that differ in length."""
    rows = [text.split() for text in source.lines if text[:1] not in ("#", "%")]
    if not all(re.fullmatch(r"[\d.eE+-]+", word) for row in rows[:200] for word in row):
        return None
    widths = collections.Counter(len(row) for row in rows[:200] if row)
    if len(widths) < 2:
        return None
    if _is_metis(source, rows):
        return "metis"
    # One odd line in an edge list is a fault to report, not a sign of another format.
    owners = [row[0] for row in rows if row]
    ragged = widths.total() - max(widths.values()) > 1 and max(widths) > 3
    whole = all(word.isdigit() for row in rows[:200] for word in row)
    return "adjacency" if ragged and whole and len(set(owners)) == len(owners) else None


def _is_metis(source: Source, rows: list[list[str]]) -> bool:
    """Whether the first line is a header, and the lists in sight name each other."""
    try:
        header = metis.read_header(source)
    except InputError:
        return False
    lists = rows[next(k for k, row in enumerate(rows) if row) + 1 :]
    step = 1 + header.weighted
    pairs = {(str(k), v) for k, row in enumerate(lists, 1) for v in row[header.leading :: step]}
    if any(lists[header.vertices :]) or not all(v.isdigit() and len(v) < 19 for _, v in pairs):
        return False
    in_sight = len(lists) if not source.whole else header.vertices
    mutual = all((v, u) in pairs or in_sight < int(v) <= header.vertices for u, v in pairs)
    return mutual and (not source.whole or len(pairs) == 2 * header.edges)
