"""The paper's algorithms behind the common solver interface."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from knowdag.model.errors import UnsupportedQuery
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.model.solver import Solver
from knowdag.model.statements import Not, Statement
from knowdag.polytime.conflicts import minimal_conflict
from knowdag.polytime.decomposition import Blocks, Decomposition
from knowdag.polytime.entailment import entailed, redundant_groups
from knowdag.polytime.enumeration.budget import DEFAULT_BUDGET, Budget, OutOfBudget
from knowdag.polytime.enumeration.counting import count_class
from knowdag.polytime.enumeration.listing import peeling_orders
from knowdag.polytime.enumeration.parts import Part, Sum
from knowdag.polytime.peeling import Dcc, witness_order
from knowdag.polytime.translation import ALWAYS, Choice, Demand, Translator, negation

if TYPE_CHECKING:
    from knowdag.polytime.enumeration.tables import Ranking

_MOST_CLAUSES_COUNTED_DIRECTLY = 64
_BUDGET_TO_COUNT_DIRECTLY = 100_000
_BUDGET_BEFORE_LISTING = 500_000
_TOO_HARD = (
    "the question does not reduce to direct causal clauses, so the polytime back end cannot "
    'answer it; use backend="auto"'
)


class PolytimeSolver(Solver):
    """Answers in polynomial time, counting apart, for knowledge that reduces to clauses.

    ``demands`` are the translations of ``statements``.
    """

    def __init__(
        self,
        graph: Pdag,
        translate: Translator,
        statements: Sequence[Statement],
        demands: Sequence[Demand],
    ) -> None:
        self.graph = graph
        self.translate = translate
        self.essential = translate.graph
        self.statements = statements
        self.demands = demands
        self.given: list[Dcc] = [(tail, (head,)) for tail, head in self.essential.given]
        self.choices: list[Choice] = [choice for demand in demands for choice in demand.choices]
        self._counted: tuple[Part, int] | None = None

    def clauses_of(self, active: Sequence[int]) -> list[Dcc]:
        """Return the clauses of the graph's own arcs and of the active statements."""
        demands = self.demands
        return [*self.given, *(clause for index in active for clause in demands[index].clauses)]

    @cached_property
    def clauses(self) -> list[Dcc]:
        """All the clauses, each once."""
        return list(dict.fromkeys(self.clauses_of(self.everything())))

    @cached_property
    def order(self) -> list[int] | None:
        """A topological order of the chain components under ``clauses``, if they can hold."""
        return witness_order(self.essential, self.clauses)

    @cached_property
    def decomposition(self) -> Decomposition:
        """The decomposition of ``clauses``, which must be consistent."""
        return Decomposition(self.essential, self.clauses)

    def orient(self, order: Sequence[int]) -> Orientation:
        """Turn an order of the chain components' nodes into a DAG."""
        orientation = self.graph.orientation(order)
        if not self._closed_lines:
            return orientation
        row = bytearray(orientation)
        for column, (a, b) in self._closed_lines.items():
            row[column] = a < b
        return bytes(row)

    @cached_property
    def _closed_lines(self) -> dict[int, Edge]:
        """The graph's lines that its CPDAG directs, by their place."""
        if len(self.essential.cpdag.arcs) + len(self.given) == len(self.graph.arcs):
            return {}
        arcs = self.essential.arcs
        both_ways = (
            (j, arc) for j, (a, b) in enumerate(self.graph.lines) for arc in ((a, b), (b, a))
        )
        return {column: arc for column, arc in both_ways if arc in arcs}

    def find(self, active: Sequence[int], extra: Statement | None = None) -> Orientation | None:
        order = self._find_order(active, extra)
        return None if order is None else self.orient(order)

    def core(self, active: Sequence[int], extra: Statement | None = None) -> list[int] | None:
        if self._find_order(active, extra) is not None:
            return None
        return [index for index in active if self.demands[index].clauses]

    def _find_order(self, active: Sequence[int], extra: Statement | None) -> list[int] | None:
        if self.choices and any(self.demands[index].choices for index in active):
            raise UnsupportedQuery(_TOO_HARD)
        if extra is None and active == self.everything():
            return self.order
        clauses = self.clauses_of(active)
        demand = ALWAYS if extra is None else self.translate(extra)
        if extra is None or not demand.choices:
            return witness_order(self.essential, [*clauses, *demand.clauses])
        # "Some of these clauses fails" is a disjunction, but one sweep finds such a clause.
        opposite = self.translate(extra, holds=False)
        if opposite.choices:
            raise UnsupportedQuery(_TOO_HARD)
        if witness_order(self.essential, clauses) is None:
            return None
        return self._refuting_order(clauses, opposite.clauses)

    def conflict(self, active: Sequence[int], extra: Statement | None = None) -> list[int] | None:
        demand = ALWAYS if extra is None else self.translate(extra)
        demands = self.demands
        if demand.choices or (self.choices and any(demands[index].choices for index in active)):
            return super().conflict(active, extra)
        active = [index for index in active if demands[index].clauses]
        groups = [demands[index].clauses for index in active]
        found = minimal_conflict(self.essential, [*self.given, *demand.clauses], groups)
        return None if found is None else [active[place] for place in found]

    def entails(self, statements: Sequence[Statement]) -> bool:
        return self.counterexample(statements) is None

    def counterexample(self, statements: Sequence[Statement]) -> Orientation | None:
        if self.order is None:
            return None
        demands = [self.translate(statement) for statement in statements]
        pairs = list(zip(statements, demands, strict=True))
        plain = [] if self.choices else [c for _, d in pairs if not d.choices for c in d.clauses]
        if (order := self._refuting_order(self.clauses, plain)) is not None:
            return self.orient(order)
        # One at a time, a formula's negation may still reduce to clauses.
        others = [statement for statement, demand in pairs if demand.choices or self.choices]
        found = (self.find(self.everything(), Not(statement)) for statement in others)
        return next((dag for dag in found if dag is not None), None)

    def _refuting_order(self, clauses: Sequence[Dcc], questions: Sequence[Dcc]) -> list[int] | None:
        """Satisfy the consistent ``clauses`` while one of the questions fails, if that can be."""
        answers = entailed(self.essential, clauses, questions)
        if all(answers):
            return None
        return witness_order(self.essential, [*clauses, *negation(questions[answers.index(False)])])

    def redundant(self) -> list[int]:
        if self.choices:
            return super().redundant()
        if (conflict := self.conflict(self.everything())) is None:
            return self._redundant(drop=False)
        # The others entail a statement of an empty class only by being inconsistent themselves.
        everything = self.everything()
        needed = {i for i in conflict if self.core([j for j in everything if j != i]) is None}
        return [index for index in everything if index not in needed]

    def minimal(self) -> list[int]:
        if self.choices:
            return super().minimal()
        if (conflict := self.conflict(self.everything())) is not None:
            return conflict
        spare = set(self._redundant(drop=True))
        return [index for index in self.everything() if index not in spare]

    def _redundant(self, *, drop: bool) -> list[int]:
        groups = [demand.clauses for demand in self.demands]
        return redundant_groups(self.essential, self.given, groups, drop=drop)

    def forced(self) -> list[Edge]:
        given = set(self.essential.given)
        arcs = [arc for arc in self.decomposition.arcs if arc not in given]
        return [*self._closed_lines.values(), *arcs]

    def counted(self, limit: float) -> tuple[Part, int]:
        """Return the class as a sum of products, and the steps that counting it took."""
        if self._counted is None:
            self._counted = self._counted_directly(limit) or self._counted_by_blocks(limit)
        return self._counted

    def _counted_directly(self, limit: float) -> tuple[Part, int] | None:
        """A few clauses are counted faster than they are decomposed, unless they tangle."""
        few = 0 < len(self.clauses) <= _MOST_CLAUSES_COUNTED_DIRECTLY
        if self.choices or not few or not all(heads for _, heads in self.clauses):
            return None
        budget = Budget(min(limit, _BUDGET_TO_COUNT_DIRECTLY))
        try:
            return count_class(Blocks(self.essential, self.clauses), (), budget), budget.spent
        except OutOfBudget:
            # The method fixes the DAGs' numbers, so the caller's limit must not choose it.
            if limit < _BUDGET_TO_COUNT_DIRECTLY:
                raise
            return None

    def _counted_by_blocks(self, limit: float) -> tuple[Part, int]:
        if self.order is None:
            return Sum([]), 0
        budget = Budget(limit)
        return count_class(self.decomposition, self.choices, budget), budget.spent

    def count(self, limit: int) -> int:
        return self.counted(limit)[0].count

    @cached_property
    def ranking(self) -> Ranking:
        """The numbering of a class that has been counted and is not empty."""
        from knowdag.polytime.enumeration.tables import Ranking

        root, _ = self.counted(DEFAULT_BUDGET)
        return Ranking(root, self.graph, list(self._closed_lines.values()))

    def orientations(self) -> Iterator[Orientation]:
        try:
            root, steps = self.counted(_BUDGET_BEFORE_LISTING)
        except OutOfBudget:
            return self.uncounted_orientations()
        # The order must not depend on whether someone counted first, with a larger budget.
        if steps > _BUDGET_BEFORE_LISTING:
            return self.uncounted_orientations()
        return chain.from_iterable(self.ranking.orientations() if root.count else ())

    def uncounted_orientations(self) -> Iterator[Orientation]:
        """List a non-empty class without counting it."""
        return map(self.orient, peeling_orders(self.essential, self.clauses))
