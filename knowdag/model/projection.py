"""The MAG of a DAG with hidden nodes."""

from __future__ import annotations

from collections.abc import Iterable

from knowdag.model import deadline
from knowdag.model.ancestral import districts_of
from knowdag.model.mixed import ARROW, TAIL, Marks, Mixed
from knowdag.model.pdag import topological_order
from knowdag.model.search import Lists


def projected(parents: Lists, hidden: Iterable[int]) -> Mixed:
    """Return the MAG over the other nodes, numbered in their order. Polynomial time.

    Two nodes are adjacent if an inducing path joins them (Richardson and Spirtes 2002). A node's
    parents are its district among its own ancestors, and that district's parents (Hu and Evans
    2020).
    """
    direct, spouses = _without_hidden(parents, set(hidden))
    order = topological_order(direct)[::-1]
    arcs = {(parent, node) for node, row in enumerate(direct) for parent in row}
    both_ways = []
    for districts in districts_of(order, direct, spouses):
        for node in districts.nodes:
            deadline.check()
            queue, seen = [node], {node}
            for member in queue:
                for other in spouses[member]:
                    if other not in seen and districts.is_ancestor(other, node):
                        seen.add(other)
                        queue.append(other)
                        arcs.update((source, node) for source in (other, *direct[other]))
            both_ways += [(node, other) for other in spouses[node]]
        both_ways += [(path[0], path[-1]) for path in districts.inducing_paths()]
    marks: Marks = [{} for _ in direct]
    for a, b in both_ways:
        marks[a][b] = marks[b][a] = ARROW
    for a, b in arcs:
        marks[b][a], marks[a][b] = TAIL, ARROW
    return Mixed([dict(sorted(row.items())) for row in marks])


def _without_hidden(parents: Lists, hidden: set[int]) -> tuple[Lists, Lists]:
    """Return each observed node's parents through hidden nodes, and who shares a hidden cause."""
    observed = [node for node in range(len(parents)) if node not in hidden]
    number = {node: place for place, node in enumerate(observed)}
    direct: list[list[int]] = []
    effects: dict[int, list[int]] = {}
    for node in observed:
        deadline.check()
        queue, seen = [node], set()
        for member in queue:
            fresh = [parent for parent in parents[member] if parent not in seen]
            seen.update(fresh)
            queue += [parent for parent in fresh if parent in hidden]
        direct.append(sorted(number[source] for source in seen - hidden))
        for cause in queue[1:]:
            effects.setdefault(cause, []).append(number[node])
    spouses: list[set[int]] = [set() for _ in observed]
    for group in effects.values():
        deadline.check()
        for node in group:
            spouses[node].update(group)
    return direct, [sorted(row - {node}) for node, row in enumerate(spouses)]
