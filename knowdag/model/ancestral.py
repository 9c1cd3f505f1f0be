"""What makes a graph a MAG. Circles count as no mark at all."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

from knowdag.model import deadline
from knowdag.model.mixed import ARROW, TAIL, Marks, Mixed
from knowdag.model.pdag import Edge, Pdag, directed_cycle, topological_order
from knowdag.model.search import Lists, search, way_back
from knowdag.model.separation import Dag, dag_with

_BITS_PER_SWEEP = 4096


class Flaw(NamedTuple):
    """Why a graph is no MAG of some class.

    ``path`` is a cycle, without its last step; an inducing path; or a path whose last node but
    one is a collider that is new. ``support`` are the directed paths that make a path inducing.
    """

    kind: Literal["directed cycle", "almost directed cycle", "inducing path", "new collider"]
    path: list[int]
    support: tuple[list[int], ...] = ()


class Districts:
    """Ancestry among the nodes of some districts (components of ``<->``), as bit sets."""

    def __init__(
        self, districts: Lists, order: Sequence[int], parents: Lists, spouses: Lists
    ) -> None:
        self.nodes = [node for district in districts for node in district]
        self._districts, self._order = districts, order
        self._parents, self._spouses = parents, spouses
        self._bit = {node: 1 << place for place, node in enumerate(self.nodes)}
        self._above = self._inherited(self._bit)

    def is_ancestor(self, a: int, b: int) -> bool:
        """Whether a, which is of these districts, is b or an ancestor of b."""
        return bool(self._above[b] & self._bit[a])

    def inducing_paths(self) -> Iterator[list[int]]:
        """Yield a path of ``<->`` within the ancestors of its ends, for each pair that has one.

        Pairs of spouses, and pairs of which one is an ancestor of the other, are left out.
        """
        districts = [district for district in self._districts if len(district) > 2]
        if not districts:
            return
        bit, spouses = self._bit, self._spouses
        beside = {node: sum(bit[other] for other in spouses[node]) for node in self.nodes}
        beside_above, below = self._inherited(beside), self._below()
        # Each end needs a spouse among the ancestors of the two, which few pairs have.
        bowed = sum(bit[node] for node in self.nodes if beside[node] & self._above[node])
        for district in districts:
            later = sum(bit[node] for node in district)
            for x in district:
                deadline.check()
                later ^= bit[x]
                below_spouses = -1 if bowed & bit[x] else 0
                for spouse in spouses[x]:
                    below_spouses |= below[spouse]
                ends = later & below_spouses & (beside_above[x] | bowed)
                ends &= ~(beside[x] | below[x] | self._above[x])
                while ends:
                    y = self.nodes[ends.bit_length() - 1]
                    ends ^= bit[y]
                    if path := self._path(x, y):
                        yield path

    def _path(self, x: int, y: int) -> list[int]:
        deadline.check()
        allowed, before, queue = self._above[x] | self._above[y], {y: y}, [y]
        for node in queue:
            for other in self._spouses[node]:
                if other not in before and allowed & self._bit[other]:
                    before[other] = node
                    if other == x:
                        return way_back(before, x)
                    queue.append(other)
        return []

    def _inherited(self, own: dict[int, int]) -> list[int]:
        deadline.check()
        bits = [0] * len(self._parents)
        for node in self._order:
            found = own.get(node, 0)
            for parent in self._parents[node]:
                found |= bits[parent]
            bits[node] = found
        return bits

    def _below(self) -> list[int]:
        bits = [self._bit.get(node, 0) for node in range(len(self._parents))]
        for node in reversed(self._order):
            if found := bits[node]:
                for parent in self._parents[node]:
                    bits[parent] |= found
        return bits


def districts_of(order: Sequence[int], parents: Lists, spouses: Lists) -> Iterator[Districts]:
    """Take the districts a few thousand nodes at a time, which bounds the memory."""
    seen: set[int] = set()
    batch: list[list[int]] = []
    taken = 0
    for node, row in enumerate(spouses):
        if row and node not in seen:
            batch.append(list(search([node], spouses)))
            seen.update(batch[-1])
            if len(seen) - taken >= _BITS_PER_SWEEP:
                yield Districts(batch, order, parents, spouses)
                batch, taken = [], len(seen)
    if batch:
        yield Districts(batch, order, parents, spouses)


def flaws(graph: Mixed) -> Iterator[Flaw]:
    """Yield what keeps the marks from being ancestral and maximal; nothing for a MAG.

    Polynomial time, and about linear where districts are small. In an ancestral graph both ends
    of an inducing path are ``<->`` (Richardson and Spirtes 2002).
    """
    deadline.check()
    parents = graph.parents()
    order = topological_order(parents)[::-1]
    if len(order) < graph.size:
        arcs = [(parent, node) for node, row in enumerate(parents) for parent in row]
        yield Flaw("directed cycle", directed_cycle(Pdag(graph.size, arcs, ())))
        return
    spouses = graph.spouses()
    for districts in districts_of(order, parents, spouses):
        for a in districts.nodes:
            for b in spouses[a]:
                if districts.is_ancestor(a, b):
                    deadline.check()
                    yield Flaw("almost directed cycle", way_back(search([b], parents), a))
        for path in districts.inducing_paths():
            if path[0] not in graph.marks[path[-1]]:
                above = search([path[0], path[-1]], parents)
                yield Flaw("inducing path", path, tuple(way_back(above, q) for q in path[1:-1]))


def discriminating_path(marks: Marks, b: int, y: int) -> list[int]:
    """Return a path x ... b y with x not adjacent to y, on which the rest collide and point to y.

    That is an unshielded triple with an arrowhead at b, or a discriminating path for b. Where
    b -> y, it is what makes the edge visible. Linear time.
    """
    at_y, before, queue = marks[y], {b: b}, [b]
    for node in queue:
        for other, mark in marks[node].items():
            if other in before or other == y:
                continue
            if other not in at_y:
                if marks[other][node] == ARROW:
                    return [other, *way_back(before, node), y]
                continue
            # The mark at b itself is what the path decides, so it may still be a circle.
            fits = marks[other][node] != TAIL if node == b else marks[other][node] == ARROW
            if fits and mark == ARROW and at_y[other] == TAIL:
                before[other] = node
                queue.append(other)
    return []


def new_colliders(graph: Mixed, shown: Mixed) -> Iterator[Flaw]:
    """Yield each collider, unshielded or discriminated, that needs a circle of ``shown``."""
    marks = graph.marks
    for b, y in shown.circles:
        if marks[y][b] == ARROW:
            deadline.check()
            if path := discriminating_path(marks, b, y):
                yield Flaw("new collider", path)


def canonical_dag(mag: Mixed, without: Collection[Edge] = ()) -> Dag:
    """Give each ``<->`` a hidden parent, numbered after the MAG's nodes. Separations stay."""
    arcs, size = [], mag.size
    for a, symbol, b in mag.edges():
        if symbol == "<->":
            arcs += [(size, a), (size, b)]
            size += 1
        elif (a, b) not in without:
            arcs.append((a, b))
    return dag_with(size, arcs)
