"""A class of DAGs as a sum of products. Counting builds it; ranking and listing read it."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple, Protocol

from knowdag.model import deadline
from knowdag.model.pdag import Edge
from knowdag.polytime.enumeration.clique_orders import CliqueRules


class Term(NamedTuple):
    """Some arcs, with any one choice from each factor. The last factor varies fastest."""

    arcs: Iterable[Edge]
    factors: Sequence[Part]


class Part(Hashable, Protocol):
    """The ways to direct some of the edges: the terms in turn, ``count`` ways in all."""

    count: int

    def offsets(self) -> Sequence[int]:
        """Return the index at which each term starts, then ``count``. Terms may be empty."""
        ...

    def term(self, number: int) -> Term:
        """Return one term."""
        ...


def locate(part: Part, index: int) -> tuple[int, int]:
    """Return the term that holds the way with this index, and the index within it."""
    offsets = part.offsets()
    number = bisect_right(offsets, index) - 1
    return number, index - offsets[number]


class Sum:
    """A part whose terms are spelt out."""

    __slots__ = ("_offsets", "count", "terms")

    def __init__(self, terms: Sequence[Term]) -> None:
        self.terms = terms
        sizes = (product([factor.count for factor in term.factors]) for term in terms)
        self._offsets = list(accumulate(sizes, initial=0))
        self.count = self._offsets[-1]

    def offsets(self) -> Sequence[int]:
        return self._offsets

    def term(self, number: int) -> Term:
        return self.terms[number]


class Orders:
    """The orders of a clique that satisfy ``rules`` and start with no ``nodes[:cut]``.

    Term i puts ``nodes[i]`` first. Equal parts compare equal, so that tables are shared.
    """

    __slots__ = ("_key", "_offsets", "count")

    def __init__(
        self, nodes: tuple[int, ...], cuts: tuple[int, ...], rules: CliqueRules | None
    ) -> None:
        if rules and not rules.tails & rules.mask(nodes):
            rules = None
        self._key = nodes, cuts, rules
        self._offsets: list[int] | None = None
        self.count = _ruled_orders(nodes, cuts, rules) if rules else free_orders(len(nodes), cuts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Orders) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def offsets(self) -> Sequence[int]:
        nodes, cuts, rules = self._key
        if not rules:
            return free_offsets(len(nodes), cuts)
        if self._offsets is None:
            rules.trim()
            mask = rules.mask(nodes)
            sizes = (
                self._after(place).count if rules.count(1, bit, mask ^ bit) else 0
                for place, bit in enumerate(rules.bit.get(node, 0) for node in nodes)
            )
            self._offsets = list(accumulate(sizes, initial=0))
        return self._offsets

    def term(self, number: int) -> Term:
        nodes = self._key[0]
        first = nodes[number]
        arcs = ((first, other) for other in nodes if other != first)
        return Term(arcs, [self._after(number)] if len(nodes) > 2 else [])

    def ruled_start(self, index: int) -> tuple[list[int], list[int], tuple[int, ...], int]:
        """Find the first nodes of an order, until no clause is left.

        Returns them, the other nodes, the cuts among those, and the index of their order.
        """
        start: list[int] = []
        nodes, cuts, rules = list(self._key[0]), self._key[1], self._key[2]
        mask = rules.mask(nodes) if rules else 0
        while rules and mask & rules.tails:
            rules.trim()
            for place, node in enumerate(nodes):
                bit = rules.bit.get(node, 0)
                if not rules.count(1, bit, mask ^ bit):
                    continue
                if cuts and place < cuts[-1]:
                    rest = (*nodes[:place], *nodes[place + 1 :])
                    ways = _ruled_orders(rest, cuts_after(place, cuts), rules)
                else:
                    ways = rules.count(len(nodes) - 1, mask ^ bit, 0)
                if index < ways:
                    break
                index -= ways
            start.append(nodes.pop(place))
            cuts, mask = cuts_after(place, cuts), mask ^ bit
            deadline.check()
        return start, nodes, cuts, index

    def _after(self, place: int) -> Orders:
        nodes, cuts, rules = self._key
        rest = nodes[:place] + nodes[place + 1 :]
        return Orders(rest, cuts_after(place, cuts), rules)


def product(numbers: Sequence[int]) -> int:
    """Multiply in a balanced tree: one long chain of big integers takes quadratic time."""
    while len(numbers) > 32:
        deadline.check()
        numbers = [math.prod(numbers[start : start + 8]) for start in range(0, len(numbers), 8)]
    return math.prod(numbers)


factorial = lru_cache(maxsize=4096)(math.factorial)


def cuts_after(place: int, cuts: tuple[int, ...]) -> tuple[int, ...]:
    """Only a prefix that holds the chosen node can still come about. A cut of 0 has."""
    return tuple([cut - 1 for cut in cuts if cut > place])


@lru_cache(maxsize=1 << 16)
def free_orders(size: int, cuts: tuple[int, ...]) -> int:
    """Count the orders of a clique with no clauses that start with no banned prefix."""
    fresh: list[tuple[int, int]] = []
    for end in (*cuts, size):
        orders = factorial(end)
        for cut, ways in fresh:
            orders -= ways * factorial(end - cut)
        fresh.append((end, orders))
    return fresh[-1][1]


@lru_cache(maxsize=1 << 12)
def free_offsets(size: int, cuts: tuple[int, ...]) -> list[int]:
    """Return the index at which each node's turn as the first begins, and then the count."""
    sizes: list[int] = []
    for low, high in pairwise((0, *cuts, size)):
        sizes += [free_orders(size - 1, cuts_after(low, cuts))] * (high - low)
    return list(accumulate(sizes, initial=0))


def _ruled_orders(nodes: tuple[int, ...], cuts: tuple[int, ...], rules: CliqueRules) -> int:
    """Take away, from all valid orders, those whose shortest banned prefix is each cut."""
    whole = rules.mask(nodes)
    fresh: list[tuple[int, int, int]] = []
    for end in (*cuts, len(nodes)):
        prefix = rules.mask(nodes[:end]) if end < len(nodes) else whole
        later = whole ^ prefix
        orders = rules.count(end, prefix, later)
        for cut, shorter, ways in fresh:
            if ways and orders:
                orders -= ways * rules.count(end - cut, prefix ^ shorter, later)
        fresh.append((end, prefix, orders))
    return fresh[-1][2]
