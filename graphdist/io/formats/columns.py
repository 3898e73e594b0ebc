"""Which columns of a table hold the source, the target, the weight and the direction."""

from collections.abc import Sequence
from typing import NamedTuple

from graphdist.errors import InputError
from graphdist.io.text.attempt import Attempt
from graphdist.io.text.sniffing import key
from graphdist.io.text.source import Source
from graphdist.io.text.spelling import shown

_ENDS = [
    (["source", "src", "origin"], ["target", "tgt", "trg", "dst", "dest", "destination"]),
    (["from"], ["to"]),
    (["start"], ["end"]),
    (["citing"], ["cited"]),
    *(
        ([f"{stem}1", f"{stem}a"], [f"{stem}2", f"{stem}b"])
        for stem in ("node", "vertex", "id", "nodeid", "protein", "gene")
    ),
]
_AFFIXES = ["{}", "{}id", "{}node", "{}nodeid", "{}nid", "{}vertex", "{}name", "node{}", "id{}"]
WEIGHT_NAMES = [
    *("weight", "weights", "edgeweight", "wt", "w", "cost", "distance", "dist", "length"),
    *("value", "strength", "score", "count"),
]
_DIRECTIONS = ["type", "edgetype", "direction"]
# What follows `vertex` in the result of each analysis.
_RESULTS = {
    *("level", "distance", "betweenness", "closeness", "in_degree", "degree", "pagerank", "hub"),
    *("eigenvector", "katz", "component", "region", "part", "triangles", "community", "core"),
    "bfs_time",
}


class Columns(NamedTuple):
    """Numbers from 0."""

    source: int
    target: int
    weight: int | None = None
    direction: int | None = None


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The source and the target, if they have one of their usual names."""
    keys = [key(name) for name in names]
    if not any(k[:1].isalpha() for k in keys):
        return None

    def find(stems: list[str]) -> int | None:
        spellings = (affix.format(stem) for affix in _AFFIXES for stem in stems)
        return next((keys.index(name) for name in spellings if name in keys), None)

    for sources, targets in _ENDS:
        if (source := find(sources)) is not None and (target := find(targets)) is not None:
            return source, target
    return None


def is_result(names: Sequence[str]) -> bool:
    """Whether these are the columns of a result that has a row for each vertex."""
    leading = set(map(key, names[:2]))
    return "vertex" in leading and not leading.isdisjoint(map(key, _RESULTS))


def choose_columns(attempt: Attempt, source: Source, names: Sequence[str]) -> Columns:
    """The columns that the user chose, or else those that the header suggests.

    Ends with unusual names are the first two columns that have a name.
    """
    if chosen := attempt.choices.columns:
        numbers = [_number_of(source, column, names) for column in chosen]
        if len(set(numbers)) < len(numbers):
            raise InputError("--columns names one column twice")
        weight = numbers[2] if len(numbers) > 2 else None
        return Columns(numbers[0], numbers[1], weight, _first_of(_DIRECTIONS, names, numbers))
    if is_result(names):
        advice = "give the graph itself, or name a source and a target with --columns"
        raise source.error(None, f"it is a result ({listed(names)}), not a graph: {advice}")
    unnamed = int(len(names) > 2 and key(names[0]) in ("", "unnamed0"))  # A data frame's index.
    ends = named_ends(names) or (unnamed, unnamed + 1)
    return Columns(*ends, _first_of(WEIGHT_NAMES, names, ends), _first_of(_DIRECTIONS, names, ends))


def _number_of(source: Source, column: str | int, names: Sequence[str]) -> int:
    """A column that the user gave by name, or by number from 1."""
    keys = [key(name) for name in names]
    if isinstance(column, str) and column in names:
        return names.index(column)
    if (text := str(column)).isascii() and text.isdigit() and 0 < int(text[:10]) < 10**9:
        return int(text) - 1
    if key(text) and key(text) in keys:
        return keys.index(key(text))
    known = f"its columns are {listed(names)}" if names else "without a header, count from 1"
    raise source.error(None, f"it has no column {shown(text)}: {known}")


def note_unused(attempt: Attempt, source: Source, columns: Columns, names: Sequence[str]) -> None:
    unused = [name for k, name in enumerate(names) if k not in columns and name]
    if unused and not attempt.choices.columns:
        taken = listed([names[k] for k in columns[:3] if k is not None and k < len(names)])
        message = f"reading the columns {taken} and not {listed(unused)}; --columns chooses others"
        attempt.note("columns", source, None, message)


def listed(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:12])) + ", …" * (len(names) > 12)


def _first_of(wanted: list[str], names: Sequence[str], taken: Sequence[int]) -> int | None:
    keys = ["" if k in taken else key(name.partition("(")[0]) for k, name in enumerate(names)]
    return next((keys.index(name) for name in wanted if name in keys), None)
