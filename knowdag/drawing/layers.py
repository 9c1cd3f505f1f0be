"""The row of each node: causes above, effects below, and each tier in rows of its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import accumulate

from knowdag.model.pdag import Edge

# More edges than this along one row would run into each other.
_MOST_EDGES_IN_A_ROW = 4


def layers(size: int, arcs: Sequence[Edge], tiers: Sequence[Collection[int]]) -> list[int]:
    """The nodes are numbered from top to bottom, so each arc has the smaller number first."""
    if not tiers:
        return _short_arcs(size, arcs)
    # A tier is one item, which goes where its first node does, but never before an earlier tier.
    places = list(accumulate(map(min, tiers), max))
    key = [(node, len(tiers)) for node in range(size)]
    for number, tier in enumerate(tiers):
        for node in tier:
            key[node] = places[number], number
    items = {item: place for place, item in enumerate(sorted(set(key)))}
    ends = (sorted((items[key[a]], items[key[b]])) for a, b in arcs)
    joined = [(a, b) for a, b in ends if a != b]
    last_tier = None
    since: list[int] = []
    for (_, number), item in items.items():
        joined += [] if last_tier is None else [(last_tier, item)]
        if number < len(tiers):
            joined += [(other, item) for other in since]
            last_tier, since = item, []
        else:
            since.append(item)
    layer = _short_arcs(len(items), joined)
    return _unfolded([layer[items[item]] for item in key], arcs)


def _unfolded(layer: Sequence[int], arcs: Sequence[Edge]) -> list[int]:
    """Spread each tier that has many edges of its own over several rows."""
    flat = [(a, b) for a, b in arcs if layer[a] == layer[b]]
    count = Counter(layer[a] for a, _ in flat)
    depth = _short_arcs(len(layer), [e for e in flat if count[layer[e[0]]] > _MOST_EDGES_IN_A_ROW])
    places = list(zip(layer, depth, strict=True))
    rows = {place: row for row, place in enumerate(sorted(set(places)))}
    return [rows[place] for place in places]


def _short_arcs(size: int, arcs: Sequence[Edge]) -> list[int]:
    """Start from the longest paths, then move nodes down where that shortens their arcs."""
    above: list[list[int]] = [[] for _ in range(size)]
    below: list[list[int]] = [[] for _ in range(size)]
    for a, b in arcs:
        above[b].append(a)
        below[a].append(b)
    layer = [0] * size
    for node in range(size):
        layer[node] = max((layer[other] + 1 for other in above[node]), default=0)
    for _ in range(4):
        for node in reversed(range(size)):
            lowest = [layer[other] - 1 for other in below[node]]
            highest = [layer[other] + 1 for other in above[node]]
            if lowest:
                median = sorted(lowest + highest)[(len(lowest) + len(highest) - 1) // 2]
                layer[node] = max([min([median, *lowest]), *highest])
    return layer
