"""The paper's algorithms behind the common solver interface."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.model.solver import Solver
from knowdag.model.statements import Not, Statement
from knowdag.polytime.conflicts import minimal_conflict, minimal_support
from knowdag.polytime.decomposition import Decomposition, Narrowing
from knowdag.polytime.entailment import entailed, redundant_groups
from knowdag.polytime.enumeration.census import Census
from knowdag.polytime.forced import Forced
from knowdag.polytime.listing import peeling_orders
from knowdag.polytime.peeling import Dcc, is_consistent, witness_order
from knowdag.polytime.translation import (
    ALWAYS,
    Choice,
    Demand,
    Translator,
    all_choices,
    all_clauses,
    negation,
)

_TOO_HARD = (
    "the question does not reduce to direct causal clauses, so the polytime back end cannot "
    'answer it; use backend="auto"'
)


class Basis(NamedTuple):
    """The decomposition of the first ``statements`` statements, from an earlier solver."""

    decomposition: Decomposition
    statements: int


class PolytimeSolver(Solver):
    """Answers in polynomial time, counting apart, for knowledge that reduces to clauses.

    ``demands`` are the translations of ``statements``. ``basis`` is the latest decomposition
    known, from which this solver starts, and which its own then replaces.
    """

    def __init__(
        self,
        graph: Pdag,
        translate: Translator,
        statements: Sequence[Statement],
        demands: Sequence[Demand],
        basis: Basis | None = None,
    ) -> None:
        self.graph = graph
        self.translate = translate
        self.essential = translate.graph
        self.statements = statements
        self.demands = demands
        self.basis = basis
        self._narrowing: Narrowing | None = None
        self.given: list[Dcc] = [(tail, (head,)) for tail, head in self.essential.given]
        self.choices: list[Choice] = all_choices(demands)

    def clauses_of(self, active: Sequence[int]) -> list[Dcc]:
        """Return the clauses of the graph's own arcs and of the active statements."""
        return self.given + all_clauses(self.demands, active)

    @cached_property
    def clauses(self) -> list[Dcc]:
        """All the clauses, each once."""
        return list(dict.fromkeys(self.clauses_of(self.everything())))

    @cached_property
    def consistent(self) -> bool:
        """Whether ``clauses`` can hold."""
        if narrowing := self._narrowed():
            return narrowing.consistent
        return is_consistent(self.essential, self.clauses_of(self.everything()))

    def _narrowed(self) -> Narrowing | None:
        basis, narrowing = self.basis, self._narrowing
        if basis and not narrowing:
            more = [c for demand in self.demands[basis.statements :] for c in demand.clauses]
            self._narrowing = narrowing = Narrowing(basis.decomposition, more)
        return narrowing

    @cached_property
    def order(self) -> list[int] | None:
        """A topological order of the chain components under ``clauses``, if they can hold."""
        return witness_order(self.essential, self.clauses)

    @cached_property
    def decomposition(self) -> Decomposition:
        """The decomposition of ``clauses``, which must be consistent."""
        narrowing = self._narrowed()
        found = Decomposition(self.essential, self.clauses, narrowing.forced if narrowing else None)
        self.basis, self._narrowing = Basis(found, len(self.demands)), None
        return found

    @cached_property
    def directions(self) -> Forced:
        """The CPDAG's lines that run the same way throughout a non-empty class."""
        return self.decomposition.forced

    def orient(self, order: Sequence[int]) -> Orientation:
        """Turn an order of the chain components' nodes into a DAG."""
        orientation = self.graph.orientation(order)
        if not self.closed_lines:
            return orientation
        row = bytearray(orientation)
        for column, (a, b) in self.closed_lines.items():
            row[column] = a < b
        return bytes(row)

    @cached_property
    def closed_lines(self) -> dict[int, Edge]:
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
        whole = extra is None and not self.choices and active == self.everything()
        if self.consistent if whole else self._find_order(active, extra) is not None:
            return None
        return [index for index in active if self.demands[index].clauses]

    def _find_order(self, active: Sequence[int], extra: Statement | None) -> list[int] | None:
        deadline.check()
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
        if not is_consistent(self.essential, clauses):
            return None
        return self._refuting_order(clauses, opposite.clauses)

    def conflict(self, active: Sequence[int], extra: Statement | None = None) -> list[int] | None:
        demand = ALWAYS if extra is None else self.translate(extra)
        demands = self.demands
        if self.choices and any(demands[index].choices for index in active):
            return super().conflict(active, extra)
        denied = (
            self.translate(extra, holds=False) if extra is not None and demand.choices else ALWAYS
        )
        if denied.choices:
            return super().conflict(active, extra)
        active = [index for index in active if demands[index].clauses]
        groups = [demands[index].clauses for index in active]
        if not demand.choices:
            found = minimal_conflict(self.essential, [*self.given, *demand.clauses], groups)
        elif (found := minimal_conflict(self.essential, self.given, groups)) is None:
            found = minimal_support(self.essential, self.given, groups, denied.clauses)
        else:
            return super().conflict([active[place] for place in found], extra)
        return None if found is None else [active[place] for place in found]

    def entails(self, statements: Sequence[Statement]) -> bool:
        return self.counterexample(statements) is None

    def counterexample(self, statements: Sequence[Statement]) -> Orientation | None:
        if not self.consistent:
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
        arcs = [arc for arc in self.directions.arcs(self.essential.flat) if arc not in given]
        return [*self.closed_lines.values(), *arcs]

    @cached_property
    def census(self) -> Census:
        """The count, the shares and the numbering of the DAGs."""
        return Census(self)

    def count(self, limit: int) -> int:
        return self.census.count(limit)

    def orientations(self) -> Iterator[Orientation]:
        return self.census.orientations() or self.uncounted_orientations()

    def uncounted_orientations(self) -> Iterator[Orientation]:
        """List a non-empty class without counting it."""
        return map(self.orient, peeling_orders(self.essential, self.clauses))
