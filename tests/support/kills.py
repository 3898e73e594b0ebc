"""`python -m tests.support.kills FOLDER` kills each long algorithm twenty times, and resumes it.

Runs are forked from here, without MPI, so that each starts in a millisecond.
"""

import functools
import multiprocessing
import os
import random
import sys
import time
from pathlib import Path

import numpy as np

import graphdist as gd
from tests.support.jobs import saves_of, wait_until

KILLS = 20


def kill_and_resume(run, saved):
    """`run(checkpoint)` gives arrays by name. A run that ends is checked, and begun anew."""
    straight, chance = run(None), random.Random(0)

    def finish():
        for name, values in run(saved).items():
            np.testing.assert_allclose(values, straight[name], rtol=1e-9)
        saved.unlink()

    start = time.monotonic()
    finish()
    seconds = time.monotonic() - start
    kills = 0
    while kills < KILLS:
        if killed_within(chance.uniform(0, seconds / KILLS), run, saved):
            kills += 1
        else:
            finish()
    finish()


def killed_within(seconds, run, saved):
    """Start a run, and kill it so long after it has saved. False if it ended first."""
    has_saved = saves_of(saved)
    process = multiprocessing.get_context("fork").Process(target=run, args=[saved])
    process.start()
    wait_until(lambda: has_saved() or not process.is_alive(), pause=0.0005)
    time.sleep(seconds)
    process.kill()
    process.join()
    assert process.exitcode in (0, -9)
    return process.exitcode != 0


def main(folder):
    os.environ |= {"MPI4PY_LIBMPI": "none", "GRAPHDIST_CHECKPOINT_SECONDS": "0"}
    graph = gd.generate("uniform", 11, edge_factor=2)
    small = gd.generate("uniform", 9, edge_factor=2, weighted=True)
    ring = gd.from_edges(range(100), [*range(1, 100), 1], directed=True)

    def scores(function, graph, checkpoint, **options):
        return function(graph, checkpoint=checkpoint, **options).gather()

    runs = {
        "pagerank": functools.partial(scores, gd.pagerank, ring, damping=0.999, iterations=60),
        "betweenness": functools.partial(scores, gd.betweenness, graph),
        "closeness": functools.partial(scores, gd.closeness, graph),
        **{
            method: functools.partial(scores, gd.apsp, small, method=method)
            for method in ("floyd-warshall", "batched")
        },
    }
    for name, run in runs.items():
        kill_and_resume(run, folder / f"{name}.h5")
        print(name)


main(Path(sys.argv[1]))
