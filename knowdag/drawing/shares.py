"""The labels that give an open edge's share, each where it covers the least."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product

from knowdag.drawing.canvas import Label
from knowdag.drawing.geometry import NODE_HEIGHT, Point, between, beyond, length
from knowdag.drawing.scene import Link
from knowdag.model import deadline

SHARE_WIDTH, SHARE_HEIGHT = 46.0, 16.0
_PLACES = (0.5, 0.38, 0.62, 0.27, 0.73, 0.8)
_CELL = 8
# Among this many edges no place is clear, and finding that out would be slow.
_MOST_EDGES_AVOIDED = 300
_COST_OF_A_LABEL = 10


def share_labels(links: Sequence[Link], curves: Sequence[Sequence[Point]]) -> Iterator[Label]:
    """Write each share for the likelier direction."""
    passing: dict[tuple[int, int], set[int]] = defaultdict(set)
    for number, curve in enumerate(curves) if len(curves) <= _MOST_EDGES_AVOIDED else ():
        deadline.check()
        for a, b in pairwise(curve):
            steps = 1 + int(math.dist(a, b) / _CELL)
            for x, y in (between(a, b, step / steps) for step in range(steps)):
                passing[round(x / _CELL), round(y / _CELL)].add(number)
    written: set[tuple[int, int]] = set()

    def cost(point: Point) -> int:
        cells = _cells_under(point)
        edges = {number for cell in cells for number in passing.get(cell, ())}
        return len(edges) + _COST_OF_A_LABEL * len(written.intersection(cells))

    for link, curve in zip(links, curves, strict=True):
        if link.share is not None:
            deadline.check()
            whole = length(curve)
            point = min((beyond(curve, whole * part)[0] for part in _PLACES), key=cost)
            written.update(_cells_under(point))
            yield Label(point, _text(link.share, curve))


def _cells_under(point: Point) -> list[tuple[int, int]]:
    across, down = (
        range(round((middle - size / 2) / _CELL), round((middle + size / 2) / _CELL) + 1)
        for middle, size in zip(point, (SHARE_WIDTH, SHARE_HEIGHT), strict=True)
    )
    return list(product(across, down))


def _text(share: Fraction, curve: Sequence[Point]) -> str:
    start, end = (curve[0], curve[-1])[:: 1 if share >= Fraction(1, 2) else -1]
    flat = abs(start[1] - end[1]) < NODE_HEIGHT
    arrow = "←→"[start[0] < end[0]] if flat else "↑↓"[start[1] < end[1]]
    percent = round(100 * max(share, 1 - share))
    return f"{arrow}{percent if percent < 100 else '>99'}%"
