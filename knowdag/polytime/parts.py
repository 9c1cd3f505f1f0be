"""A class of DAGs as a sum of products. Counting builds it; ranking and listing read it."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from knowdag.model.pdag import Edge
from knowdag.polytime.clique_orders import CliqueRules


class Term(NamedTuple):
    """Some arcs, with any one choice from each factor. The last factor varies fastest."""

    arcs: Iterable[Edge]
    factors: Sequence[Part]


class Draft:
    """One DAG in the making: an order of nodes, overridden by some arcs."""

    def __init__(self) -> None:
        self.order: list[int] = []
        self.arcs: list[Edge] = []
        self.pending: list[tuple[Part, int]] = []

    def share_out(self, factors: Sequence[Part], index: int) -> None:
        """Queue the factors, first on top, each with its digit of ``index``."""
        push = self.pending.append
        for factor in reversed(factors):
            index, digit = divmod(index, factor.count)
            push((factor, digit))


class Part:
    """The ways to direct some of the edges: the terms in turn, ``count`` ways in all."""

    __slots__ = ("count",)
    count: int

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

    def unrank(self, index: int, draft: Draft) -> None:
        """Write the way with this index into the draft, or queue the factors that will."""
        number, index = self.locate(index)
        term = self.term(number)
        draft.arcs += term.arcs
        draft.share_out(term.factors, index)


class Sum(Part):
    """A part whose terms are spelt out."""

    __slots__ = ("_offsets", "_terms")

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms = terms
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

    __slots__ = ("_key", "_offsets")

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
            return _free_offsets(len(nodes), cuts)
        if self._offsets is None:
            rules.trim()
            mask = rules.mask(nodes)
            sizes = (
                self._after(place).count if rules.count(bit, mask ^ bit) else 0
                for place, bit in enumerate(map(rules.bit.__getitem__, nodes))
            )
            self._offsets = list(accumulate(sizes, initial=0))
        return self._offsets

    def term(self, number: int) -> Term:
        nodes = self._key[0]
        first = nodes[number]
        arcs = ((first, other) for other in nodes if other != first)
        return Term(arcs, [self._after(number)] if len(nodes) > 2 else [])

    def unrank(self, index: int, draft: Draft) -> None:
        nodes, cuts, rules = self._key
        if not rules:
            unrank_free(list(nodes), cuts, index, draft.order)
            return
        number, index = self.locate(index)
        draft.order.append(nodes[number])
        draft.pending.append((self._after(number), index))

    def _after(self, place: int) -> Orders:
        nodes, cuts, rules = self._key
        rest = nodes[:place] + nodes[place + 1 :]
        return Orders(rest, _cuts_after(place, cuts), rules)


def unrank_free(nodes: list[int], cuts: tuple[int, ...], index: int, order: list[int]) -> None:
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
    fresh: list[tuple[int, int]] = []
    for end in (*cuts, len(nodes)):
        prefix = rules.mask(nodes[:end])
        orders = rules.count(prefix, whole ^ prefix)
        for shorter, ways in fresh:
            if ways and orders:
                orders -= ways * rules.count(prefix ^ shorter, whole ^ prefix)
        fresh.append((prefix, orders))
    return fresh[-1][1]
