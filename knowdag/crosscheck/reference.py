"""The answers that others are judged by: brute force where that is quick, else the SAT oracle."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice

from knowdag.crosscheck import brute
from knowdag.crosscheck.cases import Case
from knowdag.crosscheck.linear import LinearModel
from knowdag.engine.restricted import RestrictedClass
from knowdag.model.graph import Graph
from knowdag.model.solver import all_of
from knowdag.model.statements import Direct, Not, Statement

_MOST_NODES_FOR_BRUTE_FORCE = 9
_MOST_OPEN_EDGES_FOR_BRUTE_FORCE = 18
_MOST_DAGS_LISTED = 300


class Reference:
    """What is true of one case."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.graph = graph = case.graph
        self.knowledge = case.knowledge
        self.is_small = (
            len(graph.nodes) <= _MOST_NODES_FOR_BRUTE_FORCE
            and len(graph.undirected) <= _MOST_OPEN_EDGES_FOR_BRUTE_FORCE
        )
        self._holding: dict[Statement, dict[brute.Dag, bool]] = {}

    @cached_property
    def extensions(self) -> list[brute.Dag]:
        """All the DAGs of a small graph."""
        return brute.extensions(self.graph)

    @cached_property
    def _oracle(self) -> RestrictedClass:
        return RestrictedClass(self.graph, backend="sat")

    def adding(self, statement: Statement) -> Reference:
        """Return what is true under one more statement, sharing what is known of the graph."""
        other = Reference(replace(self.case, knowledge=(*self.knowledge, statement)))
        if self.is_small:
            other.extensions, other._holding = self.extensions, self._holding
        return other

    def _satisfying(
        self, statements: Iterable[Statement], among: Iterable[brute.Dag]
    ) -> list[brute.Dag]:
        dags = list(among)
        for statement in statements:
            known = self._holding.setdefault(statement, {})
            known.update({dag: brute.holds(statement, dag) for dag in dags if dag not in known})
            dags = [dag for dag in dags if known[dag]]
        return dags

    def can_hold(self, statements: Sequence[Statement]) -> bool:
        """Whether some DAG of the graph satisfies the statements."""
        if self.is_small:
            return bool(self._satisfying(statements, self.extensions))
        return self._oracle.allows(statements)

    def follows(self, premises: Sequence[Statement], conclusions: Sequence[Statement]) -> bool:
        """Whether the conclusions hold in every DAG in which the premises do."""
        if self.is_small:
            dags = self._satisfying(premises, self.extensions)
            # One DAG is often enough to refute.
            return all(self._satisfying(conclusions, some) == some for some in (dags[:2], dags))
        bare = [statement.weighted(1) for statement in conclusions]
        return not bare or not self.can_hold([*premises, Not(all_of(bare))])

    def is_equivalent(self, statements: Sequence[Statement]) -> bool:
        """Whether other statements give the same class."""
        return self.follows(self.knowledge, statements) and self.follows(statements, self.knowledge)

    @cached_property
    def consistent(self) -> bool:
        """Whether the class has a DAG."""
        return self.can_hold(self.knowledge)

    @cached_property
    def dags(self) -> list[brute.Dag] | None:
        """The class, or None if it is too large to list."""
        if self.is_small:
            return self._satisfying(self.knowledge, self.extensions)
        listed = list(islice(self._oracle.add(self.knowledge).dags(), _MOST_DAGS_LISTED + 1))
        return [dag.directed for dag in listed] if len(listed) <= _MOST_DAGS_LISTED else None

    @cached_property
    def mpdag(self) -> Graph:
        """The MPDAG of a class that is not empty."""
        if self.is_small and self.dags:
            return brute.common_graph(self.graph, self.dags)
        return self._oracle.add(self.knowledge).mpdag()

    @cached_property
    def forced(self) -> list[Statement]:
        """The MPDAG's arcs that the graph lacks."""
        return [Direct(*arc) for arc in self.mpdag.directed if arc not in self.graph.directed]

    @cached_property
    def fully_informative(self) -> bool:
        """Whether the class is all the DAGs of its MPDAG."""
        return self.follows(self.forced, self.knowledge)

    @cached_property
    def on_cpdag(self) -> Reference:
        """The same class, from the CPDAG, with the graph's further arcs as knowledge."""
        graph = self.graph
        if (
            self.is_small
            and len(graph.directed) + len(graph.undirected) <= _MOST_OPEN_EDGES_FOR_BRUTE_FORCE
        ):
            cpdag = brute.common_graph(graph, brute.markov_class(graph))
        else:
            cpdag = graph.cpdag()
        given = [Direct(*arc) for arc in graph.directed if arc not in cpdag.directed]
        return self if cpdag == graph else Reference(Case(cpdag, (*self.knowledge, *given)))

    @cached_property
    def model(self) -> LinearModel:
        """A generic linear model that every DAG of a small, non-empty class fits."""
        return LinearModel(self.graph.nodes, self.dags or [])
