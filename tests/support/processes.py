"""Writing a test once for any number of processes."""

import os
import subprocess
import sys
import time
from pathlib import Path

from hypothesis import HealthCheck, given, settings

from graphdist.comm.grid import make_grid, squarest

WORLD = make_grid().world
GRIDS = sorted({squarest(WORLD.size), squarest(WORLD.size)[::-1]}, reverse=True)


def once(function, *arguments, **keywords):
    """Call a function on the first process, and give its value to all: an oracle, a file write."""
    WORLD.barrier()  # The others may still be looking at a file that it changes.
    value = function(*arguments, **keywords) if WORLD.first else None
    if WORLD.size > 2:  # Waiting in MPI would take the cores from the process that works.
        all_here, pause = WORLD.comm.Ibarrier(), 0.0002
        while not all_here.Test():
            time.sleep(pause := min(1.1 * pause, 0.01))
    return WORLD.broadcast(value)


def columns(result):
    """All rows of a result, by column, on every process."""
    return WORLD.broadcast(result.gather())


def by_vertex(result, column):
    """One column of a result as {label: value}, with None where the value is missing."""
    table = columns(result)
    return dict(zip(table["vertex"].tolist(), table[column].tolist(), strict=True))


def for_all(strategy, check, examples=20):
    """Call `check` with seeded examples, the same on every process. One process also shrinks.

    More processes than cores are slow, so those take fewer examples.
    """
    seeded = settings(
        max_examples=examples if WORLD.size <= 2 else min(examples, 6),
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    drawn = []

    def visit(example):
        (check if WORLD.size == 1 else drawn.append)(example)

    once(seeded(given(strategy)(visit)))
    for example in WORLD.broadcast(drawn):
        check(example)


def run_python(*words, launcher=(), timeout=120, env=None, **options):
    """Run Python as a job of its own, and capture its output. For tests marked `serial`."""
    return subprocess.run(
        [*launcher, sys.executable, *map(str, words)],
        capture_output=True,
        text=True,
        timeout=timeout,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])} | (env or {}),
        **options,
    )


def run_graphdist(*words, **options):
    """Run the command line as a job of its own. For tests marked `serial`."""
    return run_python("-m", "graphdist", *words, **options)
