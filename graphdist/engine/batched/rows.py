"""Rows of the distance matrix, from the searches of a batch of sources."""

import numpy as np

from graphdist.arrays import Array
from graphdist.engine.batched.distances import DistanceSearch
from graphdist.engine.batched.site import Site
from graphdist.engine.batched.waves import WaveSearch
from graphdist.engine.matrix import Rows, join_rows
from graphdist.kernels.lanes import as_matrix
from graphdist.kernels.waves import write_levels


class RowSearch:
    """Methods are collective among the processes of the `site`."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._search = DistanceSearch(site) if site.weighted else WaveSearch(site)
        graph = site.graph
        self._ids = graph.world.allgather(graph.vertices.listed_ids)
        self._positions = np.zeros(graph.world.size * graph.layout.piece_length, np.int64)
        self._positions[self._ids] = np.arange(graph.vertex_count)

    def run(self, sources: Array) -> Array:
        """The distances from the ids `sources`, by offset in the site's piece and by source."""
        start, length = self._site.targets.own.start, self._site.layout.piece_length
        if isinstance(self._search, DistanceSearch):
            self._search.run(sources)
            return as_matrix(self._search.by_target)[start : start + length, : len(sources)]
        levels = np.full((length, len(sources)), np.inf)
        write_levels(self._search.breadth_first(sources).by_target, start, levels)
        return levels

    def as_rows(self, sources: Array, distances: Array) -> Rows:
        """What `run` gave, as this process's share of whole rows in label order."""
        mine, pieces = join_rows(self._site.world, distances.T)
        by_id = pieces.reshape(len(pieces), len(self._positions))
        return self._positions[sources[mine]], by_id.take(self._ids, axis=1)
