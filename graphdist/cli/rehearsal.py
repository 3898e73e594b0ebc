"""Compiling kernels ahead of a job.

A kernel is compiled for the types that it meets, so the way to compile it is to use it. Every
analysis runs on small graphs, once for each of its flags and methods, as its signature has them.
"""

import contextlib
import functools
import inspect
import logging
import pkgutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import numpy as np

import graphdist as gd
from graphdist.cli import commands
from graphdist.comm import runtime
from graphdist.comm.group import Group
from graphdist.graph.graph import Graph

_SCALE = 8
_LONG_SCALE = 16  # On a lattice this large, searches from a few sources go one at a time.
_FILES = ("edges.txt", "edges.csv", "edges.mtx", "store.h5")


def rehearse(node: Group) -> None:
    """Fill the cache of a node, with the work shared among its processes. Collective."""
    node.note("compiling every kernel that this node lacks, which can take some minutes")
    logging.disable(logging.WARNING)
    try:
        if node.size > 1:
            for call in list(_calls(runtime.start().COMM_SELF))[node.rank :: node.size]:
                _attempt(call)
        for call in _calls(node.comm):  # Some kernels serve only exchanges.
            _attempt(call)
        with tempfile.TemporaryDirectory() as own:
            _read_and_write(node, Path(node.broadcast(own)))
            node.barrier()
    finally:
        logging.disable(logging.NOTSET)


def _calls(comm: Any) -> Iterator[Callable[[], Any]]:
    undirected = gd.generate("kronecker", _SCALE, weighted=True, comm=comm)
    graphs = undirected, _directed(comm), gd.generate("uniform", _SCALE, comm=comm)
    lattice = gd.generate("grid", _LONG_SCALE, weighted=True, comm=comm)
    source = undirected.vertices.first_label(undirected.out_degree == undirected.max_degree)
    for function in _analyses():
        parameters = inspect.signature(function).parameters
        needed = {"source": source} if "source" in parameters else {}
        for weights in [{}, {"weighted": True}][: 1 + ("weighted" in parameters)]:
            call = functools.partial(function, **needed, **weights)
            for options in _variants(parameters):
                yield from (functools.partial(call, graph, **options) for graph in graphs)
            if "samples" in parameters:
                yield functools.partial(call, lattice, samples=2)
    yield functools.partial(gd.graph500, 2, comm=comm)


def _analyses() -> Iterator[Callable[..., Any]]:
    for module in pkgutil.iter_modules(commands.__path__):
        function = getattr(gd, module.name, None)
        if function and "graph" in inspect.signature(function).parameters:
            yield function


def _variants(parameters: Any) -> Iterator[dict[str, Any]]:
    yield {}
    for name, parameter in parameters.items():
        if get_origin(parameter.annotation) is Literal:
            yield from ({name: choice} for choice in get_args(parameter.annotation))
        elif parameter.default is False and name != "weighted":
            yield {name: True}


def _attempt(call: Callable[[], Any]) -> None:
    with contextlib.suppress(gd.GraphdistError):  # Not every method suits every graph.
        call().top()


def _directed(comm: Any, label: Callable[[int], Any] = int) -> Graph:
    """Every process gives the same edges, and the repeats merge."""
    *ends, weights = np.random.default_rng(0).integers(1, 2**_SCALE, (3, 4 * 2**_SCALE))
    sources, targets = ([label(end) for end in column] for column in ends)
    return gd.from_edges(sources, targets, weights, directed=True, comm=comm)


def _read_and_write(node: Group, folder: Path) -> None:
    numbered = gd.generate("uniform", _SCALE, weighted=True, comm=node.comm)
    for graph in (numbered, _directed(node.comm, "v{}".format)):
        for name in _FILES:
            with contextlib.suppress(gd.InputError):  # Not every format takes text labels.
                gd.write(graph, folder / name)
                gd.read(folder / name, comm=node.comm)
        ranks = gd.pagerank(graph, checkpoint=folder / f"saved-{graph.directed}.h5")
        ranks.save(folder / "ranks.csv")
