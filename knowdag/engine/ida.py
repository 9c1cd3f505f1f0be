"""The possible effects: bgk-IDA (Algorithm 5) and its extensions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any

from knowdag.effects.adjustment import Adjustment
from knowdag.effects.paths import Adjacency, offending_path
from knowdag.effects.results import PossibleEffect, PossibleEffects, shaped
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.effect_queries import (
    Nodes,
    deciding_mpdag,
    disjoint,
    is_collection,
    most_cases,
    numbered_parent_sets,
    require_few_cases,
)
from knowdag.engine.enumeration import ranked_count
from knowdag.engine.problem import timed
from knowdag.model.arguments import one_of, whole_number
from knowdag.model.errors import InvalidInput, LimitExceeded
from knowdag.model.graph import numbered
from knowdag.model.pdag import Edge
from knowdag.model.statements import Direct

if TYPE_CHECKING:
    from knowdag.effects.covariance import Covariance
    from knowdag.effects.estimation import Estimate

METHODS = ("local", "joint", "optimal", "minimal")
_STEPS_TO_RECOUNT_AN_EDGE = 10

Case = tuple[list[Edge], list[list[int]]]
"""Arcs that single out some DAGs, and parents of each treatment that serve for all of them."""


@timed
def possible_effects(
    problem: DagProblem,
    x: Nodes,
    y: Nodes,
    data: Any = None,
    covariance: Any = None,
    method: str = "local",
    *,
    sample_size: int | None = None,
    confidence: float = 0.95,
    shares: bool = True,
) -> PossibleEffects:
    """Estimate the effect of x on y in each case that the class allows, under a linear model.

    Give ``data`` (a path, DataFrame, mapping or array) or a ``covariance``. Names are matched
    to the nodes; a bare array follows ``graph.nodes``. ``local``, and ``joint`` for several
    treatments, adjust for each choice of parents. ``optimal`` has the same cases with less
    variance. ``minimal`` splits the class only until the effect is identifiable.
    """
    from knowdag.effects import estimation

    xs, ys = disjoint(problem, x, y)
    one_of(method, "method", METHODS)
    if not (isinstance(confidence, float) and 0 < confidence < 1):
        raise InvalidInput(f"confidence must lie between 0 and 1, not {confidence!r}")
    problem.require_consistent()
    moments = _moments(problem, data, covariance, sample_size)
    found = _minimal_cases(problem, xs, ys) if method == "minimal" else _local_cases(problem, xs)
    cases = list(islice(found, most_cases(problem) + 1))
    require_few_cases(problem, len(cases), xs)
    axes = is_collection(problem, x), is_collection(problem, y)
    fractions = _shares(problem, cases) if shares else None
    rows = []
    for number, (arcs, parents) in enumerate(cases):
        if method in ("local", "joint"):
            estimates = [estimation.by_parents(moments, xs, outcome, parents) for outcome in ys]
        else:
            estimates = _efficient_estimates(_directing(problem, arcs), moments, xs, ys, parents)
        fields = _fields(problem, estimates, axes, confidence)
        edges = tuple(problem.numbered.pairs(arcs))
        rows.append(PossibleEffect(*fields, fractions[number] if fractions else None, edges))
    names = problem.graph.nodes
    return PossibleEffects(rows, [names[n] for n in xs], [names[n] for n in ys], axes)


def _moments(
    problem: DagProblem, data: Any, covariance: Any, sample_size: int | None
) -> Covariance:
    from knowdag.effects.covariance import Covariance
    from knowdag.formats.data import as_covariance, as_data

    if (data is None) == (covariance is None):
        raise InvalidInput("give either data or a covariance")
    if covariance is None:
        if sample_size is not None:
            raise InvalidInput("sample_size goes with a covariance; data has its own")
        values = as_data(data, problem.graph)
        return Covariance(problem.graph.nodes, values, len(values), is_data=True)
    values, stated = as_covariance(covariance, problem.graph)
    size = stated if sample_size is None else whole_number(sample_size, "sample_size", 1)
    return Covariance(problem.graph.nodes, values, size, is_data=False)


def _directing(problem: DagProblem, arcs: Sequence[Edge]) -> DagProblem:
    return (
        problem.adding([Direct(*pair) for pair in problem.numbered.pairs(arcs)])
        if arcs
        else problem
    )


def _local_cases(problem: DagProblem, xs: Sequence[int]) -> Iterator[Case]:
    """Choose each treatment's parents in the class that the earlier choices leave."""
    waiting: list[Case] = [([], [])]
    while waiting:
        arcs, parents = waiting.pop()
        if len(parents) == len(xs):
            yield arcs, parents
            continue
        x, narrowed = xs[len(parents)], _directing(problem, arcs)
        siblings = sorted(numbered(narrowed.mpdag).adjacency[2][x])
        for chosen in reversed(numbered_parent_sets(narrowed, x)):
            more = [(other, x) if other in chosen else (x, other) for other in siblings]
            waiting.append(([*arcs, *more], [*parents, chosen]))


def _minimal_cases(problem: DagProblem, xs: Sequence[int], ys: Sequence[int]) -> Iterator[Case]:
    """Split on the first edge of a shortest offending path (Guo and Perković 2021)."""
    deciding_mpdag(problem)
    waiting: list[list[Edge]] = [[]]
    while waiting:
        arcs = waiting.pop()
        narrowed = _directing(problem, arcs)
        if path := offending_path(Adjacency(narrowed.mpdag), xs, ys):
            waiting += [[*arcs, (path[1], path[0])], [*arcs, (path[0], path[1])]]
        else:
            yield arcs, [sorted(numbered(narrowed.some_dag).adjacency[0][x]) for x in xs]


def _efficient_estimates(
    problem: DagProblem,
    moments: Covariance,
    xs: Sequence[int],
    ys: Sequence[int],
    parents: list[list[int]],
) -> list[Estimate]:
    """Use the optimal adjustment set, where this class identifies the effect by one."""
    from knowdag.effects import estimation

    estimates = []
    for y in ys:
        adjustment = Adjustment(problem.mpdag, problem.some_dag, xs, [y])
        if y not in adjustment.causal:
            estimates.append(estimation.no_effect(moments, len(xs)))
        elif adjustment.failure(zs := sorted(adjustment.optimal())) is None:
            estimates.append(estimation.by_adjustment(moments, xs, y, zs))
        else:
            estimates.append(estimation.by_parents(moments, xs, y, parents))
    return estimates


def _shares(problem: DagProblem, cases: Sequence[Case]) -> list[Fraction] | None:
    if len(cases) == 1:
        return [Fraction(1)]
    size = len(problem.graph.nodes) + len(problem.numbered.essential.cpdag.lines)
    if len(cases) * size * _STEPS_TO_RECOUNT_AN_EDGE > problem.options.budget:
        return None
    try:
        counts = [
            ranked_count(_directing(problem, arcs), problem.options.budget // len(cases))
            for arcs, _ in cases
        ]
    except LimitExceeded:
        return None
    total = sum(counts)
    return [Fraction(count, total) for count in counts]


def _fields(
    problem: DagProblem, estimates: Sequence[Estimate], axes: tuple[bool, bool], confidence: float
) -> tuple[Any, Any, Any, Any]:
    """Arrange effects, adjustment sets, errors and intervals by treatment, then outcome."""
    from knowdag.effects.estimation import t_multiplier

    def arranged(by_outcome: Sequence[Sequence[Any]]) -> Any:
        return shaped(list(zip(*by_outcome, strict=True)), axes)

    effects = arranged([estimate.effects for estimate in estimates])
    adjusted = arranged([list(map(problem.numbered.named, e.adjusted)) for e in estimates])
    if estimates[0].errors is None:
        return effects, adjusted, None, None
    intervals = []
    for estimate in estimates:
        t = t_multiplier(confidence, estimate.degrees_of_freedom)
        pairs = zip(estimate.effects, estimate.errors or (), strict=True)
        intervals.append([(effect - t * error, effect + t * error) for effect, error in pairs])
    return effects, adjusted, arranged([e.errors or () for e in estimates]), arranged(intervals)
