"""The problem behind a class of MAGs."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.encodings.mags.sat import MagSatSolver
from knowdag.encodings.mags.solver import MagSolver
from knowdag.engine.pag.explain import narrowed, reason, warn_of_traps, warn_of_unconfounded
from knowdag.engine.problem import Knowledge, Options, Problem
from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.conflict import Conflict
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.mixed import Mixed
from knowdag.model.pag import NumberedPag, Pag, numbered_pag, with_marks
from knowdag.model.pag_class import described, first_flaw, why_no_mag
from knowdag.model.pdag import Orientation
from knowdag.model.statements import Statement


class PagProblem(Problem[Pag]):
    """Raises ``InvalidGraph`` if the graph stands for no MAG."""

    numbered: NumberedPag

    def __init__(
        self,
        graph: Pag,
        options: Options,
        knowledge: Knowledge = (),
        parent: PagProblem | None = None,
        kept: Sequence[int] = (),
    ) -> None:
        require_a_solver(options.backend)
        self.graph, self.options = graph, options
        self.numbered = view = numbered_pag(graph)
        new = self.read(knowledge)
        self.knowledge = parent.picked(kept) + new if parent else new
        inherited = [parent.statements[index] for index in kept] if parent else []
        self.statements = [*inherited, *map(self.number, new)]
        with deadline.running(options.timeout):
            self.pag, _, self.marked = view.mag_class
            is_open = parent is None and self.marked is not self.pag and self.marked.circles
            if is_open and MagSatSolver(self.marked, self.pag, ()).core(()) is not None:
                raise why_no_mag(view.mixed, view.names)
        if parent is None:
            warn_of_traps(self.marked, self.knowledge, self.statements)

    def adding(self, knowledge: Knowledge) -> PagProblem:
        more, old = super().adding(knowledge), len(self.knowledge)
        warn_of_traps(self.marked, more.knowledge[old:], more.statements[old:])
        return more

    def question(self, knowledge: Knowledge) -> list[Statement]:
        statements = self.read(knowledge)
        warn_of_unconfounded(statements)
        return [self.number(statement) for statement in statements]

    def member(self, orientation: Orientation) -> Pag:
        return with_marks(self.graph, self.verified(self.solver.graph.oriented(orientation)))

    def verified(self, mag: Mixed) -> Mixed:
        """Test that a solver's model is a MAG of the graph's class. Polynomial time."""
        if flaw := first_flaw(mag, self.pag):
            what = described(flaw, mag, self.graph.nodes)
            raise RuntimeError(f"a fault in knowdag: its solver gave a graph with {what}")
        return mag

    def explain(self, indices: Sequence[int]) -> Conflict:
        statements = [self.statements[index] for index in indices]
        why = reason(self.marked, self.pag, self.graph.nodes, statements)
        conflict = Conflict(self.picked(indices), why)
        return narrowed(conflict, statements, self.marked, self.graph.nodes)

    @property
    def backend(self) -> str:
        """The solver in use."""
        return "asp" if self.options.backend == "asp" else "sat"

    @cached_property
    def solver(self) -> MagSolver:
        return self.new_solver()

    def new_solver(self) -> MagSolver:
        """Start the solver that was asked for."""
        if self.backend == "sat":
            return MagSatSolver(self.marked, self.pag, self.statements)
        from knowdag.encodings.mags.asp import MagAspSolver

        return MagAspSolver(self.numbered.mixed, self.statements)

    @cached_property
    def optimiser(self) -> MagSolver:
        return self.solver

    @cached_property
    def some_mag(self) -> Mixed | None:
        """One MAG of the class, verified, if there is any."""
        found = self.solver.find(self.solver.everything())
        return None if found is None else self.verified(self.solver.graph.oriented(found))

    @cached_property
    def consistent(self) -> bool:
        return self.some_mag is not None

    @cached_property
    def essential(self) -> Mixed:
        """The marks that all the MAGs share. The class must not be empty."""
        if self.backend == "sat" and not self.statements and self.marked is self.pag:
            return self.pag
        self.require_consistent()
        return self.solver.shared()

    def on_essential(self) -> MagSatSolver:
        """Start a solver for which the shared marks are constants."""
        return MagSatSolver(self.essential, self.pag, self.statements)


def require_a_solver(backend: str) -> None:
    """Refuse the back end that has no algorithm for MAGs."""
    if backend == "polytime":
        raise UnsupportedQuery(
            'no polynomial algorithm is known for knowledge over a PAG; use backend="auto"'
        )
