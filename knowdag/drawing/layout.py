"""A layered drawing of a DAG (Sugiyama's method): causes above, effects below."""

from __future__ import annotations

from bisect import bisect_right, insort
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, median_low

from knowdag.model.errors import LimitExceeded
from knowdag.model.pdag import Edge, Pdag, topological_order

Point = tuple[float, float]

_LAYER_HEIGHT = 84.0
# Between two nodes, a node and a bend (whose rounding cuts a corner), and two bends.
_GAP_BY_BENDS = (26.0, 36.0, 16.0)
_MOST_BENDS = 100_000
_ORDERING_WORK = 400_000


class Layout:
    """``centres`` has a point for each node, and ``routes`` the points along each arc."""

    def __init__(self, size: int, arcs: Sequence[Edge], widths: Sequence[float]) -> None:
        self._size = size
        self._layer = _layers(Pdag(size, arcs, ()))
        if sum(self._layer[b] - self._layer[a] - 1 for a, b in arcs) > _MOST_BENDS:
            raise LimitExceeded("the graph has too many long edges to draw")
        chains = [self._chain(a, b) for a, b in arcs]
        self._widths = [*widths, *[0.0] * (len(self._layer) - size)]
        steps = Pdag(len(self._layer), [step for chain in chains for step in pairwise(chain)], ())
        self._above, self._below = steps.parents(), steps.children()
        rows = self._ordered_rows()
        x = self._abscissas(rows)
        # A wide picture needs taller layers, or its edges run almost flat.
        height = max(_LAYER_HEIGHT, (max(x, default=0) - min(x, default=0)) / 16)
        points = [(x[item], height * layer) for item, layer in enumerate(self._layer)]
        self.centres = points[:size]
        self.routes = {(c[0], c[-1]): [points[item] for item in c] for c in chains}

    def _chain(self, tail: int, head: int) -> list[int]:
        """Put a bend in each layer that an arc passes."""
        first = len(self._layer)
        self._layer += range(self._layer[tail] + 1, self._layer[head])
        return [tail, *range(first, len(self._layer)), head]

    def _ordered_rows(self) -> list[list[int]]:
        """Sort each layer by its neighbours' mean place, from several starts, and keep the best."""
        import random

        rng = random.Random(0)
        best: tuple[int, list[list[int]]] | None = None
        items = list(range(len(self._layer)))
        for _ in range(max(1, min(40, _ORDERING_WORK // (50 * len(items) + 1)))):
            rows: list[list[int]] = [[] for _ in range(max(self._layer, default=0) + 1)]
            for item in items:
                rows[self._layer[item]].append(item)
            place = {item: column for row in rows for column, item in enumerate(row)}
            for sweep in range(8):
                linked = self._below if sweep % 2 else self._above
                for row in rows[::-1] if sweep % 2 else rows:
                    key = {i: fmean([place[n] for n in linked[i]] or [place[i]]) for i in row}
                    row.sort(key=key.__getitem__)
                    place.update({item: column for column, item in enumerate(row)})
                    self._swap_neighbours(row, place)
                crossings = self._crossings(rows, place)
                if best is None or crossings < best[0]:
                    best = crossings, [list(row) for row in rows]
            rng.shuffle(items)
        return best[1] if best else []

    def _swap_neighbours(self, row: list[int], place: dict[int, int]) -> None:
        for column in range(len(row) - 1):
            left, right = row[column], row[column + 1]
            gain = sum(
                (place[a] > place[b]) - (place[a] < place[b])
                for linked in (self._above, self._below)
                for a in linked[left]
                for b in linked[right]
            )
            if gain > 0:
                row[column], row[column + 1] = right, left
                place[left], place[right] = column + 1, column

    def _crossings(self, rows: list[list[int]], place: dict[int, int]) -> int:
        total = 0
        for row in rows:
            ends: list[int] = []
            for item in row:
                for end in sorted(place[other] for other in self._below[item]):
                    total += len(ends) - bisect_right(ends, end)
                    insort(ends, end)
        return total

    def _abscissas(self, rows: list[list[int]]) -> list[float]:
        """Pull each item towards its neighbours, as far as the gaps in its row allow."""
        x = [0.0] * len(self._layer)
        offsets = [self._offsets(row) for row in rows]
        for sweep in range(40):
            for row, offset in list(zip(rows, offsets, strict=True))[:: -1 if sweep % 2 else 1]:
                wishes = []
                for item, shift in zip(row, offset, strict=True):
                    linked = self._above[item] + self._below[item]
                    wish = fmean([x[other] for other in linked] or [0.0])
                    wishes.append((wish - shift, len(linked) + 0.01))
                for item, shift, start in zip(row, offset, _ascending_fit(wishes), strict=True):
                    x[item] = start + shift
        return x

    def _offsets(self, row: list[int]) -> list[float]:
        offsets = [0.0] * len(row)
        for column, (left, right) in enumerate(pairwise(row), 1):
            gap = _GAP_BY_BENDS[(left >= self._size) + (right >= self._size)]
            offsets[column] = (
                offsets[column - 1] + gap + (self._widths[left] + self._widths[right]) / 2
            )
        return offsets


def _layers(dag: Pdag) -> list[int]:
    """Start from the longest paths, then move nodes so that edges get short."""
    parents, children = dag.parents(), dag.children()
    order = topological_order(children)
    layer = [0] * dag.size
    for node in order:
        layer[node] = max((layer[parent] + 1 for parent in parents[node]), default=0)
    for _ in range(4):
        for node in reversed(order):
            lowest = [layer[child] - 1 for child in children[node]]
            highest = [layer[parent] + 1 for parent in parents[node]]
            if lowest:
                layer[node] = max([min([median_low(lowest + highest), *lowest]), *highest])
    return layer


def _ascending_fit(wishes: Sequence[tuple[float, float]]) -> list[float]:
    """Weighted isotonic regression, by pooling adjacent violators."""
    pools: list[tuple[float, float, int]] = []
    for value, weight in wishes:
        count = 1
        while pools and pools[-1][0] > value:
            other, other_weight, others = pools.pop()
            value = (value * weight + other * other_weight) / (weight + other_weight)
            weight, count = weight + other_weight, count + others
        pools.append((value, weight, count))
    return [value for value, _, count in pools for _ in range(count)]
