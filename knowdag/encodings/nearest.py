"""The DAG on a skeleton that is nearest to a graph, by MaxSAT with cycles forbidden lazily.

Forbidding all cycles beforehand is cubic in the treewidth. Here a model that has some gets a
clause against each of a few short ones, and the solver goes on. Everything else is linear in the
number of edges, unshielded triples and sources of paths.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from knowdag.encodings.cnf import Cnf
from knowdag.encodings.glucose import SOLVER_NAME, Interruptible
from knowdag.model import deadline
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.model.solver import minimal_core
from knowdag.model.statements import Statement

_PROPAGATIONS_PER_SLICE = 300_000


class OutOfWork(Exception):
    """The solver has made as many propagations as it was allowed."""


class _Acyclic(Interruptible):
    """A solver whose every model directs the skeleton without a cycle."""

    def __init__(self, solver: Any, cnf: Cnf, skeleton: Pdag, most_work: float) -> None:
        super().__init__(solver)
        self._sat = solver
        self._cnf = cnf
        self._skeleton = skeleton
        self._most_work = most_work
        self.dag: Orientation | None = None

    def solve(self, assumptions: Sequence[int] = (), **_: object) -> bool:
        while True:
            deadline.check()
            if self._sat.accum_stats()["propagations"] > self._most_work:
                raise OutOfWork
            self._sat.prop_budget(_PROPAGATIONS_PER_SLICE)
            answer = self._sat.solve_limited(list(assumptions), expect_interrupt=True)
            if answer is None:
                continue
            if not answer:
                return False
            self.last_model = self._sat.get_model()
            found = bytes([self.is_true(self._cnf.arc(*line)) for line in self._skeleton.lines])
            cycles = list(_short_cycles(self._skeleton.oriented(found)))
            if not cycles:
                self.dag = found
                return True
            for cycle in cycles:
                self._sat.add_clause([-self._cnf.arc(*arc) for arc in cycle])

    solve_limited = solve

    def prefer(self, dag: Orientation) -> None:
        """Make the search start from a DAG, so that few cycles come up."""
        self._sat.set_phases([self._cnf.arc(*arc) for arc in self._skeleton.oriented(dag).arcs])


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


def satisfying_dag(
    skeleton: Pdag, statements: Sequence[Statement], near: Orientation
) -> Orientation | list[int]:
    """Return a DAG in which the statements hold, searching from ``near``, or a minimal conflict."""
    from pysat.solvers import Solver

    cnf = Cnf(skeleton, "open")
    literals = [cnf.literal(statement) for statement in statements]
    selectors = [cnf.fresh() for _ in literals]
    with Solver(name=SOLVER_NAME) as sat:
        solver = _Acyclic(sat, cnf, skeleton, math.inf)
        _load(sat, [*cnf.clauses, *([-s, lit] for s, lit in zip(selectors, literals, strict=True))])
        solver.prefer(near)

        def core(active: Sequence[int]) -> list[int] | None:
            if solver.solve([selectors[index] for index in active]):
                return None
            failed = set(sat.get_core() or ())
            return [index for index in active if selectors[index] in failed]

        conflict = minimal_core(range(len(statements)), core)
    if conflict is not None:
        return conflict
    assert solver.dag is not None
    return solver.dag


def nearest_dag(
    skeleton: Pdag,
    arcs: Sequence[Edge],
    triples: Mapping[tuple[int, int, int], bool],
    statements: Sequence[tuple[Statement, int | None]],
    near: Orientation,
    most_work: float,
) -> Orientation:
    """Lose the fewest ``arcs`` and change the fewest colliders, then drop the least weight.

    ``triples`` says which unshielded triples collide. The statements that weigh None must hold,
    and do in ``near``. Raises ``OutOfWork`` after ``most_work`` propagations.
    """
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    cnf = Cnf(skeleton, "open")
    one_change = 1 + sum(weight or 0 for _, weight in statements)
    hard: list[list[int]] = []
    given = dict.fromkeys(cnf.arc(*arc) for arc in arcs)
    # Of two opposite arcs, one is lost in every DAG.
    wishes = {literal: one_change for literal in given if -literal not in given}
    for (a, middle, c), collides in triples.items():
        deadline.check()
        wish, left, right = cnf.fresh(), cnf.arc(a, middle), cnf.arc(c, middle)
        hard += [[-wish, left], [-wish, right]] if collides else [[-wish, -left, -right]]
        wishes[wish] = one_change
    for statement, weight in statements:
        literal = cnf.literal(statement)
        if weight is None:
            hard.append([literal])
        elif abs(literal) != cnf.true:
            wishes[wish := cnf.fresh()] = weight
            hard.append([-wish, literal])
    if not wishes:
        return near
    formula = WCNF()
    formula.soft, formula.wght = [[wish] for wish in wishes], list(wishes.values())
    formula.nv = cnf.top
    search = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    with search(formula, solver=SOLVER_NAME) as maxsat:
        _load(maxsat.oracle, [*cnf.clauses, *hard])
        maxsat.oracle = solver = _Acyclic(maxsat.oracle, cnf, skeleton, most_work)
        solver.prefer(near)
        maxsat.compute()
    assert solver.dag is not None, "the certain statements can hold"
    return solver.dag


def _load(solver: Any, clauses: Sequence[Sequence[int]]) -> None:
    for start in range(0, len(clauses), 10_000):
        deadline.check()
        solver.append_formula(clauses[start : start + 10_000])
