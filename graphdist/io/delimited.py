"""Tables as delimited text: CSV, TSV, and the bodies of edge lists and Matrix Market files."""

import os
import re

import numpy as np
import orjson
from isal import igzip

from graphdist.arrays import Array, batches, offsets_of
from graphdist.graph.table import Table
from graphdist.io.output import PathLike, write_in_rank_order
from graphdist.kernels.rows import interleave

_ROWS_PER_PART = 2**16


def write_delimited(table: Table, path: PathLike, separator: str, head: str | None = None) -> None:
    """Write `head`, by default the column names, and the rows; gzipped if the name ends in .gz."""
    head = separator.join(table.columns) + "\n" if head is None else head
    parts = [head.encode()] if table.world.first else []
    parts += [_format(table.take(rows), separator) for rows in batches(len(table), _ROWS_PER_PART)]
    if os.fspath(path).lower().endswith(".gz"):  # A series of gzip members is a gzip file.
        parts = [igzip.compress(part, mtime=0) for part in parts]
    write_in_rank_order(table.world, path, parts)


def _format(table: Table, separator: str) -> bytes:
    columns = [_cells(column, separator) for column in table.columns.values()]
    cells = np.frombuffer(b"".join(columns), np.uint8)
    cursors = offsets_of([len(column) for column in columns])[:-1]
    out = np.empty(len(cells), np.uint8)
    interleave(cells, cursors, ord(separator), len(table), out)
    return out.tobytes()


def _cells(column: Array, separator: str) -> bytes:
    """Each entry as text that ends with a NUL. A missing entry is empty."""
    values, missing = np.ma.getdata(column), np.ma.getmaskarray(column)
    if values.dtype == object:
        return ("\0".join(_quoted(np.where(missing, "", values), separator)) + "\0").encode()
    # orjson prints the shortest decimal that reads back exactly, ten times as fast as `repr`.
    array = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    text = array[1:-1].replace(b",", b"\0") + b"\0"
    special = np.flatnonzero(missing | ~np.isfinite(values))
    if not len(special):
        return text
    cells = np.array(text.split(b"\0"), object)
    cells[special] = np.where(missing[special], b"", values[special].astype("S4"))
    return b"\0".join(cells)


def _quoted(labels: Array, separator: str) -> list[str]:
    """As in RFC 4180, and also where a reader might trim a label or take it for a comment."""
    needs_quotes = re.compile(rf'["\r\n{separator}]|^[\s#%]|\s$').search
    return ['"' + s.replace('"', '""') + '"' if needs_quotes(s) else s for s in labels.tolist()]
