"""Repairing a PAG: the fewest changed marks that make it stand for a MAG."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from knowdag.encodings.mags.sat import SkeletonSolver
from knowdag.encodings.mags.solver import MagSolver, NewCollider
from knowdag.engine.pag.explain import reason
from knowdag.engine.pag.problem import PagProblem, require_a_solver
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.engine.problem import BACKENDS, Knowledge, number_statement, problem_of
from knowdag.engine.repair.cheapest import Search, whole_weights
from knowdag.engine.repair.knowledge import Repair
from knowdag.engine.repair.schedule import Schedule
from knowdag.formats.objects import as_statements
from knowdag.model import deadline
from knowdag.model.ancestral import new_colliders
from knowdag.model.arguments import one_of
from knowdag.model.conflict import Conflict, InconsistentKnowledge
from knowdag.model.display import Report
from knowdag.model.errors import InvalidGraph
from knowdag.model.mixed import ARROW, CIRCLE, TAIL, Mixed
from knowdag.model.pag import Pag, numbered_pag, with_marks
from knowdag.model.pag_class import written
from knowdag.model.solver import all_of
from knowdag.model.statements import Direct, Not, Statement
from knowdag.model.wording import plural, section

_MOST_EDGES_LISTED = 40
_LEAST_SECONDS_TO_FINISH = 0.5


@dataclass(frozen=True)
class PagRepair(Report):
    """A valid ``graph`` with the skeleton of ``original``.

    Each of ``changes`` is (a, b, before, after), for the mark at b on its edge to a. ``graph``
    also has every mark that follows from them. ``knowledge`` is the repair of the knowledge on
    the new graph. ``optimal`` is false if the timeout ended the search first.
    """

    original: Pag
    graph: Pag
    changes: tuple[tuple[Any, Any, str, str], ...]
    optimal: bool
    knowledge: Repair[RestrictedPag]

    @property
    def cost(self) -> int:
        """The number of marks that were changed, which the repair minimised.

        >>> kd.repair_graph(kd.parse_pag("A -> B; B -> C; A <-> C")).cost
        1
        """
        return len(self.changes)

    @property
    def restricted(self) -> RestrictedPag:
        """The class of the repaired graph, under the knowledge that it can honour.

        >>> kd.repair_graph(kd.parse_pag("A <-> B"), "A -> B @ certain").restricted.essential()
        <Pag A -> B>
        """
        return self.knowledge.restricted

    def __repr__(self) -> str:
        return f"<PagRepair changing {plural(self.cost, 'mark')}>"

    def __str__(self) -> str:
        rows = ["The graph needs no repair."]
        if self.cost:
            proof = "the fewest possible" if self.optimal else "not proven the fewest: time ran out"
            marks = plural(self.cost, "mark")
            rows = [f"Repaired the graph by changing {marks} ({proof}). Every link was kept."]
            changed, following = self._differences()
            for title, edges in (
                ("Changed, as the edge stands under the knowledge", changed),
                ("Marks that follow, from the graph or the knowledge", following),
            ):
                rows += section(title, edges, _MOST_EDGES_LISTED)
        if self.restricted.knowledge or self.knowledge.dropped:
            rows += ["", str(self.knowledge)]
        return "\n".join(rows)

    def _differences(self) -> tuple[list[str], list[str]]:
        view, final = numbered_pag(self.original), numbered_pag(self.restricted.essential()).mixed
        touched = {frozenset((view.index[a], view.index[b])) for a, b, _, _ in self.changes}
        changed: list[str] = []
        following: list[str] = []
        for a, _, b in view.mixed.edges():
            before, after = (written((a, b), graph, view.names) for graph in (view.mixed, final))
            if before != after or frozenset((a, b)) in touched:
                rows = changed if frozenset((a, b)) in touched else following
                rows.append(f"{before} is now {after}")
        return changed, following


def repair_pag(
    pag: Pag,
    knowledge: Knowledge = (),
    *,
    backend: str = "auto",
    timeout: float | None = None,
    certain: bool = False,
    split: bool = False,
) -> PagRepair:
    """Change the fewest marks, so that the graph stands for a MAG with the certain statements.

    A tail or an arrowhead can be given up, and a circle can become the arrowhead of a new
    collider; each costs 1. The other statements break ties, and are then repaired on the new
    graph. This is MaxSAT over the MAGs on the skeleton.
    """
    require_a_solver(one_of(backend, "backend", BACKENDS))
    timeout, start = deadline.checked_timeout(timeout), deadline.clock()
    schedule = Schedule(timeout)
    view = numbered_pag(pag)
    statements = as_statements(knowledge, pag)
    if certain:
        statements = tuple(statement.certain() for statement in statements)
    mended, optimal = pag, True
    if not _needs_no_change(pag, statements, timeout):
        mag, optimal = _nearest_mag(pag, statements, backend, timeout, deadline.clock() - start)
        mended = with_marks(pag, _least_changed(view.mixed, mag))
    with deadline.running(timeout and max(schedule.left(2), _LEAST_SECONDS_TO_FINISH)):
        repaired = RestrictedPag(mended).essential()
    before, least, after = (numbered_pag(graph).mixed.marks for graph in (pag, mended, repaired))
    changes = tuple(
        (view.names[a], view.names[b], mark, after[a][b])
        for a, row in enumerate(before)
        for b, mark in row.items()
        if mark != least[a][b]
    )
    left = timeout and max(schedule.left(2), timeout / 10) / 2
    rest = RestrictedPag(repaired, statements, backend=backend).repair(timeout=left, split=split)
    return PagRepair(pag, repaired, changes, optimal, rest)


def _needs_no_change(pag: Pag, statements: Sequence[Statement], timeout: float | None) -> bool:
    with suppress(InvalidGraph), Schedule(timeout).setting_up():
        problem: PagProblem = problem_of(RestrictedPag(pag))
        certain = [problem.number(s) for s in statements if s.weight == math.inf]
        return not certain or problem.solver.core((), all_of(certain)) is None
    return False


def _nearest_mag(
    pag: Pag, statements: Sequence[Statement], backend: str, timeout: float | None, spent: float
) -> tuple[Mixed, bool]:
    view = numbered_pag(pag)
    given = [number_statement(statement, view.find) for statement in statements]
    ends = [(b, a, mark) for a, row in enumerate(view.mixed.marks) for b, mark in row.items()]
    # Where time runs out, early wishes are granted first.
    wishes: list[Statement] = [Not(NewCollider(b, a)) for b, a in view.mixed.circles]
    wishes += [Not(Direct(b, a)) for b, a, mark in ends if mark == ARROW]
    wishes += [Direct(b, a) for b, a, mark in ends if mark == TAIL]
    weights = whole_weights(statements)
    one_change = 1 + sum(weight or 0 for weight in weights)
    solver = _skeleton_solver(backend, Mixed(view.mixed.blank()), [*given, *wishes])
    widen = solver.widened if isinstance(solver, SkeletonSolver) else list
    search = Search(solver, [*weights, *[one_change] * len(wishes)], timeout, widen=widen)
    start = deadline.clock() - spent
    if (conflict := search.certain_conflict()) is not None:
        why = reason(solver.graph, None, view.names, [given[index] for index in conflict])
        why = f"A repair keeps the graph's links, and no MAG with those links fits. {why}"
        raise InconsistentKnowledge(Conflict(tuple(statements[i] for i in conflict), why))
    optimum = next(search.cheapest_first(spent=deadline.clock() - start))
    found = solver.find(optimum.kept)
    assert found is not None, "the statements that were kept hold in some MAG"
    return solver.graph.oriented(found), optimum.proven


def _skeleton_solver(backend: str, skeleton: Mixed, statements: list[Statement]) -> MagSolver:
    if backend != "asp":
        return SkeletonSolver(skeleton, statements)
    from knowdag.encodings.mags.asp import MagAspSolver

    return MagAspSolver(skeleton, statements, any_collider=True)


def _least_changed(graph: Mixed, mag: Mixed) -> Mixed:
    """Put a circle where the MAG differs, and then show its colliders."""
    opened = Mixed(
        [
            {b: mark if mark == mag.marks[a][b] else CIRCLE for b, mark in row.items()}
            for a, row in enumerate(graph.marks)
        ]
    )
    return opened.deciding(((new.path[-2], new.path[-1]), 0) for new in new_colliders(mag, opened))
