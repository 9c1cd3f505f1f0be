"""What both solvers for MAGs provide."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from knowdag.model.mag_statements import unconfounded_nodes
from knowdag.model.mixed import TAIL, Mixed
from knowdag.model.pdag import Edge
from knowdag.model.solver import Optimiser
from knowdag.model.statements import Statement


class NewCollider(Statement):
    """An arrowhead at b, on its edge to y, makes b an unshielded or a discriminated collider.

    Graph repair wishes this away. It may only be denied: SAT bounds it from below.
    """

    __slots__ = ()

    def __init__(self, b: int, y: int) -> None:
        super().__init__(b, y)

    @property
    def end(self) -> Edge:
        """The pair (b, y)."""
        return self._args[0], self._args[1]


class MagSolver(Optimiser, Protocol):
    """Its orientations decide the circles of ``graph``."""

    graph: Mixed

    def shared(self) -> Mixed:
        """Return the marks that all MAGs of a non-empty class share."""
        ...

    def forced(self) -> list[Edge]:
        marks = self.shared().marks
        return [(a, b) for a, b in self.graph.circles if marks[b][a] == TAIL]

    def _follows(self, index: int, among: Sequence[int]) -> bool:
        # `unconfounded` also makes edges visible, which no marks can stand in for.
        claimed = unconfounded_nodes([self.statements[index]])
        others = (self.statements[other] for other in among if other != index)
        if claimed and not claimed <= unconfounded_nodes(others):
            return False
        return super()._follows(index, among)
