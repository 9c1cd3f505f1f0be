"""How each thing in a scene looks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from knowdag.drawing import scene
from knowdag.drawing.canvas import Line
from knowdag.drawing.geometry import NODE_HEIGHT, Point, between, beyond, length, pill
from knowdag.model.mixed import ARROW, CIRCLE, Mark

INK, ORANGE, _RED = "#2b2b2b", "#e08600", "#c81e1e"
_ARROW_LENGTH, _CIRCLE_WIDTH, _SHORTEST_ARC = 9.0, 8.0, 16.0

# Width and dashes differ too, so that the kinds stay apart without colour.
LINK_STYLES = {
    scene.REMOVED: ("#e3a0a0", 1.0, True),
    scene.GIVEN: (INK, 1.2, False),
    scene.FORCED: ("#0072b2", 2.6, False),
    scene.OPEN: ("#8a8a8a", 1.4, True),
    scene.CHANGED: ("#a23b9b", 3.2, False),
    scene.ADDED: ("#009e73", 2.0, False),
    scene.CONFLICT: (_RED, 2.6, False),
}
NODE_STYLES = {
    scene.TREATMENT: ("#00694d", 2.6, "#bfead5", False),
    scene.OUTCOME: ("#8a6100", 2.6, "#ffe699", False),
    scene.ADJUSTED: (INK, 1.8, "#cfd6e0", False),
    scene.HIDDEN: ("#6b6b6b", 1.2, "#ffffff", True),
    scene.CONFLICT: (_RED, 2.0, "#fde3e0", False),
}


def node(centre: Point, width: float, role: str | None, height: float = NODE_HEIGHT) -> Line:
    """Outline a node."""
    return Line(pill(centre, width, height), *NODE_STYLES.get(role or "", (INK, 1, "#f5f7fa")))


def link(curve: Sequence[Point], first: Mark, last: Mark, kind: str) -> list[Line]:
    """Draw an edge with the marks at its two ends."""
    colour, width, dashed = LINK_STYLES[kind]
    marks = []
    for mark in (first, last):
        tip = curve[0]
        if mark == ARROW:
            curve = beyond(curve, _ARROW_LENGTH + width)
            (x, y), dx, dy = curve[0], (curve[0][1] - tip[1]) * 0.38, (tip[0] - curve[0][0]) * 0.38
            marks.append(Line([tip, (x + dx, y + dy), (x - dx, y - dy)], colour, 0.5, colour))
        elif mark == CIRCLE:
            curve = beyond(curve, _CIRCLE_WIDTH)
            ring = pill(between(tip, curve[0], 0.5), _CIRCLE_WIDTH, _CIRCLE_WIDTH)
            marks.append(Line(ring, colour, min(width, 1.8), "#ffffff"))
        curve = curve[::-1]
    return [Line(curve, colour, width, dashed=dashed or first == last != ARROW), *marks]


def spread_out(curves: Sequence[Sequence[Point]], distance: float) -> float:
    """Go along edges that leave a node side by side, until an arc fits between them."""
    farthest = min(map(length, curves)) / 4
    while distance < farthest and any(
        math.dist(a[0], b[0]) < _SHORTEST_ARC
        for a, b in pairwise(beyond(curve, distance) for curve in curves)
    ):
        distance += 3
    return distance


def clause_arc(centre: Point, dots: Sequence[Point]) -> list[Line]:
    """Join a dot on each of a clause's edges by an arc around its tail."""
    polar = sorted(
        (math.atan2(y - centre[1], x - centre[0]), math.dist((x, y), centre)) for x, y in dots
    )
    # Start after the widest gap, so that the arc goes the short way round.
    gaps = [(polar[i][0] - polar[i - 1][0]) % math.tau for i in range(len(polar))]
    first = gaps.index(max(gaps))
    polar = polar[first:] + [(angle + math.tau, radius) for angle, radius in polar[:first]]
    steps = (between(a, b, step / 12) for a, b in pairwise(polar) for step in range(13))
    arc = [(centre[0] + r * math.cos(angle), centre[1] + r * math.sin(angle)) for angle, r in steps]
    return [Line(arc, ORANGE, 2.4), *(Line(pill(dot, 6, 6), ORANGE, 0.5, ORANGE) for dot in dots)]
