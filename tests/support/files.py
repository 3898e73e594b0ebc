"""Small files, read in blocks so short that a boundary falls at every kind of place."""

import pytest

import graphdist as gd
from graphdist.io.text import scan
from tests.support.graphs import contents
from tests.support.processes import WORLD, once

# For long tables of cases, which a few processes already cut in every way.
on_few_processes = pytest.mark.skipif(WORLD.size > 3, reason="more processes add only time")


def saved(folder, content, name="graph.txt"):
    path = folder / name
    once(path.write_bytes, content.encode() if isinstance(content, str) else content)
    return path


def read_in_blocks(path, block_bytes, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scan, "BLOCK_BYTES", block_bytes)
        return gd.read(path, **options)


def described(graph):
    """Direction, labels and {(source, target): weight}."""
    return graph.directed, *contents(graph)


def notes_of(caplog, graph):
    return graph.world.broadcast(caplog.text)
