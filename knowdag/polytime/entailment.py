"""Which clauses follow from a consistent set, and which can be spared.

The clause t -> any(H) follows exactly if t cannot be removed while H is held: otherwise the
peel gives a DAG in which t comes after all of H. So one sweep answers many such questions.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

from knowdag.model.chordal import Chordal
from knowdag.model.flat import copied, listed
from knowdag.polytime.peeling import Dcc, Peeler
from knowdag.polytime.trunk import Trunk


def entailed(graph: Chordal, clauses: Sequence[Dcc], questions: Sequence[Dcc]) -> list[bool]:
    """Say of each question whether the consistent ``clauses`` entail it."""
    if not questions:
        return []
    asked = {graph.component[tail] for tail, _ in questions}
    relevant = [clause for clause in clauses if graph.component[clause[0]] in asked]
    answers = [False] * len(questions)
    place = peeling_places(graph, relevant) if len(questions) > 2 else graph.position
    open_ones = [index for index, (_, heads) in enumerate(questions) if heads]
    # Questions with the same heads are answered by the same peel.
    by_heads: dict[tuple[int, ...], list[int]] = {}
    for index in sorted(open_ones, key=lambda index: place[questions[index][1][0]]):
        by_heads.setdefault(questions[index][1], []).append(index)
    holds = list(by_heads)
    peeler = Peeler(graph, relevant, [head for heads in holds for head in heads], trunk=True)

    def visit(turn: int) -> None:
        for index in by_heads[holds[turn]]:
            answers[index] = peeler.has(questions[index][0])

    peeler.sweep(holds, visit)
    return answers


def redundant_groups(
    graph: Chordal, fixed: Sequence[Dcc], groups: Sequence[Sequence[Dcc]], *, drop: bool
) -> list[int]:
    """Return the groups of clauses that ``fixed`` and the other groups entail.

    With ``drop``, a redundant group is gone for the later tests, so that the rest is an
    equivalent set with no redundancy. Of equal groups the first is kept.
    """
    clauses = [*(clause for group in groups for clause in group), *fixed]
    spans = list(pairwise(accumulate(map(len, groups), initial=0)))
    place = peeling_places(graph, clauses)
    turns = [index for index, group in enumerate(groups) if group]
    turns.sort(key=lambda index: (min(place[heads[0]] for _, heads in groups[index]), -index))
    holds = [[head for _, heads in groups[index] for head in heads] for index in turns]
    peeler = Peeler(graph, clauses, [head for hold in holds for head in hold])
    found = [index for index, group in enumerate(groups) if not group]

    def visit(turn: int) -> None:
        index = turns[turn]
        own = range(*spans[index])
        follows = _disable_and_test(peeler, own, groups[index], place)
        if follows:
            found.append(index)
        if not (follows and drop):
            peeler.enable(own)

    peeler.sweep(holds, visit)
    return sorted(found)


def _disable_and_test(
    peeler: Peeler, own: Sequence[int], group: Sequence[Dcc], place: Sequence[int]
) -> bool:
    """Disable the clauses ``own``, which are ``group``, and say whether the rest entail them."""
    mark = peeler.mark
    peeler.disable(own)
    follows = _tails_stay(peeler, group, place)
    peeler.undo(mark)
    return follows


def _tails_stay(peeler: Peeler, group: Sequence[Dcc], place: Sequence[int]) -> bool:
    """With every head of the group held: whether each tail is kept by its own heads alone."""
    peeler.peel()
    for tail, _ in group:
        if not peeler.alive[tail]:
            return False
    return len(group) == 1 or _each_tail_stays(peeler, group, place)


def _each_tail_stays(peeler: Peeler, group: Sequence[Dcc], place: Sequence[int]) -> bool:
    ordered = sorted(group, key=lambda clause: place[clause[1][0]])
    stays: list[bool] = []
    peeler.sweep(
        [heads for _, heads in ordered], lambda turn: stays.append(peeler.has(ordered[turn][0]))
    )
    return all(stays)


def head_minimal(graph: Chordal, fixed: Sequence[Dcc], clauses: Sequence[Dcc]) -> list[Dcc]:
    """Return the unique non-redundant, head-minimal equivalent of ``clauses``, given ``fixed``.

    Heads are pruned against ``fixed`` too, which Algorithm 4 as printed leaves out.
    """
    trunk = Trunk(graph, [*fixed, *clauses])
    inner = trunk.inward(dict.fromkeys(clauses))
    everything = [*inner, *trunk.inward(fixed)]
    place = peeling_places(trunk.graph, everything)
    turns = sorted(range(len(inner)), key=lambda index: place[inner[index][1][0]])
    holds = [inner[index][1] for index in turns]
    peeler = Peeler(trunk.graph, everything, [head for heads in holds for head in heads])
    result = []

    def visit(turn: int) -> None:
        index = turns[turn]
        tail, heads = inner[index]
        if not _disable_and_test(peeler, [index], [inner[index]], place):
            peeler.enable([index])
            result.append((tail, _needed_heads(peeler, tail, heads)))

    peeler.sweep(holds, visit)
    return sorted(trunk.outward(result))


def _needed_heads(peeler: Peeler, tail: int, heads: tuple[int, ...]) -> tuple[int, ...]:
    """With the heads held: a minimal part of them that still keeps the tail."""
    if len(heads) == 1:
        return heads
    start = peeler.mark
    kept = []
    for head in heads:
        mark = peeler.mark
        peeler.release([head])
        peeler.peel()
        if not peeler.alive[tail]:
            peeler.undo(mark)
            peeler.hold([head])
            kept.append(head)
    peeler.undo(start)
    peeler.hold(set(heads).difference(kept))
    return tuple(kept)


def peeling_places(graph: Chordal, clauses: Sequence[Dcc]) -> list[int]:
    """Number the nodes so that those close in number are close in the graph."""
    peeler = Peeler(graph, clauses)
    peeler.peel()
    place = copied(peeler.graph.position, peeler.graph.size)
    for step in range(peeler.mark):
        place[peeler.trail[step]] = peeler.graph.size + step
    return listed(place)
