"""From which graph size two processes beat one: the time on one over the time on two."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import graphdist as gd
from graphdist.comm.runtime import local_launch_command

_REPEATS = 5


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench/study breakeven", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="graphs to start with")
    parser.add_argument("--scales", nargs="+", type=int, default=[14, 16, 18, 20], metavar="S")
    parser.add_argument("--worker", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.worker:
        _time_calls(*options.files)
        return

    print("| Graph | Edges | `read` | `bfs` | `pagerank` | The whole `pagerank` command |")
    print("|---|--:|--:|--:|--:|--:|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        made = [Path(folder, f"kronecker-{scale}.txt") for scale in options.scales]
        for scale, path in zip(options.scales, made, strict=True):
            _python(2, "graphdist", "generate", "kronecker", "--scale", scale, "-o", path)
        for path in [*options.files, *made]:
            (edges, *one), (_, *two) = _figures(path, 1), _figures(path, 2)
            ratios = (f"{a / b:.2f}×" for a, b in zip(one, two, strict=True))
            print("|", " | ".join([path.stem, f"{edges:,}", *ratios]), "|", flush=True)


def _python(processes: int, *words: object) -> str:
    launcher = local_launch_command(processes) if processes > 1 else []
    command = [*launcher, sys.executable, "-m", *map(str, words)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def _figures(path: Path, processes: int) -> list[Any]:
    calls = json.loads(_python(processes, __spec__.name, path, "--worker"))
    whole = _median(lambda: _python(processes, "graphdist", "pagerank", path, "--undirected"))
    return [*calls, whole]


def _time_calls(path: Path) -> None:
    graph = gd.read(path, directed=False)
    source = gd.degree(graph).top(1)[0].vertex
    calls = (
        lambda: gd.read(path, directed=False),
        lambda: gd.bfs(graph, source),
        lambda: gd.pagerank(graph),
    )
    seconds = [graph.world.max(_median(call)) for call in calls]
    if graph.world.first:
        print(json.dumps([graph.edge_count, *seconds]))


def _median(call: Callable[[], object]) -> float:
    seconds = []
    for _ in range(_REPEATS):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


if __name__ == "__main__":
    main()
