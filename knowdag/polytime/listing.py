"""Listing a class with polynomial delay, however hard it is to count."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from knowdag.model import deadline
from knowdag.model.chordal import Chordal
from knowdag.polytime.peeling import Dcc, Peeler

_Sink = tuple[int, int, int]
"""A leaf that was made a sink, with the numbers of nodes removed and clauses added before it."""


def peeling_orders(graph: Chordal, clauses: Sequence[Dcc]) -> Iterator[list[int]]:
    """Yield one topological order for each DAG that satisfies the consistent ``clauses``.

    A potential leaf either is a sink, which never fails, or points to one of its remaining
    siblings, which is one more clause. No branch is a dead end, so the delay is at most one
    peel for each node.
    """
    peeler = Peeler(graph, clauses, graph.order)
    peeler.release(graph.order)
    sinks: list[_Sink] = []
    added: list[list[int]] = []
    while True:
        deadline.check()
        _remove_sinks(peeler, sinks, len(added))
        yield peeler.removed[::-1]
        if not _backtrack(peeler, sinks, added):
            return


def _remove_sinks(peeler: Peeler, sinks: list[_Sink], clause_count: int) -> None:
    """Complete a DAG, noting each leaf that could have pointed to a sibling instead."""
    while (leaf := peeler.next_leaf()) >= 0:
        if peeler.degree[leaf]:
            sinks.append((leaf, peeler.mark, clause_count))
        peeler.remove(leaf)


def _backtrack(peeler: Peeler, sinks: list[_Sink], added: list[list[int]]) -> bool:
    """Go back to the latest sink that need not be one, and say whether there was any."""
    rest = []
    while sinks:
        leaf, mark, clause_count = sinks.pop()
        for step in range(mark, peeler.mark):
            rest.append(peeler.trail[step])
        # A clause leaves in the state in which it came, when all its heads were there.
        peeler.undo(mark)
        while len(added) > clause_count:
            peeler.drop_last_clause(added.pop())
        added.append(peeler.remaining_siblings(leaf))
        peeler.add_clause(leaf, added[-1])
        leaves = [node for node in rest if not peeler.blocks[node]]
        for node in leaves:
            peeler.queue(node)
        possible = peeler.peel()
        peeler.undo(mark)
        if possible:
            for node in leaves:
                peeler.queue(node)
            return True
    return False
