# cython: wraparound=False
"""Removing potential leaves (Algorithms 1 and 3), with undo so that many peels share work."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from knowdag.model import deadline
from knowdag.model.chordal import Chordal
from knowdag.model.flat import Ints, Rows, copied, ints, ints_of, listed, longs, rows_of

Dcc = tuple[int, tuple[int, ...]]
"""A reduced direct causal clause: a tail, and its heads in ascending order."""

_SMALLEST_RUN_WORTH_COMPACTING = 16
_STEPS_BETWEEN_CHECKS = 1 << 15


class Peeler:
    """The state of a peel over the components that ``clauses`` and ``held`` nodes lie in.

    ``blocks[v]`` counts what keeps v from being a potential leaf: pairs of non-adjacent
    siblings, live clauses with tail v, and holds. A potential leaf stays one as other nodes
    go, so the order of removal is free, and a full peel is O(nodes + edges + heads).
    The first ``mark`` entries of ``trail`` are the nodes removed so far.

    With ``trunk``, the nodes that are neither mentioned nor above a mentioned one in the
    elimination order are gone from the start, unrecorded: they can go whatever the clauses say.
    """

    def __init__(
        self, graph: Chordal, clauses: Sequence[Dcc], held: Iterable[int] = (), trunk: bool = False
    ) -> None:
        deadline.check()
        self.graph = flat = graph.flat
        self.siblings = flat.siblings
        self.degree = ints(flat.size) if trunk else copied(flat.degree, flat.size)
        self.blocks = longs(flat.size) if trunk else flat.open_pairs()[:]
        self.alive = ints(flat.size, 0 if trunk else 1)
        self.trail, self.mark = ints(flat.size), 0
        self._leaves, self._waiting = ints(flat.size), 0
        self._steps_to_check = _STEPS_BETWEEN_CHECKS
        self._added: dict[int, list[int]] = {}
        self._touched = ints(flat.size)
        self._load(clauses, held)
        self._node_count = self._gather_trunk() if trunk else self._gather_components()
        self._find_leaves()

    def _load(self, clauses: Sequence[Dcc], held: Iterable[int]) -> None:
        for node in held:
            self._block(node)
        self._clause_count = len(clauses)
        self.tails, self.deaths = ints(len(clauses)), ints(len(clauses))
        # A head's row is laid out at its first mention; until then ``start`` counts down its size.
        start, end, total = ints(self.graph.size), ints(self.graph.size), 0
        for _, heads in clauses:
            for node in heads:
                start[node] -= 1
                total += 1
        items, total = ints(total), 0
        for index, (tail, heads) in enumerate(clauses):
            self.tails[index] = tail
            self._block(tail)
            for node in heads:
                if start[node] < 0:
                    end[node] = total
                    total -= start[node]
                    start[node], self.alive[node] = end[node], 1
                items[end[node]] = index
                end[node] += 1
        self._with_head = Rows(start, end, items)

    def _block(self, node: int) -> None:
        self.blocks[node] += 1
        self.alive[node] = self._touched[self.graph.component[node]] = 1

    def _gather_components(self) -> int:
        """Put the nodes to be peeled on ``trail``, for the moment, and return their number."""
        members, count = self.graph.members(), 0
        for first in range(members.size):
            if self._touched[first]:
                for slot in range(members.start[first], members.end[first]):
                    self.trail[count] = members.items[slot]
                    count += 1
        return count

    def _gather_trunk(self) -> int:
        """The same for the trunk, whose degrees and pairs are summed as in ``open_pairs``."""
        earlier, count = self.graph.earlier, 0
        for place in range(earlier.size - 1, -1, -1):
            node = self.graph.order[place]
            if self.alive[node]:
                self.trail[count] = node
                count += 1
                for slot in range(earlier.start[node], earlier.end[node]):
                    self.alive[earlier.items[slot]] = 1
        for place in range(count - 1, -1, -1):
            node = self.trail[place]
            self.degree[node] = own = earlier.end[node] - earlier.start[node]
            for slot in range(earlier.start[node], earlier.end[node]):
                other = earlier.items[slot]
                self.degree[other] += 1
                self.blocks[other] += self.degree[other] - own
        return count

    def _find_leaves(self) -> None:
        for place in range(self._node_count):
            if not self.blocks[self.trail[place]]:
                self.queue(self.trail[place])

    def queue(self, leaf: int) -> None:
        """Note a potential leaf, to be removed before those noted earlier."""
        self._leaves[self._waiting] = leaf
        self._waiting += 1

    def next_leaf(self) -> int:
        """Take a potential leaf off the queue, or return -1 if there is none."""
        if not self._waiting:
            return -1
        self._waiting -= 1
        return self._leaves[self._waiting]

    def peel(self) -> bool:
        """Remove potential leaves while there is one, and say whether every node went."""
        while self._waiting:
            self._waiting -= 1
            self.remove(self._leaves[self._waiting])
        return self.mark == self._node_count

    def remove(self, leaf: int) -> None:
        """Remove one potential leaf, and queue the nodes that this frees."""
        self.alive[leaf] = 0
        self.trail[self.mark] = leaf
        self.mark += 1
        own = self.degree[leaf]
        low, high = self.siblings.start[leaf], self.siblings.end[leaf]
        for slot in range(low, high):
            other = self.siblings.items[slot]
            if self.alive[other]:
                lost = self.degree[other] - own
                self.degree[other] -= 1
                if lost:
                    self.blocks[other] = left = self.blocks[other] - lost
                    if not left:
                        self.queue(other)
        self._steps_to_check -= 1 + high - low
        if self._steps_to_check < 0:
            self._steps_to_check = _STEPS_BETWEEN_CHECKS
            deadline.check()
        low, high = self._with_head.start[leaf], self._with_head.end[leaf]
        if low < high:
            self._kill(self._with_head.items, low, high)
        if self._added and self._added.get(leaf):
            self.disable(self._added[leaf])

    def undo(self, mark: int) -> None:
        """Put back all but the first ``mark`` nodes removed."""
        while self.mark > mark:
            self.mark -= 1
            leaf = self.trail[self.mark]
            own = self.degree[leaf]
            for slot in range(self.siblings.start[leaf], self.siblings.end[leaf]):
                other = self.siblings.items[slot]
                if self.alive[other]:
                    self.degree[other] = restored = self.degree[other] + 1
                    self.blocks[other] += restored - own
            self.alive[leaf] = 1
            low, high = self._with_head.start[leaf], self._with_head.end[leaf]
            if low < high:
                self._revive(self._with_head.items, low, high)
            if self._added and self._added.get(leaf):
                self.enable(self._added[leaf])

    def restart(self, held: Iterable[int]) -> None:
        """After a peel that took every node, put them all back, and hold some."""
        self.undo(0)
        self.hold(held)
        self._find_leaves()

    def hold(self, nodes: Iterable[int]) -> None:
        """Keep nodes from being removed. Holds add up."""
        for node in nodes:
            self.blocks[node] += 1

    def release(self, nodes: Iterable[int]) -> None:
        """Take one hold off each node."""
        for node in nodes:
            self.blocks[node] -= 1
            if not self.blocks[node]:
                self.queue(node)

    def disable(self, clauses: Iterable[int]) -> None:
        """Stop clauses, given by index, from blocking their tails."""
        indices = ints_of(clauses)
        self._kill(indices, 0, len(indices))

    def enable(self, clauses: Iterable[int]) -> None:
        """Reverse ``disable``."""
        indices = ints_of(clauses)
        self._revive(indices, 0, len(indices))

    def _kill(self, clauses: Ints, low: int, high: int) -> None:
        for slot in range(low, high):
            clause = clauses[slot]
            self.deaths[clause] = deaths = self.deaths[clause] + 1
            if deaths == 1:
                tail = self.tails[clause]
                self.blocks[tail] = left = self.blocks[tail] - 1
                if not left:
                    self.queue(tail)

    def _revive(self, clauses: Ints, low: int, high: int) -> None:
        for slot in range(low, high):
            clause = clauses[slot]
            self.deaths[clause] = deaths = self.deaths[clause] - 1
            if not deaths:
                self.blocks[self.tails[clause]] += 1

    def add_clause(self, tail: int, heads: Iterable[int]) -> None:
        """Add a clause over nodes that are still there."""
        index = self._clause_count
        if index == len(self.tails):
            self.tails = copied(self.tails, 2 * index + 8)
            self.deaths = copied(self.deaths, 2 * index + 8)
        for head in heads:
            self._added.setdefault(head, []).append(index)
        self.tails[index], self.deaths[index] = tail, 0
        self.blocks[tail] += 1
        self._clause_count += 1

    def drop_last_clause(self, heads: Iterable[int]) -> None:
        """Reverse ``add_clause``."""
        for head in heads:
            self._added[head].pop()
        self._clause_count -= 1
        self.blocks[self.tails[self._clause_count]] -= 1

    @property
    def removed(self) -> list[int]:
        """A copy of the nodes removed so far, in order. ``mark`` is their number."""
        return listed(self.trail[: self.mark])

    def has(self, node: int) -> bool:
        """Whether a node is still there."""
        return self.alive[node] != 0

    def remaining(self) -> list[int]:
        """Return the nodes that are still there."""
        members, nodes = self.graph.members(), []
        for slot in range(members.size):
            node = members.items[slot]
            if self.alive[node] and self._touched[self.graph.component[node]]:
                nodes.append(node)
        return nodes

    def live_clauses(self) -> list[int]:
        """Return the indices of the clauses that still block their tails."""
        return [clause for clause in range(self._clause_count) if not self.deaths[clause]]

    def remaining_siblings(self, node: int) -> list[int]:
        """Return a node's siblings that are still there."""
        nodes = []
        for slot in range(self.siblings.start[node], self.siblings.end[node]):
            if self.alive[self.siblings.items[slot]]:
                nodes.append(self.siblings.items[slot])
        return nodes

    def sweep(self, holds: Sequence[Sequence[int]], visit: Callable[[int], None]) -> None:
        """Call ``visit(i)`` for each i in turn, peeled as far as ``holds[i]`` alone allows.

        All of ``holds`` must be held on entry, and are again on exit. Halving the list shares
        the peeling: near-linear time in all if neighbours in the list are close in the graph.
        """
        self.peel()
        if len(holds) >= _SMALLEST_RUN_WORTH_COMPACTING and self.siblings is self.graph.siblings:
            rows = self.siblings  # Compacting shuffles the rows, so it needs a copy of them.
            items = copied(rows.items, len(rows.items))
            self.siblings = Rows(rows.start, copied(rows.end, rows.size), items)
        if holds:
            self._descend(rows_of(holds), 0, len(holds), visit)

    def _descend(self, holds: Rows, low: int, high: int, visit: Callable[[int], None]) -> None:
        """Visit the turns from ``low`` to ``high``. This nests log2(turns) deep."""
        if high - low == 1:
            if low & 63 == 63:
                deadline.check()
            visit(low)
            return
        middle = low + ((high - low) >> 1)
        for second in range(2):
            first, last = (low, middle) if second else (middle, high)
            mark = self.mark
            for slot in range(holds.start[first], holds.end[last - 1]):
                node = holds.items[slot]
                self.blocks[node] -= 1
                if not self.blocks[node]:
                    self.queue(node)
            self.peel()
            saved = self._compact(mark) if high - low >= _SMALLEST_RUN_WORTH_COMPACTING else ()
            self._descend(holds, middle if second else low, high if second else middle, visit)
            for node, siblings_end, clauses_end in saved:
                self.siblings.end[node], self._with_head.end[node] = siblings_end, clauses_end
            self.undo(mark)
            for slot in range(holds.start[first], holds.end[last - 1]):
                self.blocks[holds.items[slot]] += 1

    def _compact(self, mark: int) -> Sequence[tuple[int, int, int]]:
        """Shorten the rows of hubs that lost most siblings; walking those is quadratic."""
        rows, clauses, saved = self.siblings, self._with_head, []
        for step in range(mark, self.mark):
            leaf = self.trail[step]
            for slot in range(rows.start[leaf], rows.end[leaf]):
                node = rows.items[slot]
                if (
                    self.alive[node]
                    and rows.end[node] - rows.start[node] > 2 * self.degree[node] + 8
                ):
                    saved.append((node, rows.end[node], clauses.end[node]))
                    rows.keep(node, self.alive, True)
                    clauses.keep(node, self.deaths, False)
        return saved


def is_consistent(graph: Chordal, clauses: Sequence[Dcc]) -> bool:
    """Algorithm 1: whether some DAG satisfies every clause."""
    return not clauses or Peeler(graph, clauses, trunk=True).peel()


def witness_order(graph: Chordal, clauses: Sequence[Dcc]) -> list[int] | None:
    """Order the nodes so that every clause holds, if that can be done."""
    if not clauses:
        return listed(graph.flat.order)
    peeler = Peeler(graph, clauses)
    if not peeler.peel():
        return None
    order = []
    for place in range(peeler.graph.size):
        if peeler.alive[peeler.graph.order[place]]:
            order.append(peeler.graph.order[place])
    return order + peeler.removed[::-1]


def orientation_component(graph: Chordal, clauses: Sequence[Dcc], node: int) -> list[int]:
    """Algorithm 3: what is left when every potential leaf but ``node`` has gone."""
    peeler = Peeler(graph, clauses, [node])
    peeler.peel()
    return peeler.remaining()
