"""Judging answers on consistency, entailment, redundancy and repair."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from knowdag.crosscheck.cases import asked
from knowdag.crosscheck.certificates import is_member, is_stuck
from knowdag.crosscheck.query import Query, each_left_out, expect, require, subsets
from knowdag.crosscheck.reference import Reference
from knowdag.engine.problem import problem_of
from knowdag.engine.restricted import RestrictedClass, restrict
from knowdag.engine.structure import named_clauses
from knowdag.formats.objects import as_graph
from knowdag.model.conflict import InconsistentKnowledge
from knowdag.model.statements import Clause, Direct, Not, Statement

_MOST_STATEMENTS_FOR_ALL_SUBSETS = 8


def _drawn_from_the_knowledge(answer: Iterable[Statement], truth: Reference) -> list[Statement]:
    statements = list(answer)
    require(Counter(statements) <= Counter(truth.knowledge), "not all in the knowledge", statements)
    return statements


def _witness(answer: Any, truth: Reference) -> None:
    dag = as_graph(answer)
    require(is_member(dag, truth.graph, truth.knowledge), "this DAG is not in the class", dag)


def _conflict(answer: Any, truth: Reference) -> None:
    if truth.consistent or answer is None:
        require(truth.consistent, "no conflict was given for inconsistent knowledge")
        require(answer is None, "a conflict was given for consistent knowledge")
        return
    statements = _drawn_from_the_knowledge(getattr(answer, "statements", answer), truth)
    require(not truth.can_hold(statements), "the conflict is consistent", statements)
    for spare, rest in each_left_out(statements):
        require(truth.can_hold(rest), f"the conflict does not need {spare}", statements)
    if stuck := getattr(answer, "stuck", ()):
        _stuck_set(stuck, [*statements, *(Direct(*edge) for edge in answer.edges)], truth)


def _stuck_set(stuck: Sequence[Any], statements: list[Statement], truth: Reference) -> None:
    """The clauses come from the solver under test, so they too are checked."""
    whole = truth.on_cpdag
    clauses: list[Clause] = []
    for statement in statements:
        alone = problem_of(restrict(whole.graph, statement))
        own = named_clauses(alone, alone.fast.clauses)
        require(whole.follows([statement], own), f"{statement} does not give these clauses", own)
        clauses += own
    require(is_stuck(stuck, whole.graph, clauses), "one of the stuck nodes could be a sink", stuck)


def _conflicts(answer: Any, truth: Reference) -> None:
    found = [getattr(conflict, "statements", conflict) for conflict in answer]
    expected = [
        chosen
        for chosen in subsets(truth.knowledge)
        if not truth.can_hold(chosen) and all(truth.can_hold(r) for _, r in each_left_out(chosen))
    ]
    expect(Counter(map(frozenset, found)), Counter(map(frozenset, expected)))


def _why(answer: Any, truth: Reference) -> None:
    question = asked(truth.case)
    expect(answer is not None, truth.follows(truth.knowledge, question))
    if answer is not None:
        reasons = _drawn_from_the_knowledge(answer, truth)
        require(truth.follows(reasons, question), "this does not entail it", reasons)
        for spare, rest in each_left_out(reasons):
            require(not truth.follows(rest, question), f"the reason does not need {spare}", reasons)


def _counterexample(answer: Any, truth: Reference) -> None:
    question = asked(truth.case)
    expect(answer is None, truth.follows(truth.knowledge, question))
    if answer is not None:
        dag, wanted = as_graph(answer), [*truth.knowledge, Not(question[0].weighted(1))]
        require(is_member(dag, truth.graph, wanted), "this is no counterexample", dag)


def _redundant(answer: Any, truth: Reference) -> None:
    spare = [s for s, rest in each_left_out(truth.knowledge) if truth.follows(rest, [s])]
    expect(sorted(answer, key=str), sorted(spare, key=str))


def _minimal(answer: Any, truth: Reference) -> None:
    kept = _drawn_from_the_knowledge(answer, truth)
    require(truth.follows(kept, truth.knowledge), "this is not equivalent", kept)
    for statement, rest in each_left_out(kept):
        require(not truth.follows(rest, [statement]), f"{statement} is redundant", kept)


def _consistent(answer: Any, truth: Reference) -> None:
    expect(answer, truth.consistent)


def _entails(answer: Any, truth: Reference) -> None:
    expect(answer, truth.follows(truth.knowledge, asked(truth.case)))


def _allows(answer: Any, truth: Reference) -> None:
    expect(answer, truth.can_hold([*truth.knowledge, *asked(truth.case)]))


def _equivalent(answer: Any, truth: Reference) -> None:
    expect(answer, truth.is_equivalent(truth.case.other))


def _dropped(rc: RestrictedClass) -> Any:
    try:
        return rc.repair().dropped
    except InconsistentKnowledge:
        return None


def _repair(answer: Any, truth: Reference) -> None:
    """A repair is None where the certain statements conflict, else what it drops."""
    knowledge = truth.knowledge
    expect(answer is not None, truth.can_hold([s for s in knowledge if s.weight == math.inf]))
    if answer is None:
        return
    dropped = _drawn_from_the_knowledge(answer, truth)
    kept = list((Counter(knowledge) - Counter(dropped)).elements())
    require(truth.can_hold(kept), "the knowledge is still inconsistent without", dropped)
    if len(knowledge) <= _MOST_STATEMENTS_FOR_ALL_SUBSETS:
        options = [
            [s for place, s in enumerate(knowledge) if place not in kept_places]
            for kept_places in subsets(range(len(knowledge)))
            if truth.can_hold([knowledge[place] for place in kept_places])
        ]
    else:
        options = [_dropped(restrict(truth.graph, knowledge, backend="asp"))]
    least = min(sum(s.weight for s in option) for option in options)
    expect(round(sum(s.weight for s in dropped), 9), round(least, 9))


_query = partial(Query, by_oracles=True)
_ASKED = ("question",)
LOGIC_QUERIES = {
    "consistent": _query(RestrictedClass.is_consistent, _consistent),
    "witness": _query(RestrictedClass.witness, _witness, needs=("consistent",)),
    "conflict": _query(RestrictedClass.conflict, _conflict),
    "conflicts": _query(RestrictedClass.conflicts, _conflicts, needs=("small",)),
    "entails": _query(RestrictedClass.entails, _entails, _ASKED),
    "allows": _query(RestrictedClass.allows, _allows, _ASKED),
    "why": _query(RestrictedClass.why, _why, _ASKED),
    "counterexample": _query(RestrictedClass.counterexample, _counterexample, _ASKED),
    "equivalent": _query(RestrictedClass.is_equivalent, _equivalent, ("other",)),
    "redundant": _query(RestrictedClass.redundant, _redundant),
    "minimal": _query(RestrictedClass.minimal, _minimal),
    "repair": _query(_dropped, _repair),
}
