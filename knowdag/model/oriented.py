# cython: wraparound=False
"""The named edges of a listed DAG, from its orientation of a graph's lines."""

from __future__ import annotations

from knowdag.model.numbered import Numbered, Pair
from knowdag.model.ordered import OrderedSet
from knowdag.model.pdag import Orientation


class EdgeNamer:
    """Names each edge both ways once, so that all of a graph's DAGs share the pairs."""

    def __init__(self, graph: Numbered) -> None:
        self._fixed = graph.pairs(graph.pdag.arcs)
        lines = graph.pairs(graph.pdag.lines)
        self._both_ways = [pair for a, b in lines for pair in ((b, a), (a, b))]
        self._latest: tuple[Orientation, frozenset[Pair]] | None = None

    def directed(self, orientation: Orientation) -> frozenset[Pair]:
        """Return the edges of one DAG. Asked twice in a row, it returns the same set."""
        latest = self._latest
        if latest is not None and latest[0] is orientation:
            return latest[1]
        both_ways = self._both_ways
        edges = [both_ways[2 * line + orientation[line]] for line in range(len(orientation))]
        directed = OrderedSet(self._fixed + edges if self._fixed else edges)
        self._latest = orientation, directed
        return directed
