"""Chordal graphs, and a chordless cycle as the proof that a graph is not one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from knowdag.model.pdag import positions


class Chordal:
    """An undirected chordal graph with a reversed perfect elimination ``order``.

    ``earlier`` lists each node's siblings that precede it, in that order; they form a clique.
    """

    def __init__(
        self, siblings: list[list[int]], order: Sequence[int], earlier: list[list[int]]
    ) -> None:
        self.size = len(siblings)
        self.siblings = siblings
        self.order = order
        self.earlier = earlier

    @staticmethod
    def from_earlier(order: Sequence[int], earlier: list[list[int]]) -> Chordal:
        """Build the graph from its order and earlier siblings alone."""
        siblings = [list(row) for row in earlier]
        for node in order:
            for other in earlier[node]:
                siblings[other].append(node)
        return Chordal(siblings, order, earlier)

    def induced(self, nodes: Sequence[int]) -> Chordal:
        """Return the subgraph on ``nodes``, which follow ``order``, renumbered from 0."""
        number = {node: place for place, node in enumerate(nodes)}
        earlier = [[number[a] for a in self.earlier[node] if a in number] for node in nodes]
        return Chordal.from_earlier(range(len(nodes)), earlier)

    def is_clique(self, nodes: Sequence[int]) -> bool:
        """Whether the nodes are all adjacent. They are if the latest is adjacent to the rest."""
        return len(nodes) < 2 or self.near[max(nodes, key=self.position.__getitem__)].issuperset(
            nodes
        )

    @cached_property
    def position(self) -> list[int]:
        """Each node's place in ``order``."""
        return positions(self.order, self.size)

    @cached_property
    def degree(self) -> list[int]:
        """Each node's number of siblings."""
        return list(map(len, self.siblings))

    @cached_property
    def component(self) -> list[int]:
        """Each node's connected component, named by its first node in ``order``."""
        label = list(range(self.size))
        for node in self.order:
            if self.earlier[node]:
                label[node] = label[self.earlier[node][0]]
        return label

    @cached_property
    def members(self) -> dict[int, list[int]]:
        """The nodes of each component. Both follow ``order``."""
        members: dict[int, list[int]] = {}
        component = self.component
        for node in self.order:
            members.setdefault(component[node], []).append(node)
        return members

    @cached_property
    def near(self) -> _ClosedNeighbourhoods:
        """Each node with its siblings, as a set."""
        return _ClosedNeighbourhoods(self.siblings)

    @cached_property
    def open_pairs(self) -> list[int]:
        """For each node, the number of pairs of its siblings that are not adjacent.

        Removing a simplicial v costs its sibling u exactly deg(u) - deg(v) such pairs, so the
        counts are sums along the elimination order. Linear time.
        """
        pairs = [0] * self.size
        degree = list(self.degree)
        for node in reversed(self.order):
            own = degree[node]
            for other in self.earlier[node]:
                pairs[other] += degree[other] - own
                degree[other] -= 1
        return pairs


class _ClosedNeighbourhoods(dict[int, set[int]]):
    """Built on demand: most nodes of a large graph are never asked about."""

    def __init__(self, siblings: list[list[int]]) -> None:
        self._siblings = siblings

    def __missing__(self, node: int) -> set[int]:
        self[node] = near = {node, *self._siblings[node]}
        return near


def maximum_cardinality_search(
    siblings: Sequence[Sequence[int]],
) -> tuple[list[int], list[list[int]]]:
    """Return a visiting order, and each node's earlier siblings in that order. Linear time.

    The graph is chordal exactly if every node's earlier siblings form a clique
    (Tarjan and Yannakakis 1984). Each component is visited in one stretch.
    """
    size = len(siblings)
    earlier: list[list[int]] = [[] for _ in range(size)]
    visited = [False] * size
    buckets: list[list[int]] = [[] for _ in range(max(map(len, siblings), default=0) + 2)]
    buckets[0] = list(range(size - 1, -1, -1))
    order: list[int] = []
    top = 0
    while len(order) < size:
        bucket = buckets[top]
        if not bucket:
            top -= 1
            continue
        node = bucket.pop()
        if visited[node]:
            continue
        visited[node] = True
        order.append(node)
        for other in siblings[node]:
            if not visited[other]:
                seen = earlier[other]
                seen.append(node)
                buckets[len(seen)].append(other)
        top += 1
    return order, earlier


def first_imperfect(order: Sequence[int], earlier: Sequence[Sequence[int]]) -> int | None:
    """Return the first node whose earlier siblings are no clique, if there is one."""
    closed: dict[int, set[int]] = {}
    for node in order:
        seen = earlier[node]
        if len(seen) > 1:
            latest = seen[-1]
            if latest not in closed:
                closed[latest] = {latest, *earlier[latest]}
            if not closed[latest].issuperset(seen):
                return node
    return None


def chordless_cycle(siblings: Sequence[Sequence[int]]) -> list[int]:
    """Return a chordless cycle of four or more nodes, or nothing if the graph is chordal."""
    order, earlier = maximum_cardinality_search(siblings)
    apex = first_imperfect(order, earlier)
    if apex is None:
        return []
    # What came before the apex is chordal, so a cycle runs through the apex and one
    # component of the rest that touches two non-adjacent siblings of it.
    position = {node: place for place, node in enumerate(order[: order.index(apex)])}
    rim = set(earlier[apex])
    unexplored = position.keys() - rim
    for start in position:
        if start not in unexplored:
            continue
        region = _reach(start, siblings, unexplored)
        unexplored.difference_update(region)
        touched = {other for node in region for other in siblings[node] if other in rim}
        if len(touched) > 1:
            latest = max(touched, key=position.__getitem__)
            apart = touched.difference(earlier[latest], [latest])
            if apart:
                node = min(apart)
                came_from = _reach(latest, siblings, {node, *region})
                cycle = [apex, node]
                while cycle[-1] != latest:
                    cycle.append(came_from[cycle[-1]])
                return cycle
    raise AssertionError("an imperfect search order implies a chordless cycle")


def _reach(start: int, siblings: Sequence[Sequence[int]], allowed: set[int]) -> dict[int, int]:
    """Search breadth first, and map each node reached to the one before it."""
    came_from = {start: start}
    queue = [start]
    for node in queue:
        for other in siblings[node]:
            if other in allowed and other not in came_from:
                came_from[other] = node
                queue.append(other)
    return came_from
