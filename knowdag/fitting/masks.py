"""Sets of nodes as the bits of an integer, and a DAG as each node's set of parents."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from knowdag.model.pdag import Edge

Dag = tuple[int, ...]


def mask_of(nodes: Iterable[int]) -> int:
    """Return the set of some different nodes."""
    return sum(1 << node for node in nodes)


def members(mask: int) -> list[int]:
    """List a set's nodes, smallest first."""
    nodes = []
    while mask:
        lowest = mask & -mask
        nodes.append(lowest.bit_length() - 1)
        mask ^= lowest
    return nodes


def dag_with(size: int, arcs: Iterable[Edge]) -> Dag:
    """Return each node's parents along these arcs."""
    parents = [0] * size
    for tail, head in arcs:
        parents[head] |= 1 << tail
    return tuple(parents)


def arcs_of(dag: Sequence[int]) -> list[Edge]:
    """List a DAG's arcs, sorted."""
    return sorted((tail, head) for head, parents in enumerate(dag) for tail in members(parents))


def parents_of(dag: Sequence[int], nodes: int) -> int:
    """Return the parents of any of these nodes."""
    found = 0
    for node in members(nodes):
        found |= dag[node]
    return found


def ancestors_of(dag: Sequence[int], nodes: int) -> int:
    """Return the nodes with a path of at least one arc to any of these."""
    found = 0
    while nodes:
        nodes = parents_of(dag, nodes) & ~found
        found |= nodes
    return found


def descendants_of(dag: Sequence[int], nodes: int) -> int:
    """Return the nodes with a path of at least one arc from any of these."""
    return ancestors_of(dag_with(len(dag), ((b, a) for a, b in arcs_of(dag))), nodes)


def arranged(order: Iterable[int], earlier: Sequence[int]) -> list[int]:
    """Delay each node until its ``earlier`` ones are placed. In a cycle, the first goes on."""
    waiting, placed, result = list(order), 0, []
    while waiting:
        ready = (place for place, node in enumerate(waiting) if not earlier[node] & ~placed)
        result.append(waiting.pop(next(ready, 0)))
        placed |= 1 << result[-1]
    return result
