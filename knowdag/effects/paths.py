"""Possibly causal paths in an MPDAG, found without listing paths.

A path is possibly causal only if no edge anywhere points back along it. In an MPDAG, a shortest
path along -> and -- that starts at x and avoids x's parents is such a path.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import pairwise

from knowdag.model.graph import Graph, numbered
from knowdag.model.names import quote


class Adjacency:
    """A graph's parents, children and siblings, by node number."""

    def __init__(self, graph: Graph) -> None:
        self.parents, self.children, self.siblings = numbered(graph).adjacency

    def onward(self, node: int) -> list[int]:
        """Return the nodes that one step along -> or -- leads to."""
        return self.children[node] + self.siblings[node]


def search(
    starts: Iterable[int], step: Callable[[int], Iterable[int]], avoid: Collection[int] = ()
) -> dict[int, int]:
    """Search breadth first. Maps each node, nearest first, to the one before; a start to itself."""
    came_from = {node: node for node in starts if node not in avoid}
    queue = list(came_from)
    for node in queue:
        for other in step(node):
            if other not in came_from and other not in avoid:
                came_from[other] = node
                queue.append(other)
    return came_from


def trace(came_from: dict[int, int], end: int) -> list[int]:
    """Return the path by which a search reached ``end``."""
    path = [end]
    while came_from[path[-1]] != path[-1]:
        path.append(came_from[path[-1]])
    return path[::-1]


def beyond_siblings(mpdag: Adjacency, x: int, treatments: Collection[int]) -> dict[int, int]:
    """Search the proper possibly causal paths from x that start with an undirected edge."""
    return search(mpdag.siblings[x], mpdag.onward, {*treatments, *mpdag.parents[x]})


def offending_path(mpdag: Adjacency, xs: Sequence[int], ys: Sequence[int]) -> list[int]:
    """Return a shortest path that keeps the effect from being identifiable (Perković 2020).

    It is proper, possibly causal, and starts with an undirected edge. Linear time for each x.
    """
    outcomes = set(ys)
    paths = []
    for x in xs:
        if mpdag.siblings[x]:
            reached = beyond_siblings(mpdag, x, xs)
            if (y := next((node for node in reached if node in outcomes), None)) is not None:
                paths.append([x, *trace(reached, y)])
    return min(paths, key=len, default=[])


def possible_ancestors(mpdag: Adjacency, targets: Iterable[int]) -> set[int]:
    """Return the nodes with a possibly causal path to a target. O(edges + triangles).

    A shortest such path is unshielded, and an unshielded path along -> and -- is possibly causal.
    """
    found = set(targets)
    unused = {node: set[int]() for node in found}
    steps = [(a, node) for node in found for a in mpdag.parents[node] + mpdag.siblings[node]]
    adjacent: dict[int, set[int]] = {}
    for node, toward in steps:
        if node not in found:
            found.add(node)
            unused[node] = {*mpdag.parents[node], *mpdag.siblings[node]}
        if toward not in adjacent:
            adjacent[toward] = {toward, *mpdag.parents[toward], *mpdag.onward(toward)}
        if behind := unused[node] - adjacent[toward]:
            unused[node] = unused[node] - behind
            steps.extend((other, node) for other in behind)
    return found


def describe_path(graph: Graph, path: Sequence[int]) -> str:
    """Write a path with the graph's edge marks."""
    parents = numbered(graph).adjacency[0]
    text = quote(graph.nodes[path[0]])
    for a, b in pairwise(path):
        mark = "->" if a in parents[b] else "<-" if b in parents[a] else "--"
        text += f" {mark} {quote(graph.nodes[b])}"
    return text
