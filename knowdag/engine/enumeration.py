"""Counting, listing, ranking and sampling the DAGs of a class."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, TypeVar

from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.problem import STEPS_PER_LISTED_ITEM, timed
from knowdag.model import deadline
from knowdag.model.arguments import whole_number
from knowdag.model.errors import InvalidInput, LimitExceeded, OutOfRange
from knowdag.model.graph import Graph, dags_of
from knowdag.model.names import listing
from knowdag.model.numbered import Pair
from knowdag.polytime.enumeration.budget import OutOfBudget

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from knowdag.polytime.enumeration.tables import Ranking

T = TypeVar("T")
_MOST_SAMPLE_BYTES = 1 << 31
_BYTES_PER_DAG = 100
_CAUSES = {
    "clique": "the knowledge ties together too many nodes of the clique {}",
    "component": "the component of {} is so large that its partial counts fill too much memory",
    "formula": "the Boolean formulas tie together too many edges",
}


@timed
def count(problem: DagProblem, *, budget: int | None = None) -> int:
    """Return the exact number of DAGs, or raise ``LimitExceeded`` past ``budget`` steps."""
    budget = problem.options.budget if budget is None else whole_number(budget, "budget", 1)
    if problem.solver is not problem.fast:
        return problem.solver.count(max(1, budget // STEPS_PER_LISTED_ITEM))
    return ranked_count(problem, budget)


@timed
def shares(problem: DagProblem) -> dict[Pair, Fraction]:
    """Map each undirected edge (a, b) of the graph to the exact share of DAGs with a -> b."""
    fractions = line_shares(problem)
    return dict(zip(problem.numbered.pairs(problem.numbered.pdag.lines), fractions, strict=True))


def line_shares(problem: DagProblem) -> list[Fraction]:
    """Return the share of each line, in order. The class must not be empty."""
    _require_members(problem)
    return _within(problem, problem.options.budget, problem.fast.census.shares)


@timed
def dags(problem: DagProblem) -> Iterator[Graph]:
    """Yield each DAG once, lazily, with polynomial delay even where counting is too hard."""
    orientations = problem.solver.orientations()
    return dags_of(problem.graph, deadline.each_timed(orientations, problem.options.timeout))


@timed
def dag_at(problem: DagProblem, index: int) -> Graph:
    """Return the DAG with this index, from 0; a negative index counts from the end."""
    if not hasattr(index, "__index__"):
        raise InvalidInput(f"an index must be a whole number, not {index!r}")
    ranking = _ranking_of_members(problem)
    total = ranking.root.count
    if not -total <= int(index) < total:
        raise OutOfRange("the index must be less than count(), and at least -count()")
    return problem.member(next(ranking.at([int(index) % total])))


@timed
def dag_batches(
    problem: DagProblem, size: int = 65536, start: int = 0, stop: int | None = None
) -> Iterator[NDArray[np.bool_]]:
    """Yield the DAGs from ``start`` to ``stop`` as Boolean arrays, a row for each."""
    size, start = whole_number(size, "size", 1), whole_number(start, "start")
    ranking = _within(problem, problem.options.budget, problem.fast.census.ranking)
    total = ranking.root.count if ranking else 0
    stop = total if stop is None else min(total, whole_number(stop, "stop"))
    if ranking is None or start >= stop:
        return iter(())
    return deadline.each_timed(ranking.batches(size, start, stop), problem.options.timeout)


@timed
def sample(problem: DagProblem, n: int, seed: int = 0) -> list[Graph]:
    """Draw n DAGs, independently and exactly uniformly. A seed always gives the same ones."""
    n = whole_number(n, "n")
    if n * (len(problem.numbered.pdag.lines) + _BYTES_PER_DAG) > _MOST_SAMPLE_BYTES:
        raise LimitExceeded("so many DAGs would fill over 2 GB; draw them in several calls")
    ranking, indices = _draws(problem, n, seed)
    return list(dags_of(problem.graph, ranking.at(indices)))


@timed
def samples(problem: DagProblem, n: int, seed: int) -> Iterator[Graph]:
    """Like ``sample``, but lazy."""
    ranking, indices = _draws(problem, n, seed)
    return dags_of(problem.graph, deadline.each_timed(ranking.at(indices), problem.options.timeout))


@timed
def sample_batches(
    problem: DagProblem, n: int, seed: int = 0, size: int = 65536
) -> Iterator[NDArray[np.bool_]]:
    """Yield the DAGs of ``sample(n, seed)`` as Boolean arrays, like those of ``dag_batches``."""
    n, size = whole_number(n, "n"), whole_number(size, "size", 1)
    ranking, indices = _draws(problem, n, seed)
    return deadline.each_timed(ranking.batches_at(indices, n, size), problem.options.timeout)


def ranked_count(problem: DagProblem, budget: int) -> int:
    """Count by the paper's algorithms, whatever the back end."""
    return _within(problem, budget, problem.fast.count)


def _draws(problem: DagProblem, n: int, seed: int) -> tuple[Ranking, Iterator[int]]:
    rng = random.Random(whole_number(seed, "seed"))
    ranking = _ranking_of_members(problem)
    return ranking, (rng.randrange(ranking.root.count) for _ in range(n))


def _ranking_of_members(problem: DagProblem) -> Ranking:
    _require_members(problem)
    ranking = _within(problem, problem.options.budget, problem.fast.census.ranking)
    assert ranking is not None, "a consistent class has a DAG"
    return ranking


def _require_members(problem: DagProblem) -> None:
    # A graph with no knowledge always stands for a DAG.
    if problem.knowledge:
        problem.require_consistent()


def _within(problem: DagProblem, budget: int, work: Callable[[int], T]) -> T:
    try:
        return work(budget)
    except OutOfBudget as stop:
        cause = _CAUSES[stop.kind].format(listing(problem.numbered.named(stop.nodes)))
        raise LimitExceeded(
            f"counting stopped at its budget of {budget:,} steps: {cause}. "
            "Raise the budget, or list the DAGs, which needs no count."
        ) from None
