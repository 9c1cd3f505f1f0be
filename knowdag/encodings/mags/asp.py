"""The ASP oracle for MAGs. It takes the graph as given, and knows no orientation rule."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.encodings.asp import ClingoSolver
from knowdag.encodings.facts import Facts, program
from knowdag.encodings.limits import require_encodable
from knowdag.encodings.mags.solver import MagSolver, NewCollider
from knowdag.model import statements as st
from knowdag.model.mixed import Mixed
from knowdag.model.pdag import Pdag


class MagFacts(Facts):
    """Collects the facts that mags.lp and knowledge.lp describe."""

    def __init__(self, graph: Mixed) -> None:
        super().__init__(Pdag(graph.size, (), ()))
        self._marks = marks = graph.marks
        # Grounding cannot be interrupted, so ancestry and triples are bounded beforehand.
        require_encodable(sum(len(row) * (graph.size + len(row) ** 2) for row in marks), "ASP")
        self.lines += [f"mark({a},{b},{m})." for a, row in enumerate(marks) for b, m in row.items()]

    def formula(self, statement: st.Statement) -> int:
        match statement:
            case st.Arrowhead():
                return self._new("some_arrowhead", [(statement.tail, statement.head)])
            case st.Bidirected():
                return self._new("some_spouses", [(statement.tail, statement.head)])
            case st.Unconfounded():
                edges = [(a, b) for a in statement.nodes for b in self._marks[a]]
                return self.negation(self._new("some_spouses", edges))
            case NewCollider():
                return self._new("some_collider", [statement.end])
        return super().formula(statement)


class MagAspSolver(MagSolver, ClingoSolver):
    """Ancestral and maximal, with the graph's marks and its colliders with order."""

    def __init__(
        self, graph: Mixed, statements: Sequence[st.Statement], *, any_collider: bool = False
    ) -> None:
        ClingoSolver.__init__(self, statements, graph.circles)
        self.graph = graph
        self._switch = ["any_collider."] if any_collider else []

    def _facts(self) -> Facts:
        return MagFacts(self.graph)

    def _with_rules(self, facts: Facts, *more: str) -> str:
        rules = program("mags/mags", "knowledge", *more)
        return "\n".join([rules, *self._switch, *facts.lines, ""])

    def shared(self) -> Mixed:
        atoms = self._in_every_model()
        return self.graph.deciding(
            ((a, b), 1) if name == "edge" else ((b, a), 0) for name, a, b in atoms
        )
