"""Consistency, entailment and redundancy, each with its reason, for every kind of class.

Where a question is several statements, it asks about all of them together.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from knowdag.encodings.subsets import UnexploredSubsets
from knowdag.engine.problem import G, Knowledge, P, Problem, timed
from knowdag.model import deadline
from knowdag.model.conflict import Conflict
from knowdag.model.solver import all_of
from knowdag.model.statements import Not, Statement


@timed
def is_consistent(problem: Problem[Any]) -> bool:
    """Whether the class has a member."""
    return problem.consistent


@timed
def witness(problem: Problem[G]) -> G:
    """Return one member, or raise ``InconsistentKnowledge``."""
    problem.require_consistent()
    found = problem.solver.find(problem.solver.everything())
    assert found is not None, "a consistent class has a member"
    return problem.member(found)


@timed
def conflict(problem: Problem[Any]) -> Conflict | None:
    """Return a minimal conflict, if there is one."""
    return problem.conflict


def conflicts(problem: Problem[Any]) -> Iterator[Conflict]:
    """Yield every minimal conflict, lazily (MARCO)."""
    found = map(problem.explain, _minimal_conflicts(problem))
    return deadline.each_timed(found, problem.options.timeout)


def _minimal_conflicts(problem: Problem[Any]) -> Iterator[list[int]]:
    unexplored = UnexploredSubsets(problem.solver.everything())
    while (subset := unexplored.maximal()) is not None:
        if (found := problem.solver.conflict(subset)) is None:
            unexplored.exclude_subsets(subset)
        else:
            unexplored.exclude_supersets(found)
            yield found


@timed
def entails(problem: Problem[Any], knowledge: Knowledge) -> bool:
    """Whether this holds in every member."""
    return problem.solver.entails(problem.question(knowledge))


@timed
def allows(problem: Problem[Any], knowledge: Knowledge) -> bool:
    """Whether this holds in some member."""
    question = problem.question(knowledge)
    extra = all_of(question) if question else None
    return problem.solver.core(problem.solver.everything(), extra) is None


@timed
def why(problem: Problem[Any], knowledge: Knowledge) -> tuple[Statement, ...] | None:
    """Return a minimal subset of the knowledge that entails this, or None if none does."""
    question = problem.question(knowledge)
    if not question:
        return ()
    found = problem.solver.conflict(problem.solver.everything(), Not(all_of(question)))
    return None if found is None else problem.picked(found)


@timed
def counterexample(problem: Problem[G], knowledge: Knowledge) -> G | None:
    """Return a member in which this fails, if there is one."""
    found = problem.solver.counterexample(problem.question(knowledge))
    return None if found is None else problem.member(found)


@timed
def is_equivalent(problem: Problem[G], other: Problem[G]) -> bool:
    """Whether two problems on the same graph object have the same members."""
    if not (problem.consistent and other.consistent):
        return problem.consistent == other.consistent
    return problem.solver.entails(other.statements) and other.solver.entails(problem.statements)


@timed
def redundant(problem: Problem[Any]) -> tuple[Statement, ...]:
    """Return each statement that the others entail."""
    return problem.picked(problem.solver.redundant())


@timed
def minimal(problem: Problem[Any]) -> tuple[Statement, ...]:
    """Return an equivalent subset of the knowledge in which nothing is redundant."""
    return problem.picked(problem.solver.minimal())


@timed
def share(problem: P, knowledge: Knowledge, count: Callable[[P], int]) -> Fraction:
    """Return the exact fraction of the members in which this holds."""
    narrower = problem.adding(knowledge)
    problem.require_consistent()
    return Fraction(count(narrower), count(problem))
