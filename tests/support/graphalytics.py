"""The validation cases of LDBC Graphalytics, and its rules for comparing results."""

import functools
import json

import numpy as np
import pytest

import graphdist as gd
from tests.support.data import DATA, needs_data
from tests.support.processes import columns

_FOLDER = DATA / "graphalytics"
_CASES = json.loads((_FOLDER / "cases.json").read_text()) if _FOLDER.is_dir() else []


def every_case_of(algorithm):
    """Runs a test with each case of one algorithm as `case`."""
    cases = [
        pytest.param(case, id=case["expected"], marks=needs_data)
        for case in _CASES
        if case["algorithm"] == algorithm
    ]
    return pytest.mark.parametrize("case", cases)


def read_case(case, grid):
    vertices = None if case["format"] == "adjacency" else _FOLDER / case["vertex_file"]
    return _read(_FOLDER / case["input"], case["directed"], vertices, grid)


@functools.cache
def _read(path, directed, vertices, grid):
    """Several algorithms have cases on the same graph."""
    format = "adjacency" if vertices is None else None
    return gd.read(path, directed=directed, vertices=vertices, format=format, grid=grid)


@functools.cache
def _published(name, kind):
    """The vertices, ascending, and their values."""
    fields = [("vertex", np.int64), ("value", np.int64 if kind == "i" else float)]
    rows = np.loadtxt(_FOLDER / name, fields, ndmin=1)
    rows = rows[np.argsort(rows["vertex"])]
    return rows["vertex"], rows["value"]


def assert_as_published(case, result, column):
    table = columns(result)
    found = table[column]
    vertices, expected = _published(case["expected"], found.dtype.kind)
    np.testing.assert_array_equal(table["vertex"], vertices)
    if case["rule"] == "exact":
        np.testing.assert_array_equal(found, np.where(expected == 2**63 - 1, -1, expected))
    elif case["rule"] == "equivalence":
        pairs = set(zip(found.tolist(), expected.tolist(), strict=True))
        assert len(pairs) == len(set(found.tolist())) == len(set(expected.tolist()))
    else:
        np.testing.assert_allclose(found, expected, rtol=1e-4)
