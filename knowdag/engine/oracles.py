"""Starting an oracle for the DAGs of a graph."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.encodings.sat import SatSolver
from knowdag.model.pdag import Pdag
from knowdag.model.solver import Optimiser
from knowdag.model.statements import Statement


def oracle(
    backend: str, graph: Pdag, statements: Sequence[Statement], *, any_v_structure: bool = False
) -> Optimiser:
    """Start the ASP oracle if that is the back end, else the SAT oracle."""
    if backend != "asp":
        return SatSolver(graph, statements, "skeleton" if any_v_structure else "general")
    from knowdag.encodings.asp import AspSolver

    return AspSolver(graph, statements, any_v_structure=any_v_structure)
