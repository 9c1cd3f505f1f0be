"""Counting, listing, ranking and sampling the DAGs of a class."""

from __future__ import annotations

import random
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.problem import STEPS_PER_LISTED_ITEM, Knowledge, timed
from knowdag.model import deadline
from knowdag.model.arguments import whole_number
from knowdag.model.errors import InvalidInput, LimitExceeded, OutOfRange
from knowdag.model.graph import Graph, dags_of
from knowdag.model.names import listing
from knowdag.polytime.enumeration.budget import OutOfBudget

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_MOST_SAMPLE_BYTES = 1 << 31
_BYTES_PER_DAG = 100
_CAUSES = {
    "clique": "the knowledge ties together too many nodes of the clique {}",
    "component": "the component of {} is so large that its partial counts fill too much memory",
    "formula": "the Boolean formulas tie together too many edges",
}


@timed
def count(problem: DagProblem, *, budget: int | None = None) -> int:
    """Return the exact number of DAGs, or raise ``LimitExceeded`` past ``budget`` steps.

    Polynomial time unless the knowledge ties together many nodes of one clique.
    """
    budget = problem.options.budget if budget is None else whole_number(budget, "budget", 1)
    if problem.solver is not problem.fast:
        return problem.solver.count(max(1, budget // STEPS_PER_LISTED_ITEM))
    return ranked_count(problem, budget)


@timed
def share(problem: DagProblem, knowledge: Knowledge) -> Fraction:
    """Return the exact fraction of the class's DAGs in which this holds."""
    narrower = problem.adding(knowledge)
    problem.require_consistent()
    return Fraction(count(narrower), count(problem))


@timed
def dags(problem: DagProblem) -> Iterator[Graph]:
    """Yield each DAG once, lazily, with polynomial delay even where counting is too hard.

    The order is the same on every run. It is that of ``dag_at`` unless counting is slow or
    an oracle answers.
    """
    orientations = problem.solver.orientations()
    return dags_of(problem.graph, deadline.each_timed(orientations, problem.options.timeout))


@timed
def dag_at(problem: DagProblem, index: int) -> Graph:
    """Return the DAG with this index, from 0; a negative index counts from the end."""
    if not hasattr(index, "__index__"):
        raise InvalidInput(f"an index must be a whole number, not {index!r}")
    problem.require_consistent()
    total = ranked_count(problem, problem.options.budget)
    if not -total <= int(index) < total:
        raise OutOfRange("the index must be less than count(), and at least -count()")
    return problem.member(next(problem.fast.ranking.at([int(index) % total])))


@timed
def dag_batches(
    problem: DagProblem, size: int = 65536, start: int = 0, stop: int | None = None
) -> Iterator[NDArray[np.bool_]]:
    """Yield the DAGs from ``start`` to ``stop`` as Boolean arrays, a row for each.

    Column j is true where ``edges[j] = (a, b)`` runs a -> b. A batch has ``size`` rows,
    unless it is the last or would pass 256 MB.
    """
    size, start = whole_number(size, "size", 1), whole_number(start, "start")
    total = ranked_count(problem, problem.options.budget)
    stop = total if stop is None else min(total, whole_number(stop, "stop"))
    return problem.fast.ranking.batches(size, start, stop) if start < stop else iter(())


@timed
def sample(problem: DagProblem, n: int, seed: int = 0) -> list[Graph]:
    """Draw n DAGs, independently and exactly uniformly. A seed always gives the same ones."""
    n = whole_number(n, "n")
    if n * (len(problem.numbered.pdag.lines) + _BYTES_PER_DAG) > _MOST_SAMPLE_BYTES:
        raise LimitExceeded("so many DAGs would fill over 2 GB; draw them in several calls")
    return list(samples(problem, n, seed))


@timed
def samples(problem: DagProblem, n: int, seed: int) -> Iterator[Graph]:
    """Like ``sample``, but lazy."""
    rng = random.Random(whole_number(seed, "seed"))
    problem.require_consistent()
    total = ranked_count(problem, problem.options.budget)
    return dags_of(problem.graph, problem.fast.ranking.at(rng.randrange(total) for _ in range(n)))


def ranked_count(problem: DagProblem, budget: int) -> int:
    """Count with the solver that numbers the DAGs, whatever the back end."""
    try:
        return problem.fast.count(budget)
    except OutOfBudget as stop:
        cause = _CAUSES[stop.kind].format(listing(problem.numbered.named(stop.nodes)))
        raise LimitExceeded(
            f"counting stopped at its budget of {budget:,} steps: {cause}. "
            "Raise the budget, or list the DAGs, which needs no count."
        ) from None
