"""The parts of a chordal graph on which some clauses can bear."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from knowdag.model.chordal import Chordal
from knowdag.model.elimination import FlatChordal
from knowdag.model.flat import ints
from knowdag.polytime.peeling import Dcc


class Subgraph:
    """An induced subgraph. ``graph`` numbers each node by its place in ``nodes``.

    Within a component, ``nodes`` must follow the whole graph's order.
    """

    def __init__(self, whole: Chordal, nodes: list[int]) -> None:
        self.nodes = nodes
        self.number = {node: place for place, node in enumerate(nodes)}
        self.graph = whole.induced(nodes)

    def inward(self, clauses: Iterable[Dcc]) -> list[Dcc]:
        """Renumber clauses for ``graph``. Their heads keep their sequence."""
        number = self.number
        return [(number[tail], tuple([number[h] for h in heads])) for tail, heads in clauses]

    def outward(self, clauses: Sequence[Dcc]) -> list[Dcc]:
        """Reverse ``inward``."""
        nodes = self.nodes
        return [(nodes[tail], tuple([nodes[h] for h in heads])) for tail, heads in clauses]


class Trunk(Subgraph):
    """The nodes that ``clauses`` mention, with their earlier siblings, and theirs, and so on.

    The other nodes are potential leaves in reverse order whatever the clauses say, so every DAG
    of the trunk extends to the whole graph.
    """

    def __init__(self, whole: Chordal, clauses: Iterable[Dcc]) -> None:
        super().__init__(whole, _upward_closure(whole.flat, clauses))


def _upward_closure(graph: FlatChordal, clauses: Iterable[Dcc]) -> list[int]:
    inside = ints(graph.size)
    for tail, heads in clauses:
        inside[tail] = 1
        for node in heads:
            inside[node] = 1
    nodes = []
    for place in range(graph.size - 1, -1, -1):
        node = graph.order[place]
        if inside[node]:
            nodes.append(node)
            for slot in range(graph.earlier.start[node], graph.earlier.end[node]):
                inside[graph.earlier.items[slot]] = 1
    return nodes[::-1]
