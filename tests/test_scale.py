"""What the busiest process sends and holds, from counters. The study `scaling` has more."""

import json

import pytest

from graphdist.comm.runtime import local_launch_command
from scripts.bench.studies.scaling import measure
from tests.support.processes import WORLD, run_python


@pytest.mark.any_count
@pytest.mark.skipif(WORLD.size < 4, reason="the model is of a grid")
def test_the_cost_model_agrees_with_the_counters(grid):
    row = measure("uniform", 17, grid)
    counted, modelled = row["pagerank_sent"]
    assert counted == pytest.approx(modelled, rel=0.05)
    counted, modelled = row["bfs_sent"]
    assert modelled / 4 < counted < modelled  # The model lets others find all they could.
    for name in ("graph", "bfs", "pagerank", "building"):
        counted, modelled = row[name]
        assert counted == pytest.approx(modelled, rel=0.3), name


@pytest.mark.serial
@pytest.mark.timeout(600)
def test_on_16_processes_a_square_grid_sends_under_half_and_blocks_are_even():
    words = "-m", "scripts.bench.studies.scaling", "--measure", "--scale", 14
    done = run_python(*words, launcher=local_launch_command(16), timeout=550)
    assert done.returncode == 0, done.stderr
    job = json.loads(done.stdout)
    square, flat = (row for row in job["rows"] if row["kind"] == "uniform")
    assert (square["grid"], flat["grid"]) == ([4, 4], [16, 1])
    assert 0 < square["pagerank_sent"][0] < flat["pagerank_sent"][0] / 2
    assert 1 <= job["fullest"] <= 1.15
