"""Moving apart the edges that meet a node at one spot, where a mark could belong to either."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

from knowdag.drawing.geometry import Point, beyond, outside
from knowdag.model import deadline
from knowdag.model.pdag import Edge

_GAP, _FARTHEST_MOVE, _LOOK_AHEAD = 13.0, 12.0, 20.0


def with_ends_apart(
    arcs: Sequence[Edge],
    widths: Sequence[float],
    centres: Sequence[Point],
    routes: Sequence[list[Point]],
) -> list[list[Point]]:
    """Move ends sideways. A side of a node with no room for all its edges is left alone."""
    sides: dict[tuple[int, bool], list[tuple[float, float, int]]] = defaultdict(list)
    for number, (arc, route) in enumerate(zip(arcs, routes, strict=True)):
        deadline.check()
        for node, way in zip(arc, (route, route[::-1]), strict=True):
            curve = outside(way, centres[node], widths[node])
            (x, y), level = curve[0], centres[node][1]
            if abs(y - level) > _GAP / 2:
                sides[node, y < level].append((beyond(curve, _LOOK_AHEAD)[0][0], x, number))
    moves: dict[tuple[int, int], float] = defaultdict(float)
    for (node, _), ends in sides.items():
        deadline.check()
        _, xs, numbers = zip(*sorted(ends), strict=True)
        rightwards = accumulate(xs, lambda last, x: max(x, last + _GAP))
        leftwards = [*accumulate(xs[::-1], lambda last, x: min(x, last - _GAP))][::-1]
        own = [(a + b) / 2 - x for a, b, x in zip(rightwards, leftwards, xs, strict=True)]
        if max(map(abs, own)) <= _FARTHEST_MOVE:
            moves.update({(n, node): move for n, move in zip(numbers, own, strict=True)})
    return [_sheared(routes[n], moves[n, a], moves[n, b]) for n, (a, b) in enumerate(arcs)]


def _sheared(route: list[Point], first: float, last: float) -> list[Point]:
    """The move fades along the whole route, so a straight edge stays straight."""
    deadline.check()
    along = [0.0, *accumulate(math.dist(a, b) for a, b in pairwise(route))]
    return [
        (x + first + (last - first) * distance / along[-1], y)
        for (x, y), distance in zip(route, along, strict=True)
    ]
