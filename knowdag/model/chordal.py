"""Chordal graphs, and a chordless cycle as the proof that a graph is not one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from knowdag.model.caching import cached_property
from knowdag.model.elimination import (
    FlatChordal,
    from_earlier,
    maximum_cardinality_search,
)
from knowdag.model.flat import Rows, ints_of, listed, rows_of
from knowdag.model.search import Lists, search, way_back


class Chordal:
    """An undirected chordal graph: ``flat`` for compiled loops, and lists built on demand."""

    def __init__(self, flat: FlatChordal) -> None:
        self.flat = flat
        self.size = flat.size

    @staticmethod
    def from_earlier(order: Sequence[int], earlier: Sequence[Sequence[int]]) -> Chordal:
        """Build the graph from its order and earlier siblings alone."""
        return Chordal(from_earlier(ints_of(order), rows_of(earlier)))

    def induced(self, nodes: Sequence[int]) -> Chordal:
        """Return the subgraph on ``nodes``, which follow ``order``, renumbered from 0."""
        return Chordal(self.flat.induced(ints_of(nodes)))

    def is_clique(self, nodes: Sequence[int]) -> bool:
        """Whether the nodes are all adjacent."""
        return self.flat.is_clique(list(nodes))

    @cached_property
    def order(self) -> list[int]:
        """A perfect elimination order, reversed."""
        return listed(self.flat.order)

    @cached_property
    def position(self) -> list[int]:
        """Each node's place in ``order``."""
        return listed(self.flat.position)

    @cached_property
    def siblings(self) -> list[list[int]]:
        """Each node's neighbours."""
        return self.flat.siblings.lists()

    @cached_property
    def earlier(self) -> list[list[int]]:
        """Each node's siblings that precede it in ``order``, in that order. They form a clique."""
        return self.flat.earlier.lists()

    @cached_property
    def degree(self) -> list[int]:
        """Each node's number of siblings."""
        return listed(self.flat.degree)

    @cached_property
    def component(self) -> list[int]:
        """Each node's connected component, named by its first node in ``order``."""
        return listed(self.flat.component)

    @cached_property
    def members(self) -> dict[int, list[int]]:
        """The nodes of each component. Both follow ``order``."""
        rows = self.flat.members().lists()
        return {first: rows[first] for first in self.order if rows[first]}

    @cached_property
    def near(self) -> _ClosedNeighbourhoods:
        """Each node with its siblings, as a set."""
        return _ClosedNeighbourhoods(self.flat.siblings)


class _ClosedNeighbourhoods(dict[int, set[int]]):
    """Built on demand: most nodes of a large graph are never asked about."""

    def __init__(self, siblings: Rows) -> None:
        self._siblings = siblings

    def __missing__(self, node: int) -> set[int]:
        self[node] = near = {node, *self._siblings.row(node)}
        return near


def chordless_cycle(siblings: Sequence[Sequence[int]]) -> list[int]:
    """Return a chordless cycle of four or more nodes, or nothing if the graph is chordal."""
    visits, rows, apex = maximum_cardinality_search(rows_of(siblings))
    if apex < 0:
        return []
    order, earlier = listed(visits), rows.lists()
    # What came before the apex is chordal, so a cycle runs through the apex and one
    # component of the rest that touches two non-adjacent siblings of it.
    position = {node: place for place, node in enumerate(order[: order.index(apex)])}
    rim = position.keys() & siblings[apex]
    unexplored = position.keys() - rim
    for start in position:
        if start not in unexplored:
            continue
        region = search([start], _within(siblings, unexplored))
        unexplored.difference_update(region)
        touched = {other for node in region for other in siblings[node] if other in rim}
        if len(touched) > 1:
            latest = max(touched, key=position.__getitem__)
            apart = touched.difference(earlier[latest], [latest])
            if apart:
                node = min(apart)
                came_from = search([latest], _within(siblings, {node, *region}))
                return [apex, *way_back(came_from, node)]
    raise AssertionError("an imperfect search order implies a chordless cycle")


def _within(siblings: Lists, allowed: set[int]) -> Callable[[int], Iterable[int]]:
    return lambda node: filter(allowed.__contains__, siblings[node])
