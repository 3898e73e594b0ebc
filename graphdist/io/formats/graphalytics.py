"""LDBC Graphalytics: an edge list NAME.e, beside its vertices NAME.v and maybe NAME.properties."""

import re
from pathlib import Path

from graphdist.io.compression import ENDINGS
from graphdist.io.text.attempt import Attempt
from graphdist.io.text.source import Source


def companions(attempt: Attempt, source: Source) -> tuple[Path | None, bool | None]:
    """The file of vertices, and whether the graph is directed, as far as they exist. Collective."""
    if not source.name.endswith(".e") or attempt.in_parts:
        return None, None
    world, stem = attempt.world, source.path.name[: len(source.name) - len(".e")]
    with world.agree():
        found = _look(source.path.parent, stem) if world.first else (None, None)
    return world.broadcast(found)


def _look(folder: Path, stem: str) -> tuple[Path | None, bool | None]:
    candidates = (folder / f"{stem}.v{ending}" for ending in ("", *ENDINGS))
    properties = folder / f"{stem}.properties"
    text = properties.read_text(errors="replace") if properties.is_file() else ""
    stated = re.search(r"^graph\.\S+\.directed\s*=\s*(true|false)", text, re.MULTILINE)
    return next(filter(Path.is_file, candidates), None), stated[1] == "true" if stated else None
