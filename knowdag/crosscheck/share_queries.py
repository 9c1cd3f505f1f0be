"""Judging shares, sampled rows and the next question, on the class as a list."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from knowdag.crosscheck import brute
from knowdag.crosscheck.linear import agreeing
from knowdag.crosscheck.query import Query, expect, require
from knowdag.crosscheck.reference import Reference
from knowdag.engine.problem import problem_of
from knowdag.engine.restricted import RestrictedClass, restrict
from knowdag.formats.objects import as_statements
from knowdag.model.numbered import Pair
from knowdag.model.solver import all_of

_DRAWS = 5
_ROUNDING = 1e-9
_HALF = Fraction(1, 2)


def _true_shares(truth: Reference) -> dict[Pair, Fraction]:
    dags = truth.dags or []
    edges = truth.graph.undirected
    return {edge: Fraction(sum(edge in dag for dag in dags), len(dags)) for edge in edges}


def _shares(answer: Any, truth: Reference) -> None:
    require(isinstance(answer, Mapping), "not a mapping from edges to shares", answer)
    expect(dict(answer), _true_shares(truth))


def _sampled_rows(rc: RestrictedClass) -> list[list[bool]]:
    """Draw rows in uneven batches, and insist that they are the DAGs of ``sample``."""
    rows = [row for batch in rc.sample_batches(_DRAWS, 1, 2) for row in batch.tolist()]
    expected = [[edge in dag.directed for edge in rc.edges] for dag in rc.sample(_DRAWS, 1)]
    require(rows == expected, "sample_batches and sample disagree")
    return rows


def _rows(answer: Any, truth: Reference) -> None:
    members = [[edge in dag for edge in truth.graph.undirected] for dag in truth.dags or ()]
    expect(len(answer), _DRAWS)
    for row in answer:
        require(list(row) in members, "not in the class", list(row))


def _open_share(answer: Any, truth: Reference) -> Fraction:
    """Return the share of a question, to which both answers must be possible."""
    require(answer is not None, "there is something left to ask")
    dags = truth.dags or []
    question = all_of(as_statements(answer, truth.graph))
    share = Fraction(len(brute.satisfying(dags, [question])), len(dags))
    require(0 < share < 1, "the class answers this already", answer)
    return share


def _next_question(answer: Any, truth: Reference) -> None:
    if len(truth.dags or ()) == 1:
        expect(answer, None)
        return
    bias = abs(_open_share(answer, truth) - _HALF)
    least = min(abs(share - _HALF) for share in _true_shares(truth).values())
    require(bias <= least + _ROUNDING, "an edge splits the class more evenly", answer)


def _question_on_effect(answer: Any, truth: Reference) -> None:
    """Under a formula, the DAGs may agree on an effect that their MPDAG leaves open."""
    effects = truth.model.effects(truth.case.treatments, truth.case.outcomes)
    if not agreeing(effects, effects[0]).all():
        _open_share(answer, truth)
    elif answer is not None:
        clausal = restrict(truth.graph, truth.knowledge).backend == "polytime"
        require(not clausal, "the effect is identified already", answer)
        _open_share(answer, truth)


def _several_edges(rc: RestrictedClass) -> Any:
    return rc.next_question(at_once=1 if problem_of(rc).options.backend == "polytime" else 4)


_LISTED = ("consistent", "listed")
SHARE_QUERIES = {
    "shares": Query(lambda rc: rc.shares(), _shares, (), _LISTED),
    "sample-rows": Query(_sampled_rows, _rows, (), _LISTED),
    "next-question": Query(lambda rc: rc.next_question(), _next_question, (), _LISTED),
    "next-question-at-once": Query(_several_edges, _next_question, (), _LISTED),
    "next-question-on-effect": Query(
        lambda rc, x, y: rc.next_question(x, y),
        _question_on_effect,
        ("treatments", "outcomes"),
        (*_LISTED, "small"),
    ),
}
