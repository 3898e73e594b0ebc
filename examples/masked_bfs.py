"""Breadth-first search as products over or-and, masked by the vertices not yet visited.

mpiexec -n 4 python examples/masked_bfs.py
"""

import graphdist as gd


def masked_bfs(graph, source):
    level = gd.Vector(graph, fill=-1)
    unvisited = gd.Vector(graph, fill=True)
    frontier = gd.Vector(graph, {source: True})
    depth = 0
    while frontier.any():
        level[frontier] = depth
        unvisited[frontier] = False
        frontier = gd.product(graph, frontier, "or-and", mask=unvisited)
        depth += 1
    return level.to_result("level")


if __name__ == "__main__":
    graph = gd.generate("grid", 6)
    masked_bfs(graph, source=0).save("-")
