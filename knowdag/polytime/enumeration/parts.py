"""A class of DAGs as a sum of products. Counting builds it; ranking and listing read it."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from knowdag.model.pdag import Edge
from knowdag.polytime.enumeration.clique_orders import CliqueRules


class Term(NamedTuple):
    """Some arcs, with any one choice from each factor. The last factor varies fastest."""

    arcs: Iterable[Edge]
    factors: Sequence[Part]


class Draft:
    """One DAG: an order of nodes, last first, overridden by some arcs."""

    def __init__(self, factors: Sequence[Part], index: int, *, remember: bool = True) -> None:
        self.backwards: list[int] = []
        self.arcs: list[Edge] = []
        backwards = self.backwards
        stack: list[tuple[Iterator[Part], int]] = [(reversed(factors), index)]
        while stack:
            waiting, index = stack.pop()
            for part in waiting:
                index, digit = divmod(index, part.count)
                known = part.known
                if known is not None and remember:
                    if digit not in known:
                        known[digit] = Draft([part], digit, remember=False).backwards
                    backwards += known[digit]
                    continue
                factors, digit = part.unrank(digit, self)
                if factors:
                    stack += [(waiting, index), (reversed(factors), digit)]
                    break


class Part:
    """The ways to direct some of the edges: the terms in turn, ``count`` ways in all."""

    __slots__ = ("count", "known")
    count: int
    known: dict[int, list[int]] | None
    """Where there are few ways, the order of each one met so far."""

    def offsets(self) -> Sequence[int]:
        """Return the index at which each term starts, then ``count``. Terms may be empty."""
        raise NotImplementedError

    def term(self, number: int) -> Term:
        """Return one term."""
        raise NotImplementedError

    def locate(self, index: int) -> tuple[int, int]:
        """Return the term that holds the way with this index, and the index within it."""
        offsets = self.offsets()
        number = bisect_right(offsets, index) - 1
        return number, index - offsets[number]

    def unrank(self, index: int, draft: Draft) -> tuple[Sequence[Part], int]:
        """Write a way into the draft, and return the factors and the index still to be written."""
        number, index = self.locate(index)
        term = self.term(number)
        draft.arcs += term.arcs
        return term.factors, index


class Sum(Part):
    """A part whose terms are spelt out."""

    __slots__ = ("_offsets", "_terms")

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms = terms
        self.known = None
        sizes = (product([factor.count for factor in term.factors]) for term in terms)
        self._offsets = list(accumulate(sizes, initial=0))
        self.count = self._offsets[-1]

    def offsets(self) -> Sequence[int]:
        return self._offsets

    def term(self, number: int) -> Term:
        return self._terms[number]


class Orders(Part):
    """The orders of a clique that satisfy ``rules`` and start with no ``nodes[:cut]``.

    Term i puts ``nodes[i]`` first. Equal parts compare equal, so that tables are shared.
    """

    __slots__ = ("_offsets", "key")

    def __init__(
        self, nodes: tuple[int, ...], cuts: tuple[int, ...], rules: CliqueRules | None
    ) -> None:
        if rules and not rules.tails & rules.mask(nodes):
            rules = None
        self.key = nodes, cuts, rules
        self.known = None
        self._offsets: list[int] | None = None
        self.count = _ruled_orders(nodes, cuts, rules) if rules else free_orders(len(nodes), cuts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Orders) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def offsets(self) -> Sequence[int]:
        nodes, cuts, rules = self.key
        if not rules:
            return _free_offsets(len(nodes), cuts)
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
        nodes = self.key[0]
        first = nodes[number]
        arcs = ((first, other) for other in nodes if other != first)
        return Term(arcs, [self._after(number)] if len(nodes) > 2 else [])

    def unrank(self, index: int, draft: Draft) -> tuple[Sequence[Part], int]:
        order: list[int] = []
        part = self
        while part.key[2]:
            number, index = part.locate(index)
            order.append(part.key[0][number])
            part = part._after(number)
        _unrank_free(list(part.key[0]), part.key[1], index, order)
        draft.backwards += order[::-1]
        return (), 0

    def _after(self, place: int) -> Orders:
        nodes, cuts, rules = self.key
        rest = nodes[:place] + nodes[place + 1 :]
        return Orders(rest, _cuts_after(place, cuts), rules)


def _unrank_free(nodes: list[int], cuts: tuple[int, ...], index: int, order: list[int]) -> None:
    """Append the order with this index, for a clique with no clauses. Uses up ``nodes``."""
    while cuts:
        offsets = _free_offsets(len(nodes), cuts)
        place = bisect_right(offsets, index) - 1
        index -= offsets[place]
        order.append(nodes.pop(place))
        cuts = _cuts_after(place, cuts)
    for others in range(len(nodes) - 1, 0, -1):
        place, index = divmod(index, _factorial(others))
        order.append(nodes.pop(place))
    order += nodes


def product(numbers: Sequence[int]) -> int:
    """Multiply in a balanced tree: one long chain of big integers takes quadratic time."""
    while len(numbers) > 32:
        numbers = [math.prod(numbers[start : start + 8]) for start in range(0, len(numbers), 8)]
    return math.prod(numbers)


_factorial = lru_cache(maxsize=4096)(math.factorial)


def _cuts_after(place: int, cuts: tuple[int, ...]) -> tuple[int, ...]:
    """Only a prefix that holds the chosen node can still come about. A cut of 0 has."""
    return tuple([cut - 1 for cut in cuts if cut > place])


@lru_cache(maxsize=1 << 16)
def free_orders(size: int, cuts: tuple[int, ...]) -> int:
    """Count the orders of a clique with no clauses that start with no banned prefix."""
    fresh: list[tuple[int, int]] = []
    for end in (*cuts, size):
        orders = _factorial(end)
        for cut, ways in fresh:
            orders -= ways * _factorial(end - cut)
        fresh.append((end, orders))
    return fresh[-1][1]


@lru_cache(maxsize=1 << 12)
def _free_offsets(size: int, cuts: tuple[int, ...]) -> list[int]:
    sizes: list[int] = []
    for low, high in pairwise((0, *cuts, size)):
        sizes += [free_orders(size - 1, _cuts_after(low, cuts))] * (high - low)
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
