"""The questions about a class of MAGs that a class of DAGs answers in another way."""

from __future__ import annotations

from collections.abc import Iterator

from knowdag.encodings.mags.sat import MagSatSolver
from knowdag.engine import logic
from knowdag.engine.pag.problem import PagProblem
from knowdag.engine.problem import STEPS_PER_LISTED_ITEM, timed
from knowdag.formats import json_format
from knowdag.model import deadline
from knowdag.model.arguments import whole_number
from knowdag.model.mixed import CIRCLE, TAIL
from knowdag.model.names import quote
from knowdag.model.node_sets import Nodes
from knowdag.model.pag import Pag, with_marks
from knowdag.model.statements import Arrowhead, Direct, Statement


@timed
def essential(problem: PagProblem) -> Pag:
    """Return the marks that all the MAGs share: the backbone of the encoding."""
    return with_marks(problem.graph, problem.essential)


def mags(problem: PagProblem) -> Iterator[Pag]:
    """Yield each MAG once, verified."""

    def found() -> Iterator[Pag]:
        # A solver that has answered other questions would list them in another order.
        yield from map(problem.member, problem.new_solver().orientations())

    return deadline.each_timed(found(), problem.options.timeout)


@timed
def count(problem: PagProblem, budget: int | None = None) -> int:
    """Count the MAGs. ASP lists them."""
    budget = problem.options.budget if budget is None else whole_number(budget, "budget", 1)
    if problem.backend == "asp":
        return problem.solver.count(max(1, budget // STEPS_PER_LISTED_ITEM))
    return problem.on_essential().count(budget) if problem.consistent else 0


@timed
def is_separated(problem: PagProblem, x: Nodes, y: Nodes, z: Nodes) -> bool:
    """Whether z m-separates x from y. Knowledge makes no difference to that."""
    return problem.graph.is_separated(x, y, z)


@timed
def is_same_class(problem: PagProblem, other: PagProblem) -> bool:
    """Whether two problems, on any graphs, have the same MAGs."""
    if other.graph is problem.graph or not (problem.consistent and other.consistent):
        return logic.is_equivalent(problem, other)
    return (
        problem.graph.pag() == other.graph.pag()
        and problem.solver.entails(list(map(problem.number, _with_graphs_marks(other))))
        and other.solver.entails(list(map(other.number, _with_graphs_marks(problem))))
    )


def _with_graphs_marks(problem: PagProblem) -> list[Statement]:
    names, marks = problem.graph.nodes, problem.marked.marks
    further = [
        Direct(names[a], names[b]) if marks[b][a] == TAIL else Arrowhead(names[b], names[a])
        for a, b in problem.pag.circles
        if marks[b][a] != CIRCLE
    ]
    return [*problem.knowledge, *further]


@timed
def to_json(problem: PagProblem) -> str:
    """Return the text that ``save`` writes."""
    return json_format.document(
        problem.graph,
        knowledge=[json_format.statement_value(statement) for statement in problem.knowledge],
        essential=json_format.graph_value(essential(problem)) if problem.consistent else None,
    )


@timed
def to_dimacs(problem: PagProblem) -> str:
    """Return the SAT encoding, with a comment on what each of its first variables means."""
    names = [quote(name) for name in problem.graph.nodes]
    meanings = [f"{names[a]} -> {names[b]}" for a, b in problem.marked.circles]
    return MagSatSolver(problem.marked, problem.pag, problem.statements).dimacs(meanings, "MAGs")


@timed
def to_lp(problem: PagProblem) -> str:
    """Return a program for plain clingo, whose answer sets are the MAGs."""
    from knowdag.encodings.mags.asp import MagAspSolver

    names = (f"% node {n} is {quote(name)}\n" for n, name in enumerate(problem.graph.nodes))
    return "".join(names) + MagAspSolver(problem.numbered.mixed, problem.statements).text()
