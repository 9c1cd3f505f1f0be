"""Minimal conflicts among groups of clauses."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

from knowdag.model.chordal import Chordal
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
    live = [(index, span) for index, span in spans if 0 in peeler.deaths[span[0] : span[1]]]
    for index, span in reversed(live):
        mark = len(peeler.removed)
        peeler.disable(range(*span))
        if peeler.peel():
            peeler.undo(mark)
            peeler.enable(range(*span))
            needed.append(index)
    return needed[::-1]


def stuck_nodes(graph: Chordal, clauses: Sequence[Dcc]) -> dict[int, Dcc | tuple[int, int]]:
    """Map each node that a peel leaves to a live clause, or to two non-adjacent siblings."""
    peeler = Peeler(graph, clauses)
    peeler.peel()
    live = {c[0]: c for index, c in enumerate(clauses) if not peeler.deaths[index]}
    reasons: dict[int, Dcc | tuple[int, int]] = {}
    for node in sorted(peeler.remaining()):
        if node in live:
            reasons[node] = live[node]
        else:
            siblings = [other for other in graph.siblings[node] if peeler.alive[other]]
            latest = max(siblings, key=graph.position.__getitem__)
            reasons[node] = (min(set(siblings) - graph.near[latest]), latest)
    return reasons
