"""The public graphs, where they lie beside the checkout, and a plain serial reader for oracles."""

import dataclasses
import functools
import gzip
import json
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import graphdist as gd

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public graphs are absent")


_LISTED = json.loads((DATA / "manifest.json").read_text()) if DATA.is_dir() else []
MANIFEST = {entry["file"]: entry for entry in _LISTED}


def read_real(name, grid=None, **options):
    """A graph of `real/`, read by graphdist in the direction that the manifest lists."""
    directed = MANIFEST[f"real/{name}"]["directed"]
    return gd.read(DATA / "real" / name, directed=directed, grid=grid, **options)


@dataclasses.dataclass(frozen=True)
class Reference:
    """Row k of `matrix` is the vertex `labels[k]`. An undirected edge stands in it twice."""

    labels: np.ndarray
    matrix: sparse.csr_array
    directed: bool

    def to_igraph(self):
        import igraph

        edges = (self.matrix if self.directed else sparse.triu(self.matrix)).tocoo()
        pairs, weights = np.column_stack(edges.coords), {"weight": edges.data.tolist()}
        return igraph.Graph(len(self.labels), pairs, self.directed, edge_attrs=weights)


def kept_for_the_run(oracle):
    """Later passes of one `python -m tests` load what `oracle(name)` gave in the first."""

    @functools.wraps(oracle)
    def kept(name):
        if (folder := os.environ.get("GRAPHDIST_TEST_ORACLES")) is None:
            return oracle(name)
        path = Path(folder, f"{oracle.__module__}.{oracle.__name__}.{name}")
        if not path.exists():
            own = path.with_name(f"{os.getpid()}.{path.name}")  # Another process may write it too.
            own.write_bytes(pickle.dumps(oracle(name)))
            own.replace(path)
        return pickle.loads(path.read_bytes())

    return kept


@functools.cache
@kept_for_the_run
def reference(name):
    """A graph of `real/`, read without graphdist. Of repeats the lightest counts; zeros stay."""
    entry = MANIFEST[f"real/{name}"]
    sources, targets, weights = _EDGES_OF[entry["format"]](DATA / "real" / name)
    if entry["format"] in ("edgelist", "csv"):
        labels, ends = np.unique([sources, targets], return_inverse=True)
        sources, targets = ends.reshape(2, -1)
    else:
        labels, sources, targets = np.arange(entry["vertices"]) + 1, sources - 1, targets - 1
    weights = np.ones(len(sources)) if weights is None else np.asarray(weights, float)
    if not entry["directed"]:
        sources, targets = np.r_[sources, targets], np.r_[targets, sources]
        weights = np.r_[weights, weights]
    keys = sources.astype(np.int64) * len(labels) + targets
    order = np.lexsort((weights, keys))
    kept = order[np.diff(keys[order], prepend=-1) > 0]
    ends = sources[kept].astype(np.int32), targets[kept].astype(np.int32)
    matrix = sparse.csr_array((weights[kept], ends), shape=(len(labels),) * 2)
    return Reference(labels, matrix, entry["directed"])


def lines_of(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        return file.read().splitlines()


def _delimited(path, **options):
    import pandas as pd

    table = pd.read_csv(path, comment="#", keep_default_na=False, **options).to_numpy().T
    return table[0], table[1], table[2] if len(table) > 2 else None


def _matrix_market(path):
    from scipy.io import mmread

    matrix = mmread(path)
    return matrix.row + 1, matrix.col + 1, matrix.data


def _dimacs(path):
    return np.array([line.split()[1:] for line in lines_of(path) if line[:1] == "a"], int).T


def _metis(path):
    lists = enumerate(lines_of(path)[1:], 1)
    return *np.array([(u, int(v)) for u, line in lists for v in line.split()]).T, None


def _pajek(path):
    import igraph

    graph = igraph.Graph.Read_Pajek(str(path))
    weights = graph.es["weight"] if graph.is_weighted() else None
    return *(np.array(graph.get_edgelist()).T + 1), weights


_EDGES_OF = {
    "edgelist": functools.partial(_delimited, sep=r"\s+", header=None),
    "csv": _delimited,
    "mtx": _matrix_market,
    "dimacs": _dimacs,
    "metis": _metis,
    "pajek": _pajek,
}
