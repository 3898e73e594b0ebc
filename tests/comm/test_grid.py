import pytest

import graphdist as gd
from graphdist.comm import runtime
from graphdist.comm.grid import make_grid, squarest
from tests.support.processes import WORLD


@pytest.mark.serial
def test_the_default_grid_is_the_squarest():
    shapes = [squarest(processes) for processes in (1, 2, 4, 6, 7, 12, 36)]
    assert shapes == [(1, 1), (2, 1), (2, 2), (3, 2), (7, 1), (4, 3), (6, 6)]


def test_ranks_run_down_the_columns(grid):
    rows, columns = grid
    here = make_grid(grid)
    assert here.column.share(WORLD.rank) == [here.j * rows + i for i in range(rows)]
    assert here.row.share(WORLD.rank) == [j * rows + here.i for j in range(columns)]


@pytest.mark.parametrize(
    ("shape", "complaint"),
    [((5, 7), "a 5x7 grid needs 35 processes"), ((0, 1), "at least 1"), ("2x2", "a pair")],
)
def test_a_bad_grid_is_refused(shape, complaint):
    with pytest.raises(gd.InputError, match=complaint):
        make_grid(shape)


@pytest.mark.mpi
def test_graphs_on_separate_communicators_are_independent():
    half = WORLD.rank % 2
    comm = runtime.start().COMM_WORLD.Split(half)
    ends = range(comm.rank, 3 + half, comm.size)
    graph = gd.from_edges(ends, [end + 1 for end in ends], comm=comm)
    assert graph.grid_shape == squarest(comm.size)
    assert gd.bfs(graph, 0).summary["levels"] == 4 + half
    comm.Free()


@pytest.mark.mpi
@pytest.mark.skipif(WORLD.size != 2, reason="takes many rounds")
def test_communicators_do_not_run_out():
    for _ in range(700):  # MPICH has room for 2,048, and a grid takes four.
        comm = runtime.start().COMM_WORLD.Dup()
        assert make_grid(comm=comm).world.sum(1) == 2
        comm.Free()


def test_what_is_no_communicator_is_refused():
    with pytest.raises(gd.InputError, match="comm must be an mpi4py communicator"):
        gd.from_edges([], [], comm="world")
