"""Breadth-first search over node numbers."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence

from knowdag.model import deadline

Lists = Sequence[Sequence[int]]
"""For each node, some others, such as its parents."""

_STEPS_BETWEEN_CHECKS = 4096


def search(
    starts: Iterable[int], steps: Lists | Callable[[int], Iterable[int]], avoid: Container[int] = ()
) -> dict[int, int]:
    """Map each node that the steps reach, nearest first, to the one before; a start to itself."""
    step = steps if callable(steps) else steps.__getitem__
    came_from = {node: node for node in starts if node not in avoid}
    queue = list(came_from)
    for done, node in enumerate(queue):
        if not done % _STEPS_BETWEEN_CHECKS:
            deadline.check()
        for other in step(node):
            if other not in came_from and other not in avoid:
                came_from[other] = node
                queue.append(other)
    return came_from


def way_back(came_from: Mapping[int, int], node: int) -> list[int]:
    """Follow a search from a node back to its start."""
    path = [node]
    while came_from[path[-1]] != path[-1]:
        path.append(came_from[path[-1]])
    return path
