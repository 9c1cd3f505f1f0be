"""Splitting the repair of a graph into parts that do not affect each other."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from knowdag.engine.repair.ordering import skeleton_of
from knowdag.model import deadline
from knowdag.model import statements as st
from knowdag.model.errors import LimitExceeded
from knowdag.model.extension import remove_sinks
from knowdag.model.pdag import Edge, Pdag, components
from knowdag.model.pieces import Splitter, conjuncts
from knowdag.model.solver import all_of

MAX_TRIPLES = 500_000
Triple = tuple[int, int, int]
Weighted = tuple[st.Statement, int | None]
"""A statement with its whole weight, or None if it is certain."""

_DENIALS_OF_EDGES = (st.NotDirect, st.Tiers, st.Root, st.Leaf)
_BLIND_TO_OTHER_SINKS = (st.Direct, st.Clause, st.NotAncestor, st.Order)


class Part(NamedTuple):
    """Some ``nodes`` in ascending order, with their edges and statements renumbered from 0."""

    nodes: Sequence[int]
    graph: Pdag
    statements: list[Weighted]


def split(graph: Pdag, statements: Sequence[Weighted]) -> tuple[list[Part], list[int]]:
    """Return the parts that need a search, smallest first, and the other nodes, last first.

    A node that can be a sink (Dor and Tarsi 1992), and harms no statement as one, costs nothing
    there. Nor can taking it out raise the cost of the rest. So some best repair has it last.
    What stays falls into connected components, which only a statement can tie together.
    """
    skeleton = skeleton_of(graph)
    splitter = Splitter(skeleton)
    conjunctions = [as_edges(statement, splitter) for statement, _ in statements]
    sinks = _remove_sinks(graph, _held(graph, [s for own in conjunctions for s in own]))
    gone = set(sinks)
    left = [
        (all_of(open_parts), weight)
        for conjunction, (_, weight) in zip(conjunctions, statements, strict=True)
        if (open_parts := [part for part in conjunction if gone.isdisjoint(part.nodes)])
    ]
    ties = [(a, b) for a, b in skeleton.lines if a not in gone and b not in gone]
    for statement, _ in left:
        first, *others = statement.nodes
        ties += [(first, other) for other in others]
    label = components(Pdag(graph.size, (), ties).siblings())
    members: dict[int, list[int]] = {}
    number = [0] * graph.size
    for node in (node for node in range(graph.size) if node not in gone):
        number[node] = len(members.setdefault(label[node], []))
        members[label[node]].append(node)
    edges: dict[int, tuple[list[Edge], list[Edge]]] = {first: ([], []) for first in members}
    for kind, pairs in enumerate((graph.arcs, graph.lines)):
        for a, b in pairs:
            if a not in gone and b not in gone:
                edges[label[a]][kind].append((number[a], number[b]))
    parts = {k: Part(nodes, Pdag(len(nodes), *edges[k]), []) for k, nodes in members.items()}
    for statement, weight in left:
        deadline.check()
        local = st.renamed(statement, number.__getitem__)
        parts[label[min(statement.nodes)]].statements.append((local, weight))
    return sorted(parts.values(), key=lambda part: len(part.nodes)), sinks


def as_edges(statement: st.Statement, splitter: Splitter) -> list[st.Statement]:
    """Return a statement's conjuncts, with a ``!->`` for each edge that one of them forbids."""
    return [
        piece
        for part in conjuncts(statement)
        for piece in (splitter.pieces(part) if isinstance(part, _DENIALS_OF_EDGES) else [part])
    ]


def _held(graph: Pdag, statements: Sequence[st.Statement]) -> set[int]:
    """Return the nodes that some statement may need to be no sink."""
    arcs, near = set(graph.arcs), graph.neighbours()
    held: set[int] = set()
    spreading: set[int] = set()
    for statement in statements:
        if isinstance(statement, st.NotDirect):
            tail, head = statement.tail, statement.head
            if tail in near[head] and (head, tail) not in arcs:
                held.add(head)
        else:
            blind = isinstance(statement, _BLIND_TO_OTHER_SINKS)
            (held if blind else spreading).update(statement.nodes)
    label = components(near) if spreading else []
    touched = {label[node] for node in spreading}
    return held | {node for node, first in enumerate(label) if first in touched}


def _remove_sinks(graph: Pdag, held: set[int]) -> list[int]:
    """A node is held by an arc into a directed cycle of three more nodes."""
    a, b, c = range(graph.size, graph.size + 3)
    anchors = [(a, b), (b, c), (c, a), *((node, a) for node in sorted(held))]
    return list(remove_sinks(Pdag(c + 1, [*graph.arcs, *anchors], graph.lines)))


def unshielded_triples(graph: Pdag) -> dict[Triple, bool]:
    """Map each path a, b, c whose ends are not adjacent, with a < c, to whether it collides."""
    neighbours = graph.neighbours()
    if sum(len(row) * (len(row) - 1) // 2 for row in neighbours) > MAX_TRIPLES:
        raise LimitExceeded(
            f"graph repair takes at most {MAX_TRIPLES:,} pairs of touching edges, in the part of "
            "the graph that needs a search"
        )
    triples = {}
    for middle, parents in enumerate(map(set, graph.parents())):
        deadline.check()
        for a, c in combinations(sorted(neighbours[middle]), 2):
            if c not in neighbours[a]:
                triples[a, middle, c] = a in parents and c in parents
    return triples
