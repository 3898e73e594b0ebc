"""Imports go downwards only."""

import ast

import pytest

from tests.support.data import ROOT

pytestmark = pytest.mark.serial

SHARED = {"arrays", "boxes", "errors"}
BELOW = {
    "comm": set(),
    "kernels": set(),
    "graph": {"comm", "kernels"},
    "engine": {"graph", "comm", "kernels"},
    "io": {"graph", "comm", "kernels"},
    "algorithms": {"engine", "io", "graph", "kernels"},
    "interop": {"algorithms", "io", "graph", "comm"},
    "cli": {"algorithms", "engine", "io", "graph", "comm", "kernels"},
}


def imports_of(layer):
    """(file, dotted name) for everything that a layer imports, inside functions too."""
    for path in (ROOT / "graphdist" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((path.name, f"{prefix}{alias.name}".split(".")) for alias in node.names)


def test_every_folder_has_a_place():
    assert {path.parent.name for path in ROOT.glob("graphdist/*/__init__.py")} <= set(BELOW)


@pytest.mark.parametrize("layer", BELOW)
def test_a_layer_imports_only_those_below(layer):
    allowed = BELOW[layer] | SHARED | {layer}
    used = [
        (file, name[1]) for file, name in imports_of(layer) if name[:-1] and name[0] == "graphdist"
    ]
    assert [(file, other) for file, other in used if other not in allowed] == []


@pytest.mark.parametrize(("package", "layer"), [("mpi4py", "comm"), ("llvmlite", "kernels")])
def test_a_library_stays_in_its_layer(package, layer):
    users = {other for other in BELOW for _, name in imports_of(other) if name[0] == package}
    assert users == {layer}
