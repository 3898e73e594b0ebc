"""What all commands have in common."""

import inspect

import pytest
import typer

import graphdist as gd
from graphdist.cli.app import make_app
from graphdist.cli.options import Common, Saving
from graphdist.cli.reading import Reading
from tests.support.commands import printed_by, summary_of
from tests.support.data import ROOT
from tests.support.processes import WORLD

SEARCH = "bfs", ROOT / "examples/2d_1.txt", "--source", 6
COMMANDS = typer.main.get_command(make_app([])).commands
SHARED = {name for group in (Common, Reading, Saving) for name in group.__annotations__}
ANALYSES = [name for name, c in COMMANDS.items() if {p.name for p in c.params} >= SHARED]


def test_the_summary_has_the_common_figures(grid):
    summary = summary_of(*SEARCH, "--grid", "{}x{}".format(*grid), "--undirected")
    facts = {"vertices": 7, "edges": 10, "directed": False, "weighted": False, "grid": list(grid)}
    assert summary.items() >= facts.items()
    assert list(summary["seconds"]) == ["load", "compute", "write"]
    assert (summary["communication"]["max_bytes_sent"] > 0) == (WORLD.size > 1)
    assert summary["peak_memory_bytes"] > 10**7


def test_without_an_output_the_top_rows_are_shown():
    lines = [line.split() for line in printed_by(*SEARCH, "--source", 5).splitlines()]
    assert ["reached", "7"] in lines
    assert lines[-8:-5] == [["vertex", "level", "parent"], ["5", "0", "5"], ["6", "0", "6"]]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["-o", "r.xlsx"], "must end in"),
        (["-o", "no/such/folder/r.csv"], "cannot write no/such/folder/r.csv"),
        (["--trace", "no/such/folder/t"], "cannot write no/such/folder/t"),
        (["-o", "-", "--json"], "both need stdout"),
    ],
)
def test_a_bad_output_is_refused_before_the_graph_is_read(words, complaint):
    with pytest.raises(gd.InputError, match=complaint):
        printed_by("bfs", "absent.txt", "--source", 1, *words)


@pytest.mark.serial
@pytest.mark.parametrize("name", ANALYSES)
def test_a_command_has_the_options_of_its_function(name):
    keywords = inspect.signature(getattr(gd, name)).parameters
    for option in COMMANDS[name].params:
        assert option.help
        if option.name not in SHARED:
            keyword = keywords[option.name]
            assert option.required or option.default == keyword.default, option.name
