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
from tests.support.processes import WORLD, once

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


@pytest.mark.parametrize(
    "line",
    [
        "degree g.csv -o ./g.csv",
        "degree . -o g.csv",
        "bfs g.csv --source 1 --trace g.csv",
        "convert g.csv g.csv",
        "degree other.csv --vertices g.csv -o g.csv",
        "pagerank other.csv --personalize g.csv -o g.csv",
        "pagerank other.csv --checkpoint g.csv -o g.csv",
        "slurm -o g.csv -- pagerank g.csv",
    ],
)
def test_no_output_replaces_an_input_or_another_output(line, folder, monkeypatch):
    monkeypatch.chdir(folder)
    once((folder / "g.csv").write_text, "1,2\n")
    with pytest.raises(gd.InputError, match=r"g\.csv is also (read|written)"):
        printed_by(*line.split())
    assert (folder / "g.csv").read_text() == "1,2\n"


def test_a_result_with_guarded_labels_lists_the_same_vertices(folder):
    graph, ranks = folder / "g.csv", folder / "r.csv"
    once(graph.write_text, "source,target\n@bob,'=x\n'tis,@bob\n")
    printed_by("degree", graph, "-o", ranks)
    assert "'@bob" in ranks.read_text()
    assert summary_of("degree", graph, "--vertices", ranks)["vertices"] == 3


@pytest.mark.serial
def test_slips_get_a_message_that_helps(capsys):
    links = ROOT / "examples/links.csv"
    with pytest.raises(gd.InputError, match="no column 'Targt': its columns are 'Source'"):
        printed_by("degree", links, "--columns", "Source,Targt")
    with pytest.raises(gd.InputError, match="must end in"):
        printed_by("slurm", "--", "pagerank", links, "-o", "ranks.txt")
    with pytest.raises(SystemExit):
        printed_by("sssp", links, "--source", "/", "--source", "/docs")
    assert "starts from one vertex" in capsys.readouterr().err


@pytest.mark.serial
@pytest.mark.parametrize("name", ANALYSES)
def test_a_function_says_how_to_make_a_graph(name):
    with pytest.raises(gd.InputError, match="make one with read"):
        getattr(gd, name)("web.txt", *[1] * (name in ("bfs", "sssp")))
