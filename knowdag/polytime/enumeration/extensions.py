# cython: overflowcheck=False, wraparound=False
"""Counting the orders of up to 64 nodes under clauses: linear extensions, and a little more.

The method is that of Kangas, Hankala, Niinimäki and Koivisto (2016): take off a node at one end,
split what is left into linked groups, and remember each group's count. The cheaper end is guessed.

Most of those groups differ only in which nodes of the outermost *layer* they still hold. So a
large partial order never branches on these. For each j it counts the orders that include any j of
them, and a node of the layer is set aside as soon as one of its neighbours goes.

Sets of nodes are machine words, and counts are Python's integers, which cannot overflow. The
recursion is at most 64 nodes deep.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

from knowdag.polytime.enumeration.budget import Account
from knowdag.polytime.enumeration.words import WORD_SIZE, Precedence, Table, size_of

_STEPS_PER_CHARGE = 2048
_SMALLEST_GROUP_WORTH_A_GUESS = 13
_MOST_GROUPS_GUESSED_FOR_RANKING = 100_000
_BINOMIALS = [[comb(n, k) for k in range(n + 1)] for n in range(WORD_SIZE + 1)]


class Extensions:
    """Counts the orders that a ``Precedence`` allows. Not for two threads at once."""

    def __init__(self, after: Sequence[int], wide: Sequence[tuple[int, int]]) -> None:
        self._rules = Precedence(after, wide)
        self._known = self._known_for_pair = Table()
        self._pair = 0
        self._steps = self._most_added = 0
        self._from_first = self._for_ranking = False

    def count(self, mask: int, gone: int, account: Account) -> int:
        """Count the orders of ``mask``. The nodes of ``gone`` precede them; the rest follow."""
        if not self._rules.can_hold(mask, gone):
            return 0
        self._account = account
        known = len(self._known.values)
        orders = self._orders(mask, gone, size_of(mask), True)
        self._most_added = max(self._most_added, len(self._known.values) - known)
        self._charge()
        return orders

    def count_with(self, mask: int, gone: int, tail: int, head: int, account: Account) -> int:
        """Count those orders in which ``tail`` precedes ``head``.

        Groups that lack either node are the same as without this, and are not counted again.
        """
        if self._rules.near[tail % 67] & head:
            return self.count(mask, gone, account) if self._rules.after[tail % 67] & head else 0
        self._known_for_pair, self._for_ranking = Table(), False
        self._rules.toggle(tail, head)
        try:
            self._pair = tail | head
            return self.count(mask, gone, account)
        finally:
            self._pair = 0
            self._rules.toggle(tail, head)

    def prepare_ranking(self, most_states: int) -> None:
        """Ranking takes off first nodes, so prefer that end; and keep the memory bounded."""
        self._for_ranking = True
        if len(self._known.values) > max(most_states, 4 * self._most_added):
            self._known = Table()

    def _charge(self) -> None:
        steps, self._steps = self._steps, 0
        self._account.spend(steps)

    def _table(self, mask: int) -> Table:
        if self._pair and mask & self._pair == self._pair:
            return self._known_for_pair
        return self._known

    def _keep(self, mask: int, other: int, value: object, steps: int) -> None:
        self._table(mask).add(mask, other, value)
        self._steps += steps
        if self._steps > _STEPS_PER_CHARGE:
            self._charge()

    def _orders(self, mask: int, gone: int, size: int, may_turn: bool) -> int:
        """Groups of nodes that no clause links interleave freely."""
        total = None
        while size > 1:
            group = self._rules.group(mask, gone)
            own = size if group == mask else size_of(group)
            orders = self._group_orders(group, gone, own, may_turn) if own > 2 else 1
            if own < size:
                orders = orders * _BINOMIALS[size][own] if own > 2 else _BINOMIALS[size][own]
            total = orders if total is None else total * orders
            mask ^= group
            size -= own
        return 1 if total is None else total

    def _group_orders(self, mask: int, gone: int, size: int, may_turn: bool) -> int:
        """Branch on the node at the outer end, unless the other end leaves no choice."""
        rules = self._rules
        tails = heads = only_heads = 0
        for clause in range(rules.clauses):
            if rules.is_open(clause, mask, gone):
                tails |= rules.tails[clause]
                heads |= rules.heads[clause]
                rest = rules.heads[clause] & mask
                if not rest & (rest - 1):
                    only_heads |= rest
        gone &= heads
        total: int | None = self._table(mask).get(mask, gone)
        if total is not None:
            return total
        layer = self._turn(mask, size, tails != 0) if may_turn else 0
        inner = rules.ends(mask, not self._from_first) & ~only_heads
        if not inner & (inner - 1):
            total = self._orders(mask ^ inner, gone | inner, size - 1, may_turn)
        elif layer:
            total = self._group_by_layer(mask, layer)[size_of(layer)]
        else:
            outer = rules.ends(mask, self._from_first) & ~tails
            total = 0
            while outer:
                bit = outer & ~(outer - 1)
                twins = rules.twins(bit, outer & ~heads, mask)
                outer ^= twins
                orders = self._orders(mask ^ bit, gone, size - 1, False)
                total += orders if twins == bit else orders * size_of(twins)
        self._keep(mask, gone, total, 2 + rules.clauses // 4)
        return total

    def _turn(self, mask: int, size: int, has_wide: bool) -> int:
        """Choose the outer end, and return its layer if that is to be set aside."""
        rules = self._rules
        self._from_first = self._for_ranking and not has_wide
        if has_wide or size < _SMALLEST_GROUP_WORTH_A_GUESS:
            return 0
        if self._for_ranking and rules.guess(mask, True, 0) < _MOST_GROUPS_GUESSED_FOR_RANKING:
            return 0
        first, last = rules.ends(mask, True), rules.ends(mask, False)
        self._from_first = rules.guess(mask, True, first) < rules.guess(mask, False, last)
        return first if self._from_first else last

    def _by_layer(self, mask: int, layer: int) -> list[int]:
        """For each j, count the orders of all the nodes outside ``layer`` and any j inside it."""
        counts = None
        placed = plain = 0
        while mask & layer:
            group = self._rules.group(mask, 0)
            mask ^= group
            if not group & layer:
                plain |= group
                continue
            own, size = self._group_by_layer(group, group & layer), size_of(group & ~layer)
            counts = own if counts is None else _interleaved(counts, placed, own, size)
            placed += size
        plain |= mask
        if counts is not None and not plain:
            return counts
        size = size_of(plain)
        own = [self._orders(plain, 0, size, False)]
        return own if counts is None else _interleaved(counts, placed, own, size)

    def _group_by_layer(self, mask: int, layer: int) -> list[int]:
        """The outermost node of an order is either outside the layer, or one more from it."""
        if mask == layer:
            return [1, 1]
        counts: list[int] | None = self._table(mask).get(mask, layer)
        if counts is not None:
            return counts
        rules, width = self._rules, size_of(layer)
        inner = rules.ends(mask, not self._from_first)
        if not inner & (inner - 1):
            counts = self._by_layer(mask ^ inner, layer)
        else:
            counts = [0] * (width + 1)
            outer = rules.ends(mask ^ layer, self._from_first)
            while outer:
                bit = outer & ~(outer - 1)
                twins = rules.twins(bit, outer, mask)
                outer ^= twins
                rest = self._by_layer(mask & ~(bit | rules.near[bit % 67] & layer), layer)
                for j in range(len(rest)):
                    counts[j] += rest[j] if twins == bit else rest[j] * size_of(twins)
            for j in range(width):
                counts[j + 1] += counts[j] * (width - j)
        self._keep(mask, layer, counts, 2 + width)
        return counts


def _interleaved(some: list[int], size: int, others: list[int], other_size: int) -> list[int]:
    """Join the counts of two unlinked sets, whose j-th are of orders of j nodes more."""
    counts = [0] * (len(some) + len(others) - 1)
    for j in range(len(others)):
        factor = others[j]
        for i in range(len(some)):
            ways = _BINOMIALS[size + i + other_size + j][size + i]
            counts[i + j] += some[i] * (ways if factor == 1 else ways * factor)
    return counts
