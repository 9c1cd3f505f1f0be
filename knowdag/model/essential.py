# cython: wraparound=False
"""The CPDAG behind a graph, in the shape that the algorithms need."""

from __future__ import annotations

from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.chordal import Chordal
from knowdag.model.elimination import FlatChordal, maximum_cardinality_search
from knowdag.model.extension import remove_sinks
from knowdag.model.flat import (
    Edges,
    Ints,
    Rows,
    edges_of,
    empty_rows,
    grouped,
    ints,
    ints_of,
    inverse,
)
from knowdag.model.pdag import Edge, Pdag, in_degrees, runs_forward, sources_first


class Essential(Chordal):
    """The CPDAG of a graph that stands for at least one DAG.

    As a chordal graph it is the CPDAG's undirected part, and ``order`` is a topological order
    of one of the graph's DAGs. ``compelled`` has each node's parents, in that order. ``given``
    are the graph's arcs that the CPDAG leaves open.
    """

    def __init__(self, cpdag: Pdag, flat: FlatChordal, compelled: Rows, given: list[Edge]) -> None:
        super().__init__(flat)
        self.cpdag = cpdag
        self.compelled = compelled
        self.given = given

    @cached_property
    def parents(self) -> list[list[int]]:
        """Each node's parents in the CPDAG."""
        return self.cpdag.parents()

    @cached_property
    def children(self) -> list[list[int]]:
        """Each node's children in the CPDAG."""
        return self.cpdag.children()

    @cached_property
    def arcs(self) -> set[Edge]:
        """The directed edges of the CPDAG."""
        return set(self.cpdag.arcs)


def essential_graph(graph: Pdag) -> Essential | None:
    """Find the CPDAG of the DAGs that a graph stands for, or None if there are none.

    Linear time for DAGs, CPDAGs and other chain graphs whose components share their parents.
    """
    arcs, lines = edges_of(graph.arcs), edges_of(graph.lines)
    siblings = grouped(graph.size, lines.tails, lines.heads, True)
    order, earlier, imperfect = maximum_cardinality_search(siblings)
    perfect = imperfect < 0
    if not arcs:
        if not perfect:
            return None
        nobody = Rows(earlier.start, earlier.start, earlier.items)
        return Essential(graph, FlatChordal(siblings, order, earlier), nobody, [])
    if perfect and _components_share_parents(grouped(graph.size, arcs.heads, arcs.tails), earlier):
        children = _children(graph, order)
        order = sources_first(children)
    else:
        order = ints_of(reversed(remove_sinks(graph)))
        children = _children(graph, order)
    return _label_edges(graph, siblings, order, children) if len(order) == graph.size else None


def _children(graph: Pdag, order: Ints) -> Rows:
    """Return the children of each node once the lines follow ``order``."""
    lines = edges_of(graph.lines)
    forward = runs_forward(lines.tails, lines.heads, inverse(order, graph.size))
    arcs = edges_of(graph.oriented(forward).arcs)
    return grouped(graph.size, arcs.tails, arcs.heads)


def _components_share_parents(parents: Rows, earlier: Rows) -> bool:
    deadline.check()
    child = ints(parents.size, -1)
    for node in range(parents.size):
        if earlier.start[node] == earlier.end[node]:
            continue
        other = earlier.items[earlier.start[node]]
        if parents.end[node] - parents.start[node] != parents.end[other] - parents.start[other]:
            return False
        for slot in range(parents.start[node], parents.end[node]):
            child[parents.items[slot]] = node
        for slot in range(parents.start[other], parents.end[other]):
            if child[parents.items[slot]] != node:
                return False
    return True


def _label_edges(graph: Pdag, siblings: Rows, order: Ints, children: Rows) -> Essential:
    """Tell the compelled edges of one extension from the reversible ones (Chickering 1995).

    A node's compelled parents come before the others, so one ``split`` of its row tells both.
    """
    parents = empty_rows(in_degrees(children))
    start, end, items = parents.start, parents.end, parents.items
    split, child, label = ints(parents.size), ints(parents.size, -1), ints(parents.size)
    for place in range(parents.size):
        if place & 4095 == 4095:
            deadline.check()
        node = order[place]
        for slot in range(children.start[node], children.end[node]):
            other = children.items[slot]
            items[end[other]] = node
            end[other] += 1
        split[node], label[node] = end[node], node
        count = end[node] - start[node]
        if not count:
            continue
        latest = items[end[node] - 1]
        fixed = split[latest] - start[latest]
        # Comparing the lengths first keeps the time linear.
        if not fixed < count <= end[latest] - start[latest] + 1:
            continue
        for slot in range(start[latest], end[latest]):
            child[items[slot]] = latest
        # The edge from the latest is reversible if its compelled parents are the node's too,
        # and all the node's other parents are its own.
        for slot in range(start[node], end[node] - 1):
            offset = slot - start[node]
            if child[items[slot]] != latest:
                break
            if offset < fixed and items[slot] != items[start[latest] + offset]:
                break
        else:
            split[node], label[node] = start[node] + fixed, label[latest]
    cpdag, given = _relabelled(graph, label, inverse(order, parents.size))
    if cpdag is not graph:
        lines = edges_of(cpdag.lines)
        siblings = grouped(parents.size, lines.tails, lines.heads, True)
    flat = FlatChordal(siblings, order, Rows(split, end, items))
    return Essential(cpdag, flat, Rows(start, split, items), given)


def _relabelled(graph: Pdag, label: Ints, position: Ints) -> tuple[Pdag, list[Edge]]:
    """Return the CPDAG with the components that ``label`` names, and the arcs that it opens."""
    deadline.check()
    arcs, lines = edges_of(graph.arcs), edges_of(graph.lines)
    if _inside(arcs, label) == 0 and _inside(lines, label) == len(lines):
        return graph, []
    given, new_arcs, new_lines = [], [], []
    for a, b in arcs:
        if label[a] == label[b]:
            given.append((a, b))
        else:
            new_arcs.append((a, b))
    for a, b in lines:
        if label[a] == label[b]:
            new_lines.append((a, b))
        else:  # A graph that is not closed under Meek's rules has lines that the CPDAG directs.
            new_arcs.append((a, b) if position[a] < position[b] else (b, a))
    for a, b in given:
        new_lines.append((a, b) if a < b else (b, a))
    return Pdag(graph.size, edges_of(new_arcs), edges_of(new_lines)), given


def _inside(edges: Edges, label: Ints) -> int:
    """Count the edges whose ends have the same label."""
    tails, heads = edges.tails, edges.heads
    count = 0
    for edge in range(len(tails)):
        count += label[tails[edge]] == label[heads[edge]]
    return count
