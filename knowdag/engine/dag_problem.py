"""The problem behind a class of DAGs, and its choice of solver."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

from knowdag.engine.explain import explain
from knowdag.engine.hybrid import HybridSolver
from knowdag.engine.oracles import oracle
from knowdag.engine.problem import Knowledge, Options, Problem, number_statement
from knowdag.model.caching import cached_property
from knowdag.model.conflict import Conflict, with_origin
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.graph import Graph, dag_of, numbered, with_edges
from knowdag.model.names import NodeFinder
from knowdag.model.pdag import Orientation
from knowdag.model.solver import Optimiser, Solver
from knowdag.model.statements import Ancestor, Clause, Direct, NotAncestor, Statement
from knowdag.polytime.solver import Basis, PolytimeSolver
from knowdag.polytime.translation import Demand, Translator, translate_plain

_COMMONEST = frozenset({Direct, Clause, Ancestor, NotAncestor})


class _Restated(Sequence[Statement]):
    """Knowledge over node numbers. Where ``known`` has None, it is restated on first use."""

    def __init__(
        self, knowledge: Sequence[Statement], known: list[Statement | None], find: NodeFinder
    ) -> None:
        self._knowledge = knowledge
        self.known = known
        self._find = find

    def __len__(self) -> int:
        return len(self.known)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        if self.known[index] is None:
            self.known[index] = number_statement(self._knowledge[index], self._find)
        return self.known[index]


class DagProblem(Problem[Graph]):
    """Raises ``InvalidGraph`` if the graph stands for no DAG."""

    def __init__(
        self,
        graph: Graph,
        options: Options,
        knowledge: Knowledge = (),
        parent: DagProblem | None = None,
        kept: Sequence[int] = (),
    ) -> None:
        self.graph, self.numbered, self.options = graph, numbered(graph), options
        new = self.read(knowledge)
        self.translate: Translator = (
            parent.translate if parent else Translator(self.numbered.essential)
        )
        # Direct statements and clauses are translated now, and the others by the first query.
        self.demands: list[Demand | None] = translate_plain(
            self.translate.graph, new, self.numbered.index
        )
        known: list[Statement | None] = [None] * len(new)
        for index in self._untranslated():
            known[index] = self.number(new[index])
        self.basis: Basis | None = None
        if parent and kept == range(len(parent.knowledge)):
            self.knowledge = parent.knowledge + new
            known = parent.restated.known + known
            self.demands = parent.demands + self.demands
            self.basis = parent.fast.basis if "fast" in vars(parent) else parent.basis
        elif parent:
            self.knowledge = parent.picked(kept) + new
            known = [parent.restated.known[index] for index in kept] + known
            self.demands = [parent.demands[index] for index in kept] + self.demands
        else:
            self.knowledge = new
        self.restated: _Restated = _Restated(self.knowledge, known, self.numbered.find)
        self.statements = self.restated
        if options.backend == "polytime":
            self._refuse_choices()

    def read(self, knowledge: Knowledge) -> tuple[Statement, ...]:
        if type(knowledge) in (list, tuple) and _COMMONEST.issuperset(map(type, knowledge)):
            return tuple(knowledge)
        return super().read(knowledge)

    def member(self, orientation: Orientation) -> Graph:
        return dag_of(self.graph, orientation)

    def explain(self, indices: Sequence[int]) -> Conflict:
        return explain(self.fast, self.graph.nodes, self.knowledge, indices)

    @property
    def backend(self) -> str:
        """The solver in use. ``auto`` becomes ``sat`` only if some formula needs it."""
        if self.options.backend != "auto":
            return self.options.backend
        return "sat" if self.fast.choices else "polytime"

    @cached_property
    def fast(self) -> PolytimeSolver:
        """The solver for ``auto``, and for the questions that the oracles do not take."""
        for index in self._untranslated():
            self.demands[index] = self.translate(self.statements[index])
        kind = PolytimeSolver if self.options.backend == "polytime" else HybridSolver
        demands, basis, self.basis = cast(list[Demand], self.demands), self.basis, None
        return kind(self.numbered.pdag, self.translate, self.statements, demands, basis)

    @cached_property
    def solver(self) -> Solver:
        if self.options.backend in ("auto", "polytime"):
            return self.fast
        return oracle(self.options.backend, self.numbered.pdag, self.statements)

    @cached_property
    def optimiser(self) -> Optimiser:
        if self.options.backend != "polytime":
            return cast(Optimiser, self.solver)
        # Repair is NP-hard even for clauses, so it always needs MaxSAT.
        return HybridSolver(self.numbered.pdag, self.translate, self.statements, self.fast.demands)

    @cached_property
    def mpdag(self) -> Graph:
        """The graph of the edges on which all DAGs agree. The class must not be empty."""
        self.require_consistent()
        pdag = self.numbered.pdag
        if self.options.backend in ("auto", "polytime"):
            return with_edges(self.graph, self.fast.directions.applied_to(pdag))
        return with_edges(self.graph, pdag.directing(self.solver.forced()))

    @cached_property
    def some_dag(self) -> Graph:
        """One DAG of the class, the same on every back end."""
        self.require_consistent()
        found = self.fast.find(self.fast.everything())
        assert found is not None, "a consistent class has a DAG"
        return self.member(found)

    def _untranslated(self) -> list[int]:
        demands = self.demands
        return [] if all(demands) else [i for i, demand in enumerate(demands) if demand is None]

    def _refuse_choices(self) -> None:
        for statement, demand in zip(self.knowledge, self.fast.demands, strict=True):
            if demand.choices:
                raise UnsupportedQuery(
                    f"{with_origin(statement)} does not reduce to direct causal clauses, so "
                    'the polytime back end cannot take it; use backend="auto"'
                )
