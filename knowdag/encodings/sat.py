"""The SAT oracle for DAGs."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.encodings.cnf import Cnf, Shape
from knowdag.encodings.cnf_solver import CnfSolver
from knowdag.encodings.formulas import Formulas
from knowdag.encodings.lazy_paths import LazyCnf
from knowdag.model.caching import cached_property
from knowdag.model.pdag import Edge, Pdag
from knowdag.model.statements import Statement


class SatSolver(CnfSolver):
    """Answers from the definitions: edges are variables, and ``~>`` is true reachability."""

    def __init__(
        self, graph: Pdag, statements: Sequence[Statement], shape: Shape = "general"
    ) -> None:
        super().__init__(statements, len(graph.lines))
        self.graph = graph
        self.shape = shape

    def _new_cnf(self) -> Formulas:
        return LazyCnf(self.graph, self.shape)

    @cached_property
    def _complete(self) -> tuple[Formulas, list[int]]:
        return self._with_literals(Cnf(self.graph, self.shape))

    def forced(self) -> list[Edge]:
        lines = self.graph.lines
        self._solve(self.everything(), None)
        shared = self.backbone(self._solver.last_model[: len(lines)])
        return [lines[lit - 1] if lit > 0 else lines[-lit - 1][::-1] for lit in shared]
