"""A DAG as an order of a skeleton's nodes, and the arcs on which a statement's truth rests."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from itertools import pairwise

from knowdag.model import deadline
from knowdag.model import statements as st
from knowdag.model.pdag import Edge, Pdag, positions
from knowdag.model.pieces import Splitter
from knowdag.model.search import way_back

Verdict = tuple[bool, list[Edge]]
"""Whether a statement holds, and edges that settle this for as long as none of them turns."""


def skeleton_of(graph: Pdag) -> Pdag:
    """Forget the arrowheads. Two opposite arcs are one link."""
    links = dict.fromkeys((a, b) if a < b else (b, a) for a, b in (*graph.arcs, *graph.lines))
    return Pdag(graph.size, (), list(links))


def following_arcs(graph: Pdag) -> list[int]:
    """Order the nodes parents first. Cycles break where few arcs enter and many leave."""
    children = graph.children()
    waiting = [len(row) for row in graph.parents()]

    def entry(node: int) -> tuple[float, int]:
        return waiting[node] / (len(children[node]) + 0.01), node

    heap = sorted(map(entry, range(graph.size)))
    order: dict[int, None] = {}
    while heap:
        _, node = heapq.heappop(heap)
        if node not in order:
            deadline.check()
            order[node] = None
            for child in children[node]:
                waiting[child] -= 1
                heapq.heappush(heap, entry(child))
    return list(order)


class Ordering:
    """Each link runs from the end with the lower ``position`` to the other."""

    def __init__(self, skeleton: Pdag, order: Iterable[int]) -> None:
        self.around = skeleton.siblings()
        self.position: list[float] = [*positions(order, skeleton.size)]
        self._links = set(skeleton.lines)
        self._splitter = Splitter(skeleton)

    def judge(self, statement: st.Statement) -> Verdict:
        """Evaluate a statement, in time linear in the graph for each path that it speaks of."""
        match statement:
            case st.Direct():
                return self._arc(statement.tail, statement.head)
            case st.NotDirect():
                return _negated(self._arc(statement.tail, statement.head))
            case st.Clause():
                return _any(self._arc(statement.tail, head) for head in statement.heads)
            case st.Ancestor():
                return self._path([[statement.head], [statement.tail]])
            case st.NotAncestor():
                return _negated(self._path([[statement.head], [statement.tail]]))
            case st.Order():
                return _negated(self._path(statement.groups))
            case st.Not():
                return _negated(self.judge(statement.parts[0]))
            case st.Or():
                return _any(map(self.judge, statement.parts))
            case st.Implies():
                premise, conclusion = map(self.judge, statement.parts)
                return _any([_negated(premise), conclusion])
            case st.And():
                return self._all(statement.parts)
            case st.Tiers() | st.Root() | st.Leaf():
                return self._all(self._splitter.pieces(statement))
        raise TypeError(f"not a statement about a DAG: {statement!r}")

    def _all(self, statements: Iterable[st.Statement]) -> Verdict:
        return _negated(_any(_negated(self.judge(statement)) for statement in statements))

    def _arc(self, tail: int, head: int) -> Verdict:
        if (tail, head) not in self._links and (head, tail) not in self._links:
            return False, []
        return self.position[tail] < self.position[head], [(tail, head)]

    def _path(self, groups: Sequence[Iterable[int]]) -> Verdict:
        """Whether a directed path leads from a later group to an earlier one.

        Where none does, none will while the edges into each group's descendants stay as they are.
        """
        deadline.check()
        around, position = self.around, self.position
        rank = {node: place for place, group in enumerate(groups) for node in group}
        came_from: dict[int, int] = {}
        entering: list[Edge] = []
        for own in range(len(groups) - 1, 0, -1):
            queue = list(groups[own])
            came_from.update((node, node) for node in queue)
            for node in queue:
                for other in around[node]:
                    if other not in came_from and position[node] < position[other]:
                        came_from[other] = node
                        queue.append(other)
                        if rank.get(other, own) < own:
                            return True, [(a, b) for b, a in pairwise(way_back(came_from, other))]
            entering += [(a, b) for b in queue for a in around[b] if a not in came_from]
        return False, entering


def _negated(verdict: Verdict) -> Verdict:
    return not verdict[0], verdict[1]


def _any(verdicts: Iterable[Verdict]) -> Verdict:
    against: list[Edge] = []
    for holds, edges in verdicts:
        if holds:
            return True, edges
        against += edges
    return False, against
