"""The named edges of a listed DAG, from its orientation of a graph's lines."""

from __future__ import annotations

from operator import getitem

from knowdag.model.numbered import Numbered, Pair
from knowdag.model.ordered import OrderedSet
from knowdag.model.pdag import Orientation


class EdgeNamer:
    """Names each edge both ways once, so that all of a graph's DAGs share the pairs."""

    def __init__(self, graph: Numbered) -> None:
        self._fixed = graph.pairs(graph.pdag.arcs)
        self._both_ways = [((b, a), (a, b)) for a, b in graph.pairs(graph.pdag.lines)]

    def directed(self, orientation: Orientation) -> frozenset[Pair]:
        """Return the edges of one DAG."""
        return OrderedSet((*self._fixed, *map(getitem, self._both_ways, orientation)))
