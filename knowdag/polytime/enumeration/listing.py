"""Listing a class with polynomial delay, however hard it is to count."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from knowdag.model.chordal import Chordal
from knowdag.polytime.peeling import Dcc, Peeler


def peeling_orders(graph: Chordal, clauses: Sequence[Dcc]) -> Iterator[list[int]]:
    """Yield one topological order for each DAG that satisfies the consistent ``clauses``.

    A potential leaf either is a sink, which never fails, or points to one of its remaining
    siblings, which is one more clause. No branch is a dead end, so the delay is at most one
    peel for each node.
    """
    peeler = Peeler(graph, clauses, graph.order)
    peeler.release(graph.order)
    sinks: list[tuple[int, int, int]] = []
    added: list[list[int]] = []
    while True:
        while peeler.leaves:
            leaf = peeler.leaves.pop()
            if peeler.degree[leaf]:
                sinks.append((leaf, len(peeler.removed), len(added)))
            peeler.remove(leaf)
        yield peeler.removed[::-1]
        rest: list[int] = []
        while not peeler.leaves:
            if not sinks:
                return
            leaf, mark, clause_count = sinks.pop()
            rest += peeler.removed[mark:]
            # A clause leaves in the state in which it came, when all its heads were there.
            peeler.undo(mark)
            while len(added) > clause_count:
                peeler.drop_last_clause(added.pop())
            added.append([other for other in graph.siblings[leaf] if peeler.alive[other]])
            peeler.add_clause(leaf, added[-1])
            leaves = [node for node in rest if not peeler.blocks[node]]
            peeler.leaves += leaves
            possible = peeler.peel()
            peeler.undo(mark)
            if possible:
                peeler.leaves += leaves
