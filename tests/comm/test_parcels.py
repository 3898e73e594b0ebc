import numpy as np
import pytest

from graphdist.comm import group
from graphdist.comm.parcels import Parcels
from graphdist.comm.route import Route
from tests.support.processes import WORLD


@pytest.mark.parametrize("limit", [group.MAX_MESSAGE_BYTES, 16])
def test_tables_arrive_as_by_the_slower_collectives(limit, monkeypatch):
    monkeypatch.setattr(group, "MAX_MESSAGE_BYTES", limit)
    count = 3 * WORLD.rank
    table = np.arange(count, dtype=np.uint8), np.full(count, WORLD.rank + 0.5)
    parcels, destinations = Parcels(WORLD, 9 * count), np.arange(count) ** 2 % WORLD.size

    joined, notes = parcels.allgather(*table, note=count)
    arrived, route = parcels.send(destinations, *table), Route(WORLD, destinations)
    assert notes == WORLD.sum(count)
    for k, column in enumerate(table):
        np.testing.assert_array_equal(joined[k], WORLD.allgather(column), strict=True)
        np.testing.assert_array_equal(arrived[k], route.send(column), strict=True)
