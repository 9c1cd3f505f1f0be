"""Points along a curve, and the outline of a node."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

Point = tuple[float, float]
NODE_HEIGHT = 28.0
_HALF_CIRCLE = [math.pi * (step / 12 - 0.5) for step in range(13)]


def between(a: Point, b: Point, share: float) -> Point:
    """Return the point that lies this share of the way from a to b."""
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


def length(curve: Sequence[Point]) -> float:
    """Return the length of a curve."""
    return sum(math.dist(a, b) for a, b in pairwise(curve))


def beyond(curve: Sequence[Point], distance: float) -> list[Point]:
    """Return a curve without its first ``distance`` units. At least its end is left."""
    for place, (a, b) in enumerate(pairwise(curve), 1):
        if (step := math.dist(a, b)) > distance:
            return [between(a, b, distance / step), *curve[place:]]
        distance -= step
    return [curve[-1]]


def outside(curve: Sequence[Point], centre: Point, width: float) -> list[Point]:
    """Return a curve from where it leaves the node in which it starts."""

    def is_inside(point: Point) -> bool:
        across = max(0.0, abs(point[0] - centre[0]) - (width - NODE_HEIGHT) / 2)
        return math.hypot(across, point[1] - centre[1]) < NODE_HEIGHT / 2 + 1.5

    place = next(place for place, point in enumerate(curve) if not is_inside(point))
    inner, outer = curve[max(0, place - 1)], curve[place]
    for _ in range(8):
        middle = between(inner, outer, 0.5)
        inner, outer = (middle, outer) if is_inside(middle) else (inner, middle)
    return [outer, *curve[place:]]


def pill(centre: Point, width: float, height: float = NODE_HEIGHT) -> list[Point]:
    """Return the outline of a box with round ends."""
    radius, half = height / 2, (width - height) / 2
    right = [(half + radius * math.cos(angle), radius * math.sin(angle)) for angle in _HALF_CIRCLE]
    return [(centre[0] + side * x, centre[1] + side * y) for side in (1, -1) for x, y in right]
