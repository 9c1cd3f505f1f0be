"""The clauses of ``order``, without a critical set for every pair of nodes."""

from __future__ import annotations

import math
from collections.abc import Mapping

from knowdag.model import deadline
from knowdag.model.essential import Essential
from knowdag.polytime.peeling import Dcc


def order_clauses(graph: Essential, rank: Mapping[int, int]) -> list[Dcc]:
    """Forbid every directed path from a ranked node to one of lower rank.

    If x -> s, every chordless path that starts so is directed. So s -> x is needed exactly if
    such a path reaches a node that has, or always leads to, a rank below x's.
    O(edges + triangles).
    """
    lowest: list[float] = [rank.get(node, math.inf) for node in range(graph.size)]
    clauses: list[Dcc] = []
    for first, nodes in reversed(graph.members.items()):
        for node in nodes:
            if lowest[node] < rank.get(node, -1):
                return [(node, ())]
        least = min(lowest[node] for node in nodes)
        for parent in graph.parents[first]:
            lowest[parent] = min(lowest[parent], least)
        if len(nodes) > 1 and any(node in rank for node in nodes):
            targets = sorted((n for n in nodes if lowest[n] < math.inf), key=lowest.__getitem__)
            clauses += _component_clauses(graph, rank, nodes, {n: lowest[n] for n in targets})
    return sorted(clauses)


def _component_clauses(
    graph: Essential, rank: Mapping[int, int], nodes: list[int], targets: dict[int, float]
) -> list[Dcc]:
    """Walk back from the targets, lowest first, using each edge once in each direction."""
    unused = {node: set(graph.siblings[node]) for node in nodes}
    clauses: list[Dcc] = []
    for target, level in targets.items():
        steps = [(node, target) for node in unused[target]]
        unused[target] = set()
        for node, toward in steps:
            deadline.check()
            if node in rank:
                # The walk may end here: if it went on, one of its two halves would descend.
                if rank[node] > level:
                    clauses.append((toward, (node,)))
            elif behind := unused[node] - graph.near[toward]:
                unused[node] -= behind
                steps.extend((other, node) for other in behind)
    return clauses
