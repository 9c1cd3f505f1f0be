"""Zhang's (2008) orientation rules without selection bias: R0 to R4, and R8 to R10.

They are complete for a Markov equivalence class. With further marks they are only sound.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

from knowdag.model import deadline
from knowdag.model.ancestral import discriminating_path
from knowdag.model.mixed import ARROW, CIRCLE, TAIL, Marks, Mixed
from knowdag.model.pdag import components, topological_order


def unshielded_colliders(graph: Mixed) -> Marks:
    """R0: return the skeleton with the arrowheads of the graph's unshielded colliders."""
    marks, found = graph.marks, graph.blank()
    for b, row in enumerate(marks):
        into = [a for a in row if marks[a][b] == ARROW]
        for a in into if len(into) > 1 else ():
            deadline.check()
            if any(c not in marks[a] and c != a for c in into):
                found[a][b] = ARROW
    return found


def closed(marks: Marks, shown: Mixed) -> Mixed:
    """Replace circles in ``marks`` until no rule applies. Polynomial time.

    A discriminated node is a collider exactly if ``shown`` has the arrowhead that makes it one.
    """
    everything = range(len(marks))
    while changed := _arrowhead_sweep(marks, shown.marks, everything):
        while changed:
            changed = _arrowhead_sweep(marks, shown.marks, sorted(changed))
    depth = _depths(marks)
    # A new tail helps only to place tails towards the same depth or a greater one.
    for _, level in groupby(sorted(everything, key=depth.__getitem__), depth.__getitem__):
        heads = list(level)
        while sum(_place_tails(marks, head, depth) for head in heads):
            pass
    return Mixed(marks)


def _arrowhead_sweep(marks: Marks, shown: Marks, nodes: Iterable[int]) -> set[int]:
    """Try R1 to R4 on each circle of the edges at some nodes. Returns the ends of what changed."""
    circles = {(a, b): None for b in nodes for a, mark in marks[b].items() if mark == CIRCLE}
    circles.update({(b, a): None for b in nodes for a in marks[b] if marks[a][b] == CIRCLE})
    changed: set[int] = set()
    into: dict[int, list[int]] = {}
    for b, y in circles:
        if b not in into:
            into[b] = [a for a in marks[b] if marks[a][b] == ARROW]
        # Each rule needs an arrowhead at b, or a parent of y; a hub of circles has neither.
        if marks[y][b] != CIRCLE or not (into[b] or marks[b][y] == ARROW):
            continue
        deadline.check()
        if _must_point_at(marks, y, b, into[b]):
            marks[y][b] = ARROW
        elif path := discriminating_path(marks, b, y):
            collides = len(path) > 3 and shown[y][b] == ARROW
            marks[y][b], marks[b][y] = ARROW if collides else TAIL, ARROW
        else:
            continue
        changed.update((b, y))
    return changed


def _must_point_at(marks: Marks, a: int, c: int, into_c: list[int]) -> bool:
    """R2 and R3, for a *-o c."""
    common = [b for b in into_c if b in marks[a]]
    for b in common:
        if marks[b][a] == TAIL or (marks[a][b] == ARROW and marks[c][b] == TAIL):
            return True
    return _has_gap(marks, [b for b in common if marks[b][a] == CIRCLE])


def _has_gap(marks: Marks, nodes: list[int]) -> bool:
    return any(b not in marks[a] for place, a in enumerate(nodes) for b in nodes[:place])


def _depths(marks: Marks) -> list[int]:
    """Number the nodes so that no edge that may be directed leads to a lower number."""
    rows = list(enumerate(marks))
    label = components([[b for b in row if row[b] == CIRCLE == marks[b][a]] for a, row in rows])
    after: list[list[int]] = [[] for _ in marks]
    for a, row in rows:
        after[label[a]] += [label[b] for b in row if row[b] == ARROW != marks[b][a]]
    order = topological_order(after)
    depth = [0] * len(marks)
    for part in order if len(order) == len(marks) else ():
        for later in after[part]:
            depth[later] = max(depth[later], depth[part] + 1)
    return [depth[part] for part in label]


def _place_tails(marks: Marks, c: int, depth: list[int]) -> bool:
    """R8 to R10 for every a o-> c, by one search backwards along uncovered walks.

    ``leads[u]`` collects each v for which u -> v would make u an ancestor of c. An arrowhead
    at u can face only nodes that are adjacent to each other, so a gap there decides u -> c.
    """
    undecided = [a for a, mark in marks[c].items() if mark == CIRCLE and marks[a][c] == ARROW]
    if not undecided:
        return False
    deadline.check()
    lowest = min(depth[a] for a in undecided)
    queue = [(u, c) for u, mark in marks[c].items() if mark != ARROW and depth[u] >= lowest]
    leads: dict[int, list[int]] = {}
    waiting: dict[int, list[int]] = {c: []}
    for v, w in queue:
        leads.setdefault(v, []).append(w)
        if v not in waiting:
            deadline.check()
            waiting[v] = [u for u, mark in marks[v].items() if mark != ARROW and depth[u] >= lowest]
        at_w, certain, shielded = marks[w], marks[w][v] == TAIL, []
        for u in waiting[v]:
            if certain or (u != w and u not in at_w):
                queue.append((u, v))
            else:
                shielded.append(u)
        waiting[v] = shielded
    decided = [
        a
        for a in undecided
        if any(marks[b][a] == TAIL for b in leads[a]) or _has_gap(marks, leads[a])
    ]
    for a in decided:
        marks[c][a] = TAIL
    return bool(decided)
