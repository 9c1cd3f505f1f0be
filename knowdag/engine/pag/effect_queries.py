"""Adjustment and estimates over a class of MAGs, by name."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from knowdag.effects.adjustment import AdjustmentFailure
from knowdag.effects.results import PossibleEffects
from knowdag.engine.effect_queries import effect_nodes, limited_nodes
from knowdag.engine.estimates import Estimator, Plan
from knowdag.engine.pag.adjustment import ClassAdjustment
from knowdag.engine.pag.problem import PagProblem
from knowdag.engine.problem import timed
from knowdag.model.arguments import one_of
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.graph import Graph
from knowdag.model.names import Node, listing, quote
from knowdag.model.node_sets import Nodes

KINDS = ("canonical", "minimal")


@timed
def adjustment_failure(
    problem: PagProblem, x: Nodes, y: Nodes, z: Nodes
) -> AdjustmentFailure | None:
    """Say why z does not adjust in some MAG, or with None, why no set adjusts in all."""
    xs, ys, zs = effect_nodes(problem.numbered, x, y, z)
    adjustment = ClassAdjustment(problem, xs, ys)
    found = adjustment.search() if z is None else adjustment.failure(zs)
    return found if isinstance(found, AdjustmentFailure) else None


@timed
def set_or_failure(
    problem: PagProblem, x: Nodes, y: Nodes, kind: str, include: Nodes, exclude: Nodes
) -> frozenset[Node] | AdjustmentFailure:
    """Return a set that adjusts in every MAG, or say why there is none."""
    if kind == "optimal":
        raise UnsupportedQuery(
            'with hidden variables no set need be optimal; ask for "canonical" or "minimal"'
        )
    one_of(kind, "kind", KINDS)
    xs, ys, included, excluded = limited_nodes(problem.numbered, x, y, include, exclude)
    adjustment = ClassAdjustment(problem, xs, ys)
    found = adjustment.search(included, excluded)
    if isinstance(found, AdjustmentFailure):
        return found
    return problem.numbered.named(
        adjustment.minimal(found, included) if kind == "minimal" else found
    )


@timed
def possible_effects(
    problem: PagProblem,
    /,
    x: Nodes,
    y: Nodes,
    data: Any,
    covariance: Any,
    adjust: Nodes,
    **options: Any,
) -> PossibleEffects:
    """Return one row, which holds for every MAG, or raise ``UnsupportedQuery`` with the reason."""
    xs, ys, zs = effect_nodes(problem.numbered, x, y, adjust)
    nodes = Graph(nodes=problem.graph.nodes)
    estimator = Estimator(nodes, (xs, ys), (x, y), data, covariance, **options)
    plans = [_plan(problem, xs, outcome, None if adjust is None else zs) for outcome in ys]
    return estimator.for_cases([plans], [[]], [Fraction(1)])


def _plan(problem: PagProblem, xs: list[int], y: int, zs: list[int] | None) -> Plan:
    adjustment = ClassAdjustment(problem, xs, [y])
    acting = adjustment.acting()
    if not acting:
        return Plan()
    found = adjustment.search() if zs is None else adjustment.failure(zs) or set(zs)
    if isinstance(found, AdjustmentFailure):
        effect = f"{listing(problem.numbered.named(xs))} on {quote(problem.graph.nodes[y])}"
        subject = "no set adjusts" if zs is None else "this set does not adjust"
        raise UnsupportedQuery(f"{subject} for the effect of {effect}. {found}")
    # A treatment with no effect of its own is still held fixed, so it joins the covariates.
    return Plan(tuple(acting), (tuple(sorted(found.union(xs).difference(acting))),))
