"""Repairing knowledge: dropping the least weight that makes it consistent."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, cast

from knowdag.engine.base import ClassBase
from knowdag.engine.hybrid import HybridSolver
from knowdag.model.conflict import Conflict, with_origin
from knowdag.model.deadline import Deadline, checked_timeout, timed_out
from knowdag.model.errors import InconsistentKnowledge
from knowdag.model.solver import Optimiser, Optimum
from knowdag.model.statements import Statement

if TYPE_CHECKING:
    from knowdag.engine.restricted import RestrictedClass


class Repair:
    """Knowledge made consistent by dropping statements.

    ``dropped`` weigh ``cost`` together, and none of them could be put back. ``restricted`` is
    the class under the rest. ``optimal`` is false if the timeout ended the search first.
    """

    def __init__(self, original: ClassBase, optimum: Optimum) -> None:
        self._original = original
        self._kept = optimum.kept
        self._dropped = sorted({*range(len(original.knowledge))} - {*optimum.kept})
        self.dropped: tuple[Statement, ...] = original._picked(self._dropped)
        self.cost = float(sum(Fraction(repr(statement.weight)) for statement in self.dropped))
        self.optimal = optimum.proven
        self.restricted = cast("RestrictedClass", original._keeping(optimum.kept))

    @cached_property
    def conflicts(self) -> tuple[Conflict, ...]:
        """For each dropped statement, a minimal conflict of it with statements that were kept."""
        original = self._original
        found = []
        for index in self._dropped:
            with original._deadline.running():
                conflict = original._solver.conflict([index, *self._kept])
            assert conflict is not None, "a dropped statement cannot be put back"
            found.append(original._explained(sorted(conflict)))
        return tuple(found)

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
        checked_timeout(timeout)
        weights = whole_weights(self._knowledge)
        solver = self._optimiser
        with self._deadline.running():
            conflict = solver.conflict([i for i, weight in enumerate(weights) if weight is None])
            if conflict is not None:
                raise InconsistentKnowledge(self._explained(conflict))
            consistent = self._consistent
        if consistent:
            return iter([Repair(self, Optimum(list(solver.everything()), proven=True))])
        optima = cheapest_first(solver, weights, self._deadline, timeout)
        return (Repair(self, optimum) for optimum in optima)

    @cached_property
    def _optimiser(self) -> Optimiser:
        if self._requested != "polytime":
            return cast(Optimiser, self._solver)
        # Repair is NP-hard even for clauses, so it always needs MaxSAT.
        fast = self._fast
        return HybridSolver(
            fast.graph, fast.translate, fast.statements, fast.demands, fast.deadline
        )


def whole_weights(statements: Sequence[Statement]) -> list[int | None]:
    """Scale the weights to integers, exactly as they are written. None stands for certain."""
    weights = [statement.weight for statement in statements]
    exact = {weight: Fraction(repr(weight)) for weight in {*weights} - {math.inf}}
    scale = math.lcm(*(fraction.denominator for fraction in exact.values()))
    whole = {weight: int(fraction * scale) for weight, fraction in exact.items()}
    return list(map(whole.get, weights))


def cheapest_first(
    solver: Optimiser, weights: Sequence[int | None], deadline: Deadline, timeout: float | None
) -> Iterator[Optimum]:
    """Yield the maximal consistent selections, ending with one that is unproven if time is up.

    The statements that weigh None must be consistent.
    """
    dropped_before: list[list[int]] = []
    while True:
        with deadline.running(timeout):
            optimum = solver.cheapest(weights, dropped_before)
        if optimum is None:
            return
        if not optimum.proven:
            if optimum.kept or not dropped_before:
                yield _best_so_far(solver, weights, optimum.kept, not dropped_before, deadline)
            raise timed_out(timeout or deadline.seconds)
        yield optimum
        dropped_before.append(sorted({*solver.everything()} - {*optimum.kept}))


def _best_so_far(
    solver: Optimiser,
    weights: Sequence[int | None],
    found: list[int],
    any_will_do: bool,
    deadline: Deadline,
) -> Optimum:
    """MaxSAT works from below and may have no DAG yet, so a greedy repair stands by."""
    certain = [index for index, weight in enumerate(weights) if weight is None]
    starts = [start for start, use in ((found, found), (certain, any_will_do)) if use]
    with deadline.running():
        grown = [_grown(solver, weights, start) for start in starts]
    return Optimum(max(grown, key=lambda kept: sum(weights[i] or 0 for i in kept)), proven=False)


def _grown(solver: Optimiser, weights: Sequence[int | None], kept: list[int]) -> list[int]:
    """Add what fits, heaviest first, trying whole runs at a time."""
    rest = sorted({*solver.everything()} - {*kept}, key=lambda i: (-(weights[i] or 0), i))
    runs = [rest]
    while runs:
        run = runs.pop()
        if solver.core([*kept, *run]) is None:
            kept = [*kept, *run]
        elif len(run) > 1:
            runs += [run[len(run) // 2 :], run[: len(run) // 2]]
    return sorted(kept)
