"""One class's count, and the choice of method that fixes the numbers of its DAGs.

A few clauses are counted directly, and more after decomposing. The two methods number the DAGs
differently, so the choice must depend on the input alone: not on the caller's budget, on what was
asked before, or on a faster way to count. It goes by the steps of the reference recursion.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, Protocol

from knowdag.model.caching import cached_property
from knowdag.model.essential import Essential
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.polytime.decomposition import Blocks, Decomposition
from knowdag.polytime.enumeration.budget import Budget, OutOfBudget
from knowdag.polytime.enumeration.counting import count_class
from knowdag.polytime.enumeration.parts import Sum
from knowdag.polytime.enumeration.shares import edge_shares
from knowdag.polytime.peeling import Dcc
from knowdag.polytime.translation import Choice

if TYPE_CHECKING:
    from knowdag.polytime.enumeration.tables import Ranking

_MOST_CLAUSES_COUNTED_DIRECTLY = 64
_BUDGET_TO_COUNT_DIRECTLY = 100_000
_BUDGET_BEFORE_LISTING = 500_000


class Countable(Protocol):
    """What counting needs of a solver."""

    graph: Pdag
    essential: Essential
    choices: list[Choice]

    @property
    def clauses(self) -> Sequence[Dcc]: ...

    @property
    def closed_lines(self) -> dict[int, Edge]: ...

    @property
    def consistent(self) -> bool: ...

    @property
    def decomposition(self) -> Decomposition: ...


class Census:
    """Counts a solver's class. A method with a ``limit`` raises ``OutOfBudget`` past it."""

    def __init__(self, solver: Countable) -> None:
        self._solver = solver
        clauses = solver.clauses
        self._few = (
            0 < len(clauses) <= _MOST_CLAUSES_COUNTED_DIRECTLY
            and not solver.choices
            and all(heads for _, heads in clauses)
        )
        self._counted: Sum | None = None
        self._by_blocks: Sum | None = None
        self._reference_steps: int | None = None
        self._ranking: Ranking | None = None
        self._shares: list[Fraction] | None = None

    def count(self, limit: float) -> int:
        """Return the number of DAGs."""
        return self._any_count(limit).count

    def shares(self, limit: float) -> list[Fraction]:
        """For each line (a, b) of a non-empty class's graph, the share of DAGs with a -> b."""
        if self._shares is None:
            found = edge_shares(self._any_count(limit), Budget(limit, quick=True))
            for a, b in self._solver.closed_lines.values():
                found[min(a, b), max(a, b)] = Fraction(a < b)
            self._shares = [found[line] for line in self._solver.graph.lines]
        return self._shares

    def ranking(self, limit: float) -> Ranking | None:
        """Return the numbering of the DAGs, or None if there are none."""
        if limit < _BUDGET_TO_COUNT_DIRECTLY:
            self._any_count(limit)
        return self._ranked(self._directly or self._blocks(Budget(limit, quick=True)))

    def orientations(self) -> Iterator[Orientation] | None:
        """List the DAGs by their numbers, or return None if counting is slow."""
        root = self._directly or self._blocks_if_easy
        if root is None:
            return None
        ranking = self._ranked(root)
        return chain.from_iterable(ranking.orientations() if ranking else ())

    def _any_count(self, limit: float) -> Sum:
        if self._counted is None and self._few:
            with suppress(OutOfBudget):
                self._direct(Budget(min(limit, _BUDGET_TO_COUNT_DIRECTLY), quick=True))
        return self._counted or self._blocks(Budget(limit, quick=True))

    def _direct(self, budget: Budget) -> Sum:
        whole = Blocks(self._solver.essential, self._solver.clauses)
        self._counted = root = count_class(whole, (), budget)
        return root

    @cached_property
    def _directly(self) -> Sum | None:
        """The direct count, if that is the one that numbers the DAGs."""
        if self._few:
            with suppress(OutOfBudget):
                return self._direct(Budget(_BUDGET_TO_COUNT_DIRECTLY))
        return None

    def _blocks(self, budget: Budget) -> Sum:
        solver, root = self._solver, self._by_blocks
        if root is None or (self._reference_steps is None and not budget.quick):
            if not solver.clauses:
                root = count_class(Blocks(solver.essential, ()), solver.choices, budget)
            elif not solver.consistent:
                root = Sum([])
            else:
                root = count_class(solver.decomposition, solver.choices, budget)
            self._counted = self._by_blocks = root
            self._reference_steps = None if budget.took_shortcut else budget.spent
        return root

    @cached_property
    def _blocks_if_easy(self) -> Sum | None:
        try:
            root = self._blocks(Budget(_BUDGET_BEFORE_LISTING))
        except OutOfBudget:
            return None
        return root if (self._reference_steps or 0) <= _BUDGET_BEFORE_LISTING else None

    def _ranked(self, root: Sum) -> Ranking | None:
        from knowdag.polytime.enumeration.tables import Ranking

        if self._ranking is None and root.count:
            fixed = list(self._solver.closed_lines.values())
            self._ranking = Ranking(root, self._solver.graph, fixed)
        return self._ranking
