"""The DAGs on a skeleton, with cycles and paths written down only where a model gets them wrong.

Forbidding all cycles beforehand is cubic in the treewidth. Here the formula starts with the edges
alone, and "a path leads from S to T" is a free variable. Unlike ``lazy_paths``, this takes models
with cycles, and never adds a variable, so it can run inside a MaxSAT solver.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from knowdag.encodings.cnf import Cnf
from knowdag.encodings.glucose import Interruptible
from knowdag.model import deadline
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.model.search import search, way_back

_PROPAGATIONS_PER_SLICE = 300_000
_PROPAGATIONS_AS_SLOW_AS_AN_EDGE = 10


class OutOfWork(Exception):
    """The solver has done as much work as it was allowed."""


class OpenCnf(Cnf):
    """A statement's literal is exact in the models to which ``corrections`` has nothing to add."""

    def __init__(self, skeleton: Pdag) -> None:
        super().__init__(skeleton, "open")
        self.paths: dict[tuple[frozenset[int], frozenset[int]], int] = {}

    def _path(self, sources: Iterable[int], targets: Sequence[int]) -> int:
        ends = frozenset(sources), frozenset(targets)
        if ends not in self.paths:
            self.paths[ends] = self.fresh()
        return self.paths[ends]

    def corrections(self, graph: Pdag, is_true: Callable[[int], bool]) -> Iterator[list[int]]:
        """Yield clauses that hold in every DAG, and that a model with these arcs breaks."""
        for cycle in _short_cycles(graph):
            yield [-self.arc(*arc) for arc in cycle]
        parents, children = graph.parents(), graph.children()
        for (sources, targets), claim in self.paths.items():
            below = search(sorted(sources), children)
            node = next((node for node in below if node in targets), None)
            if node is None and is_true(claim):
                # A path would leave what the sources reach, and enter what reaches the targets.
                above = search(sorted(targets), parents)
                yield [-claim, *(self.arc(a, b) for a, b in self._border(below, targets))]
                yield [-claim, *(self.arc(b, a) for a, b in self._border(above, sources))]
            elif node is not None and not is_true(claim):
                yield [claim, *(-self.arc(a, b) for b, a in pairwise(way_back(below, node)))]

    def _border(self, inside: dict[int, int], ends: frozenset[int]) -> Iterator[Edge]:
        """Yield the links from a set to the nodes that reach the ends without passing it."""
        queue, seen = sorted(ends), set(ends)
        for node in queue:
            for other in self._neighbours[node]:
                if other in inside:
                    yield other, node
                elif other not in seen:
                    seen.add(other)
                    queue.append(other)


class LazySolver(Interruptible):
    """Wraps a python-sat solver, and corrects each model until one is a ``dag``.

    Raises ``OutOfWork`` past ``most_work``, which counts propagations, and corrections as the
    propagations that would take as long. The search starts from the DAG ``near``.
    """

    def __init__(
        self, solver: Any, cnf: OpenCnf, skeleton: Pdag, near: Orientation, most_work: float
    ) -> None:
        super().__init__(solver)
        self._cnf = cnf
        self._skeleton = skeleton
        self._work_left = most_work
        self.dag = near
        self.load(cnf.clauses)
        solver.set_phases([cnf.arc(*arc) for arc in skeleton.oriented(near).arcs])

    def solve(self, assumptions: Sequence[int] = (), **_: object) -> bool:
        cnf, skeleton = self._cnf, self._skeleton
        while True:
            deadline.check()
            if self._solver.accum_stats()["propagations"] > self._work_left:
                raise OutOfWork
            self._solver.prop_budget(_PROPAGATIONS_PER_SLICE)
            answer = self._solver.solve_limited(list(assumptions), expect_interrupt=True)
            if answer is None:
                continue
            if not answer:
                return False
            self.last_model = self._solver.get_model()
            found = bytes([self.is_true(cnf.arc(*line)) for line in skeleton.lines])
            if not (more := list(cnf.corrections(skeleton.oriented(found), self.is_true))):
                self.dag = found
                return True
            self._solver.append_formula(more)
            passes = 3 + len(cnf.paths) // 3
            self._work_left -= passes * len(found) * _PROPAGATIONS_AS_SLOW_AS_AN_EDGE

    solve_limited = solve


def _short_cycles(graph: Pdag) -> Iterator[list[Edge]]:
    """Yield a shortest cycle through some node, take that node out, and so on while any is left."""
    parents, children = graph.parents(), graph.children()
    waiting = [len(row) for row in parents]
    left = [count > 0 for count in waiting]

    def remove(nodes: list[int]) -> None:
        for node in nodes:
            left[node] = False
            for child in children[node]:
                waiting[child] -= 1
                if left[child] and not waiting[child]:
                    nodes.append(child)

    remove([node for node in range(graph.size) if not left[node]])
    for start in range(graph.size):
        while left[start]:
            deadline.check()
            node, seen = start, set()
            while node not in seen:
                seen.add(node)
                node = next(parent for parent in parents[node] if left[parent])
            yield _shortest_cycle(node, parents, left)
            remove([node])


def _shortest_cycle(start: int, parents: list[list[int]], left: list[bool]) -> list[Edge]:
    following: dict[int, int] = {}
    queue = [start]
    for node in queue:
        new = [parent for parent in parents[node] if left[parent] and parent not in following]
        following.update(dict.fromkeys(new, node))
        queue += new
        if start in following:
            break
    cycle = [(start, following[start])]
    while (node := cycle[-1][1]) != start:
        cycle.append((node, following[node]))
    return cycle
