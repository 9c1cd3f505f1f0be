# cython: wraparound=False
"""Chordal graphs on flat arrays, and the search that recognises them."""

from __future__ import annotations

from math import isqrt

from knowdag.model import deadline
from knowdag.model.flat import (
    Ints,
    Rows,
    copied,
    empty_rows,
    grouped,
    ints,
    inverse,
    longs,
    side_by_side,
)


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
        for node in range(self.size):
            self.degree[node] = self.siblings.end[node] - self.siblings.start[node]
        for place in range(self.size):
            node = self.order[place]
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


def maximum_cardinality_search(siblings: Rows) -> tuple[Ints, Rows, int]:
    """Return a visiting order, each node's earlier siblings in that order, and -1. Linear time.

    The graph is chordal exactly if every node's earlier siblings form a clique (Tarjan and
    Yannakakis 1984). The search stops at a node where they do not, and returns that for the -1.
    Each component is visited in one stretch. Ties go to the node that gained an earlier sibling
    last, then to the smallest: the DAGs' numbers rest on this. The rows must leave no gaps.
    """
    size, items = siblings.size, siblings.items
    order, bounds, room = ints(size), ints(size + 1), ints(len(items) // 2)
    # The waiting nodes with k > 0 visited siblings form a doubly linked list, headed by entry
    # size + k and ended by entry size. A clique of k + 1 nodes takes k (k + 1) items.
    # ``state`` is that k, and -1 - place once visited; ``following`` then holds a stamp.
    state, following, preceding, start = side_by_side(size + isqrt(len(items)) + 3, 4)
    for node in range(size):
        start[node] = siblings.start[node]
    for head in range(size, len(start)):
        start[head], following[head] = len(items), size
    top = smallest = free = 0
    imperfect = -1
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
            while state[smallest] < 0:
                smallest += 1
            node = smallest
        order[place], state[node], following[node] = node, -1 - place, node
        least = 0
        for slot in range(start[node], start[node + 1]):
            other = items[slot]
            count = state[other]
            if count < 0:
                room[free], following[other] = other, node
                free += 1
                if count < least:
                    least = count
                continue
            if count:
                before, after = preceding[other], following[other]
                following[before] = after
                preceding[after] = before
            state[other] = count + 1
            head = size + count + 1
            following[other] = after = following[head]
            following[head] = preceding[after] = other
            preceding[other] = head
            state[size] = items[start[other]]  # Unused: it brings the row into the cache early.
        bounds[place + 1] = free
        if top > 1:
            # They are a clique if all but the latest are in the latest's row, which is in order.
            latest, filled = order[-1 - least], bounds[place]
            low, high = bounds[-1 - least], bounds[-least]
            if high - low > 32 * top:  # Scanning so long a row would not take linear time.
                filled = _pick_by_bisection(room, filled, free, low, high, state)
            else:
                for slot in range(low, high):
                    if following[room[slot]] == node:
                        room[filled] = room[slot]
                        filled += 1
            room[filled] = latest
            if filled < free - 1:
                imperfect = node
                break
        top += 1
    earlier = Rows(ints(size), ints(size), room)
    for place in range(size):
        node = order[place]
        earlier.start[node], earlier.end[node] = bounds[place], bounds[place + 1]
        if node == imperfect:
            break
    return order, earlier, imperfect


def _pick_by_bisection(room: Ints, first: int, end: int, low: int, high: int, state: Ints) -> int:
    """Keep the nodes from ``first`` on that the row at ``low`` has too, in order; say how far."""
    found = []
    for slot in range(first, end):
        left, right = low, high - 1
        while left < right:
            middle = left + ((right - left) >> 1)
            if state[room[middle]] > state[room[slot]]:
                left = middle + 1
            else:
                right = middle
        if room[left] == room[slot]:
            found.append(left)
    for slot in sorted(found):
        room[first] = room[slot]
        first += 1
    return first
