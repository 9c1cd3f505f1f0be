"""The DAGs of a graph as propositional clauses."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import Literal

from knowdag.encodings.formulas import Formulas
from knowdag.model import deadline
from knowdag.model.pdag import Pdag

Shape = Literal["general", "chordal", "skeleton", "open"]
"""``general`` assumes nothing. ``chordal`` trusts that the skeleton is chordal, where forbidding
directed triangles forbids all cycles. ``skeleton`` allows any v-structure. ``open``
allows cycles too, for a caller that forbids them lazily; ``~>`` is then exact only without one."""

_MOST_SIBLINGS_PAIRED = 100


class Cnf(Formulas):
    """Variable j + 1 is true where line j = (a, b) of the graph runs a -> b.

    Every other variable is a gate defined in both directions, or orders two nodes.
    """

    def __init__(self, graph: Pdag, shape: Shape) -> None:
        super().__init__(graph.neighbours(), len(graph.lines))
        self.graph = graph
        self._reach: dict[frozenset[int], dict[int, int]] = {}
        for variable, (a, b) in enumerate(graph.lines, 1):
            self._arc[a, b], self._arc[b, a] = variable, -variable
        for a, b in graph.arcs:
            if (b, a) in self._arc:
                self.clauses.append([-self.true])
            self._arc[a, b], self._arc[b, a] = self.true, -self.true
        if shape in ("general", "chordal"):
            self._forbid_new_v_structures(_MOST_SIBLINGS_PAIRED if shape == "chordal" else math.inf)
        if shape == "chordal":
            self._forbid_directed_triangles()
        elif shape != "open":
            self._forbid_cycles()

    def _path(self, sources: Iterable[int], targets: Sequence[int]) -> int:
        key = frozenset(sources)
        if key not in self._reach:
            self._reach[key] = self._reachable_from(sorted(key))
        return self._any([self._reach[key].get(target, -self.true) for target in targets])

    def _reachable_from(self, sources: list[int]) -> dict[int, int]:
        """A node is reached exactly if a parent is. With no cycle, this has one solution."""
        self._check(len(self._arc))
        reached = dict.fromkeys(sources, self.true)
        queue = list(sources)
        for node in queue:
            for other in self._neighbours[node]:
                if other not in reached and self.arc(node, other) != -self.true:
                    reached[other] = self.fresh()
                    queue.append(other)
        for node in queue[len(sources) :]:
            deadline.check()
            parents = [other for other in self._neighbours[node] if other in reached]
            ways = [-self._any([-reached[parent], -self.arc(parent, node)]) for parent in parents]
            self._equate(reached[node], ways)
        return reached

    def _forbid_new_v_structures(self, most_paired: float) -> None:
        siblings, parents = self.graph.siblings(), self.graph.parents()
        sizes = ((len(s), len(p)) for s, p in zip(siblings, parents, strict=True))
        self._check(sum(s * (s // 2 + p) for s, p in sizes if s <= most_paired))
        for node, row in enumerate(siblings):
            deadline.check()
            if len(row) > most_paired:
                self._forbid_at_hub(node, [*row, *parents[node]], len(row))
                continue
            into = [(other, -self._arc[other, node]) for other in (*row, *parents[node])]
            for place, (a, not_from_a) in enumerate(into[: len(row)], 1):
                adjacent = self._neighbours[a]
                self.clauses += [[not_from_a, no] for b, no in into[place:] if b not in adjacent]

    def _forbid_at_hub(self, hub: int, around: Sequence[int], siblings: int) -> None:
        """A sibling's non-neighbours lie in a few runs, each a few gates of a binary tree."""
        size = len(around)
        place = {node: index for index, node in enumerate(around)}
        some_parent = [0] * size + [self._arc[node, hub] for node in around]
        for index in range(size - 1, 0, -1):
            some_parent[index] = self._any(some_parent[2 * index : 2 * index + 2])
        for own, node in enumerate(around[:siblings]):
            self._check(0)
            near = self._neighbours[node] & self._neighbours[hub]
            stops = sorted(place[n] for n in near if place.get(n, own) > own)
            for after, before in pairwise([own, *stops, size]):
                low, high = after + 1 + size, before + size
                while low < high:
                    ends = [low] * (low % 2) + [high - 1] * (high % 2)
                    self.clauses += [[-self._arc[node, hub], -some_parent[end]] for end in ends]
                    low, high = (low + 1) // 2, high // 2

    def _forbid_directed_triangles(self) -> None:
        for a, b in (*self.graph.arcs, *self.graph.lines):
            self._check(0)
            for c in self._neighbours[a] & self._neighbours[b]:
                if c > a and c > b:
                    self._forbid_triangle(self._arc[a, b], self._arc[b, c], self._arc[c, a])

    def _forbid_cycles(self) -> None:
        """Vertex elimination (Rankooh and Rintanen 2022): order each node's last neighbours."""
        before = dict(self._arc)
        around = [set(row) for row in self._neighbours]
        heap = [(len(row), node) for node, row in enumerate(around)]
        heapq.heapify(heap)
        while heap:
            degree, node = heapq.heappop(heap)
            if degree != len(around[node]):
                continue
            self._check(degree * degree)
            others, around[node] = sorted(around[node]), set()
            for a, b in combinations(others, 2):
                if (a, b) not in before:
                    before[a, b] = self.fresh()
                    before[b, a] = -self.top
                    around[a].add(b)
                    around[b].add(a)
                self._forbid_triangle(before[node, a], before[a, b], before[b, node])
            for other in others:
                around[other].remove(node)
                heapq.heappush(heap, (len(around[other]), other))

    def _forbid_triangle(self, *sides: int) -> None:
        if self.true not in sides:
            self.clauses.append(list(sides))
        if -self.true not in sides:
            self.clauses.append([-side for side in sides])
