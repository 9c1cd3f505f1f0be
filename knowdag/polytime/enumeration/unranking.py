# cython: wraparound=False, overflowcheck=False
"""Finding the DAG with a given index, as a position for each node.

An index is a number in mixed radix, with a digit for each factor. Runs of small factors are split
off the big integer together, and their digits then found in one machine word. No run has 2^60
ways, and no table 2^25 places, so nothing overflows.
"""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.model import deadline
from knowdag.model.flat import Ints, copied, ints, ints_of
from knowdag.polytime.enumeration.clique_picking import Flower, Flowers
from knowdag.polytime.enumeration.parts import Orders, Part, Sum, free_offsets, locate

_LARGEST_WORD = (1 << 60) - 1
_LARGEST_RADIX = (1 << 30) - 1
_MOST_WAYS_REMEMBERED = 120
_MOST_PLACES_OF_A_FLOWER = 4096
_MOST_PLACES_KEPT = 1 << 24

_Waiting = list[tuple[int, int, int]]
"""Flowers still to be placed, each with its index and the position at which it ends."""


class Unranker:
    """Reads DAGs of a counted, non-empty class on ``size`` nodes. Not for two threads at once."""

    def __init__(self, root: Sum, size: int) -> None:
        self._size = size
        self._factors = root.terms[0].factors
        self._readers: dict[Flowers, _Reader] = {}
        self._plan = None
        wholes = [factor for factor in self._factors if isinstance(factor, Flower)]
        if len(wholes) == len(self._factors) and len({whole.flowers for whole in wholes}) == 1:
            self._only = self._reader(wholes[0].flowers)
            self._plan = self._only.plan_of(ints_of([whole.number for whole in wholes]))

    def read(self, indices: Sequence[int]) -> tuple[Ints, list[tuple[int, Part, int]]]:
        """Return the nodes' positions in each DAG, back to back.

        They order each block. The edges between blocks are the arcs of the terms that are also
        returned, each as (the DAG's place, a part, the term's number).
        """
        result = position = ints(self._size * len(indices))
        terms = []
        for place in range(len(indices)):
            if self._plan is not None:
                self._only.aim(position, place * self._size)
                self._only.place_factors(self._plan, indices[place])
                continue
            waiting = [(self._factors, indices[place])]
            while waiting:
                deadline.check()
                factors, index = waiting.pop()
                for factor in reversed(factors):
                    index, digit = divmod(index, factor.count)
                    if isinstance(factor, Flower):
                        reader = self._reader(factor.flowers)
                        reader.aim(position, place * self._size)
                        reader.place([(factor.number, digit, 0)], True)
                    else:
                        number, digit = locate(factor, digit)
                        terms.append((place, factor, number))
                        waiting.append((factor.term(number).factors, digit))
        return result, terms

    def _reader(self, flowers: Flowers) -> _Reader:
        if flowers not in self._readers:
            self._readers[flowers] = _Reader(flowers)
        return self._readers[flowers]


class _Plan:
    """How to read an index of one term: ``factors`` from the last, then an order of ``nodes``.

    Each run of factors reaches down to its place in ``starts``, and has ``radices`` ways.
    """

    def __init__(self, factors: Ints) -> None:
        self.factors = factors
        self.starts: list[int] = []
        self.radices: list[int] = []
        self.nodes: list[int] = []
        self.banned: _Banned | None = None
        self.ruled: Orders | None = None


class _Banned:
    """Where each node's turn as the first of a free clique ends, given its banned prefixes."""

    def __init__(self, size: int, cuts: tuple[int, ...]) -> None:
        self.cuts = cuts
        self.last_cut = cuts[len(cuts) - 1]
        self.ends = free_offsets(size, cuts)[1:]


def _first_above(ends: list[int], index: int, low: int, high: int) -> int:
    """Bisect between two places, of which the higher is known to end above the index."""
    while low < high:
        middle = (low + high) >> 1
        if ends[middle] > index:
            high = middle
        else:
            low = middle + 1
    return low


class _Reader:
    """Places the nodes of one graph's flowers. The orders of a small flower are remembered."""

    def __init__(self, flowers: Flowers) -> None:
        self._flowers = flowers
        self._plans: list[_Plan | None] = [None] * len(self._flowers.cliques)
        self._radix = ints_of([n if n <= _LARGEST_RADIX else 0 for n in flowers.counts])
        self._most_ways = _MOST_WAYS_REMEMBERED
        self._first_way, self._ways = ints(len(flowers.counts), -1), ints(0)
        self._used = self._kept = 0
        self._all_banned: dict[tuple[int, tuple[int, ...]], _Banned] = {}
        self._digits = ints(flowers.tree.earlier.size)

    def aim(self, position: Ints, base: int) -> None:
        """Say where the next DAG's positions go."""
        self._position, self._base = position, base

    def plan_of(self, factors: Ints) -> _Plan:
        """Split factors into runs that fit a word. A large factor is a run of its own."""
        plan = _Plan(factors)
        stop = len(factors)
        while stop:
            start = stop - 1
            radix = self._radix[factors[start]]
            while radix and start:
                own = self._radix[factors[start - 1]]
                if not own or (radix > _LARGEST_RADIX and radix > _LARGEST_WORD // own):
                    break
                radix *= own
                start -= 1
            plan.starts.append(start)
            plan.radices.append(radix or self._flowers.counts[factors[start]])
            stop = start
        return plan

    def place_factors(self, plan: _Plan, index: int) -> None:
        """Place a product of whole components."""
        waiting: _Waiting = []
        self._factors(plan, index, 0, waiting, True)
        self.place(waiting, True)

    def place(self, waiting: _Waiting, remember: bool) -> None:
        """Place flowers, and all those inside them."""
        flowers = self._flowers
        while waiting:
            flower, index, end = waiting.pop()
            first = flowers.first_term[flower]
            term = _first_above(flowers.ends, index, first, flowers.first_term[flower + 1] - 1)
            if term > first:
                index -= flowers.ends[term - 1]
            plan = self._plans[term]
            if plan is None:
                plan = self._plan(flower, term)
            index = self._factors(plan, index, end, waiting, remember)
            nodes, banned, start = plan.nodes, plan.banned, end - flowers.size[flower]
            if plan.ruled is not None:
                ruled, nodes, cuts, index = plan.ruled.ruled_start(index)
                banned = self._banned(len(nodes), cuts)
                for node in ruled:
                    self._position[self._base + node] = start
                    start += 1
            self._free_order(nodes[:], banned, index, start)

    def _banned(self, size: int, cuts: tuple[int, ...]) -> _Banned | None:
        if not cuts:
            return None
        banned = self._all_banned.get((size, cuts))
        if banned is None:
            banned = _Banned(size, cuts)
            if self._kept < _MOST_PLACES_KEPT:
                self._kept += size * (4 + size // 8) + 128
                self._all_banned[size, cuts] = banned
        return banned

    def _plan(self, flower: int, term: int) -> _Plan:
        flowers = self._flowers
        clique = flowers.cliques[term]
        plan = self.plan_of(flowers.around(flower, clique))
        plan.nodes = flowers.named(flowers.own_nodes(flower, clique))
        plan.banned = self._banned(len(plan.nodes), flowers.cuts(flower, clique))
        if flowers.rules[clique] is not None:
            plan.ruled = flowers.orders(flower, clique)
        if self._kept < _MOST_PLACES_KEPT:
            self._kept += len(plan.factors) + 8 * len(plan.nodes) + 128
            self._plans[term] = plan
        return plan

    def _factors(self, plan: _Plan, index: int, end: int, waiting: _Waiting, remember: bool) -> int:
        """Place the factors' nodes before ``end``, and return what is left of the index."""
        flowers, stop = self._flowers, len(plan.factors)
        for run in range(len(plan.starts)):
            start = plan.starts[run]
            index, digits = divmod(index, plan.radices[run])
            flowers.tree.tick(16 + stop - start)
            flower = plan.factors[start]
            if not self._radix[flower]:
                waiting.append((flower, digits, end))
                end -= flowers.size[flower]
                stop = start
                continue
            word = digits
            while stop > start:
                stop -= 1
                flower = plan.factors[stop]
                radix, size = self._radix[flower], flowers.size[flower]
                digit = 0
                if radix > 1:
                    digit = word % radix
                    word //= radix
                way = self._first_way[flower]
                if way >= 0 and self._ways[way + digit * size] >= 0:
                    way += digit * size
                    for offset in range(size):
                        self._position[self._base + self._ways[way + offset]] = end - size + offset
                elif remember and (way >= 0 or self._make_room(flower)):
                    self._remember(flower, digit, end)
                else:
                    waiting.append((flower, digit, end))
                end -= size
        return index

    def _make_room(self, flower: int) -> bool:
        radix, size = self._radix[flower], self._flowers.size[flower]
        if radix > self._most_ways or size > _MOST_PLACES_OF_A_FLOWER // radix:
            return False
        if self._used > _MOST_PLACES_KEPT:
            return False
        if self._used + radix * size > len(self._ways):
            self._ways = copied(self._ways, 2 * (self._used + radix * size))
        for way in range(radix):
            self._ways[self._used + way * size] = -1
        self._used += radix * size
        self._first_way[flower] = self._used - radix * size
        return True

    def _remember(self, flower: int, index: int, end: int) -> None:
        """Place a flower, and keep its order. The first node marks that as whole, so it is last."""
        flowers, size = self._flowers, self._flowers.size[flower]
        self.place([(flower, index, end)], False)
        for node in flowers.named(flowers.nodes(flower)):
            self._digits[self._position[self._base + node] - end + size] = node
        for offset in range(size - 1, -1, -1):
            self._ways[self._first_way[flower] + index * size + offset] = self._digits[offset]

    def _free_order(self, nodes: list[int], banned: _Banned | None, index: int, start: int) -> None:
        """Place a clique with no clauses; its orders are numbered as words are. Uses up nodes."""
        self._flowers.tree.tick(16 + len(nodes))
        while banned is not None:
            place = _first_above(banned.ends, index, 0, len(nodes) - 1)
            if place:
                index -= banned.ends[place - 1]
            if place < banned.last_cut:
                cuts = tuple([cut - 1 for cut in banned.cuts if cut > place])
                banned = self._banned(len(nodes) - 1, cuts)
            else:
                banned = None
            node = nodes.pop(place)
            self._position[self._base + node] = start
            start += 1
        # The digits come least significant first, so they wait here, one for each node.
        size, done = len(nodes), 0
        while done < size:
            stop, radix = done, 1
            while stop < size and radix <= _LARGEST_WORD // (stop + 1):
                stop += 1
                radix *= stop
            if stop < size:
                index, digits = divmod(index, radix)
                word = digits
            else:
                word = index
            while done < stop:
                done += 1
                self._digits[size - done] = word % done
                word //= done
        for place in range(size):
            node = nodes.pop(self._digits[place])
            self._position[self._base + node] = start + place
