"""The part of a chordal graph on which some clauses can bear."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress

from knowdag.model.chordal import Chordal
from knowdag.polytime.peeling import Dcc


class Trunk:
    """The nodes that ``clauses`` mention, with their earlier siblings, and theirs, and so on.

    The other nodes are potential leaves in reverse order whatever the clauses say, so every DAG
    of the trunk extends to the whole graph. ``graph`` numbers each node by its place in ``nodes``.
    """

    def __init__(self, whole: Chordal, clauses: Iterable[Dcc]) -> None:
        inside = [False] * whole.size
        reached = [node for tail, heads in clauses for node in (tail, *heads)]
        for node in reached:
            if not inside[node]:
                inside[node] = True
                reached += whole.earlier[node]
        self.nodes = list(compress(whole.order, map(inside.__getitem__, whole.order)))
        self._number = {node: place for place, node in enumerate(self.nodes)}
        self.graph = whole.induced(self.nodes)

    def inward(self, clauses: Iterable[Dcc]) -> list[Dcc]:
        """Renumber clauses for ``graph``. Their heads keep their sequence."""
        number = self._number
        return [(number[tail], tuple([number[h] for h in heads])) for tail, heads in clauses]

    def outward(self, clauses: Sequence[Dcc]) -> list[Dcc]:
        """Reverse ``inward``."""
        nodes = self.nodes
        return [(nodes[tail], tuple([nodes[h] for h in heads])) for tail, heads in clauses]
