"""Places for nodes and routes for edges, such that no edge passes through another node."""

from __future__ import annotations

import importlib
from bisect import bisect_left
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import pairwise

from knowdag.drawing.ends import with_ends_apart
from knowdag.drawing.geometry import NODE_HEIGHT, Point, outside
from knowdag.drawing.graphviz import dot_layout
from knowdag.drawing.layers import layers
from knowdag.drawing.plain_layout import plain_layout
from knowdag.model import deadline
from knowdag.model.errors import LimitExceeded
from knowdag.model.pdag import Edge

MOST_STEPS = 200_000
# dot cannot be interrupted, and its time grows about with the square of the steps.
_MOST_STEPS_FOR_DOT, _STEPS_OF_DOT_IN_A_SECOND = 3_000, 1_200


def lay_out(
    edges: Sequence[Edge], widths: Sequence[float], tiers: Sequence[Collection[int]], room: float
) -> tuple[list[Point], list[list[Point]]]:
    """Return the nodes' centres, and each edge's curve from its first end's outline to the other's.

    The nodes are numbered from top to bottom. ``room`` is kept free for labels on the edges.
    """
    layer = layers(len(widths), [(min(edge), max(edge)) for edge in edges], tiers)
    arcs = [(a, b) if (layer[a], a) < (layer[b], b) else (b, a) for a, b in edges]
    steps = sum(layer[b] - layer[a] or 3 for a, b in arcs)
    if steps > MOST_STEPS:
        raise LimitExceeded(
            f"in a picture, the edges may descend {MOST_STEPS:,} rows in all; "
            "draw a part, with around= or --around"
        )
    placed = None
    if (
        steps <= _MOST_STEPS_FOR_DOT
        and (steps / _STEPS_OF_DOT_IN_A_SECOND) ** 2 < deadline.remaining()
    ):
        with suppress(ImportError):
            library = importlib.import_module("pygraphviz")
            placed = dot_layout(library, arcs, widths, layer if tiers else None, room)
    if placed is None or not _is_honest(arcs, widths, *placed):
        centres, routes = plain_layout(arcs, widths, layer, room)
    else:
        centres, routes = placed
        apart = with_ends_apart(arcs, widths, centres, routes)
        routes = apart if _is_honest(arcs, widths, centres, apart) else routes
    curves = []
    for edge, (a, b), route in zip(edges, arcs, routes, strict=True):
        deadline.check()
        upwards = outside(outside(route, centres[a], widths[a])[::-1], centres[b], widths[b])
        curves.append(upwards[::-1] if edge == (a, b) else upwards)
    return centres, curves


def _is_honest(
    arcs: Sequence[Edge], widths: Sequence[float], centres: list[Point], routes: list[list[Point]]
) -> bool:
    """dot may lose a route, or cut a corner of a node, in a crowded picture."""
    rows: dict[float, list[tuple[float, float, int]]] = {}
    for node, ((x, y), width) in enumerate(zip(centres, widths, strict=True)):
        rows.setdefault(y, []).append((x + width / 2, x - width / 2, node))
    for row in rows.values():
        row.sort()
    levels, half = sorted(rows), NODE_HEIGHT / 2
    for arc, route in zip(arcs, routes, strict=True):
        deadline.check()
        for (x0, y0), (x1, y1) in pairwise(route):
            near = slice(
                *(bisect_left(levels, y) for y in (min(y0, y1) - half, max(y0, y1) + half))
            )
            for y in levels[near]:
                shares = [(y + d - y0) / (y1 - y0) for d in (-half, half)] if y1 != y0 else [0, 1]
                low, high = sorted(x0 + (x1 - x0) * max(0, min(1, share)) for share in shares)
                first = bisect_left(rows[y], (low,))
                if any(left < high and n not in arc for _, left, n in rows[y][first : first + 3]):
                    return False
    return all(routes)
