"""Critical sets: the neighbours through which one node can be an ancestor of another."""

from __future__ import annotations

from functools import cached_property

from knowdag.model.essential import Essential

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


class CriticalSets:
    """Critical sets in reduced form, from tables that all statements share.

    In the elimination tree a node's parent is its latest earlier sibling. A connected set of
    nodes has one earliest node, its *top*, and lies in that node's subtree.
    """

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
        if tops := {self._top(node, x) for node in exits if node not in near}:
            for top in tops:
                found.update(graph.earlier[top])
            found.update(s for s in graph.earlier[x] if self._top(s, x) in tops)
        return sorted(found)

    def _top(self, node: int, x: int) -> int:
        """Climb from ``node`` through nodes not adjacent to x, as far as that goes."""
        earlier, near = self.graph.earlier, self.graph.near[x]
        start, end, jump = self._tree
        while row := earlier[node]:
            if node not in near and near.isdisjoint(row):
                if start[node] <= start[x] < end[node]:
                    return self.graph.component[x]
                # Far from x, skip ahead: a long path would cost a step for each node.
                far = jump[node]
                clear = far not in near and near.isdisjoint(earlier[far])
                node = far if clear and not start[far] <= start[x] < end[far] else row[-1]
                continue
            for other in row:
                if other not in near:
                    node = other
                    break
            else:
                break
        return node

    @cached_property
    def _tree(self) -> tuple[list[int], list[int], list[int]]:
        """Each subtree's range in preorder, and skew-binary jump pointers (Myers 1983)."""
        graph = self.graph
        size = [1] * graph.size
        for node in reversed(graph.order):
            if graph.earlier[node]:
                size[graph.earlier[node][-1]] += size[node]
        start, end, depth = [0] * graph.size, [1] * graph.size, [0] * graph.size
        jump = list(range(graph.size))
        for node in graph.order:
            if graph.earlier[node]:
                parent = graph.earlier[node][-1]
                start[node] = end[parent]
                end[node] = start[node] + 1
                end[parent] += size[node]
                depth[node] = depth[parent] + 1
                far = jump[parent]
                equal_hops = depth[parent] - depth[far] == depth[far] - depth[jump[far]]
                jump[node] = jump[far] if equal_hops else parent
        return start, end, jump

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
