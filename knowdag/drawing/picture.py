"""Drawing a graph with what the knowledge makes of it."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from knowdag.drawing.canvas import Drawing, Label, Line, text_width
from knowdag.drawing.layout import Layout, Point
from knowdag.model.errors import LimitExceeded
from knowdag.model.graph import Graph, numbered
from knowdag.model.pdag import Edge, positions

MAX_NODES, MAX_EDGES = 2_000, 5_000
_NODE_HEIGHT = 28.0
_ARROW_LENGTH = 9.0
_SHORTEST_ARC = 16.0
_INK, _BLUE, _GREY, _ORANGE, _RED = "#2b2b2b", "#0072b2", "#8a8a8a", "#e08600", "#c81e1e"
# Width and dashes differ too, so that the kinds stay apart without colour.
_STYLES = {
    "from the data": (_INK, 1.2, False),
    "forced by the knowledge": (_BLUE, 2.6, False),
    "still open": (_GREY, 1.4, True),
    "in conflict": (_RED, 2.6, False),
}
_CLAUSE_KEY = "at least one of these points away"


@dataclass(frozen=True)
class Highlights:
    """What to show besides the graph, by node number."""

    forced: Collection[Edge] = ()
    clauses: Sequence[tuple[int, Sequence[int]]] = ()
    conflict: Collection[int] = ()
    conflicting_edges: Collection[Edge] = ()
    notes: Sequence[str] = ()


def require_drawable(graph: Graph) -> None:
    """Refuse a graph that no one could read."""
    size, arcs, lines = numbered(graph).pdag
    if size > MAX_NODES or len(arcs) + len(lines) > MAX_EDGES:
        raise LimitExceeded(f"a picture has at most {MAX_NODES:,} nodes and {MAX_EDGES:,} edges")


def picture(graph: Graph, order: Sequence[int], shown: Highlights) -> Drawing:
    """Draw a graph, with each edge's end that is earlier in ``order`` above the other."""
    size, arcs, lines = numbered(graph).pdag
    names = [str(node) for node in graph.nodes]
    widths = [max(_NODE_HEIGHT + 6, text_width(name) + 18) for name in names]
    place = positions(order, size)
    downward = ((a, b) if place[a] < place[b] else (b, a) for a, b in (*arcs, *lines))
    layout = Layout(size, list(dict.fromkeys(downward)), widths)

    def curve(a: int, b: int) -> list[Point]:
        route = layout.routes[a, b] if place[a] < place[b] else layout.routes[b, a][::-1]
        ends = [(route[0], widths[a]), (route[-1], widths[b])]
        return [p for p in _smooth(route) if all(_outside(p, *end) for end in ends)]

    strokes: list[Line] = []
    used: set[str] = set()
    for number, edge in enumerate([*lines, *arcs]):
        directed = number >= len(lines)
        kind = "forced by the knowledge" if edge in shown.forced else "from the data"
        kind = kind if directed else "still open"
        kind = "in conflict" if edge in shown.conflicting_edges else kind
        used.add(kind)
        strokes += _edge(curve(*edge), kind, directed=directed)
    at_tail: dict[int, int] = {}
    for tail, heads in shown.clauses:
        curves = [curve(tail, head) for head in heads]
        at_tail[tail] = _spread_out(curves, at_tail.get(tail, 4) + 8)
        strokes += _clause_arc(layout.centres[tail], curves, at_tail[tail])
    for node, centre in enumerate(layout.centres):
        colour, width, fill = (
            (_RED, 2, "#fde3e0") if node in shown.conflict else (_INK, 1, "#f5f7fa")
        )
        strokes.append(Line(_pill(centre, widths[node], _NODE_HEIGHT), colour, width, fill))
    labels = [Label(centre, name) for centre, name in zip(layout.centres, names, strict=True)]
    keys = [kind for kind in _STYLES if kind in used] + [_CLAUSE_KEY] * bool(shown.clauses)
    _add_legend(strokes, labels, keys, shown.notes)
    return Drawing(strokes, labels)


def _smooth(route: Sequence[Point]) -> list[Point]:
    """Round the bends by cutting corners (Chaikin), with points close together at both ends."""
    points = list(route)
    for _ in range(3):
        cuts = [_between(a, b, t) for a, b in pairwise(points) for t in (0.25, 0.75)]
        points = [points[0], *cuts[1:-1], points[-1]]
    dense = [points[0]]
    for a, b in pairwise(points):
        steps = max(1, round(math.dist(a, b)))
        dense += [_between(a, b, step / steps) for step in range(1, steps + 1)]
    return dense


def _between(a: Point, b: Point, t: float) -> Point:
    return a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])


def _outside(point: Point, centre: Point, width: float) -> bool:
    across = max(0.0, abs(point[0] - centre[0]) - (width - _NODE_HEIGHT) / 2)
    return math.hypot(across, point[1] - centre[1]) > _NODE_HEIGHT / 2 + 1.5


def _edge(curve: list[Point], kind: str, *, directed: bool) -> list[Line]:
    """``curve`` has a point for each unit of its length."""
    colour, width, dashed = _STYLES[kind]
    if not directed:
        return [Line([*curve[::10], curve[-1]], colour, width, dashed=dashed)]
    length = round(_ARROW_LENGTH + width)
    tip, base = curve[-1], curve[-length]
    dx, dy = (base[1] - tip[1]) * 0.38, (tip[0] - base[0]) * 0.38
    head = [tip, (base[0] + dx, base[1] + dy), (base[0] - dx, base[1] - dy)]
    return [Line([*curve[:-length:10], base], colour, width), Line(head, colour, 0.5, colour)]


def _spread_out(curves: Sequence[list[Point]], distance: int) -> int:
    """Go along edges that leave a node side by side, until an arc fits between them."""
    while distance < min(map(len, curves)) // 4 and any(
        math.dist(a[distance], b[distance]) < _SHORTEST_ARC for a, b in pairwise(curves)
    ):
        distance += 1
    return distance


def _clause_arc(centre: Point, curves: Sequence[list[Point]], distance: int) -> list[Line]:
    """Join a dot on each of the clause's edges by an arc around the tail."""
    dots = [curve[min(distance, len(curve) // 2)] for curve in curves]
    polar = sorted(
        (math.atan2(y - centre[1], x - centre[0]), math.dist((x, y), centre)) for x, y in dots
    )
    # Start after the widest gap, so that the arc goes the short way round.
    gaps = [(polar[i][0] - polar[i - 1][0]) % math.tau for i in range(len(polar))]
    first = gaps.index(max(gaps))
    polar = polar[first:] + [(angle + math.tau, radius) for angle, radius in polar[:first]]
    steps = (_between(a, b, step / 12) for a, b in pairwise(polar) for step in range(13))
    arc = [(centre[0] + r * math.cos(angle), centre[1] + r * math.sin(angle)) for angle, r in steps]
    return [Line(arc, _ORANGE, 2.4), *(Line(_pill(d, 6, 6), _ORANGE, 0.5, _ORANGE) for d in dots)]


def _pill(centre: Point, width: float, height: float) -> list[Point]:
    radius, half = height / 2, (width - height) / 2
    angles = [math.pi * (step / 12 - 0.5) for step in range(13)]
    right = [(half + radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]
    return [(centre[0] + side * x, centre[1] + side * y) for side in (1, -1) for x, y in right]


def _add_legend(
    strokes: list[Line], labels: list[Label], keys: Sequence[str], notes: Sequence[str]
) -> None:
    points = [point for stroke in strokes for point in stroke.points] or [(0.0, 0.0)]
    left, right = min(x for x, _ in points), max(x for x, _ in points)
    x, y = left, max(y for _, y in points) + 30
    for key in keys:
        if x > left and x + 42 + text_width(key) > right:
            x, y = left, y + 22
        if key == _CLAUSE_KEY:
            strokes += _clause_arc((x + 17, y - 17), [[(x + 4, y - 3)], [(x + 30, y - 3)]], 0)
        else:
            sample = [(x + step, y) for step in range(35)]
            strokes += _edge(sample, key, directed=key not in ("still open", "in conflict"))
        labels.append(Label((x + 42, y), key, centred=False))
        x += 62 + text_width(key)
    labels += [Label((left, y + 28 + 19 * row), note, False) for row, note in enumerate(notes)]
