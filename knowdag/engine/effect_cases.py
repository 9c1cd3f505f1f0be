"""Splitting a class into cases, within each of which an effect has one value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple, TypeVar

from knowdag.effects.paths import Adjacency, offending_path
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.enumeration import ranked_count
from knowdag.engine.problem import STEPS_PER_LISTED_ITEM
from knowdag.model import deadline
from knowdag.model.errors import LimitExceeded
from knowdag.model.names import listing
from knowdag.model.pdag import Edge
from knowdag.model.search import search
from knowdag.model.solver import all_of
from knowdag.model.statements import Direct
from knowdag.polytime.parent_sets import Neighbourhood

T = TypeVar("T")
_STEPS_TO_RECOUNT_AN_EDGE = 10


class Case(NamedTuple):
    """Arcs that single out some DAGs, and parents of each treatment that serve for all of them."""

    arcs: list[Edge]
    parents: list[list[int]]


def possible_parents(problem: DagProblem, x: int) -> list[list[int]]:
    """Return every set that is x's parents in some DAG, smallest first."""
    problem.require_consistent()
    fast = problem.fast
    around = Neighbourhood(fast.decomposition, x)
    _require_few(problem, 2 ** len(around.free_siblings()), [x])
    found = _within_budget(problem, around.parent_sets(), [x])
    if fast.choices and (siblings := fast.essential.siblings[x]):

        def is_allowed(parents: list[int]) -> bool:
            edges = [Direct(*arc) for arc in _arcs_at(x, siblings, parents)]
            return problem.solver.core(fast.everything(), all_of(edges)) is None

        found = list(filter(is_allowed, checked(found)))
    fixed = fast.essential.parents[x]
    return sorted((sorted([*fixed, *p]) for p in checked(found)), key=lambda p: (len(p), p))


def local_cases(problem: DagProblem, xs: Sequence[int]) -> list[Case]:
    """Choose each treatment's parents in the class that the earlier choices leave."""
    for x in xs[1:]:
        free = Neighbourhood(problem.fast.decomposition, x).free_siblings()
        _require_few(problem, 2 ** len(free), xs)
    return _within_budget(problem, _choosing_parents(problem, xs), xs)


def _choosing_parents(problem: DagProblem, xs: Sequence[int]) -> Iterator[Case]:
    waiting = [Case([], [])]
    while waiting:
        arcs, parents = case = waiting.pop()
        if len(parents) == len(xs):
            yield case
            continue
        x, narrowed = xs[len(parents)], directing(problem, arcs)
        siblings = sorted(Adjacency(narrowed.mpdag).siblings[x])
        for chosen in checked(reversed(possible_parents(narrowed, x))):
            waiting.append(Case(arcs + _arcs_at(x, siblings, chosen), [*parents, chosen]))


def minimal_cases(problem: DagProblem, xs: Sequence[int], ys: Sequence[int]) -> list[Case]:
    """Split on the first edge of a shortest offending path (Guo and Perković 2021)."""
    above = search(ys, Adjacency(problem.mpdag).parents, set(xs))
    for x in xs:
        # With one free sibling that leads to an outcome as x's child, each other one matters.
        free = set(Neighbourhood(problem.fast.decomposition, x).free_siblings()).difference(xs)
        if not free.isdisjoint(above):
            _require_few(problem, 2 ** (len(free) - 1), xs)
    return _within_budget(problem, _splitting(problem, xs, ys), xs)


def _splitting(problem: DagProblem, xs: Sequence[int], ys: Sequence[int]) -> Iterator[Case]:
    waiting: list[list[Edge]] = [[]]
    while waiting:
        arcs = waiting.pop()
        narrowed = directing(problem, arcs)
        if path := offending_path(Adjacency(narrowed.mpdag), xs, ys):
            waiting += [[*arcs, (path[1], path[0])], [*arcs, (path[0], path[1])]]
        else:
            yield Case(arcs, [sorted(Adjacency(narrowed.some_dag).parents[x]) for x in xs])


def case_shares(problem: DagProblem, cases: Sequence[Case]) -> list[Fraction] | None:
    """Return each case's fraction of the DAGs, or None if that is past the budget or timeout."""
    if len(cases) == 1:
        return [Fraction(1)]
    budget = problem.options.budget // len(cases)
    size = len(problem.graph.nodes) + len(problem.numbered.essential.cpdag.lines)
    if size * _STEPS_TO_RECOUNT_AN_EDGE > budget:
        return None
    try:
        counts = [ranked_count(directing(problem, case.arcs), budget) for case in cases]
    except LimitExceeded:
        return None
    total = sum(counts)
    return [Fraction(count, total) for count in counts]


def directing(problem: DagProblem, arcs: Sequence[Edge]) -> DagProblem:
    """Return the part of a class that has these arcs."""
    deadline.check()
    if not arcs:
        return problem
    return problem.adding([Direct(*pair) for pair in problem.numbered.pairs(arcs)])


def checked(items: Iterable[T]) -> Iterator[T]:
    """Ask the deadline before each item."""
    for item in items:
        deadline.check()
        yield item


def _arcs_at(x: int, siblings: Iterable[int], parents: Iterable[int]) -> list[Edge]:
    chosen = set(parents)
    return [(other, x) if other in chosen else (x, other) for other in siblings]


def _most_cases(problem: DagProblem) -> int:
    return max(1, problem.options.budget // STEPS_PER_LISTED_ITEM)


def _within_budget(problem: DagProblem, cases: Iterator[T], xs: Sequence[int]) -> list[T]:
    found = list(islice(checked(cases), _most_cases(problem) + 1))
    _require_few(problem, len(found), xs)
    return found


def _require_few(problem: DagProblem, cases: int, xs: Sequence[int]) -> None:
    if cases > _most_cases(problem):
        names = listing(problem.graph.nodes[x] for x in xs)
        raise LimitExceeded(
            f"there are more than {_most_cases(problem):,} ways to choose the parents of {names}; "
            "add knowledge, or raise the budget"
        )
