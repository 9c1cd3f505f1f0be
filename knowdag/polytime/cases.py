"""Reasoning by cases: each option of a choice is a set of clauses, which peeling can take."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from knowdag.model.pdag import Edge
from knowdag.polytime.decomposition import Decomposition, Narrowing
from knowdag.polytime.peeling import Dcc
from knowdag.polytime.translation import Choice, Demand


def narrowed(basis: Decomposition, more: Sequence[Dcc]) -> Decomposition:
    """Return the class that also has the arcs which further, consistent clauses force."""
    return Decomposition(basis.graph, basis.clauses, Narrowing(basis, more).forced)


def all_cases(choices: Sequence[Choice], most: int) -> list[tuple[Dcc, ...]] | None:
    """Return the clauses of each way to pick the options, or None if there are over ``most``."""
    cases: list[tuple[Dcc, ...]] = [()]
    for choice in choices:
        picks: list[tuple[Dcc, ...]] = []
        for option in choice:
            inner = all_cases(option.choices, most)
            if inner is None or len(cases) * (len(picks) + len(inner)) > most:
                return None
            picks += [option.clauses + clauses for clauses in inner]
        cases = [case + pick for case in cases for pick in picks]
    return cases


def common_to(basis: Decomposition, cases: Iterable[Sequence[Dcc]]) -> Decomposition:
    """Return the class that also has the arcs which every possible case forces."""
    common = None
    for case in cases:
        narrowing = Narrowing(basis, case)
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
