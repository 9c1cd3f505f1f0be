"""The parent sets that a node can have: the local rule of bgk-IDA."""

from __future__ import annotations

from collections.abc import Iterator

from knowdag.polytime.decomposition import Decomposition
from knowdag.polytime.peeling import Peeler


def parent_sets(decomposition: Decomposition, x: int) -> Iterator[list[int]]:
    """Yield each set of x's CPDAG siblings that are its parents in some DAG, smallest first.

    Only x and its neighbours matter. A set is possible exactly if, with it and x held, all of
    x's other siblings peel off and x becomes a potential leaf. Each possible set but the forced
    one is a possible set plus one node, so they are grown, with polynomial work for each.
    """
    blocks = decomposition.blocks
    forced = decomposition.parents.get(x, [])
    nodes = sorted(blocks.near[x], key=blocks.position.__getitem__)
    number = {node: place for place, node in enumerate(nodes)}
    graph = blocks.induced(nodes)
    clauses = [
        (number[tail], tuple(number[head] for head in heads))
        for tail, heads in decomposition.block_clauses
        if tail in number and all(head in number for head in heads)
    ]
    outside = [parent for parent in forced if parent not in number]
    centre = number[x]
    level = [tuple(sorted([centre, *(number[parent] for parent in forced if parent in number)]))]
    while level:
        for clique in level:
            yield outside + [nodes[member] for member in clique if member != centre]
        candidates = {
            tuple(sorted([*clique, other]))
            for clique in level
            for other in set.intersection(*(graph.near[member] for member in clique))
            if other not in clique
        }
        holds = sorted(candidates, key=lambda clique: clique[::-1])
        level = _possible(
            Peeler(graph, clauses, [n for hold in holds for n in hold]), holds, centre
        )


def _possible(peeler: Peeler, holds: list[tuple[int, ...]], x: int) -> list[tuple[int, ...]]:
    found = []

    def visit(turn: int) -> None:
        if peeler.degree[x] == len(holds[turn]) - 1 and peeler.blocks[x] == 1:
            found.append(holds[turn])

    peeler.sweep(holds, visit)
    return found
