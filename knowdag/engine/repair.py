"""Repairing knowledge: dropping the least weight that makes it consistent."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, cast

from knowdag.engine.base import ClassBase
from knowdag.engine.cheapest import Search, whole_weights
from knowdag.engine.hybrid import HybridSolver
from knowdag.model.conflict import Conflict, with_origin
from knowdag.model.deadline import checked_timeout
from knowdag.model.errors import InconsistentKnowledge
from knowdag.model.solver import Optimiser, Optimum
from knowdag.model.statements import Statement

if TYPE_CHECKING:
    from knowdag.engine.restricted import RestrictedClass


class Repair:
    """Knowledge made consistent by dropping statements.

    ``dropped`` weigh ``cost`` together, and ``restricted`` is the class under the rest.
    ``optimal`` is false if the timeout ended the search first.
    """

    def __init__(self, original: ClassBase, optimum: Optimum) -> None:
        self._original = original
        self._optimum = optimum
        self._dropped = sorted({*range(len(original.knowledge))} - {*optimum.kept})
        self.dropped: tuple[Statement, ...] = original._picked(self._dropped)
        self.cost = float(sum(Fraction(repr(statement.weight)) for statement in self.dropped))
        self.optimal = optimum.proven
        self.restricted = cast("RestrictedClass", original._keeping(optimum.kept))

    @cached_property
    def conflicts(self) -> tuple[Conflict | None, ...]:
        """For each dropped statement, a minimal conflict of it with statements that were kept.

        None stands for a statement that was dropped only because time ran out.
        """
        undecided = self._optimum.undecided
        return tuple(None if i in undecided else self._conflict_of(i) for i in self._dropped)

    def _conflict_of(self, index: int) -> Conflict:
        original = self._original
        with original._deadline.running():
            conflict = original._solver.conflict([index, *self._optimum.kept])
        assert conflict is not None, "a dropped statement cannot be put back"
        return original._explained(sorted(conflict))

    def __repr__(self) -> str:
        return f"<Repair dropping {len(self.dropped)} statements at cost {self.cost:g}>"

    def __str__(self) -> str:
        total = len(self._original.knowledge)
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


class RepairQueries(ClassBase):
    """MaxSAT on what is left after peeling; or on everything, where an oracle was asked for."""

    def repair(self, *, timeout: float | None = None) -> Repair:
        """Drop statements of least total weight, so that the rest is consistent.

        At the timeout, return the best repair so far. Raises ``InconsistentKnowledge`` if the
        statements marked certain conflict among themselves.
        """
        return next(self.repairs(timeout=timeout))

    def repairs(self, *, timeout: float | None = None) -> Iterator[Repair]:
        """Yield, cheapest first, every repair that drops no statement in vain."""
        weights = whole_weights(self._knowledge)
        search = Search(self._optimiser, weights, self._deadline, checked_timeout(timeout))
        if self.backend == "polytime" and self._consistent:
            return iter([Repair(self, Optimum(list(range(len(weights))), proven=True))])
        if (conflict := search.certain_conflict()) is not None:
            raise InconsistentKnowledge(self._explained(conflict))
        return (Repair(self, optimum) for optimum in search.cheapest_first())

    @cached_property
    def _optimiser(self) -> Optimiser:
        if self._requested != "polytime":
            return cast(Optimiser, self._solver)
        # Repair is NP-hard even for clauses, so it always needs MaxSAT.
        fast = self._fast
        return HybridSolver(
            fast.graph, fast.translate, fast.statements, fast.demands, fast.deadline
        )
