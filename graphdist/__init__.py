"""Distributed graph analytics over MPI.

Every function is collective: all processes call it, with the same arguments unless it says
otherwise. Names load on first use, so importing the package neither starts MPI nor loads Numba.
"""

import importlib
import importlib.util
from typing import Any

from graphdist.errors import ComputationError, GraphdistError, InputError, StoppedError

__version__ = "0.1.0"

__all__ = ["ComputationError", "GraphdistError", "InputError", "StoppedError"]

_HOMES = {
    "Graph": "graph.graph",
    "Result": "algorithms.result",
    "Semiring": "engine.semiring",
    "Vector": "algorithms.vector",
    "from_edges": "io.arrays",
    "from_networkx": "interop.importing",
    "from_pandas": "interop.importing",
    "from_scipy": "interop.importing",
    "to_networkx": "interop.exporting",
    "to_pandas": "interop.exporting",
    "to_scipy": "interop.exporting",
    "generate": "io.generate",
    "read": "io.read",
    "write": "io.write",
}


def __getattr__(name: str) -> Any:
    module = f"graphdist.{_HOMES.get(name, f'algorithms.{name}')}"
    if importlib.util.find_spec(module) is None:
        raise AttributeError(f"module 'graphdist' has no attribute {name!r}")
    return getattr(importlib.import_module(module), name)
