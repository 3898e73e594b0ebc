"""Memory and time of loading a Kronecker graph from a text edge list, per stored directed edge.

Memory is resident size, summed over the processes, less their size after loading a tiny graph.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import graphdist as gd
from graphdist.comm.runtime import local_launch_command


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench/study memory", description=__doc__)
    parser.add_argument("scales", nargs="*", type=int, default=[20, 22, 24], metavar="SCALE")
    parser.add_argument("--processes", type=int, default=2, metavar="N", help="default: 2")
    parser.add_argument("--load", type=Path, nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.load:
        _measure(*options.load)
        return

    python = [*local_launch_command(options.processes), sys.executable, "-m"]

    def generated(scale: int, path: Path) -> Path:
        words = ["graphdist", "generate", "kronecker", "--scale", str(scale), "-o", str(path)]
        subprocess.run([*python, *words], check=True, capture_output=True)
        return path

    print("| Graph | Stored edges | Peak, bytes | After, bytes | Loading, ns |")
    print("|---|--:|--:|--:|--:|", flush=True)
    for scale in options.scales:
        with tempfile.TemporaryDirectory() as folder:
            files = [generated(s, Path(folder, f"kronecker-{s}.txt")) for s in (8, scale)]
            subprocess.run([*python, __spec__.name, "--load", *files], check=True)


def _measure(tiny: Path, path: Path) -> None:
    world = gd.read(tiny, directed=False).world
    idle, start = psutil.Process().memory_info().rss, time.perf_counter()
    graph = gd.read(path, directed=False)
    seconds = world.max(time.perf_counter() - start)
    after = world.sum(psutil.Process().memory_info().rss - idle)
    peak = world.sum(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 - idle)
    if world.first:
        figures = (f"{x / graph.stored_count:.1f}" for x in (peak, after, seconds * 1e9))
        print("|", " | ".join([path.stem, f"{graph.stored_count:,}", *figures]), "|")


if __name__ == "__main__":
    main()
