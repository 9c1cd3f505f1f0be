"""Consistency, entailment and redundancy, each with its reason."""

from __future__ import annotations

from collections.abc import Iterator

from knowdag.encodings.subsets import UnexploredSubsets
from knowdag.engine.base import ClassBase, Knowledge, timed
from knowdag.model.conflict import Conflict
from knowdag.model.graph import Graph
from knowdag.model.solver import all_of
from knowdag.model.statements import Direct, Not, Statement


class LogicQueries(ClassBase):
    """Where a question is several statements, it asks about all of them together."""

    @timed
    def is_consistent(self) -> bool:
        """Whether some DAG of the graph satisfies the knowledge (Algorithm 1). Linear time."""
        return self._consistent

    @timed
    def witness(self) -> Graph:
        """Return one DAG of the class, or raise ``InconsistentKnowledge``."""
        self._require_consistent()
        found = self._solver.find(self._solver.everything())
        assert found is not None, "a consistent class has a DAG"
        return self._graph._dag(found)

    @timed
    def conflict(self) -> Conflict | None:
        """Return a minimal inconsistent subset of the knowledge, or None if it is consistent."""
        return self._conflict

    def conflicts(self) -> Iterator[Conflict]:
        """Yield every minimal conflict, lazily. There can be exponentially many."""
        return self._each_timed(map(self._explained, self._minimal_conflicts()))

    def _minimal_conflicts(self) -> Iterator[list[int]]:
        unexplored = UnexploredSubsets(self._solver.everything(), self._deadline)
        while (subset := unexplored.maximal()) is not None:
            if (found := self._solver.conflict(subset)) is None:
                unexplored.exclude_subsets(subset)
            else:
                unexplored.exclude_supersets(found)
                yield found

    @timed
    def entails(self, knowledge: Knowledge) -> bool:
        """Whether this holds in every DAG of the class. An empty class entails everything."""
        return self._solver.entails(self._question(knowledge))

    @timed
    def allows(self, knowledge: Knowledge) -> bool:
        """Whether this holds in some DAG of the class."""
        question = self._question(knowledge)
        extra = all_of(question) if question else None
        return self._solver.core(self._solver.everything(), extra) is None

    @timed
    def why(self, knowledge: Knowledge) -> tuple[Statement, ...] | None:
        """Return a minimal subset of the knowledge that entails this, or None if none does.

        The subset is empty where the graph alone is enough.
        """
        question = self._question(knowledge)
        if not question:
            return ()
        found = self._solver.conflict(self._solver.everything(), Not(all_of(question)))
        return None if found is None else self._picked(found)

    @timed
    def counterexample(self, knowledge: Knowledge) -> Graph | None:
        """Return a DAG of the class in which this fails, or None if it is entailed."""
        found = self._solver.counterexample(self._question(knowledge))
        return None if found is None else self._graph._dag(found)

    @timed
    def is_equivalent(self, knowledge: Knowledge) -> bool:
        """Whether other knowledge leaves the same DAGs of this graph (Algorithm 2).

        Another restricted class may be given instead, on any graph.
        """
        other = knowledge if isinstance(knowledge, LogicQueries) else self._with(knowledge)
        if not (self._consistent and other._consistent):
            return self._consistent == other._consistent
        if other._graph is self._graph:
            return self._solver.entails(other._numbered) and other._solver.entails(self._numbered)
        return (
            self._graph.cpdag() == other._graph.cpdag()
            and self.entails(other._with_graphs_arcs())
            and other.entails(self._with_graphs_arcs())
        )

    def _with_graphs_arcs(self) -> list[Statement]:
        return [*self._knowledge, *(Direct(*arc) for arc in self._graph.directed)]

    @timed
    def redundant(self) -> tuple[Statement, ...]:
        """Return each statement that the others entail. Two may be redundant only one at a time."""
        return self._picked(self._solver.redundant())

    @timed
    def minimal(self) -> tuple[Statement, ...]:
        """Return an equivalent subset of the knowledge in which nothing is redundant."""
        return self._picked(self._solver.minimal())
