"""The paper's representation of a class: clauses, the MPDAG and the residual."""

from __future__ import annotations

from collections.abc import Iterable

from knowdag.engine import logic
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.pairwise import Pairwise
from knowdag.engine.problem import timed
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.extension import induced
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.pdag import Pdag
from knowdag.model.statements import Clause, Direct, Statement
from knowdag.polytime import peeling
from knowdag.polytime.entailment import head_minimal
from knowdag.polytime.peeling import Dcc
from knowdag.polytime.solver import PolytimeSolver


@timed
def mpdag(problem: DagProblem) -> Graph:
    """Return the graph that directs exactly the edges on which all DAGs of the class agree."""
    return problem.mpdag


@timed
def residual(problem: DagProblem) -> tuple[Clause, ...]:
    """Return the unique head-minimal clauses that say what the MPDAG cannot (Algorithm 4)."""
    problem.require_consistent()
    return named_clauses(problem, in_clauses(problem, "residual clauses").decomposition.residual)


@timed
def is_fully_informative(problem: DagProblem) -> bool:
    """Whether the class is all the DAGs of its MPDAG."""
    problem.require_consistent()
    if problem.solver is problem.fast and not problem.fast.choices:
        return not problem.fast.decomposition.open_clauses
    return _of_mpdag(problem).solver.entails(problem.statements)


@timed
def clauses(problem: DagProblem, *, minimal: bool = False) -> tuple[Clause, ...]:
    """Return direct causal clauses, in reduced form, that give this class from the CPDAG."""
    solver = in_clauses(problem, "direct causal clauses")
    if not minimal:
        return named_clauses(problem, solver.clauses)
    problem.require_consistent()
    return named_clauses(problem, head_minimal(solver.essential, (), solver.clauses))


@timed
def orientation_component(problem: DagProblem, x: Node) -> Graph:
    """Return x's maximal orientation component (Algorithm 3), an undirected graph."""
    node = problem.numbered.find(x)
    problem.require_consistent()
    solver = in_clauses(problem, "orientation components")
    essential = solver.essential
    own = [c for c in solver.clauses if essential.component[c[0]] == essential.component[node]]
    nodes = sorted(peeling.orientation_component(essential, own, node))
    lines = induced(Pdag(essential.size, (), essential.cpdag.lines), nodes).lines
    names = [problem.graph.nodes[member] for member in nodes]
    return Graph((), [(names[a], names[b]) for a, b in lines], names)


@timed
def pairwise(problem: DagProblem) -> Pairwise:
    """Return the pairwise statements that hold throughout, and whether they say it all."""
    problem.require_consistent()
    return Pairwise(
        in_clauses(problem, "pairwise translation"), problem.mpdag, problem.options.timeout
    )


def residual_if_any(problem: DagProblem) -> tuple[Clause, ...] | None:
    """Return the residual, or None where Boolean formulas leave more than clauses can say."""
    try:
        return residual(problem)
    except UnsupportedQuery:
        return None


@timed
def is_same_class(problem: DagProblem, other: DagProblem) -> bool:
    """Whether two problems, on any graphs, leave the same DAGs."""
    if other.graph is problem.graph or not (problem.consistent and other.consistent):
        return logic.is_equivalent(problem, other)
    return (
        problem.graph.cpdag() == other.graph.cpdag()
        and logic.entails(problem, _with_graphs_arcs(other))
        and logic.entails(other, _with_graphs_arcs(problem))
    )


def _with_graphs_arcs(problem: DagProblem) -> list[Statement]:
    return [*problem.knowledge, *(Direct(*arc) for arc in problem.graph.directed)]


def named_clauses(problem: DagProblem, clauses: Iterable[Dcc]) -> tuple[Clause, ...]:
    """Turn clauses over node numbers into statements."""
    names = problem.graph.nodes
    return tuple(Clause(names[tail], [names[h] for h in heads]) for tail, heads in clauses)


def _of_mpdag(problem: DagProblem) -> DagProblem:
    """Return the class of all the DAGs of the MPDAG."""
    given = problem.graph.directed
    return problem.under([Direct(*arc) for arc in problem.mpdag.directed if arc not in given])


def in_clauses(problem: DagProblem, subject: str) -> PolytimeSolver:
    """Return a solver whose clauses are the whole class, or refuse if we know of none."""
    if not problem.fast.choices:
        return problem.fast
    if problem.consistent and is_fully_informative(problem):
        return _of_mpdag(problem).fast
    pairs = zip(problem.knowledge, problem.fast.demands, strict=True)
    formula = next(statement for statement, demand in pairs if demand.choices)
    raise UnsupportedQuery(
        f"the paper's results on {subject} hold only for knowledge that reduces to direct "
        f"causal clauses, and this does not: {formula}"
    )
