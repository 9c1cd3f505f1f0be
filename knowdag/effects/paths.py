"""Possibly causal paths in an MPDAG, found without listing paths.

A path is possibly causal only if no edge anywhere points back along it. In an MPDAG, a shortest
path along -> and -- that starts at x and avoids x's parents is such a path.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import pairwise

from knowdag.model import deadline
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import quote
from knowdag.model.search import search, way_back

_STEPS_BETWEEN_CHECKS = 4096


class Adjacency:
    """A graph's parents, children and siblings, by node number."""

    def __init__(self, graph: Graph) -> None:
        self.parents, self.children, self.siblings = numbered(graph).adjacency

    def onward(self, node: int) -> list[int]:
        """Return the nodes that one step along -> or -- leads to."""
        return self.children[node] + self.siblings[node]

    def backward(self, node: int) -> list[int]:
        """Return the nodes that one step along <- or -- leads to."""
        return self.parents[node] + self.siblings[node]

    def near(self, node: int) -> set[int]:
        """Return a node with all its neighbours."""
        return {node, *self.parents[node], *self.children[node], *self.siblings[node]}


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
                paths.append([x, *reversed(way_back(reached, y))])
    return min(paths, key=len, default=[])


def acting(graph: Adjacency, xs: Sequence[int], ys: Sequence[int]) -> list[int]:
    """Return the treatments with a directed path to an outcome that passes no other treatment.

    In a DAG, or where the effect is identifiable, the others have no effect at all.
    """
    above = search(ys, graph.parents, set(xs))
    return [x for x in xs if any(child in above for child in graph.children[x])]


def possible_ancestors(
    mpdag: Adjacency, targets: Iterable[int], avoid: Collection[int] = ()
) -> set[int]:
    """Return the nodes with a possibly causal path to a target. O(edges + triangles)."""
    return _along_unshielded_paths(mpdag, targets, mpdag.backward, avoid)


def possible_descendants(mpdag: Adjacency, sources: Iterable[int]) -> set[int]:
    """Return the nodes with a possibly causal path from a source. O(edges + triangles)."""
    return _along_unshielded_paths(mpdag, sources, mpdag.onward, ())


def _along_unshielded_paths(
    mpdag: Adjacency,
    starts: Iterable[int],
    step: Callable[[int], list[int]],
    avoid: Collection[int],
) -> set[int]:
    """A shortest possibly causal path is unshielded, and an unshielded one is possibly causal."""
    unused = {node: set[int]() for node in starts if node not in avoid}
    steps = [(other, node) for node in unused for other in step(node)]
    adjacent: dict[int, set[int]] = {}
    for done, (node, previous) in enumerate(steps):
        if not done % _STEPS_BETWEEN_CHECKS:
            deadline.check()
        if node in avoid:
            continue
        if node not in unused:
            unused[node] = set(step(node))
        if not unused[node]:
            continue
        if previous not in adjacent:
            adjacent[previous] = mpdag.near(previous)
        if ahead := unused[node] - adjacent[previous]:
            unused[node] = unused[node] - ahead
            steps.extend((other, node) for other in ahead)
    return set(unused)


def critical_set(mpdag: Adjacency, x: int, y: int) -> set[int]:
    """Return x's neighbours on chordless, possibly directed paths to y. Linear time.

    Walk back from y, and stop at x's neighbours. A shortest such walk has no chord: one that
    points forward would shorten it, and Meek's first rule hands one that points back on to x.
    """
    near = mpdag.near(x)
    reached = search([y], lambda node: () if node in near else mpdag.backward(node))
    return reached.keys() & mpdag.onward(x)


def describe_path(graph: Graph, path: Sequence[int]) -> str:
    """Write a path with the graph's edge marks."""
    parents = numbered(graph).adjacency[0]
    text = quote(graph.nodes[path[0]])
    for a, b in pairwise(path):
        mark = "->" if a in parents[b] else "<-" if b in parents[a] else "--"
        text += f" {mark} {quote(graph.nodes[b])}"
    return text


def why_open(mpdag: Graph, path: Sequence[int]) -> str:
    """Say why an offending path leaves the effect open."""
    edge = " -- ".join(quote(mpdag.nodes[node]) for node in path[:2])
    return (
        f"The effect is not identifiable: the path {describe_path(mpdag, path)} may be causal, "
        f"and the direction of its first edge, {edge}, is open."
    )
