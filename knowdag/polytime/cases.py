"""Reasoning by cases: each option of a choice is a set of clauses, which peeling can take."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.model.pdag import Edge
from knowdag.polytime.decomposition import Decomposition, Narrowing
from knowdag.polytime.peeling import Dcc
from knowdag.polytime.translation import Choice, Demand


def narrowed(basis: Decomposition, more: Sequence[Dcc]) -> Decomposition:
    """Return the class that also has the arcs which further, consistent clauses force."""
    return Decomposition(basis.graph, basis.clauses, Narrowing(basis, more).forced)


def common_to_options(basis: Decomposition, choice: Choice) -> Decomposition:
    """Return the class that also has the arcs which every possible option forces.

    Choices inside an option are passed over, so more may be forced.
    """
    common = None
    for option in choice:
        narrowing = Narrowing(basis, option.clauses)
        if narrowing.consistent:
            common = common or narrowing.forced.copy()
            common.intersect(narrowing.forced)
            if common.count == basis.forced.count:
                return basis
    return Decomposition(basis.graph, basis.clauses, common)


def chosen(choices: Sequence[Choice], arcs: set[Edge]) -> list[Dcc]:
    """Return clauses that hold in a DAG with these arcs, and imply the choices that it meets."""
    options = [next(option for option in choice if _holds(option, arcs)) for choice in choices]
    return [
        clause for option in options for clause in (*option.clauses, *chosen(option.choices, arcs))
    ]


def _holds(demand: Demand, arcs: set[Edge]) -> bool:
    return all(
        any((tail, head) in arcs for head in heads) for tail, heads in demand.clauses
    ) and all(any(_holds(option, arcs) for option in choice) for choice in demand.choices)
