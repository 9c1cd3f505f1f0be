# cython: wraparound=False
"""The graph as the solvers see it: nodes are the integers 0 to size - 1."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from knowdag.model import deadline
from knowdag.model.flat import Edge as Edge
from knowdag.model.flat import Edges, Ints, Rows, copied, edges_of, ints, ints_of, inverse

Orientation = bytes
"""One DAG: a byte for each line (a, b) of a Pdag, 1 where it runs a -> b, else 0."""


class Pdag(NamedTuple):
    """Directed edges (``arcs``) and undirected edges (``lines``, each with a < b).

    A ``Graph`` holds both as flat ``Edges``; any other sequence of pairs is converted on use.
    """

    size: int
    arcs: Sequence[Edge]
    lines: Sequence[Edge]

    def flattened(self) -> Pdag:
        """Return the same graph, with flat edges."""
        return Pdag(self.size, edges_of(self.arcs), edges_of(self.lines))

    def parents(self) -> list[list[int]]:
        """Return each node's parents."""
        parents: list[list[int]] = [[] for _ in range(self.size)]
        for tail, head in self.arcs:
            parents[head].append(tail)
        return parents

    def children(self) -> list[list[int]]:
        """Return each node's children."""
        children: list[list[int]] = [[] for _ in range(self.size)]
        for tail, head in self.arcs:
            children[tail].append(head)
        return children

    def siblings(self) -> list[list[int]]:
        """Return each node's neighbours along undirected edges."""
        siblings: list[list[int]] = [[] for _ in range(self.size)]
        for a, b in self.lines:
            siblings[a].append(b)
            siblings[b].append(a)
        return siblings

    def neighbours(self) -> list[set[int]]:
        """Return each node's neighbours along edges of either kind."""
        return [set(row) for row in Pdag(self.size, (), [*self.arcs, *self.lines]).siblings()]

    def directing(self, arcs: Iterable[Edge]) -> Pdag:
        """Return this graph with those of its lines directed that ``arcs`` names."""
        chosen = set(arcs)
        new_arcs, lines = list(self.arcs), []
        for line in self.lines:
            if line in chosen:
                new_arcs.append(line)
            elif line[::-1] in chosen:
                new_arcs.append((line[1], line[0]))
            else:
                lines.append(line)
        return Pdag(self.size, new_arcs, lines)

    def orientation(self, order: Iterable[int]) -> Orientation:
        """Point every line from the earlier of its ends in ``order`` to the later."""
        lines = edges_of(self.lines)
        return runs_forward(lines.tails, lines.heads, inverse(ints_of(order), self.size))

    def oriented(self, orientation: Orientation) -> Pdag:
        """Return the DAG that an orientation of the lines stands for."""
        lines = edges_of(self.lines)
        arcs = turned(lines.tails, lines.heads, bytes(orientation))
        return Pdag(self.size, edges_of(self.arcs) + arcs, edges_of(()))


def runs_forward(tails: Ints, heads: Ints, position: Ints) -> Orientation:
    """Say of each edge whether its tail has the earlier position."""
    forward = bytearray(len(tails))
    for edge in range(len(tails)):
        forward[edge] = 1 if position[tails[edge]] < position[heads[edge]] else 0
    return bytes(forward)


def turned(tails: Ints, heads: Ints, forward: Orientation) -> Edges:
    """Return the edges, with those reversed that are not ``forward``."""
    if len(forward) != len(tails):
        raise ValueError("an orientation has one byte for each line")
    result = Edges(ints(len(tails)), ints(len(tails)))
    new_tails, new_heads = result.tails, result.heads
    for edge in range(len(tails)):
        if forward[edge]:
            new_tails[edge], new_heads[edge] = tails[edge], heads[edge]
        else:
            new_tails[edge], new_heads[edge] = heads[edge], tails[edge]
    return result


def positions(order: Iterable[int], size: int) -> list[int]:
    """Invert an order of the nodes."""
    position = [0] * size
    for place, node in enumerate(order):
        position[node] = place
    return position


def components(neighbours: Sequence[Iterable[int]]) -> list[int]:
    """Label each node with the smallest node of its connected component."""
    label = [-1] * len(neighbours)
    for start in range(len(neighbours)):
        if label[start] < 0:
            label[start] = start
            reached = [start]
            for node in reached:
                for other in neighbours[node]:
                    if label[other] < 0:
                        label[other] = start
                        reached.append(other)
    return label


def topological_order(children: Sequence[Sequence[int]]) -> list[int]:
    """Order the nodes parents first. Nodes on or below a directed cycle are left out."""
    waiting = [0] * len(children)
    for row in children:
        for child in row:
            waiting[child] += 1
    order = [node for node, count in enumerate(waiting) if not count]
    for node in order:
        for child in children[node]:
            waiting[child] -= 1
            if not waiting[child]:
                order.append(child)
    return order


def in_degrees(children: Rows) -> Ints:
    """Count each node's parents. The rows must leave no gaps."""
    degree = ints(children.size)
    for slot in range(len(children.items)):
        degree[children.items[slot]] += 1
    return degree


def sources_first(children: Rows) -> Ints:
    """``topological_order``, for flat rows."""
    deadline.check()
    waiting, order = in_degrees(children), ints(children.size)
    done = count = 0
    for node in range(children.size):
        if not waiting[node]:
            order[count] = node
            count += 1
    while done < count:
        node = order[done]
        done += 1
        for slot in range(children.start[node], children.end[node]):
            child = children.items[slot]
            waiting[child] -= 1
            if not waiting[child]:
                order[count] = child
                count += 1
    return copied(order, count)


def directed_cycle(graph: Pdag) -> list[int]:
    """Return a directed cycle, or nothing if there is none. Linear time."""
    ordered = set(topological_order(graph.children()))
    if len(ordered) == graph.size:
        return []
    parents = graph.parents()
    node = next(node for node in range(graph.size) if node not in ordered)
    step: dict[int, int] = {}
    while node not in step:
        step[node] = len(step)
        node = next(parent for parent in parents[node] if parent not in ordered)
    cycle = list(step)[step[node] :][::-1]
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]
