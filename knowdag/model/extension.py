"""Finding a DAG that a partially directed graph stands for, or the reason there is none."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from knowdag.model import deadline
from knowdag.model.chordal import chordless_cycle
from knowdag.model.errors import InvalidGraph
from knowdag.model.names import Node, listing
from knowdag.model.pdag import Edge, Pdag, directed_cycle

_MOST_STUCK_NODES_TO_SHRINK = 5_000
_REPAIR_HINT = " `knowdag repair --fix-graph`, or repair_graph(), finds the nearest valid graph."


def remove_sinks(graph: Pdag) -> list[int]:
    """Remove nodes that can be sinks for as long as there is one (Dor and Tarsi 1992).

    If every node goes, the reversed order is that of a consistent extension. A node that
    fails is looked at again only when one of the two neighbours that blocked it has gone.
    """
    neighbours = graph.neighbours()
    siblings = graph.siblings()
    parents = graph.parents()
    children_left = [len(row) for row in graph.children()]
    # A node has one blocking pair at a time; the other half of an old pair must not wake it.
    blocker: list[Edge | None] = [None] * graph.size
    watchers: dict[int, list[int]] = {}
    gone = [False] * graph.size
    removed: list[int] = []
    queue = deque(node for node in range(graph.size) if not children_left[node])
    while queue:
        deadline.check()
        node = queue.popleft()
        siblings[node] = [other for other in siblings[node] if not gone[other]]
        blocker[node] = pair = _non_adjacent_pair(siblings[node], neighbours[node], neighbours)
        if pair:
            for other in pair:
                watchers.setdefault(other, []).append(node)
            continue
        gone[node] = True
        removed.append(node)
        for other in neighbours[node]:
            neighbours[other].remove(node)
        for parent in parents[node]:
            children_left[parent] -= 1
            if not children_left[parent]:
                queue.append(parent)
        for other in watchers.pop(node, ()):
            if node in (blocker[other] or ()):
                blocker[other] = None
                queue.append(other)
    return removed


def _non_adjacent_pair(
    siblings: Sequence[int], around: set[int], neighbours: Sequence[set[int]]
) -> Edge | None:
    for sibling in siblings:
        apart = around - neighbours[sibling]
        if len(apart) > 1:
            apart.remove(sibling)
            return sibling, min(apart)
    return None


def why_no_extension(graph: Pdag, names: Sequence[Node]) -> InvalidGraph:
    """Name the directed cycle, chordless cycle or stuck nodes of a graph with no extension."""
    opening = "the graph stands for no DAG: "
    arcs = set(graph.arcs)
    if clash := next(([names[a], names[b]] for a, b in graph.arcs if (b, a) in arcs), None):
        return InvalidGraph(
            f"{opening}{listing(clash, ' <-> ')} has an arrowhead at each end: a directed cycle, "
            f"or PC's mark for two colliders that clash.{_REPAIR_HINT}",
            clash,
        )
    if cycle := [names[node] for node in directed_cycle(graph)]:
        path = listing([*cycle, cycle[0]], " -> ")
        return InvalidGraph(f"{opening}it has the directed cycle {path}.{_REPAIR_HINT}", cycle)
    stuck = _stuck_among(graph, list(range(graph.size)))
    ring = _undirected_ring(graph, stuck)
    if not ring and len(stuck) <= _MOST_STUCK_NODES_TO_SHRINK:
        stuck = _shrink(graph, stuck)
        ring = _undirected_ring(graph, stuck)
    if cycle := [names[node] for node in ring]:
        path = listing([*cycle, cycle[0]], " -- ")
        return InvalidGraph(
            f"{opening}the cycle {path} has no chord, so directing it makes a directed cycle "
            f"or a new v-structure.{_REPAIR_HINT}",
            cycle,
            cycle,
        )
    named = [names[node] for node in stuck]
    return InvalidGraph(
        f"{opening}the nodes {listing(named)} are stuck, as every way to direct the edges among "
        f"them makes a directed cycle or a new v-structure.{_REPAIR_HINT}",
        stuck=named,
    )


def induced(graph: Pdag, nodes: Sequence[int]) -> Pdag:
    """Return the subgraph on ascending ``nodes``, renumbered from 0."""
    number = {node: place for place, node in enumerate(nodes)}

    def inside(edges: Sequence[Edge]) -> list[Edge]:
        return [(number[a], number[b]) for a, b in edges if a in number and b in number]

    return Pdag(len(nodes), inside(graph.arcs), inside(graph.lines))


def _stuck_among(graph: Pdag, nodes: list[int]) -> list[int]:
    removed = set(remove_sinks(induced(graph, nodes)))
    return [node for place, node in enumerate(nodes) if place not in removed]


def _undirected_ring(graph: Pdag, nodes: list[int]) -> list[int]:
    ring = [nodes[place] for place in chordless_cycle(induced(graph, nodes).siblings())]
    return [] if induced(graph, sorted(ring)).arcs else ring


def _shrink(graph: Pdag, stuck: list[int]) -> list[int]:
    """Drop ever smaller runs of nodes while the rest stays stuck: ancestors are only noise."""
    tries_left = 300
    run = len(stuck)
    while run > 1:
        run = (run + 1) // 2
        start = 0
        while start < len(stuck) and tries_left:
            tries_left -= 1
            if smaller := _stuck_among(graph, stuck[:start] + stuck[start + run :]):
                stuck = smaller
            else:
                start += run
    return stuck
