"""The parent sets that a node can have: the local rule of bgk-IDA."""

from __future__ import annotations

from collections.abc import Iterator

from knowdag.model import deadline
from knowdag.polytime.decomposition import Decomposition
from knowdag.polytime.peeling import Peeler

Clique = tuple[int, ...]
_FEWEST_SETS_IN_A_SWEEP = 512


class Neighbourhood:
    """A node with its neighbours in its B-component: all that bears on its parents."""

    def __init__(self, decomposition: Decomposition, x: int) -> None:
        blocks = decomposition.blocks
        self._nodes = sorted(blocks.near[x], key=blocks.position.__getitem__)
        number = {node: place for place, node in enumerate(self._nodes)}
        self._graph = blocks.induced(self._nodes)
        self._clauses = [
            (number[tail], tuple(number[head] for head in heads))
            for tail, heads in decomposition.block_clauses
            if tail in number and all(head in number for head in heads)
        ]
        self._centre = number[x]
        forced = decomposition.parents.get(x, [])
        self._forced = [number[parent] for parent in forced if parent in number]
        self._outside = [parent for parent in forced if parent not in number]

    def parent_sets(self) -> Iterator[list[int]]:
        """Yield each set of x's CPDAG siblings that are its parents in some DAG, smallest first.

        A set is possible exactly if, with it and x held, all of x's other siblings peel off and
        x becomes a potential leaf. Each possible set but the forced one is a possible set plus
        one node, so they are grown, with polynomial work for each.
        """
        level = [tuple(sorted([self._centre, *self._forced]))]
        yield self._parents(level[0])
        while level:
            smaller, level = level, []
            for batch in self._grown(smaller):
                possible = self._possible(batch)
                level += possible
                yield from map(self._parents, possible)

    def free_siblings(self) -> list[int]:
        """Return siblings that x's DAGs put in every order with x; not always the most there are.

        Potential leaves in one clique can go in any order. So with k of them beside x, there are
        at least 2^k parent sets. Quadratic in the size of the largest clique.
        """
        graph, centre = self._graph, self._centre
        last = max(range(graph.size), key=lambda node: len(graph.earlier[node]))
        clique = [last, *graph.earlier[last]]
        constrained = {node for tail, heads in self._clauses for node in (tail, *heads)}
        others = sorted(set(clique) - {centre}, key=lambda node: (node not in constrained, node))
        peeler = Peeler(graph, self._clauses, [centre, *others])
        best: list[int] = []
        while True:
            deadline.check()
            peeler.peel()
            leaves = [node for node in others if peeler.blocks[node] == 1]
            if peeler.blocks[centre] == 1 and len(leaves) > len(best):
                best = leaves
            if not leaves or len(best) >= len(others) - 1:
                return [self._nodes[node] for node in best]
            others.remove(leaves[0])
            peeler.release(leaves[:1])

    def _parents(self, clique: Clique) -> list[int]:
        return self._outside + [self._nodes[node] for node in clique if node != self._centre]

    def _grown(self, level: list[Clique]) -> Iterator[list[Clique]]:
        """Yield the cliques with one more node, in batches that are each worth a sweep."""
        near = self._graph.near
        seen: set[Clique] = set()
        batch: list[Clique] = []
        for clique in level:
            deadline.check()
            common = set.intersection(*sorted((near[node] for node in clique), key=len))
            grown = {tuple(sorted([*clique, other])) for other in common.difference(clique)} - seen
            seen |= grown
            batch += grown
            if batch and (
                len(batch) >= max(_FEWEST_SETS_IN_A_SWEEP, self._graph.size) or clique is level[-1]
            ):
                yield sorted(batch, key=lambda members: members[::-1])
                batch = []

    def _possible(self, holds: list[Clique]) -> list[Clique]:
        peeler = Peeler(self._graph, self._clauses, [node for hold in holds for node in hold])
        found, x = [], self._centre

        def visit(turn: int) -> None:
            deadline.check()
            if peeler.degree[x] == len(holds[turn]) - 1 and peeler.blocks[x] == 1:
                found.append(holds[turn])

        peeler.sweep(holds, visit)
        return found
