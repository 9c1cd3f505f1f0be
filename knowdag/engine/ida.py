"""The possible effects: bgk-IDA (Algorithm 5) and its extensions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from knowdag.effects.adjustment import Adjustment
from knowdag.effects.identification import UNDECIDED
from knowdag.effects.paths import Adjacency, acting, critical_set, offending_path
from knowdag.effects.results import PossibleEffects
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.effect_cases import (
    Case,
    case_shares,
    checked,
    directing,
    local_cases,
    minimal_cases,
)
from knowdag.engine.effect_queries import deciding_mpdag, effect_nodes
from knowdag.engine.estimates import Estimator, Plan
from knowdag.engine.problem import timed
from knowdag.model.arguments import one_of
from knowdag.model.errors import InvalidInput, UnsupportedQuery
from knowdag.model.names import listing
from knowdag.model.node_sets import Nodes

METHODS = ("local", "joint", "optimal", "minimal")


@timed
def possible_effects(
    problem: DagProblem,
    /,
    x: Nodes,
    y: Nodes,
    data: Any = None,
    covariance: Any = None,
    method: str = "local",
    *,
    shares: bool = True,
    adjust: Nodes = None,
    **options: Any,
) -> PossibleEffects:
    """Estimate the effect of x on y in each case that the class allows. None lists the class.

    ``options`` are those of ``Estimator``.
    """
    xs, ys, zs = effect_nodes(problem.numbered, x, y, adjust)
    one_of(method, "method", METHODS)
    problem.require_consistent()
    estimator = Estimator(problem.graph, (xs, ys), (x, y), data, covariance, **options)
    mpdag = Adjacency(problem.mpdag)
    if has_no_effect(mpdag, xs, ys):
        cases, plans = [Case([], [])], [[_no_effect(mpdag, xs, outcome) for outcome in ys]]
    elif adjust is not None:
        cases, plans = [Case([], [])], [_given_set(problem, xs, ys, zs)]
    else:
        if method == "minimal":
            deciding_mpdag(problem)
        cases = minimal_cases(problem, xs, ys) if method == "minimal" else local_cases(problem, xs)
        planner = _Planner(problem, estimator, prefers_parents=method in ("local", "joint"))
        plans = [planner.plans(case) for case in checked(cases)]
    effects = estimator.for_cases(plans, [case.arcs for case in cases], [None] * len(cases))
    # Counting comes last: if it runs out of time, the estimates still stand.
    if shares and (fractions := case_shares(problem, cases)):
        pairs = zip(effects.rows, fractions, strict=True)
        effects.rows = tuple(replace(row, share=share) for row, share in pairs)
    return effects


def has_no_effect(mpdag: Adjacency, xs: Sequence[int], ys: Sequence[int]) -> bool:
    """Whether no treatment causes an outcome in any DAG of the MPDAG."""
    return not offending_path(mpdag, xs, ys) and not acting(mpdag, xs, ys)


def _no_effect(mpdag: Adjacency, xs: Sequence[int], y: int) -> Plan:
    return Plan(children=tuple(x for x in xs if y in mpdag.parents[x]))


def _given_set(
    problem: DagProblem, xs: Sequence[int], ys: Sequence[int], zs: Sequence[int]
) -> list[Plan]:
    if failure := Adjustment(deciding_mpdag(problem), problem.some_dag, xs, ys).failure(zs):
        given = listing(problem.numbered.named(zs))
        raise InvalidInput(f"{{{given}}} does not adjust, so it gives no estimate. {failure}")
    mpdag = Adjacency(problem.mpdag)
    plans = []
    for y in ys:
        causes = tuple(acting(mpdag, xs, [y]))
        # The set was tested with all the treatments held, so the idle ones stay in the model.
        covariates = tuple(sorted({*zs, *xs}.difference(causes)))
        plans.append(_no_effect(mpdag, xs, y)._replace(acting=causes, sets=(covariates,)))
    return plans


class _Planner:
    """Chooses what to adjust for in each case: the parents or the optimal set, else the other."""

    def __init__(self, problem: DagProblem, estimator: Estimator, *, prefers_parents: bool) -> None:
        self.problem, self.estimator, self.prefers_parents = problem, estimator, prefers_parents
        self.xs, self.mpdag = estimator.xs, Adjacency(problem.mpdag)
        # One treatment causes y exactly if a node of their critical set is its child.
        self.critical = cache(partial(critical_set, self.mpdag, self.xs[0]))

    def plans(self, case: Case) -> list[Plan]:
        """Return a plan for each outcome. The case's own class is built only if it is needed."""
        narrowed = cache(partial(directing, self.problem, case.arcs))
        parents_of = dict(zip(self.xs, map(tuple, case.parents), strict=True))
        hidden, plans = self.problem.numbered.hidden, []
        for y in self.estimator.ys:
            if len(self.xs) == 1:
                causes = self.xs if self.critical(y).difference(case.parents[0]) else []
            else:
                causes = acting(Adjacency(narrowed().some_dag), self.xs, [y])
            children = [x for x in self.xs if y in self.mpdag.parents[x] or (y, x) in case.arcs]
            sets = tuple(parents_of[x] for x in causes)
            parents_serve = self._parents_serve(causes, y, sets)
            if causes and not (parents_serve and self.prefers_parents):
                adjustment = Adjustment(narrowed().mpdag, narrowed().some_dag, causes, [y])
                if (obstacle := adjustment.obstacle()) is None:
                    sets = (tuple(sorted(adjustment.optimal())),)
                elif not parents_serve:
                    raise UnsupportedQuery(self._why_no_estimate(case, causes, y, str(obstacle)))
            idle = [x for x in self.xs if x not in causes] if self.prefers_parents else []
            idle_sets = [(x, parents_of[x]) for x in idle if hidden.isdisjoint(parents_of[x])]
            plans.append(Plan(tuple(causes), sets, tuple(children), tuple(idle_sets)))
        return plans

    def _parents_serve(self, xs: Sequence[int], y: int, parents: Sequence[Sequence[int]]) -> bool:
        """Joint effects are put together from single ones, which takes a linear model."""
        if not all(map(self.problem.numbered.hidden.isdisjoint, parents)):
            return False
        return len(xs) < 2 or not any(map(self.estimator.is_categorical, [*xs, y]))

    def _why_no_estimate(self, case: Case, xs: Sequence[int], y: int, obstacle: str) -> str:
        graph = self.problem.numbered
        arcs = "; ".join(listing(pair, " -> ") for pair in graph.pairs(case.arcs[:12]))
        effect = f"{listing(graph.named(xs))} on {listing(graph.named([y]))}"
        start = f"no estimate for {effect}{f' in the DAGs with {arcs}' if arcs else ''}. {obstacle}"
        if len(xs) > 1 and any(map(self.estimator.is_categorical, [*xs, y])):
            return f"{start} A joint effect needs a set if a treatment or outcome is categorical."
        return f"{start} {UNDECIDED}."
