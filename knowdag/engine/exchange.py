"""A class as a file, or as a problem for another solver, with users' names only in comments."""

from __future__ import annotations

from knowdag.encodings.sat import SatSolver
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.problem import timed
from knowdag.engine.structure import residual_if_any
from knowdag.formats import json_format
from knowdag.model.names import quote


@timed
def to_json(problem: DagProblem) -> str:
    """Return the text that ``save`` writes."""
    residual = residual_if_any(problem) if problem.consistent else None
    return json_format.document(
        problem.graph,
        knowledge=[json_format.statement_value(statement) for statement in problem.knowledge],
        mpdag=json_format.graph_value(problem.mpdag) if problem.consistent else None,
        residual=None if residual is None else [str(clause) for clause in residual],
    )


@timed
def to_dimacs(problem: DagProblem) -> str:
    """Return the SAT encoding. Variable j + 1 is true where ``edges[j]`` runs forwards."""
    meanings = [f"{quote(a)} -> {quote(b)}" for a, b in problem.graph.undirected]
    return SatSolver(problem.numbered.pdag, problem.statements).dimacs(meanings, "DAGs")


@timed
def to_lp(problem: DagProblem) -> str:
    """Return a program for plain clingo, whose answer sets are the DAGs."""
    from knowdag.encodings.asp import AspSolver

    names = (f"% node {n} is {quote(name)}\n" for n, name in enumerate(problem.graph.nodes))
    return "".join(names) + AspSolver(problem.numbered.pdag, problem.statements).text()
