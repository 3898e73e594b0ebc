"""A distributed algorithm that graphdist does not have, written on its product.

The width of a path is its narrowest edge. This finds the widest path from a source to every vertex.

    mpiexec -n 4 python examples/widest_path.py
"""

import math

import graphdist as gd

# An edge narrows a path that goes along it, and of two paths that meet the wider counts.
WIDEST = gd.Semiring(add=max, multiply=lambda width, weight: min(width, weight), zero=0.0)


def widest_path(graph, source):
    width = gd.Vector(graph, {source: math.inf}, fill=0.0)
    frontier = width[width > 0]
    while frontier.count():
        offered = gd.product(graph, frontier, WIDEST)
        wider = offered > width
        width[wider] = offered
        frontier = offered[wider]
    return width.to_result("width")


if __name__ == "__main__":
    graph = gd.generate("grid", 6, weighted=True)
    widest_path(graph, source=0).save("-")
