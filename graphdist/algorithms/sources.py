"""What the centralities that sum over sources share: choosing those, and the loop over batches."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from graphdist.arrays import Array
from graphdist.engine.batched.batches import Needs, SourceBatches, Strategy
from graphdist.engine.progress import Progress
from graphdist.errors import check_choice, check_integer
from graphdist.graph.fingerprint import add_hashes
from graphdist.graph.graph import Graph
from graphdist.io.checkpoint import Checkpoint
from graphdist.io.output import PathLike
from graphdist.kernels.random import draw_each, hash_rows


class Tally(Protocol):
    """Sums over the sources that one site is given."""

    by_edge: bool

    def add(self, sources: Array) -> None:
        """Search from a batch of ids."""

    def total(self) -> Array:
        """The sums of all sites: a vector, or a run of the edges in label order. Collective."""


def sample_vertices(graph: Graph, count: int | None, seed: int) -> Array:
    """A boolean vector of `count` vertices, or all if there are no more. The same on every grid."""
    check_integer("seed", seed, 0, 2**63 - 1)
    if count is not None:
        check_integer("samples", count, 1)
    if count is None or count >= graph.vertex_count:
        return np.ones(graph.layout.owned, bool)
    draws = np.empty(graph.layout.owned, np.int64)
    draw_each(int(seed), graph.vertices.positions, draws)
    least = np.sort(np.partition(draws, count)[:count] if count < len(draws) else draws)
    low, high = -(2**63), 2**63 - 1
    while low < high:  # Draws are distinct, so exactly `count` lie at or below some bound.
        middle = (low + high) // 2
        enough = graph.world.sum(np.searchsorted(least, middle, side="right")) >= count
        low, high = (low, middle) if enough else (middle + 1, high)
    return draws <= low


def sum_over_sources(
    algorithm: str,
    graph: Graph,
    chosen: Array,
    make_tally: Callable[..., Tally],
    needs: Needs,
    *,
    weighted: bool,
    strategy: Strategy,
    path: PathLike | None,
    **options: bool,
) -> tuple[Array, dict[str, Any]]:
    """The total of `make_tally(site, **options)` over the boolean vector `chosen`, and a summary.

    The checkpoint at `path` holds the sums so far and the sources that remain, so whoever resumes
    may batch those in any way. The last batch is saved too, lest a failed write lose the work.
    """
    check_choice("strategy", strategy, Strategy)
    world, count = graph.world, graph.world.sum(np.count_nonzero(chosen))
    identity = options | {"weighted": weighted, "sources": path and _identify(graph, chosen)}
    with Checkpoint(graph, path, algorithm, identity) as checkpoint:
        remaining = checkpoint.vector("remaining") > 0 if checkpoint.progress else chosen
        batches = SourceBatches(graph, remaining, needs, weighted=weighted, strategy=strategy)
        if strategy == "auto":
            world.note(f"using the {batches.strategy} strategy")
        tally = make_tally(batches.site, **options)
        earlier = _saved_sums(checkpoint, tally) if checkpoint.progress else 0.0

        with Progress(world, count, "sources", done=count - batches.left) as progress:
            for sources in batches:
                tally.add(sources)
                progress.advance(batches.dealt)
                if checkpoint.due() or (checkpoint.path and not batches.left):
                    state = {"sources_done": count - batches.left}
                    remain = {"remaining": batches.remaining.astype(np.uint8)}
                    sums = {"sums": earlier + tally.total()}
                    if tally.by_edge:
                        checkpoint.save(state, vectors=remain, runs=sums)
                    else:
                        checkpoint.save(state, vectors=remain | sums)
    summary = {"sources": count, "strategy": batches.strategy, "batch": batches.site.width}
    return earlier + tally.total(), summary


def _identify(graph: Graph, chosen: Array) -> str:
    """A name for a set of vertices, which is the same on every grid."""
    positions = graph.vertices.positions[chosen]
    hashed = add_hashes(graph.world, hash_rows(positions, positions, positions[:0]))
    return f"{graph.world.sum(len(positions))} (set {hashed:016x})"


def _saved_sums(checkpoint: Checkpoint, tally: Tally) -> Array:
    if not tally.by_edge:
        return checkpoint.vector("sums")
    first = checkpoint.world.sum_before(length := len(tally.total()))
    return checkpoint.read("sums", slice(first, first + length))
