"""Critical sets: the neighbours through which one node can be an ancestor of another."""

from __future__ import annotations

from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.elimination import FlatChordal
from knowdag.model.essential import Essential
from knowdag.model.flat import ints

_TARGETS_PER_TABLE = 4096


def critical_set(graph: Essential, x: int, y: int) -> list[int]:
    """The paper's definition: x's neighbours on chordless, possibly directed paths to y.

    Linear time: walk back from y, and stop at the neighbours of x.
    """
    first_steps = {*graph.siblings[x], *graph.children[x]}
    seen = {x, y}
    queue = [y]
    for node in queue:
        if node not in first_steps:
            for other in (*graph.parents[node], *graph.siblings[node]):
                if other not in seen:
                    seen.add(other)
                    queue.append(other)
    return sorted(first_steps & seen)


class _EliminationTree:
    """In this tree a node's parent is its latest earlier sibling.

    A connected set of nodes has one earliest node, its *top*, and lies in that node's subtree.
    Each subtree has a range in preorder, and each node a skew-binary jump pointer (Myers 1983).
    """

    def __init__(self, graph: FlatChordal) -> None:
        self.graph = graph
        self.earlier = graph.earlier
        self.start, self.end, self.jump = ints(graph.size), ints(graph.size, 1), ints(graph.size)
        self._grow()

    def _grow(self) -> None:
        size, depth = ints(self.graph.size, 1), ints(self.graph.size)
        for place in range(self.graph.size - 1, -1, -1):
            node = self.graph.order[place]
            parent = self._parent(node)
            if parent >= 0:
                size[parent] += size[node]
        for place in range(self.graph.size):
            node = self.graph.order[place]
            self.jump[node] = node
            parent = self._parent(node)
            if parent >= 0:
                self.start[node] = self.end[parent]
                self.end[node] = self.start[node] + 1
                self.end[parent] += size[node]
                depth[node] = depth[parent] + 1
                far = self.jump[parent]
                equal_hops = depth[parent] - depth[far] == depth[far] - depth[self.jump[far]]
                self.jump[node] = self.jump[far] if equal_hops else parent

    def _parent(self, node: int) -> int:
        end = self.earlier.end[node]
        return self.earlier.items[end - 1] if self.earlier.start[node] < end else -1

    def top(self, node: int, x: int, near: set[int]) -> int:
        """Climb from ``node`` through nodes that are not ``near`` x, as far as that goes."""
        while self.earlier.start[node] < self.earlier.end[node]:
            if self._is_far(node, near):
                if self.start[node] <= self.start[x] < self.end[node]:
                    return self.graph.component[x]
                # Far from x, skip ahead: a long path would cost a step for each node.
                far = self.jump[node]
                clear = not self.start[far] <= self.start[x] < self.end[far]
                node = far if clear and self._is_far(far, near) else self._parent(node)
                continue
            for slot in range(self.earlier.start[node], self.earlier.end[node]):
                if self.earlier.items[slot] not in near:
                    node = self.earlier.items[slot]
                    break
            else:
                break
        return node

    def _is_far(self, node: int, near: set[int]) -> bool:
        for slot in range(self.earlier.start[node], self.earlier.end[node]):
            if self.earlier.items[slot] in near:
                return False
        return node not in near


class CriticalSets:
    """Critical sets in reduced form, from tables that all statements share."""

    def __init__(self, graph: Essential) -> None:
        self.graph = graph
        self._reach_tables: dict[int, list[int]] = {}
        self._with_children: dict[int, list[int]] = {}

    def heads(self, x: int, y: int) -> list[int] | None:
        """Return the siblings of which x must point to one to be an ancestor of y.

        None means that x is an ancestor of y in every DAG.
        """
        graph = self.graph
        exits = [y] if graph.component[x] == graph.component[y] else self._exits(x, y)
        if x in exits:
            return None
        near = graph.near[x]
        found = {node for node in exits if node in near}
        if beyond := [node for node in exits if node not in near]:
            tree, earlier = self._tree, graph.flat.earlier
            tops = {tree.top(node, x, near) for node in beyond}
            for top in tops:
                found.update(earlier.row(top))
            found.update([s for s in earlier.row(x) if tree.top(s, x, near) in tops])
        return sorted(found)

    @cached_property
    def _tree(self) -> _EliminationTree:
        return _EliminationTree(self.graph.flat)

    def _exits(self, x: int, y: int) -> list[int]:
        """Return the nodes of x's chain component that are ancestors of y in every DAG."""
        graph = self.graph
        table, bit = divmod(self._component_number[graph.component[y]], _TARGETS_PER_TABLE)
        if table not in self._reach_tables:
            self._reach_tables[table] = self._reach_table(table)
        reach, mask = self._reach_tables[table], 1 << bit
        first = graph.component[x]
        if first not in self._with_children:
            self._with_children[first] = [n for n in graph.members[first] if n in self._tails]
        return [node for node in self._with_children[first] if reach[node] & mask]

    def _reach_table(self, table: int) -> list[int]:
        """For each node, the components below its arcs, as bits for one run of components."""
        deadline.check()
        graph = self.graph
        component, parents = graph.component, graph.parents
        offset = table * _TARGETS_PER_TABLE
        targets = list(self._component_number)[offset : offset + _TARGETS_PER_TABLE]
        reach, below = [0] * graph.size, [0] * graph.size
        for bit, first in enumerate(targets):
            below[first] = 1 << bit
        for node in reversed(graph.order[: graph.order.index(targets[-1]) + 1]):
            first = component[node]
            below[first] = bits = below[first] | reach[node]
            if bits and node == first:
                for parent in parents[node]:
                    reach[parent] |= bits
        return reach

    @cached_property
    def _component_number(self) -> dict[int, int]:
        return {first: number for number, first in enumerate(self.graph.members)}

    @cached_property
    def _tails(self) -> set[int]:
        return {tail for tail, _ in self.graph.cpdag.arcs}
