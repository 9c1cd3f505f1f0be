"""The graphical characterisation of causal MPDAGs (section 2 of the paper)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from knowdag.model.chordal import chordless_cycle
from knowdag.model.names import Node, listing, quote
from knowdag.model.pdag import Edge, Pdag, components, directed_cycle


@dataclass(frozen=True)
class MpdagViolation:
    """The first of the paper's four conditions (1 to 4) that a graph breaks, and where."""

    condition: int
    nodes: tuple[Node, ...]
    reason: str

    def __str__(self) -> str:
        return f"condition {self.condition} fails: {self.reason}"


def chain_skeleton(graph: Pdag) -> Pdag:
    """Drop the arrowheads inside every B-component."""
    label = components(graph.siblings())
    inner = [(min(arc), max(arc)) for arc in graph.arcs if label[arc[0]] == label[arc[1]]]
    between = [(a, b) for a, b in graph.arcs if label[a] != label[b]]
    return Pdag(graph.size, between, list(dict.fromkeys([*graph.lines, *inner])))


def find_violation(graph: Pdag, names: Sequence[Node]) -> MpdagViolation | None:
    """Test the four conditions in turn. O(edges × degree)."""

    def violation(condition: int, nodes: Sequence[int], reason: str) -> MpdagViolation:
        named = tuple(names[node] for node in nodes)
        return MpdagViolation(
            condition, named, reason.format(*map(quote, named), all=listing(named))
        )

    skeleton = chain_skeleton(graph)
    inside = skeleton.siblings()
    label = components(inside)
    crossing = {(label[a], label[b]): (a, b) for a, b in skeleton.arcs}
    if cycle := directed_cycle(Pdag(graph.size, list(crossing), ())):
        steps = zip(cycle, [*cycle[1:], cycle[0]], strict=True)
        ends = list(dict.fromkeys(node for step in steps for node in crossing[step]))
        return violation(1, ends, "the chain skeleton has a partially directed cycle through {all}")
    if cycle := chordless_cycle(inside):
        return violation(2, cycle, "the cycle through {all} in a B-component has no chord")
    outer_parents = [set(row) for row in skeleton.parents()]
    for node, first in enumerate(label):
        for child, other in ((node, first), (first, node)):
            if unshared := outer_parents[child] - outer_parents[other]:
                reason = "{0} is a parent of {1} but not of {2}, in the same B-component"
                return violation(3, [min(unshared), child, other], reason)
    parents = [set(row) for row in graph.parents()]
    adjacent = [set(row) for row in inside]
    for x, y in graph.arcs:
        if label[x] == label[y]:
            if unshared := parents[x] - parents[y]:
                reason = "{0} -> {1} lies in a B-component, and {2} is a parent of {0} only"
                return violation(4, [x, y, min(unshared)], reason)
            if unshared := adjacent[y] - adjacent[x] - {x}:
                reason = "{0} -> {1} lies in a B-component, where {2} is adjacent to {1} only"
                return violation(4, [x, y, min(unshared)], reason)
    return None


def unprotected_arcs(graph: Pdag) -> list[Edge]:
    """Return the arcs of a causal MPDAG that are not M-strongly protected."""
    parents = [set(row) for row in graph.parents()]
    children = [set(row) for row in graph.children()]
    siblings = [set(row) for row in graph.siblings()]
    adjacent = graph.neighbours()

    def protected(x: int, y: int) -> bool:
        if not children[x].isdisjoint(parents[y]):  # (c) x -> w -> y
            return True
        if not parents[x] <= adjacent[y] or len(parents[y] - adjacent[x]) > 1:  # (a), (b)
            return True
        middle = siblings[x] & parents[y]
        return any(
            len(middle - adjacent[w]) > 1  # (d) two non-adjacent siblings point to y
            or not (siblings[x] & parents[w]) <= adjacent[y]  # (e) u -> w -> y
            for w in middle
        )

    return [(x, y) for x, y in graph.arcs if not protected(x, y)]
