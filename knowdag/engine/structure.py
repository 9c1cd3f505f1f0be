"""The paper's representation of a class: clauses, the MPDAG and the residual."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

from knowdag.engine.base import ClassBase, timed
from knowdag.engine.pairwise import Pairwise
from knowdag.model.errors import InvalidInput, UnsupportedQuery
from knowdag.model.extension import induced
from knowdag.model.graph import Graph
from knowdag.model.names import Node, quote
from knowdag.model.pdag import Pdag
from knowdag.model.statements import Clause, Direct
from knowdag.polytime.critical import critical_set
from knowdag.polytime.entailment import head_minimal
from knowdag.polytime.peeling import Dcc, orientation_component
from knowdag.polytime.solver import PolytimeSolver

S = TypeVar("S", bound="StructureQueries")


class StructureQueries(ClassBase):
    """Sections 3 and 4 of the paper."""

    @timed
    def mpdag(self) -> Graph:
        """Return the graph that directs exactly the edges on which all DAGs of the class agree.

        Near-linear time. Raises ``InconsistentKnowledge`` for an empty class.
        """
        return self._mpdag

    @timed
    def residual(self) -> tuple[Clause, ...]:
        """Return the unique head-minimal clauses that say what the MPDAG cannot (Algorithm 4)."""
        self._require_consistent()
        return self._named(self._in_clauses("residual clauses").decomposition.residual)

    @timed
    def is_fully_informative(self) -> bool:
        """Whether the class is all the DAGs of its MPDAG."""
        self._require_consistent()
        if self._solver is self._fast and not self._fast.choices:
            return not self._fast.decomposition.open_clauses
        return self._of_mpdag()._solver.entails(self._numbered)

    @timed
    def clauses(self, *, minimal: bool = False) -> tuple[Clause, ...]:
        """Return direct causal clauses, in reduced form, that give this class from the CPDAG.

        Clauses that always hold are left out. With ``minimal``, return the unique equivalent
        set that has no redundant clause and no spare head; the class must not be empty.
        """
        solver = self._in_clauses("direct causal clauses")
        if not minimal:
            return self._named(solver.clauses)
        self._require_consistent()
        return self._named(head_minimal(solver.essential, (), solver.clauses))

    def critical_set(self, x: Node, y: Node) -> frozenset[Node]:
        """Return the neighbours of x on chordless, possibly directed paths to y in the CPDAG.

        x is an ancestor of y in a DAG exactly if it is a parent of one of them. Linear time.
        """
        graph = self._graph
        source, target = graph._find(x), graph._find(y)
        if source == target:
            raise InvalidInput(f"a critical set needs two different nodes, not {quote(x)} twice")
        return graph._named(critical_set(graph._essential, source, target))

    @timed
    def orientation_component(self, x: Node) -> Graph:
        """Return x's maximal orientation component (Algorithm 3), an undirected graph.

        x's neighbours in it are parents of x in every DAG of the class. Linear time.
        """
        node = self._graph._find(x)
        self._require_consistent()
        solver = self._in_clauses("orientation components")
        essential = solver.essential
        own = [c for c in solver.clauses if essential.component[c[0]] == essential.component[node]]
        nodes = sorted(orientation_component(essential, own, node))
        lines = induced(Pdag(essential.size, (), essential.cpdag.lines), nodes).lines
        names = [self._graph.nodes[member] for member in nodes]
        return Graph((), [(names[a], names[b]) for a, b in lines], names)

    @timed
    def pairwise(self) -> Pairwise:
        """Return the pairwise statements that hold throughout, and whether they say it all."""
        self._require_consistent()
        return Pairwise(self._in_clauses("pairwise translation"), self._mpdag)

    def _named(self, clauses: Iterable[Dcc]) -> tuple[Clause, ...]:
        names = self._graph.nodes
        return tuple(Clause(names[tail], [names[h] for h in heads]) for tail, heads in clauses)

    def _of_mpdag(self: S) -> S:
        """Return the class of all the DAGs of the MPDAG."""
        given = self._graph.directed
        return self._with([Direct(*arc) for arc in self._mpdag.directed if arc not in given])

    def _in_clauses(self, subject: str) -> PolytimeSolver:
        """Return a solver whose clauses are the whole class, or refuse if we know of none."""
        if not self._fast.choices:
            return self._fast
        if self._consistent and self.is_fully_informative():
            return self._of_mpdag()._fast
        pairs = zip(self._knowledge, self._fast.demands, strict=True)
        formula = next(statement for statement, demand in pairs if demand.choices)
        raise UnsupportedQuery(
            f"the paper's results on {subject} hold only for knowledge that reduces to direct "
            f"causal clauses, and this does not: {formula}"
        )
