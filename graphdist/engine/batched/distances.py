"""Weighted distances from a batch of sources, by Δ-stepping with a row of lanes for each vertex.

Each process keeps a bound for every target of its grid row, and only improvements travel. A step
takes the pending vertices within Δ of the nearest. Those owned elsewhere are folded along the grid
row. The others are expanded along the grid column, and their edges relaxed.
"""

import numpy as np

from graphdist.arrays import Array
from graphdist.comm.parcels import Parcels
from graphdist.engine.batched.site import Site
from graphdist.kernels import relaxing as kernels
from graphdist.kernels.lanes import as_matrix, empty_rows
from graphdist.kernels.relaxing import Bounds


class DistanceSearch:
    """Runs batch after batch, on weights that are not negative. Collective.

    After `run`, `by_source` and `by_target` hold a row of distances for each index. If `strict`,
    every edge lengthens a path, even one so light that rounding would lose it.
    """

    def __init__(self, site: Site, *, strict: bool = False) -> None:
        self._site = site
        self._stretch = np.nextafter(1.0, 2.0) if strict else 1.0
        length, weights = site.targets.length, site.in_edges.weights
        self.by_source = self.by_target = empty_rows(length, site.width)
        if not site.alone:
            self.by_source = empty_rows(site.sources.length, site.width)
        pending, self._taken = np.empty((2, length + 1), np.uint32)
        self._bounds = Bounds(self.by_target, np.full(length, np.inf), pending)
        self._lightest = site.world.min(weights.min(where=weights > 0, initial=np.inf))
        room = site.targets.piece_length * (pending.itemsize + self.by_target.itemsize)
        self._row = Parcels(site.targets.group, room)
        self._column = Parcels(site.sources.group, room)

    def run(self, sources: Array) -> None:
        """Lane k searches from the id `sources[k]`."""
        site, bounds = self._site, self._bounds
        lanes, indices = site.locate(sources)
        offers = empty_rows(len(lanes), site.width)
        as_matrix(offers)[:] = np.where(lanes[:, None] == np.arange(site.width), 0, np.inf)
        as_matrix(self.by_target).fill(np.inf)
        count = kernels.improve(bounds, 0, indices, offers)
        if site.alone:
            limits = self._lightest, self._stretch
            kernels.relax_all(site.out_edges, *limits, bounds, count, self._taken)
        else:
            self._run_together(count)

    def _run_together(self, count: int) -> None:
        site, bounds = self._site, self._bounds
        as_matrix(self.by_source).fill(np.inf)
        delta, moved, before = self._lightest, 0, 0
        reports = np.empty((site.world.size, 3))
        while True:
            reports[site.world.rank] = kernels.least_key(bounds, count), moved, before
            site.world.allgather_in_place(reports)
            keys, taken, pending = reports.T.tolist()
            if min(keys) == np.inf:
                break
            delta = kernels.next_delta(delta, self._lightest, int(sum(taken)), int(sum(pending)))
            moved, before = kernels.take(bounds, count, min(keys) + delta, self._taken), count
            count = self._step(self._taken[:moved], count - moved)
        site.targets.group.allgather_in_place(self.by_target)

    def _step(self, taken: Array, count: int) -> int:
        site, bounds = self._site, self._bounds
        if site.targets.group.others:
            owners = taken // site.targets.piece_length
            away = owners != site.targets.group.rank
            offers = self._row.send(owners[away], taken[away], self.by_target.take(taken[away]))
            count, taken = kernels.improve(bounds, count, *offers), taken[~away]
        own = site.as_sources(taken), self.by_target.take(taken)
        (vertices, rows), _ = self._column.allgather(*own)
        self.by_source.put(vertices, rows)
        return kernels.relax(site.out_edges, vertices, self.by_source, self._stretch, bounds, count)
