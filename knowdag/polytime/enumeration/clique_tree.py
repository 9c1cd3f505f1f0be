# cython: wraparound=False
"""The clique trees of a chordal graph, on flat arrays."""

from __future__ import annotations

from knowdag.model import deadline
from knowdag.model.flat import Ints, Rows, grouped, ints, longs

_LOW_BITS = (1 << 62) - 1
_WORK_PER_CHECK = 4096


class CliqueTree:
    """A clique tree for each component, in time linear in the graph.

    Parents precede children, and a root has a separator of ``width`` 0. Edge 2c leads down into
    clique c, and edge 2c + 1 up out of it. A clique lists its nodes oldest first, so its separator
    and its other banned prefixes (``next_banned``, and so on) are prefixes of that list.

    The nodes are coloured so that those of a clique differ. A separator is then a short mask of
    colours, which is enough to compare it with any other that lies in one clique with it.
    """

    def __init__(self, order: Ints, earlier: Rows) -> None:
        self.earlier = earlier
        self.size = self.work = 0
        self.colour = [0] * len(order)
        self.separator: list[int] = []
        self.newest, self.width, self.kind = ints(len(order)), ints(len(order)), ints(len(order))
        self.root = ints(len(order))
        self.target = ints(2 * len(order))
        self._low = longs(len(order))
        self._low_is_all = True
        self._grow(order)
        self._link()

    def _grow(self, order: Ints) -> None:
        """``kind`` is the first clique with the same separator."""
        earlier, colour = self.earlier, self.colour
        home = ints(len(order))
        colours: list[int] = []
        # Cliques with one separator form a chain: as a star they would cost quadratic time.
        last_with: dict[int, int] = {}
        for place in range(len(order)):
            node = order[place]
            start, end = earlier.start[node], earlier.end[node]
            clique = home[earlier.items[end - 1]] if end > start else self.size
            if end == start or end - start < self.length(clique):
                mask = 0
                for slot in range(start, end):
                    mask |= colour[earlier.items[slot]]
                twin = -1
                if end > start:
                    key = mask << 32 | earlier.items[end - 1]
                    twin = last_with.get(key, -1)
                    last_with[key] = self.size
                clique = self._add(mask, end - start, clique, twin)
                colours.append(mask)
            mask = colours[clique]
            colour[node] = bit = (mask + 1) & ~mask
            colours[clique] = mask | bit
            self.newest[clique], home[node] = node, clique
            self.tick(1 + end - start)

    def _add(self, separator: int, width: int, parent: int, twin: int) -> int:
        clique = self.size
        self.size += 1
        self.target[2 * clique] = clique
        self.target[2 * clique + 1] = parent if twin < 0 else twin
        self.kind[clique] = clique if twin < 0 else self.kind[twin]
        self.root[clique] = self.root[parent] if width else clique
        self.width[clique] = width
        self.separator.append(separator)
        if separator > _LOW_BITS:
            self._low_is_all = False
            separator &= _LOW_BITS
        self._low[clique] = separator
        return clique

    def _link(self) -> None:
        sources, edges, links = ints(2 * self.size), ints(2 * self.size), 0
        self.next_banned = ints(self.size)
        for clique in range(self.size):
            if self.width[clique]:
                above = self.target[2 * clique + 1]
                sources[links], edges[links] = above, 2 * clique
                sources[links + 1], edges[links + 1] = clique, 2 * clique + 1
                links += 2
                while not self.is_inside(above, clique):
                    above = self.next_banned[above]
                self.next_banned[clique] = above
        self.edges_from = grouped(self.size, sources[:links], edges[:links])

    def is_inside(self, small: int, large: int) -> bool:
        """Whether one clique's separator is a proper subset of another's, both in some clique."""
        return (
            self.width[small] < self.width[large]
            and not self._low[small] & ~self._low[large]
            and (self._low_is_all or not self.separator[small] & ~self.separator[large])
        )

    def length(self, clique: int) -> int:
        """Count a clique's nodes."""
        node = self.newest[clique]
        return self.earlier.end[node] - self.earlier.start[node] + 1

    def nodes(self, clique: int) -> list[int]:
        """List a clique's nodes, oldest first."""
        nodes = self.earlier.row(self.newest[clique])
        nodes.append(self.newest[clique])
        return nodes

    def tick(self, work: int) -> None:
        """Ask the deadline now and then."""
        self.work += work
        if self.work > _WORK_PER_CHECK:
            self.work = 0
            deadline.check()
