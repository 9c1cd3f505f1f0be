# cython: wraparound=False
"""Flat storage for integers: what the compiled loops read and write.

Each module with a .pxd file is compiled where there is a C compiler, and runs as it stands where
there is none. Compiled, the storage is an ``array`` seen through a bounds-checked view.
Uncompiled it is a list, which the interpreter reads faster. So only index it, slice it and
iterate over it; ``listed`` gives a real list.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, MutableSequence, Sequence
from importlib.machinery import EXTENSION_SUFFIXES
from typing import Any

COMPILED = __file__.endswith(tuple(EXTENSION_SUFFIXES))

Ints = MutableSequence[int]
Edge = tuple[int, int]


def ints(size: int, fill: int = 0) -> Ints:
    """Return room for 32-bit integers, enough for a node or an edge's place."""
    return array("i", (fill,)) * size if COMPILED else [fill] * size


def longs(size: int) -> Ints:
    """Return 64-bit zeros, enough for a number of pairs of nodes."""
    return array("q", (0,)) * size if COMPILED else [0] * size


def side_by_side(size: int, count: int) -> list[Any]:
    """Return several columns of zeros. Compiled, one cache miss fetches an entry of them all."""
    if not COMPILED:
        return [ints(size) for _ in range(count)]
    table = memoryview(array("i", (0,)) * (size * count))
    return [table[first::count] for first in range(count)]


def ints_of(values: Iterable[int]) -> Ints:
    """Copy Python's integers into flat storage."""
    return array("i", values) if COMPILED else list(values)


def copied(values: Ints, size: int) -> Ints:
    """Copy flat storage, cut or padded with zeros to ``size``."""
    result = view = ints(size)
    shared = min(size, len(values))
    view[:shared] = values[:shared]
    return result


def listed(values: Ints) -> list[int]:
    """Copy flat storage into a list."""
    return memoryview(values).tolist() if COMPILED else list(values)  # type: ignore[arg-type]


def inverse(order: Ints, size: int) -> Ints:
    """Return each node's place in an order."""
    result = position = ints(size)
    for place in range(len(order)):
        position[order[place]] = place
    return result


class Rows:
    """A list of integers for each node: row i is ``items[start[i]:end[i]]``."""

    def __init__(self, start: Ints, end: Ints, items: Ints) -> None:
        self.size = len(start)
        self.start = start
        self.end = end
        self.items = items

    def append(self, index: int, item: int) -> int:
        """Add to a row that has room, and return the item's slot."""
        slot = self.end[index]
        self.items[slot] = item
        self.end[index] = slot + 1
        return slot

    def keep(self, index: int, flags: Ints, wanted: bool) -> None:
        """Cut a row down to the items whose flag is as wanted. Resetting ``end`` undoes it."""
        end = self.start[index]
        for slot in range(end, self.end[index]):
            item = self.items[slot]
            if (flags[item] != 0) == wanted:
                self.items[slot] = self.items[end]
                self.items[end] = item
                end += 1
        self.end[index] = end

    def row(self, index: int) -> list[int]:
        """Return one row as a list."""
        row = []
        for slot in range(self.start[index], self.end[index]):
            row.append(self.items[slot])
        return row

    def lists(self) -> list[list[int]]:
        """Return every row as a list."""
        items = listed(self.items)
        rows = []
        for index in range(self.size):
            rows.append(items[self.start[index] : self.end[index]])
        return rows


def empty_rows(lengths: Ints) -> Rows:
    """Return empty rows, back to back, each with room for its length."""
    start = ints(len(lengths))
    total = 0
    for index in range(len(lengths)):
        start[index] = total
        total += lengths[index]
    return Rows(start, copied(start, len(start)), ints(total))


def rows_of(lists: Iterable[Iterable[int]]) -> Rows:
    """Flatten lists."""
    items: list[int] = []
    bounds = [0]
    for row in lists:
        items.extend(row)
        bounds.append(len(items))
    return Rows(ints_of(bounds[: len(bounds) - 1]), ints_of(bounds[1:]), ints_of(items))


def grouped(size: int, keys: Ints, values: Ints, both_ways: bool = False) -> Rows:
    """Put each value in the row of its key, and if asked each key in its value's. Stable."""
    lengths = ints(size)
    for place in range(len(keys)):
        lengths[keys[place]] += 1
        if both_ways:
            lengths[values[place]] += 1
    rows = empty_rows(lengths)
    end, items = rows.end, rows.items
    for place in range(len(keys)):
        key, value = keys[place], values[place]
        slot = end[key]
        items[slot] = value
        end[key] = slot + 1
        if both_ways:
            slot = end[value]
            items[slot] = key
            end[value] = slot + 1
    return rows


class Edges(Sequence[Edge]):
    """Pairs of nodes, held as their ``tails`` and their ``heads``. Never changed once made."""

    __slots__ = ("heads", "tails")

    def __init__(self, tails: Ints, heads: Ints) -> None:
        self.tails = tails
        self.heads = heads

    def __len__(self) -> int:
        return len(self.tails)

    def __iter__(self) -> Iterator[Edge]:
        return zip(self.tails, self.heads, strict=True)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Edges(self.tails[index], self.heads[index])
        return self.tails[index], self.heads[index]

    def __add__(self, other: Iterable[Edge]) -> Edges:
        more = edges_of(other)
        return Edges(self.tails + more.tails, self.heads + more.heads)  # type: ignore[operator]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return edges_of, (list(self),)  # The two builds store integers differently.

    def __repr__(self) -> str:
        return repr(list(self))


def edges_of(pairs: Iterable[Edge]) -> Edges:
    """Flatten pairs, unless they are flat already."""
    if type(pairs) is Edges:
        return pairs
    tails, heads = [], []
    for tail, head in pairs:
        tails.append(tail)
        heads.append(head)
    return Edges(ints_of(tails), ints_of(heads))
