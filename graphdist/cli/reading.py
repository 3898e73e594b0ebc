"""The options that say how a graph is read. They are the keywords of `graphdist.read`."""

from dataclasses import dataclass
from typing import Annotated, Literal

from typer import Argument, Option


@dataclass(frozen=True)
class Reading:
    path: Annotated[str, Argument(metavar="GRAPH", help="The graph's file.")]
    directed: Annotated[
        bool | None,
        Option("--directed/--undirected", help="[default: what the file declares, else directed]"),
    ] = None
    format: Annotated[
        Literal["edgelist", "mtx", "h5"] | None, Option(help="Override the detected format.")
    ] = None
    vertices: Annotated[
        str | None,
        Option(metavar="FILE", help="All vertices (first column), so that isolated ones count."),
    ] = None
    duplicates: Annotated[
        Literal["min", "max", "sum", "error"], Option(help="How repeated edges become one.")
    ] = "min"
