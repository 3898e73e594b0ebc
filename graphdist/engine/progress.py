"""Telling the user how far a long computation has come, and how long the rest will take.

A terminal gets a bar, and a batch log a plain line now and then. Only the first process speaks,
and only if the logger `graphdist` lets notes through, as it does for the command line.
"""

import datetime
import logging
import os
import sys
import time
from typing import Any, Self

from graphdist.comm.group import Group
from graphdist.comm.launcher import TERMINAL_COLUMNS

_SECONDS_BEFORE_BAR = 1.0
_SECONDS_BEFORE_LINE = 10.0
_MOST_SECONDS_BETWEEN_LINES = 600.0


class Progress:
    """A context that counts up to `total` of some `unit`. It never communicates.

        with Progress(graph.world, len(sources), "sources") as progress:
            for batch in batches:
                ...
                progress.advance(len(batch))

    `done` is what an earlier run achieved, which says nothing of this one's speed.
    """

    def __init__(self, world: Group, total: int, unit: str, done: int = 0) -> None:
        self._world, self._total, self._unit = world, total, unit
        self._done = self._done_before = done
        self._speaks = world.first and logging.getLogger("graphdist").isEnabledFor(logging.INFO)
        self._width = os.environ.get(TERMINAL_COLUMNS, "")
        self._on_terminal = self._speaks and (self._width.isdigit() or sys.stderr.isatty())
        self._start = time.monotonic()
        self._due = _SECONDS_BEFORE_BAR if self._on_terminal else _SECONDS_BEFORE_LINE
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def advance(self, count: int = 1) -> None:
        self._done += count
        spent = time.monotonic() - self._start
        if (
            not self._speaks
            or spent < self._due
            or not self._done_before < self._done < self._total
        ):
            return
        left = spent * (self._total - self._done) / (self._done - self._done_before)
        text = (
            f"{self._done:,} of {self._total:,} {self._unit}, "
            f"{datetime.timedelta(seconds=round(left))} left"
        )
        if self._on_terminal:
            self._draw(text)
            self._due = spent + 0.1
        else:
            self._world.note(text)
            self._due = spent + min(spent, _MOST_SECONDS_BETWEEN_LINES)

    def _draw(self, text: str) -> None:
        if self._bar is None:
            from rich import console, progress  # Slow to import, and most runs end sooner.

            width = int(self._width) if self._width.isdigit() else None
            self._bar = progress.Progress(
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                "{task.description}",
                console=console.Console(stderr=True, force_terminal=True, width=width),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
            )
            self._bar.add_task(text, total=self._total, completed=self._done)
            self._bar.start()
            self._bar.console.show_cursor()  # A killed job could not bring it back.
        self._bar.update(
            self._bar.task_ids[0], description=text, completed=self._done, refresh=True
        )
