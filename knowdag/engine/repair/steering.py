"""Bending an order of the nodes until some statements hold: quick, near the order, not complete."""

from __future__ import annotations

import heapq
import random
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import pairwise

from knowdag.engine.repair.ordering import Ordering
from knowdag.model import deadline
from knowdag.model import statements as st
from knowdag.model.pdag import Edge, Pdag
from knowdag.model.search import Lists, search

_ATTEMPTS = 12
_ROUTES_TRIED = 30
_COST_OF_A_STEP = 0.2


def steered(
    skeleton: Pdag, statements: Sequence[st.Statement], order: Sequence[int], rng: random.Random
) -> list[int] | None:
    """Return an order in which the statements hold, or None if none was found.

    Each statement in turn pins down enough precedences to make it true, such as a path that
    turns few arrows. One that gets no room goes first in the next attempt.
    """
    dag = Ordering(skeleton, order)
    if all(dag.judge(statement)[0] for statement in statements):
        return list(order)
    edges = [s for s in statements if isinstance(s, (st.Direct, st.NotDirect))]
    others = [s for s in statements if not isinstance(s, (st.Direct, st.NotDirect))]
    rng.shuffle(others)
    for _ in range(_ATTEMPTS):
        plan = _Plan(dag, rng)
        if not plan.pin_edges(edges):
            return None
        stuck = next((i for i, statement in enumerate(others) if not plan.pin(statement)), None)
        if stuck is None:
            return plan.order()
        others.insert(0, others.pop(stuck))
    return None


class _Plan:
    """Precedences without a cycle. Numbers past the nodes' stand between two groups of an order."""

    def __init__(self, dag: Ordering, rng: random.Random) -> None:
        self._dag = dag
        self._rng = rng
        self._later: list[list[int]] = [[] for _ in dag.around]
        self._earlier: list[list[int]] = [[] for _ in dag.around]

    def order(self) -> list[int]:
        """Follow the old order, but hold each node back until what precedes it is placed."""
        position = self._dag.position
        rank = [*position, *[-1.0] * (len(self._later) - len(position))]
        waiting = [len(row) for row in self._earlier]
        heap = sorted((rank[node], node) for node, count in enumerate(waiting) if not count)
        order = []
        while heap:
            order.append(node := heapq.heappop(heap)[1])
            for other in self._later[node]:
                waiting[other] -= 1
                if not waiting[other]:
                    heapq.heappush(heap, (rank[other], other))
        return [node for node in order if node < len(position)]

    def pin_edges(self, statements: Sequence[st.Direct | st.NotDirect]) -> bool:
        """Pin many single edges, with one test for cycles."""
        for statement in statements:
            tail, head = statement.tail, statement.head
            holds, edges = self._dag.judge(statement)
            if edges:
                self._add(*((tail, head) if isinstance(statement, st.Direct) else (head, tail)))
            elif not holds:
                return False
        return len(self.order()) == len(self._dag.position)

    def pin(self, statement: st.Statement) -> bool:
        """Make a statement true in every order of the plan. If that fails, the plan is spoilt."""
        deadline.check()
        position = self._dag.position
        match statement:
            case st.Ancestor():
                return self._pin_path(statement.tail, statement.head)
            case st.NotAncestor():
                tail, head = statement.tail, statement.head
                return self._pinned([(head, tail)]) or self._pin_cut(tail, head)
            case st.Order():
                return self._pinned(self._barriers(statement.groups))
            case st.Clause() | st.Direct():
                heads = statement.nodes
                near = [n for n in self._dag.around[statement.tail] if n in heads]
                near.sort(key=position.__getitem__, reverse=True)
                return any(self._pinned([(statement.tail, head)]) for head in near)
        holds, edges = self._dag.judge(statement)
        if holds:
            return self._pinned([e if position[e[0]] < position[e[1]] else e[::-1] for e in edges])
        if isinstance(statement, st.Or):
            return self.pin(self._rng.choice(statement.parts))
        return isinstance(statement, st.And) and all(map(self.pin, statement.parts))

    def _barriers(self, groups: Sequence[Iterable[int]]) -> list[Edge]:
        arcs = []
        for earlier, later in pairwise(groups):
            barrier = len(self._later)
            self._later.append([])
            self._earlier.append([])
            arcs += [*((node, barrier) for node in earlier), *((barrier, node) for node in later)]
        return arcs

    def _pin_cut(self, tail: int, head: int) -> bool:
        """Let no edge leave what must lie below the tail, or enter what must lie above the head."""
        around = self._dag.around
        for start, end, steps in ((tail, head, self._later), (head, tail, self._earlier)):
            inside = search([start], partial(_along_links, steps, around))
            border = [(a, b) for b in inside for a in around[b] if a not in inside]
            arcs = border if start == tail else [(b, a) for a, b in border]
            if end not in inside and self._pinned(arcs):
                return True
        return False

    def _pin_path(self, start: int, end: int) -> bool:
        closed = {*search([start], self._earlier), *search([end], self._later)} - {start, end}
        banned: set[Edge] = set()
        for _ in range(_ROUTES_TRIED):
            if not (route := self._route(start, end, closed, banned)):
                break
            if (culprit := self._refused(route)) is None:
                return True
            banned.add(culprit)
        return False

    def _route(self, start: int, end: int, closed: set[int], banned: set[Edge]) -> list[Edge]:
        """Dijkstra's search, where a step against the order is dear; with a little noise."""
        deadline.check()
        position, noise = self._dag.position, self._rng.random
        came_from: dict[int, int] = {}
        heap = [(0.0, start, start)]
        while heap and end not in came_from:
            cost, node, previous = heapq.heappop(heap)
            if node not in came_from:
                came_from[node] = previous
                barred = set(self._earlier[node])
                for other in self._dag.around[node]:
                    if not (other in closed or other in barred or (node, other) in banned):
                        step = _COST_OF_A_STEP + (position[other] < position[node])
                        heapq.heappush(heap, (cost + step * (1 + noise()), other, node))
        route = []
        while end != start and end in came_from:
            route.append((came_from[end], end))
            end = came_from[end]
        return route

    def _pinned(self, arcs: Sequence[Edge]) -> bool:
        return self._refused(arcs) is None

    def _refused(self, arcs: Sequence[Edge]) -> Edge | None:
        """Add all the precedences; or none, and return the one that closes a cycle."""
        for count, (first, second) in enumerate(arcs):
            if first in search([second], self._later):
                for a, b in reversed(arcs[:count]):
                    self._later[a].pop()
                    self._earlier[b].pop()
                return first, second
            self._add(first, second)
        return None

    def _add(self, first: int, second: int) -> None:
        self._later[first].append(second)
        self._earlier[second].append(first)


def _along_links(steps: Lists, links: Lists, node: int) -> list[int]:
    return [other for other in steps[node] if other in links[node]]
