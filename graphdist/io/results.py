"""Results as files, in the format that the name's ending asks for."""

import json
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from graphdist.errors import InputError
from graphdist.graph.table import Table
from graphdist.io.delimited import write_delimited
from graphdist.io.output import STDOUT, PathLike

RESULT_VERSION = 1


def write_result(
    table: Table, summary: dict[str, Any], path: PathLike, *, raw_labels: bool = False
) -> None:
    result_writer(path)(table, summary, path)


def result_writer(path: PathLike) -> Callable[[Table, dict[str, Any], PathLike], None]:
    """The writer for a name. Asking early refuses a bad name before the work is done."""
    name = os.fspath(path).lower()
    if name == STDOUT or name.endswith((".csv", ".csv.gz")):
        return lambda table, summary, path: write_delimited(table, path, ",")
    if name.endswith((".tsv", ".tsv.gz")):
        return lambda table, summary, path: write_delimited(table, path, "\t")
    if name.endswith((".h5", ".hdf5")):
        return _write_hdf5
    raise InputError(f"{os.fspath(path)}: the name of a result must end in .csv, .tsv or .h5")


def _write_hdf5(table: Table, summary: dict[str, Any], path: PathLike) -> None:
    from graphdist.io import hdf5  # h5py is slow to import.

    runs = {}
    for name, column in table.columns.items():
        runs[name] = np.ma.getdata(column)
        if np.ma.isMaskedArray(column):
            runs[f"{name}_missing"] = np.ma.getmaskarray(column)
    attributes = hdf5.format_attributes("result", RESULT_VERSION) | {"summary": json.dumps(summary)}
    hdf5.write_runs(table.world, path, attributes, runs)
