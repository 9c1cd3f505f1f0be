"""Removing potential leaves (Algorithms 1 and 3), with undo so that many peels share work."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from knowdag.model.chordal import Chordal

Dcc = tuple[int, tuple[int, ...]]
"""A reduced direct causal clause: a tail, and its heads in ascending order."""

_SMALLEST_RUN_WORTH_COMPACTING = 16


class Peeler:
    """The state of a peel over the components that ``clauses`` and ``held`` nodes lie in.

    ``blocks[v]`` counts what keeps v from being a potential leaf: pairs of non-adjacent
    siblings, live clauses with tail v, and holds. A potential leaf stays one as other nodes
    go, so the order of removal is free, and a full peel is O(nodes + edges + heads).
    """

    def __init__(self, graph: Chordal, clauses: Sequence[Dcc], held: Iterable[int] = ()) -> None:
        self.siblings = list(graph.siblings)
        self.degree = list(graph.degree)
        self.blocks = list(graph.open_pairs)
        self.alive = [True] * graph.size
        self.removed: list[int] = []
        self.tails: list[int] = []
        self.deaths: list[int] = []
        self.clauses_with_head: dict[int, list[int]] = {}
        for tail, heads in clauses:
            self.add_clause(tail, heads)
        held = list(held)
        self.hold(held)
        touched = {graph.component[node] for node in (*self.tails, *held)}
        self.nodes = [node for first in sorted(touched) for node in graph.members[first]]
        self.leaves = [node for node in self.nodes if not self.blocks[node]]

    def peel(self) -> bool:
        """Remove potential leaves while there is one, and say whether every node went."""
        leaves, remove = self.leaves, self.remove
        while leaves:
            remove(leaves.pop())
        return len(self.removed) == len(self.nodes)

    def remove(self, leaf: int) -> None:
        """Remove one potential leaf, and queue the nodes that this frees."""
        alive, degree, blocks = self.alive, self.degree, self.blocks
        alive[leaf] = False
        self.removed.append(leaf)
        own = degree[leaf]
        for other in self.siblings[leaf]:
            if alive[other]:
                lost = degree[other] - own
                degree[other] -= 1
                if lost:
                    blocks[other] -= lost
                    if not blocks[other]:
                        self.leaves.append(other)
        if leaf in self.clauses_with_head:
            self.disable(self.clauses_with_head[leaf])

    def undo(self, mark: int) -> None:
        """Put back all but the first ``mark`` nodes removed."""
        alive, degree, blocks, removed = self.alive, self.degree, self.blocks, self.removed
        for _ in range(len(removed) - mark):
            leaf = removed.pop()
            own = degree[leaf]
            for other in self.siblings[leaf]:
                if alive[other]:
                    degree[other] = restored = degree[other] + 1
                    blocks[other] += restored - own
            alive[leaf] = True
            if leaf in self.clauses_with_head:
                self.enable(self.clauses_with_head[leaf])

    def hold(self, nodes: Iterable[int]) -> None:
        """Keep nodes from being removed. Holds add up."""
        blocks = self.blocks
        for node in nodes:
            blocks[node] += 1

    def release(self, nodes: Iterable[int]) -> None:
        """Take one hold off each node."""
        blocks = self.blocks
        for node in nodes:
            blocks[node] -= 1
            if not blocks[node]:
                self.leaves.append(node)

    def disable(self, clauses: Iterable[int]) -> None:
        """Stop clauses, given by index, from blocking their tails."""
        deaths, blocks = self.deaths, self.blocks
        for clause in clauses:
            deaths[clause] += 1
            if deaths[clause] == 1:
                tail = self.tails[clause]
                blocks[tail] -= 1
                if not blocks[tail]:
                    self.leaves.append(tail)

    def enable(self, clauses: Iterable[int]) -> None:
        """Reverse ``disable``."""
        deaths, blocks, tails = self.deaths, self.blocks, self.tails
        for clause in clauses:
            deaths[clause] -= 1
            if not deaths[clause]:
                blocks[tails[clause]] += 1

    def add_clause(self, tail: int, heads: Iterable[int]) -> None:
        """Add a clause over nodes that are still there."""
        for head in heads:
            self.clauses_with_head.setdefault(head, []).append(len(self.tails))
        self.tails.append(tail)
        self.deaths.append(0)
        self.blocks[tail] += 1

    def drop_last_clause(self, heads: Iterable[int]) -> None:
        """Reverse ``add_clause``."""
        for head in heads:
            self.clauses_with_head[head].pop()
        self.deaths.pop()
        self.blocks[self.tails.pop()] -= 1

    def remaining(self) -> list[int]:
        """Return the nodes that are still there."""
        return [node for node in self.nodes if self.alive[node]]

    def sweep(self, holds: Sequence[Sequence[int]], visit: Callable[[int], None]) -> None:
        """Call ``visit(i)`` for each i in turn, peeled as far as ``holds[i]`` alone allows.

        All of ``holds`` must be held on entry, and are again on exit. Halving the list shares
        the peeling: near-linear time in all if neighbours in the list are close in the graph.
        """

        def descend(low: int, high: int) -> None:
            if high - low == 1:
                visit(low)
                return
            middle = (low + high) // 2
            for kept, freed in (((low, middle), (middle, high)), ((middle, high), (low, middle))):
                nodes = [node for hold in holds[freed[0] : freed[1]] for node in hold]
                mark = len(self.removed)
                self.release(nodes)
                self.peel()
                long_run = high - low >= _SMALLEST_RUN_WORTH_COMPACTING
                saved = self._compact(mark) if long_run else ()
                descend(*kept)
                for node, siblings, clauses in saved:
                    self.siblings[node] = siblings
                    self.clauses_with_head[node] = clauses
                self.undo(mark)
                self.hold(nodes)

        self.peel()
        if holds:
            descend(0, len(holds))

    def _compact(self, mark: int) -> list[tuple[int, list[int], list[int]]]:
        """Shorten the lists of hubs that lost most siblings; walking those is quadratic."""
        siblings, alive, deaths = self.siblings, self.alive, self.deaths
        saved = []
        for node in set().union(*[siblings[leaf] for leaf in self.removed[mark:]]):
            if alive[node] and len(siblings[node]) > 2 * self.degree[node] + 8:
                clauses = self.clauses_with_head.get(node, [])
                saved.append((node, siblings[node], clauses))
                siblings[node] = [other for other in siblings[node] if alive[other]]
                self.clauses_with_head[node] = [c for c in clauses if not deaths[c]]
        return saved


def witness_order(graph: Chordal, clauses: Sequence[Dcc]) -> list[int] | None:
    """Algorithm 1: order the nodes so that every clause holds, if that can be done."""
    if not clauses:
        return list(graph.order)
    peeler = Peeler(graph, clauses)
    if not peeler.peel():
        return None
    return [node for node in graph.order if peeler.alive[node]] + peeler.removed[::-1]


def orientation_component(graph: Chordal, clauses: Sequence[Dcc], node: int) -> list[int]:
    """Algorithm 3: what is left when every potential leaf but ``node`` has gone."""
    peeler = Peeler(graph, clauses, [node])
    peeler.peel()
    return peeler.remaining()
