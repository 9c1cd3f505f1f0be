"""Judging answers on causal effects, against each DAG's own effect."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from knowdag.crosscheck.adjustment_queries import hiding
from knowdag.crosscheck.linear import agreeing
from knowdag.crosscheck.query import Query, expect, require, subsets
from knowdag.crosscheck.reference import Reference
from knowdag.engine.effect_queries import ADJUSTMENT_KINDS
from knowdag.engine.restricted import RestrictedClass
from knowdag.model.names import Node


def _effects(truth: Reference) -> Any:
    return truth.model.effects(truth.case.treatments, truth.case.outcomes)


def _all_equal(effects: Any, value: Any) -> bool:
    return bool(agreeing(effects, value).all())


def _adjusts(truth: Reference, effects: Any, covariates: Iterable[Node]) -> bool:
    case = truth.case
    return _all_equal(effects, truth.model.adjusted(case.treatments, case.outcomes, covariates))


def _parent_sets(answer: Any, truth: Reference) -> None:
    x = truth.case.treatments[0]
    found = [frozenset(parents) for parents in answer]
    expect(set(found), {frozenset(a for a, b in dag if b == x) for dag in truth.dags or ()})
    require(len(found) == len(set(found)), "a set is listed twice", found)


def _identifiable(answer: Any, truth: Reference) -> None:
    effects = _effects(truth)
    expect(answer, _all_equal(effects, effects[0]))


def _is_adjustment_set(answer: Any, truth: Reference) -> None:
    expect(answer, _adjusts(truth, _effects(truth), truth.case.covariates))


def _adjustment_set(kind: str) -> Query:
    def judge(answer: Any, truth: Reference) -> None:
        xs, ys = truth.case.treatments, truth.case.outcomes
        effects = _effects(truth)
        others = [node for node in truth.graph.nodes if node not in (*xs, *ys)]
        valid = [set(zs) for zs in subsets(others) if _adjusts(truth, effects, zs)]
        if answer is None:
            require(not valid, "no set was given, though this one adjusts", valid[:1])
            return
        require(set(answer) in valid, "this set does not adjust", set(answer))
        if kind == "minimal":
            require(not any(zs < set(answer) for zs in valid), "a subset adjusts too", set(answer))
        if kind == "optimal" and (abs(effects[0]).sum(axis=0) > 1e-9).all():
            own = truth.model.variance(xs, ys, answer)
            for zs in valid:
                require((own <= truth.model.variance(xs, ys, zs) + 1e-9).all(), "less variance", zs)

    return Query(lambda rc, xs, ys: hiding(rc).adjustment_set(xs, ys, kind), judge, _SETS, _CLAUSAL)


def _possible_effects(method: str) -> Query:
    def ask(rc: RestrictedClass, xs: list[Node], ys: list[Node], covariance: Any) -> Any:
        return hiding(rc).possible_effects(xs, ys, covariance=covariance, method=method)

    def judge(answer: Any, truth: Reference) -> None:
        effects = _effects(truth)
        values = list(getattr(answer, "values", answer))
        for value in values:
            require(agreeing(effects, value).any(), "no DAG has the effect", value)
        for effect in effects:
            require(agreeing(values, effect).any(), "missing", effect.tolist())
        dags = truth.dags or []
        covered = 0
        for row in getattr(answer, "rows", ()):
            own = [e for e, dag in zip(effects, dags, strict=True) if dag.issuperset(row.edges)]
            require(_all_equal(own, row.effect), "a row does not hold for its DAGs", row.edges)
            expect(row.share, Fraction(len(own), len(dags)))
            covered += len(own)
        require(covered in (0, len(dags)), "the rows do not partition the class")

    needs = _CLAUSAL if method == "minimal" else ("consistent", "small")
    return Query(ask, judge, (*_SETS, "covariance"), needs)


_SETS = ("treatments", "outcomes")
_CLAUSAL = ("consistent", "small", "clausal")
EFFECT_QUERIES = {
    "parent-sets": Query(
        RestrictedClass.parent_sets, _parent_sets, ("x",), ("consistent", "listed")
    ),
    "identifiable": Query(
        lambda rc, *sets: hiding(rc).is_identifiable(*sets), _identifiable, _SETS, _CLAUSAL
    ),
    "adjusts": Query(
        lambda rc, *sets: hiding(rc).is_adjustment_set(*sets),
        _is_adjustment_set,
        (*_SETS, "covariates"),
        _CLAUSAL,
    ),
    **{f"{kind}-set": _adjustment_set(kind) for kind in ADJUSTMENT_KINDS},
    **{
        f"{method}-effects": _possible_effects(method) for method in ("local", "optimal", "minimal")
    },
}
