"""One reading of a graph or a listing: what the user chose, and what turned up on the way."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from graphdist.comm.group import Group
from graphdist.io.text.source import Source

T = TypeVar("T")


@dataclass(frozen=True)
class Choices:
    """The keywords of `read` that settle how a file is understood. None leaves it to the file."""

    directed: bool | None = None
    columns: Sequence[str | int] | None = None
    header: bool | None = None
    separator: str | None = None
    decimal: str | None = None
    comments: str | None = None
    encoding: str | None = None


@dataclass
class Findings:
    """What this process has met so far.

    `counts` tells how many labels were `integers`, `floats` such as 7.0, `text`, and of that text
    `numerals` such as 007; and how many rows were `arcs` in a file that began undirected.
    """

    counts: Counter[str] = field(default_factory=Counter)
    notes: dict[str, tuple[int, str]] = field(default_factory=dict)
    first_part: Any = None  # How the first of several part files is laid out.


@dataclass(frozen=True)
class Attempt:
    """`world` holds the processes that read a file together, and `memory` is free on all in sum.

    Readers assume the usual case. A file that ends by proving them wrong is read again, with
    `floats_are_text` or `mixed_directions` set, so the graph never depends on who met what first.
    """

    world: Group
    choices: Choices = Choices()
    memory: float = float("inf")
    floats_are_text: bool = False
    mixed_directions: bool = False
    in_parts: bool = False
    findings: Findings = field(default_factory=Findings)

    def note(self, topic: str, source: Source, line: int | None, message: str) -> None:
        """Tell the user, once for each topic, when the reading is done. Local."""
        notes, note = self.findings.notes, (line or 0, f"{source.place(line)}: {message}")
        notes[topic] = min(notes.get(topic, note), note)

    def conclude(self) -> None:
        """After the last row: give the notes, or have the file read again. Collective."""
        found = self.world.share((self.findings.counts, self.findings.notes))
        counts: Counter[str] = sum((counts for counts, _ in found), Counter())
        if (counts["text"] and counts["floats"]) or counts["arcs"]:
            raise _MistakenError(counts["text"] > 0, self.mixed_directions or counts["arcs"] > 0)
        notes = sorted((note, topic) for _, notes in found for topic, note in notes.items())
        # These two would be noise where text, or a comment, is what one expects.
        done = set() if counts["numerals"] or counts["integers"] >= counts["text"] else {"text"}
        done |= set() if counts["text"] else {"spaced comment"}
        for (_, message), topic in notes:
            if topic not in done:
                self.world.note(message, logging.WARNING)
            done.add(topic)


class _MistakenError(Exception):
    """Raised on every process. Its arguments are the next attempt's assumptions."""


def with_retries(
    read: Callable[[Attempt], T], world: Group, choices: Choices, memory: float = float("inf")
) -> T:
    """What `read` returns, given an attempt with the right assumptions. It must `conclude` it."""
    assumptions: tuple[bool, ...] = False, False
    while True:
        try:
            return read(Attempt(world, choices, memory, assumptions[0], assumptions[1]))
        except _MistakenError as mistake:
            assumptions = mistake.args
