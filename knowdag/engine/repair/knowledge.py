"""Repairing knowledge: dropping the least weight that makes it consistent."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, TypeVar

from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.problem import Handle, Problem, handle_like, problem_of
from knowdag.engine.repair.cheapest import Search, whole_weights
from knowdag.model import deadline
from knowdag.model.conflict import Conflict, InconsistentKnowledge, with_origin
from knowdag.model.deadline import checked_timeout
from knowdag.model.solver import Optimum
from knowdag.model.statements import Statement

H = TypeVar("H", bound=Handle[Any])


class Repair(Generic[H]):
    """Knowledge made consistent by dropping statements.

    ``dropped`` weigh ``cost`` together, and ``restricted`` is the class under the rest.
    ``optimal`` is false if the timeout ended the search first.
    """

    def __init__(self, original: H, optimum: Optimum) -> None:
        problem = problem_of(original)
        self._original = original
        self._optimum = optimum
        self._dropped = sorted({*range(len(problem.knowledge))} - {*optimum.kept})
        self.dropped: tuple[Statement, ...] = problem.picked(self._dropped)
        self.cost = float(sum(Fraction(repr(statement.weight)) for statement in self.dropped))
        self.optimal = optimum.proven
        self.restricted = handle_like(original, problem.keeping(optimum.kept))

    @cached_property
    def conflicts(self) -> tuple[Conflict | None, ...]:
        """For each dropped statement, a minimal conflict of it with statements that were kept.

        None stands for a statement that was dropped only because time ran out.
        """
        undecided = self._optimum.undecided
        return tuple(None if i in undecided else self._conflict_of(i) for i in self._dropped)

    def _conflict_of(self, index: int) -> Conflict:
        problem: Problem[Any] = problem_of(self._original)
        with deadline.running(problem.options.timeout):
            conflict = problem.solver.conflict([index, *self._optimum.kept])
        assert conflict is not None, "a dropped statement cannot be put back"
        return problem.explain(sorted(conflict))

    def __repr__(self) -> str:
        return f"<Repair dropping {len(self.dropped)} statements at cost {self.cost:g}>"

    def __str__(self) -> str:
        total = len(problem_of(self._original).knowledge)
        if not self.dropped:
            return "The knowledge is consistent, so nothing was dropped."
        proof = "the least possible" if self.optimal else "not proven the least: time ran out"
        rows = [
            f"Dropped {len(self.dropped)} of {total} statements, weighing {self.cost:g} ({proof})."
        ]
        for statement, conflict in zip(self.dropped, self.conflicts, strict=True):
            rows += ["", f"Dropped {with_origin(statement)}"]
            if conflict is None:
                rows.append("  Time ran out before it could be tested.")
                continue
            others = [other for other in conflict.statements if other is not statement]
            details = [f"It clashes with {with_origin(other)}" for other in others]
            rows += [f"  {row}" for row in (*details, *conflict.reason.split("\n"))]
        return "\n".join(rows)


def repairs(original: H, timeout: float | None) -> Iterator[Repair[H]]:
    """Yield the repairs, cheapest first, by MaxSAT."""
    problem = problem_of(original)
    weights = whole_weights(problem.knowledge)
    search = Search(problem.optimiser, weights, checked_timeout(timeout) or problem.options.timeout)
    if isinstance(problem, DagProblem) and problem.backend == "polytime" and problem.consistent:
        return iter([Repair(original, Optimum(list(range(len(weights))), proven=True))])
    if (conflict := search.certain_conflict()) is not None:
        raise InconsistentKnowledge(problem.explain(conflict))
    return (Repair(original, optimum) for optimum in search.cheapest_first())
