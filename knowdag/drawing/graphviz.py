"""A layout by Graphviz's dot. It gets numbers and sizes, never a user's names."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from knowdag.drawing.geometry import NODE_HEIGHT, Point, between, length
from knowdag.model import deadline
from knowdag.model.pdag import Edge

_CLEARANCE = 8.0
_POINTS_PER_INCH = 72
_POINTS_PER_STEP, _MOST_STEPS = 12, 24


def dot_layout(
    library: Any,
    arcs: Sequence[Edge],
    widths: Sequence[float],
    rows: Sequence[int] | None,
    room: float,
) -> tuple[list[Point], list[list[Point]]]:
    """Return each node's centre and each arc's route. ``rows`` fix the nodes' ranks."""
    across, down = (0.45 if rows else 0.2) + room / 72, 0.45 + min(len(arcs), 400) / 500 + room / 72
    height = (NODE_HEIGHT + _CLEARANCE) / _POINTS_PER_INCH
    text = [
        f"digraph {{ graph [nodesep={across}, ranksep={down}, nslimit=4, nslimit1=8]",
        f'node [shape=box, fixedsize=true, label="", height={height}]',
        "edge [dir=none, headclip=false, tailclip=false]",
        *(f"{n} [width={(w + _CLEARANCE) / _POINTS_PER_INCH}]" for n, w in enumerate(widths)),
        *(f"{a} -> {b}" for a, b in arcs),
    ]
    for row in range(max(rows) + 1) if rows else ():
        members = " ".join(str(node) for node, own in enumerate(rows or ()) if own == row)
        text.append(f"{{ rank=same; row{row} [width=0.01, style=invis]; {members} }}")
        text += [f"row{row - 1} -> row{row} [style=invis]"] * (row > 0)
    graph = library.AGraph(string="\n".join([*text, "}"]))
    try:
        graph.layout(prog="dot")
        centres = [_point(graph.get_node(node).attr["pos"]) for node in range(len(widths))]
        splines = (graph.get_edge(a, b).attr["pos"] or "" for a, b in arcs)
        return centres, [_flattened(list(map(_point, spline.split()))) for spline in splines]
    finally:
        graph.close()


def _point(text: str) -> Point:
    x, y = text.split(",")
    return float(x), -float(y)


def _flattened(controls: list[Point]) -> list[Point]:
    """Follow a chain of cubic Bézier curves, by de Casteljau's construction."""
    deadline.check()
    curve = controls[:1]
    for start in range(0, len(controls) - 3, 3):
        piece = controls[start : start + 4]
        steps = min(4 + int(length(piece) / _POINTS_PER_STEP), _MOST_STEPS)
        for step in range(1, steps + 1):
            points = piece
            while len(points) > 1:
                points = [between(a, b, step / steps) for a, b in pairwise(points)]
            curve += points
    return curve
