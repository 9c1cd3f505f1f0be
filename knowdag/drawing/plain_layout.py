"""A quick layered layout (Sugiyama's method), where Graphviz is absent or would take minutes.

It is honest by construction. Nodes lie in rows. An edge crosses a row only straight down, in a
gap of its own, and moves sideways only between rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

from knowdag.drawing.geometry import NODE_HEIGHT, Point
from knowdag.model import deadline
from knowdag.model.pdag import Edge

_ROW_HEIGHT, _NODE_GAP, _BEND_GAP = 96.0, 26.0, 12.0
_EDGE_OF_ROW = NODE_HEIGHT / 2 + 3
_WORK = 200_000


def plain_layout(
    arcs: Sequence[Edge], widths: Sequence[float], layer: Sequence[int], spare: float
) -> tuple[list[Point], list[list[Point]]]:
    """Return each node's centre and each arc's route. No arc may lead to an earlier layer."""
    row_of, chains = list(layer), []
    for a, b in arcs:
        first = len(row_of)
        row_of += range(layer[a] + 1, layer[b])
        chains.append([a, *range(first, len(row_of)), b])
    room = [width + _NODE_GAP for width in widths] + [_BEND_GAP] * (len(row_of) - len(widths))
    x = _abscissas(row_of, [width + spare for width in room], chains)
    # A wide picture needs taller rows, or its edges run almost flat.
    height = max(_ROW_HEIGHT + spare, (max(x, default=0) - min(x, default=0)) / 16)

    def port(node: int, other: int, side: int) -> Point:
        reach = (widths[node] - NODE_HEIGHT) / 2 + 6
        aside = max(-reach, min(reach, (x[other] - x[node]) / 4))
        return x[node] + aside, height * layer[node] + side * _EDGE_OF_ROW

    centres = [(x[node], height * row) for node, row in enumerate(layer)]
    routes = []
    for a, *bends, b in chains:
        middle = [(x[i], height * row_of[i] + s * _EDGE_OF_ROW) for i in bends for s in (-1, 1)]
        flat = layer[a] == layer[b]
        start, end = port(a, [*bends, b][0], 1), port(b, [a, *bends][-1], 1 if flat else -1)
        if flat:
            depth = min(height / 2, 14 + abs(x[a] - x[b]) / 12)
            steps = (step / 8 for step in range(1, 8))
            middle = [
                (start[0] + t * (end[0] - start[0]), start[1] + depth * (4 * t * (1 - t)) ** 0.5)
                for t in steps
            ]
        routes.append([centres[a], start, *middle, end, centres[b]])
    return centres, routes


def _abscissas(row_of: list[int], room: list[float], chains: list[list[int]]) -> list[float]:
    """Sweep down and up, moving each item to the mean of its neighbours, as far as room allows."""
    rows: list[list[int]] = [[] for _ in range(max(row_of, default=0) + 1)]
    above: list[list[int]] = [[] for _ in row_of]
    below: list[list[int]] = [[] for _ in row_of]
    for item, level in enumerate(row_of):
        rows[level].append(item)
    for a, b in (step for chain in chains for step in pairwise(chain)):
        above[b].append(a)
        below[a].append(b)
    x = [0.0] * len(row_of)
    sweeps = max(3, min(24, _WORK // (len(row_of) + 1)))
    for sweep in range(sweeps):
        for row in rows[:: -1 if sweep % 2 else 1]:
            deadline.check()
            wish = {}
            for item in row:
                one_side = below[item] if sweep % 2 else above[item]
                linked = one_side if 3 * sweep < 2 * sweeps else above[item] + below[item]
                wish[item] = (
                    sum([x[other] for other in linked]) / len(linked) if linked else x[item]
                )
            row.sort(key=wish.__getitem__)
            offsets = [0.0, *accumulate((room[a] + room[b]) / 2 for a, b in pairwise(row))]
            starts = _ascending_fit([wish[i] - at for i, at in zip(row, offsets, strict=False)])
            for item, offset, start in zip(row, offsets, starts, strict=False):
                x[item] = start + offset
    return x


def _ascending_fit(values: Sequence[float]) -> list[float]:
    """Isotonic regression, by pooling adjacent violators."""
    pools: list[tuple[float, int]] = []
    for value in values:
        count = 1
        while pools and pools[-1][0] > value:
            other, others = pools.pop()
            value, count = (value * count + other * others) / (count + others), count + others
        pools.append((value, count))
    return [value for value, count in pools for _ in range(count)]
