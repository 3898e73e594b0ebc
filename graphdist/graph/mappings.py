"""Finding the vertices that a user lists, with the work shared among the processes."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from graphdist.arrays import Array
from graphdist.errors import InputError
from graphdist.graph.vertices import Label, Vertices


def locate(vertices: Vertices, labels: Sequence[Label] | Array) -> Array:
    """The ids of each process's own `labels`, of any type; -1 for no vertex. Collective."""
    if isinstance(labels, np.ndarray) and labels.dtype == vertices.labels.dtype:
        return vertices.ids_of(labels)
    typed = [vertices.typed(label) for label in labels]
    possible = np.array([label is not None for label in typed], bool)
    ids = np.full(len(typed), -1)
    wanted = np.array(list(itertools.compress(typed, possible)), vertices.labels.dtype)
    ids[possible] = vertices.ids_of(wanted)
    return ids


def locate_mapping(
    vertices: Vertices, mapping: Mapping[Label, Any], name: str, *, strict: bool = True
) -> tuple[Array, list[Any]]:
    """The ids and values of this process's share of a mapping that all pass. Collective.

    A key that is no vertex is refused if `strict`, and otherwise has the id -1.
    """
    world = vertices.world
    if not hasattr(mapping, "items"):
        raise InputError(f"{name} must map vertices to values, but is {type(mapping).__name__}")
    share = list(itertools.islice(mapping.items(), world.rank, None, world.size))
    ids = locate(vertices, [label for label, _ in share])
    with world.agree():
        if strict and (ids < 0).any():
            unknown = share[int(ids.argmin())][0]
            raise InputError(f"{name} lists {unknown}, which is not a vertex of the graph")
    return ids, [value for _, value in share]
