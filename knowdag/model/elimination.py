# cython: wraparound=False
"""Chordal graphs on flat arrays, and the search that recognises them."""

from __future__ import annotations

from knowdag.model import deadline
from knowdag.model.flat import Ints, Rows, copied, empty_rows, grouped, ints, inverse, longs


class FlatChordal:
    """An undirected graph with a reversed perfect elimination ``order``.

    ``earlier`` has each node's siblings that precede it, in that order; they form a clique.
    Every edge lies once in ``earlier.items``, at its *slot*. ``component`` names each node's
    connected component by its first node.
    """

    def __init__(self, siblings: Rows, order: Ints, earlier: Rows) -> None:
        self.size = siblings.size
        self.siblings = siblings
        self.order = order
        self.earlier = earlier
        self.position = inverse(self.order, self.size)
        self._members: Rows | None = None
        self._open_pairs: Ints | None = None
        self._measure()

    def _measure(self) -> None:
        self.component = ints(self.size)
        self.degree = ints(self.size)
        for place in range(self.size):
            node = self.order[place]
            self.degree[node] = self.siblings.end[node] - self.siblings.start[node]
            first = self.earlier.start[node]
            if first < self.earlier.end[node]:
                self.component[node] = self.component[self.earlier.items[first]]
            else:
                self.component[node] = node

    def members(self) -> Rows:
        """Return each component's nodes, in order, as the row of its first node."""
        if self._members is None:
            labels = ints(self.size)
            for place in range(self.size):
                labels[place] = self.component[self.order[place]]
            self._members = grouped(self.size, labels, self.order)
        return self._members

    def open_pairs(self) -> Ints:
        """Return, for each node, the number of pairs of its siblings that are not adjacent.

        Removing a simplicial v costs its sibling u exactly deg(u) - deg(v) such pairs, so the
        counts are sums along the elimination order. Linear time.
        """
        if self._open_pairs is None:
            deadline.check()
            result = pairs = longs(self.size)
            degree = copied(self.degree, self.size)
            start, end, items = self.earlier.start, self.earlier.end, self.earlier.items
            for place in range(self.size - 1, -1, -1):
                node = self.order[place]
                own = degree[node]
                for slot in range(start[node], end[node]):
                    other = items[slot]
                    pairs[other] += degree[other] - own
                    degree[other] -= 1
            self._open_pairs = result
        return self._open_pairs

    def search(self, rows: Rows, node: int, other: int) -> int:
        """Find ``other`` in a node's row, which follows ``order``, or return -1."""
        low, high, wanted = rows.start[node], rows.end[node], self.position[other]
        while low < high:
            middle = low + ((high - low) >> 1)
            found = self.position[rows.items[middle]]
            if found == wanted:
                return middle
            if found < wanted:
                low = middle + 1
            else:
                high = middle
        return -1

    def slot(self, a: int, b: int) -> int:
        """Return the slot of the edge between two nodes, or -1 if there is none."""
        if self.position[a] < self.position[b]:
            return self.search(self.earlier, b, a)
        return self.search(self.earlier, a, b)

    def adjacent(self, a: int, b: int) -> bool:
        """Whether two nodes are siblings."""
        return self.slot(a, b) >= 0

    def is_clique(self, nodes: list[int]) -> bool:
        """Whether the nodes are all adjacent. They are if the latest is adjacent to the rest."""
        latest = -1
        for node in nodes:
            if latest < 0 or self.position[node] > self.position[latest]:
                latest = node
        for node in nodes:
            if node != latest and self.search(self.earlier, latest, node) < 0:
                return False
        return True

    def induced(self, nodes: Ints) -> FlatChordal:
        """Return the subgraph on ``nodes``, renumbered from 0. Siblings must follow ``order``."""
        start, end, items = self.earlier.start, self.earlier.end, self.earlier.items
        number, lengths, order = ints(self.size, -1), ints(len(nodes)), ints(len(nodes))
        for place in range(len(nodes)):
            node = nodes[place]
            number[node] = order[place] = place
            lengths[place] = end[node] - start[node]
        earlier = empty_rows(lengths)
        for place in range(len(nodes)):
            node = nodes[place]
            for slot in range(start[node], end[node]):
                other = number[items[slot]]
                if other >= 0:
                    earlier.append(place, other)
        return from_earlier(order, earlier)


def from_earlier(order: Ints, earlier: Rows) -> FlatChordal:
    """Build a graph from its order and earlier siblings alone. Later siblings follow those."""
    deadline.check()
    start, end, items = earlier.start, earlier.end, earlier.items
    degree = ints(earlier.size)
    for node in range(earlier.size):
        degree[node] += end[node] - start[node]
        for slot in range(start[node], end[node]):
            degree[items[slot]] += 1
    siblings = empty_rows(degree)
    filled, room = siblings.end, siblings.items
    for place in range(earlier.size):
        node = order[place]
        shift = filled[node] - start[node]
        filled[node] += end[node] - start[node]
        for slot in range(start[node], end[node]):
            room[slot + shift] = other = items[slot]
            room[filled[other]] = node
            filled[other] += 1
    return FlatChordal(siblings, order, earlier)


def maximum_cardinality_search(siblings: Rows) -> tuple[Ints, Rows]:
    """Return a visiting order, and each node's earlier siblings in that order. Linear time.

    The graph is chordal exactly if every node's earlier siblings form a clique
    (Tarjan and Yannakakis 1984). Each component is visited in one stretch. Ties go to the node
    that gained an earlier sibling last, then to the smallest: the DAGs' numbers rest on this.
    """
    size = siblings.size
    start, end, items = siblings.start, siblings.end, siblings.items
    earlier = Rows(start, copied(start, size), ints(len(items)))
    filled, room = earlier.end, earlier.items
    order, visited = ints(size), ints(size)
    # The nodes with k > 0 earlier siblings form a doubly linked list, headed by entry size + k.
    # Entry size ends every list.
    following, preceding = ints(2 * size + 2, size), ints(2 * size + 2)
    top = smallest = 0
    for place in range(size):
        if place & 4095 == 4095:
            deadline.check()
        while top and following[size + top] == size:
            top -= 1
        if top:
            node = following[size + top]
            following[size + top] = after = following[node]
            preceding[after] = size + top
        else:
            while visited[smallest]:
                smallest += 1
            node = smallest
        visited[node] = 1
        order[place] = node
        for slot in range(start[node], end[node]):
            other = items[slot]
            if not visited[other]:
                free = filled[other]
                room[free] = node
                filled[other] = free + 1
                count = free - start[other]
                if count:
                    before, after = preceding[other], following[other]
                    following[before] = after
                    preceding[after] = before
                head = size + count + 1
                following[other] = after = following[head]
                following[head] = preceding[after] = other
                preceding[other] = head
        top += 1
    return order, earlier


def first_imperfect(order: Ints, earlier: Rows) -> int:
    """Return the first node whose earlier siblings are no clique, or -1. Linear time.

    They are one if all but the latest are earlier siblings of the latest.
    """
    deadline.check()
    size = earlier.size
    start, end, items = earlier.start, earlier.end, earlier.items
    # The places of the nodes with the same latest sibling are chained, to be tested together.
    chain, following = ints(size, -1), ints(size)
    for place in range(size):
        node = order[place]
        if end[node] - start[node] > 1:
            latest = items[end[node] - 1]
            following[place] = chain[latest]
            chain[latest] = place
    precedes = ints(size, -1)
    first = size
    for latest in range(size):
        place = chain[latest]
        if place < 0:
            continue
        for slot in range(start[latest], end[latest]):
            precedes[items[slot]] = latest
        while place >= 0:
            node = order[place]
            for slot in range(start[node], end[node] - 1):
                if precedes[items[slot]] != latest:
                    first = min(first, place)
            place = following[place]
    return order[first] if first < size else -1
