"""Minimal conflicts among groups of clauses, and minimal reasons for what follows from them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from knowdag.model import deadline
from knowdag.model.chordal import Chordal
from knowdag.model.flat import listed
from knowdag.model.solver import minimal_core
from knowdag.polytime.entailment import entailed, peeling_places, redundant_groups
from knowdag.polytime.peeling import Dcc, Peeler


def minimal_conflict(
    graph: Chordal, fixed: Sequence[Dcc], groups: Sequence[Sequence[Dcc]]
) -> list[int] | None:
    """Return a minimal list of groups that contradict ``fixed``, or None if all can hold.

    Each group is switched off in turn, and stays off if the peel still sticks. The peel goes
    on from where it stood, so the cost is one peel, plus one of the stuck part for each group
    of the result.
    """
    if not all(heads for _, heads in fixed):
        return []
    impossible = (i for i, group in enumerate(groups) if not all(heads for _, heads in group))
    if (index := next(impossible, None)) is not None:
        return [index] if not fixed or Peeler(graph, fixed).peel() else []
    peeler = Peeler(graph, [*(clause for group in groups for clause in group), *fixed])
    if peeler.peel():
        return None
    needed = []
    spans = enumerate(pairwise(accumulate(map(len, groups), initial=0)))
    deaths = listed(peeler.deaths)
    live = [(index, span) for index, span in spans if 0 in deaths[span[0] : span[1]]]
    for index, span in reversed(live):
        deadline.check()
        mark = peeler.mark
        peeler.disable(range(*span))
        if peeler.peel():
            peeler.undo(mark)
            peeler.enable(range(*span))
            needed.append(index)
    return needed[::-1]


def minimal_support(
    graph: Chordal, fixed: Sequence[Dcc], groups: Sequence[Sequence[Dcc]], questions: Sequence[Dcc]
) -> list[int] | None:
    """Return a minimal list of the consistent groups that entails all the questions, if any does.

    Once no group is redundant, a few sweeps find those that are surely needed: the groups that
    the questions entail in turn, and those without which some question fails. That usually
    suffices. Only the rest is left to trial and error.
    """

    def clauses_of(indices: Iterable[int]) -> list[Dcc]:
        return [*fixed, *(clause for index in indices for clause in groups[index])]

    def unanswered(indices: Iterable[int], asked: Sequence[Dcc]) -> list[Dcc]:
        answers = entailed(graph, clauses_of(indices), asked)
        return [question for question, holds in zip(asked, answers, strict=True) if not holds]

    if unanswered(range(len(groups)), questions):
        return None
    kept = sorted(set(range(len(groups))) - set(redundant_groups(graph, fixed, groups, drop=True)))
    claims = [clause for index in kept for clause in groups[index]]
    answers = entailed(graph, [*fixed, *questions], claims)
    implied = {clause for clause, holds in zip(claims, answers, strict=True) if holds}
    needed = [index for index in kept if implied.issuperset(groups[index])]
    if left := unanswered(needed, questions):
        rest = sorted(set(kept).difference(needed))
        found = _indispensable(graph, clauses_of(needed), [groups[index] for index in rest], left)
        needed += [rest[place] for place in found]
    if left := unanswered(needed, left):
        rest = sorted(set(kept).difference(needed))
        more = minimal_core(rest, lambda s: None if unanswered([*needed, *s], left) else list(s))
        needed += more or ()
    return sorted(needed)


def _indispensable(
    graph: Chordal, fixed: Sequence[Dcc], groups: Sequence[Sequence[Dcc]], questions: Sequence[Dcc]
) -> set[int]:
    """Return the groups without which one of the entailed questions is no longer entailed."""
    clauses = [*(clause for group in groups for clause in group), *fixed]
    owner = [index for index, group in enumerate(groups) for _ in group]
    spans = list(pairwise(accumulate(map(len, groups), initial=0)))
    place = peeling_places(graph, clauses)
    turns = sorted(questions, key=lambda question: place[question[1][0]])
    peeler = Peeler(graph, clauses, [head for _, heads in turns for head in heads])
    found: set[int] = set()

    def visit(turn: int) -> None:
        deadline.check()
        for index in {owner[c] for c in peeler.live_clauses() if c < len(owner)} - found:
            mark = peeler.mark
            peeler.disable(range(*spans[index]))
            peeler.peel()
            if not peeler.has(turns[turn][0]):
                found.add(index)
            peeler.undo(mark)
            peeler.enable(range(*spans[index]))

    peeler.sweep([heads for _, heads in turns], visit)
    return found


def stuck_nodes(graph: Chordal, clauses: Sequence[Dcc]) -> dict[int, Dcc | tuple[int, int]]:
    """Map each node that a peel leaves to a live clause, or to two non-adjacent siblings."""
    peeler = Peeler(graph, clauses)
    peeler.peel()
    live = {clauses[index][0]: clauses[index] for index in peeler.live_clauses()}
    reasons: dict[int, Dcc | tuple[int, int]] = {}
    for node in sorted(peeler.remaining()):
        if node in live:
            reasons[node] = live[node]
        else:
            siblings = peeler.remaining_siblings(node)
            latest = max(siblings, key=graph.position.__getitem__)
            reasons[node] = (min(set(siblings) - graph.near[latest]), latest)
    return reasons
