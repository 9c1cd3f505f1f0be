"""The pairwise statements that hold throughout a class."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.errors import LimitExceeded
from knowdag.model.essential import essential_graph
from knowdag.model.graph import Graph
from knowdag.model.pdag import Pdag
from knowdag.model.statements import Ancestor, Clause, Direct, NotAncestor, Statement
from knowdag.polytime.entailment import entailed, redundant_groups
from knowdag.polytime.pairwise import Ancestry
from knowdag.polytime.peeling import Dcc
from knowdag.polytime.solver import PolytimeSolver
from knowdag.polytime.translation import Translator

MAX_NODES = 5_000


class Pairwise:
    """A class put back into direct, ancestral and non-ancestral statements (appendix A.1).

    Iterating yields every such statement that holds throughout, without storing them.
    Each attribute is worked out on first use, with the whole of the class's timeout.
    """

    def __init__(self, solver: PolytimeSolver, mpdag: Graph, timeout: float | None = None) -> None:
        if len(mpdag.nodes) > MAX_NODES:
            raise LimitExceeded(
                f"pairwise() speaks of every pair of nodes, and takes at most {MAX_NODES:,} nodes"
            )
        self._solver = solver
        self._mpdag = mpdag
        self._timeout = timeout
        self._ancestry = Ancestry(solver.essential, solver.decomposition)

    def __getstate__(self) -> dict[str, Any]:
        _, arcs, lines = self._solver.graph
        inputs = list(arcs), list(lines), list(self._solver.statements)
        return {"_mpdag": self._mpdag, "inputs": inputs, "timeout": self._timeout}

    def __setstate__(self, state: dict[str, Any]) -> None:
        mpdag, old = state["_mpdag"], state.get("_solver")  # Release 0.1 pickled its solver.
        arcs, lines, statements = (*old.graph[1:], old.statements) if old else state["inputs"]
        graph = Pdag(len(mpdag.nodes), arcs, lines).flattened()
        essential = essential_graph(graph)
        assert essential is not None, "the graph of a class stands for a DAG"
        translate = Translator(essential)
        solver = PolytimeSolver(graph, translate, statements, list(map(translate, statements)))
        Pairwise.__init__(self, solver, mpdag, state.get("timeout"))

    def __iter__(self) -> Iterator[Statement]:
        names = self._mpdag.nodes
        yield from (Direct(*arc) for arc in self._mpdag.directed)
        everyone = (1 << len(names)) - 1
        for node, name in enumerate(names):
            deadline.check()
            never = everyone & ~self._ancestry.sometimes[node] & ~(1 << node)
            for kind, mask in ((Ancestor, self._ancestry.always[node]), (NotAncestor, never)):
                marked = zip(names, reversed(f"{mask:b}"), strict=False)
                yield from [kind(name, other) for other, digit in marked if digit == "1"]

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """The maximal set: all of them."""
        with deadline.running(self._timeout):
            return tuple(self)

    @cached_property
    def minimal(self) -> tuple[Statement, ...]:
        """A subset that says the same on this graph, and in which nothing is redundant."""
        solver, names = self._solver, self._mpdag.nodes
        with deadline.running(self._timeout):
            pairs = self._needed(self._ancestral, self._arcs)
            kept = [clause for index in pairs for clause in self._ancestral[index]]
            arcs = self._needed([[clause] for clause in self._arcs], [*solver.given, *kept])
        ends = (self._ancestry.beyond_mpdag[index] for index in pairs)
        return (
            *(Direct(names[self._arcs[i][0]], names[self._arcs[i][1][0]]) for i in arcs),
            *(Ancestor(names[tail], names[head]) for tail, head in ends),
        )

    @cached_property
    def unexpressed(self) -> tuple[Statement, ...]:
        """The residual clauses that the pairwise statements do not entail."""
        names = self._mpdag.nodes
        with deadline.running(self._timeout):
            residual = self._solver.decomposition.residual
            clauses = [*self._arcs, *(clause for group in self._ancestral for clause in group)]
            answers = entailed(self._solver.essential, clauses, residual)
        return tuple(
            Clause(names[tail], [names[head] for head in heads])
            for (tail, heads), holds in zip(residual, answers, strict=True)
            if not holds
        )

    @property
    def is_complete(self) -> bool:
        """Whether the pairwise statements give exactly this class."""
        return not self.unexpressed

    def __repr__(self) -> str:
        return f"<Pairwise, {'complete' if self.is_complete else 'incomplete'}>"

    @cached_property
    def _arcs(self) -> list[Dcc]:
        return [(tail, (head,)) for tail, head in sorted(self._solver.decomposition.arcs)]

    @cached_property
    def _ancestral(self) -> list[Sequence[Dcc]]:
        return [self._solver.translate(Ancestor(*p)).clauses for p in self._ancestry.beyond_mpdag]

    def _needed(self, groups: Sequence[Sequence[Dcc]], fixed: Sequence[Dcc]) -> list[int]:
        spare = set(redundant_groups(self._solver.essential, fixed, groups, drop=True))
        return [index for index in range(len(groups)) if index not in spare]
