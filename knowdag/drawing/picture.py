"""Turning a scene into a drawing, with its legend."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.drawing import strokes
from knowdag.drawing.canvas import Drawing, Label, Line, text_width
from knowdag.drawing.geometry import NODE_HEIGHT, Point, beyond, length, pill
from knowdag.drawing.layout import lay_out
from knowdag.drawing.scene import CONFLICT, OPEN, REMOVED, Scene, require_drawable
from knowdag.drawing.shares import SHARE_HEIGHT, SHARE_WIDTH, share_labels
from knowdag.model import deadline
from knowdag.model.mixed import ARROW, TAIL, Mark

_CLAUSE_KEY = "at least one edge with a dot points away"
_SHARE_NOTE = "A label tells in how many of the DAGs its edge points that way."
_LEAST_WIDTH_OF_THE_LEGEND = 330


def picture(scene: Scene) -> Drawing:
    """Draw a scene."""
    require_drawable(len(scene.order), len(scene.links))
    number = {node: place for place, node in enumerate(scene.order)}
    widths = [max(NODE_HEIGHT + 6, text_width(scene.names[node]) + 18) for node in scene.order]
    tiers = {
        f"tier {rank}": members
        for rank, tier in enumerate(scene.tiers, 1)
        if (members := [number[node] for node in tier if node in number])
    }
    edges = [(number[link.a], number[link.b]) for link in scene.links]
    room = SHARE_WIDTH if any(link.share is not None for link in scene.links) else 0
    centres, curves = lay_out(edges, widths, list(tiers.values()), room)
    lines: list[Line] = []
    kinds = list(strokes.LINK_STYLES)
    for link, curve in sorted(
        zip(scene.links, curves, strict=True), key=lambda pair: kinds.index(pair[0].kind)
    ):
        deadline.check()
        lines += strokes.link(curve, link.at_a, link.at_b, link.kind)
    lines += _clause_arcs(scene, dict(zip(scene.order, centres, strict=True)), curves)
    labels = []
    for node, centre, width in zip(scene.order, centres, widths, strict=True):
        lines.append(strokes.node(centre, width, scene.roles.get(node)))
        labels.append(Label(centre, scene.names[node]))
    for label in share_labels(scene.links, curves) if room else ():
        lines.append(Line(pill(label.point, SHARE_WIDTH, SHARE_HEIGHT), "#ffffff", 0, "#ffffff"))
        labels.append(label)
    _add_tiers(lines, labels, {name: [centres[n][1] for n in own] for name, own in tiers.items()})
    _add_legend(lines, labels, scene)
    return Drawing(lines, labels)


def _clause_arcs(
    scene: Scene, centres: dict[int, Point], curves: Sequence[list[Point]]
) -> list[Line]:
    leaving = {}
    for link, curve in zip(scene.links, curves, strict=True) if scene.clauses else ():
        leaving[link.a, link.b], leaving[link.b, link.a] = curve, curve[::-1]
    lines = []
    distance: dict[int, float] = {}
    for tail, heads in scene.clauses:
        deadline.check()
        own = [leaving[tail, head] for head in heads]
        distance[tail] = strokes.spread_out(own, distance.get(tail, 4) + 8)
        dots = [beyond(curve, min(distance[tail], length(curve) / 2))[0] for curve in own]
        lines += strokes.clause_arc(centres[tail], dots)
    return lines


def _extent(lines: Sequence[Line]) -> tuple[float, float, float]:
    """Return the left, right and bottom of what has been drawn."""
    xs, ys = zip(*([p for line in lines for p in line.points] or [(0.0, 0.0)]), strict=True)
    return min(xs), max(xs), max(ys)


def _add_tiers(lines: list[Line], labels: list[Label], heights: dict[str, list[float]]) -> None:
    if heights:
        left, right, _ = _extent(lines)
        left -= 24 + max(map(text_width, heights))
        for name, ys in heights.items():
            y, bottom = min(ys), max(ys)
            row = pill(((left + right) / 2, y), right - left + 24, NODE_HEIGHT + 12)
            band = [(a, b + (bottom - y) * (b > y)) for a, b in row]
            lines.insert(0, Line(band, "#f1ece0", 0, "#f1ece0"))
            labels.append(Label((left + 2, y), name, centred=False))


def _add_legend(lines: list[Line], labels: list[Label], scene: Scene) -> None:
    left, right, bottom = _extent(lines)
    right = max(right, left + _LEAST_WIDTH_OF_THE_LEGEND)
    kinds = {link.kind for link in scene.links}
    roles = {scene.roles.get(node) for node in scene.order} - {CONFLICT}
    keys = [kind for kind in strokes.LINK_STYLES if kind in kinds]
    keys += [_CLAUSE_KEY] * bool(scene.clauses) + [r for r in strokes.NODE_STYLES if r in roles]
    x, y = left, bottom + 30
    for key in keys:
        if x > left and x + 42 + text_width(key) > right:
            x, y = left, y + 22
        if key == _CLAUSE_KEY:
            lines += strokes.clause_arc((x + 17, y - 17), [(x + 4, y - 3), (x + 30, y - 3)])
        elif key in roles:
            lines.append(strokes.node((x + 17, y), 32, key, 15))
        else:
            head: Mark = TAIL if key in (OPEN, REMOVED) else ARROW
            lines += strokes.link([(x, y), (x + 34, y)], TAIL, head, key)
        labels.append(Label((x + 42, y), key, centred=False))
        x += 62 + text_width(key)
    notes = [_SHARE_NOTE] * any(link.share is not None for link in scene.links) + [*scene.notes]
    labels += [Label((left, y + 28 + 19 * row), note, False) for row, note in enumerate(notes)]
