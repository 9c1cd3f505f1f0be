# cython: overflowcheck=False, wraparound=False
"""Counting the orders of up to 64 nodes under clauses: linear extensions, and a little more.

The method is that of Kangas, Hankala, Niinimäki and Koivisto (2016): take off a last node, split
what is left into connected groups, and remember each group's count. The number of groups met can
differ a hundredfold with the end that one starts from, so that is estimated first.

Sets of nodes are machine words, and counts are Python's integers, which cannot overflow. The
recursion is at most 64 nodes deep.
"""

from __future__ import annotations

from array import array
from collections.abc import MutableSequence, Sequence
from math import comb

from knowdag.model.flat import COMPILED
from knowdag.polytime.enumeration.budget import Account

WORD_SIZE = 64
_FULL_WORD = 0xFFFFFFFFFFFFFFFF
_GOLDEN_RATIO = 0x9E3779B97F4A7C15
_STEPS_PER_CHARGE = 2048
_SMALLEST_GROUP_WORTH_A_GUESS = 16
_DESCENTS_PER_GUESS = 6
_BITS = [1 << place for place in range(WORD_SIZE)]
_BINOMIALS = [[comb(n, k) for k in range(n + 1)] for n in range(WORD_SIZE + 1)]


def _words(size: int) -> MutableSequence[int]:
    return array("Q", (0,)) * size if COMPILED else [0] * size


def _size(mask: int) -> int:
    size = 0
    while mask:
        mask &= mask - 1
        size += 1
    return size


class _Counts:
    """A hash table from two words, of which the first is not zero, to a count."""

    def __init__(self, bits: int) -> None:
        self.shift = WORD_SIZE - bits
        self.keys = _words(2 << bits)
        self.values: list[int | None] = [None] * (1 << bits)
        self.used = 0

    def slot(self, mask: int, gone: int) -> int:
        slot = ((mask + gone * _GOLDEN_RATIO) * _GOLDEN_RATIO & _FULL_WORD) >> self.shift
        while self.keys[2 * slot] and (
            self.keys[2 * slot] != mask or self.keys[2 * slot + 1] != gone
        ):
            slot = (slot or len(self.values)) - 1
        return slot

    def put(self, mask: int, gone: int, count: int | None) -> None:
        slot = self.slot(mask, gone)
        self.keys[2 * slot], self.keys[2 * slot + 1] = mask, gone
        self.values[slot] = count
        self.used += 1

    def with_room(self) -> _Counts:
        """Return this table, or a larger copy if it is too full."""
        if 3 * self.used < 2 * len(self.values):
            return self
        larger = _Counts(WORD_SIZE - self.shift + 1)
        for slot in range(len(self.values)):
            if self.keys[2 * slot]:
                larger.put(self.keys[2 * slot], self.keys[2 * slot + 1], self.values[slot])
        return larger


class Extensions:
    """Counts orders in which each node precedes those of ``after``, and ``wide`` clauses hold.

    A wide clause is (tail, heads), and needs one head after its tail. A state is the nodes still
    to be ordered (``mask``), and those heads that precede them all (``gone``): a clause is open
    if its tail is in ``mask`` and none of its heads is known to come later.
    Tables of nodes are indexed by ``bit % 67``, which differs for all 64 bits.
    """

    def __init__(self, after: Sequence[int], wide: Sequence[tuple[int, int]]) -> None:
        self._after, self._before, self._near = _words(67), _words(67), _words(67)
        self._tails, self._heads = _words(len(wide)), _words(len(wide))
        self._clauses = len(wide)
        for place in range(self._clauses):
            self._tails[place], self._heads[place] = wide[place]
        self._close(after)
        self._outward, self._inward = self._after, self._before
        self._known = self._known_for_pair = _Counts(3)
        self._pair = 0
        self._steps = self._most_added = 0
        self._leaning = 1

    def _close(self, after: Sequence[int]) -> None:
        """The transitive closure shows more twins, and lets a search for a group end sooner."""
        bits = _BITS[: len(after)]
        for bit, later in zip(bits, after, strict=True):
            self._after[bit % 67] = later
        for middle in bits:
            for bit in bits:
                if self._after[bit % 67] & middle:
                    self._after[bit % 67] |= self._after[middle % 67]
        for bit in bits:
            for other in bits:
                if self._after[other % 67] & bit:
                    self._before[bit % 67] |= other
            self._near[bit % 67] = self._after[bit % 67] | self._before[bit % 67]

    def count(self, mask: int, gone: int, account: Account) -> int:
        """Count the orders of ``mask``. The nodes of ``gone`` precede them; the rest follow."""
        if not self._can_hold(mask, gone):
            return 0
        self._account = account
        known = self._known.used
        orders = self._orders(mask, gone, _size(mask), True)
        self._most_added = max(self._most_added, self._known.used - known)
        self._charge()
        return orders

    def count_with(self, mask: int, gone: int, tail: int, head: int, account: Account) -> int:
        """Count those orders in which ``tail`` precedes ``head``.

        Groups that lack either node are the same as without this, and are not counted again.
        """
        a, b = tail % 67, head % 67
        if self._near[a] & head:
            return self.count(mask, gone, account) if self._after[a] & head else 0
        self._known_for_pair = _Counts(3)
        try:
            self._pair = tail | head
            self._after[a] |= head
            self._near[a] |= head
            self._before[b] |= tail
            self._near[b] |= tail
            return self.count(mask, gone, account)
        finally:
            self._pair = 0
            self._after[a] &= ~head
            self._near[a] &= ~head
            self._before[b] &= ~tail
            self._near[b] &= ~tail

    def prepare_ranking(self, most_states: int) -> None:
        """Ranking takes off first nodes, so prefer that end, and keep the memory bounded."""
        self._leaning = 16
        if self._known.used > max(most_states, 4 * self._most_added):
            self._known = _Counts(3)

    def _charge(self) -> None:
        steps, self._steps = self._steps, 0
        self._account.spend(steps)

    def _is_open(self, clause: int, mask: int, gone: int) -> bool:
        return self._tails[clause] & mask != 0 and not self._heads[clause] & ~(mask | gone)

    def _can_hold(self, mask: int, gone: int) -> bool:
        """A node that can be last stays so as others go, so no later step meets a dead end."""
        rest = mask
        while rest:
            bit = rest & ~(rest - 1)
            rest ^= bit
            if self._after[bit % 67] & gone:
                return False
        while mask:
            last = self._ends(mask, self._after)
            for clause in range(self._clauses):
                if self._is_open(clause, mask, gone):
                    last &= ~self._tails[clause]
            if not last:
                return False
            mask ^= last
        return True

    def _ends(self, mask: int, beyond: MutableSequence[int]) -> int:
        """Return the nodes that have nothing of ``mask`` beyond them."""
        ends = 0
        rest = mask
        while rest:
            bit = rest & ~(rest - 1)
            rest ^= bit
            if not beyond[bit % 67] & mask:
                ends |= bit
        return ends

    def _group(self, mask: int, gone: int) -> int:
        """Return the nodes that are linked to the lowest one."""
        group = frontier = mask & ~(mask - 1)
        while frontier and group != mask:
            bit = frontier & ~(frontier - 1)
            frontier ^= bit
            reached = self._near[bit % 67]
            if not frontier:
                for clause in range(self._clauses):
                    nodes = self._tails[clause] | self._heads[clause]
                    if nodes & (group | reached & mask) and self._is_open(clause, mask, gone):
                        reached |= nodes
            reached &= mask & ~group
            group |= reached
            frontier |= reached
        return group

    def _orders(self, mask: int, gone: int, size: int, may_turn: bool) -> int:
        """Groups of nodes that no clause links interleave freely."""
        total = None
        while size > 1:
            group = self._group(mask, gone)
            own = size if group == mask else _size(group)
            orders = self._group_orders(group, gone, own, may_turn) if own > 2 else 1
            if own < size:
                orders = orders * _BINOMIALS[size][own] if own > 2 else _BINOMIALS[size][own]
            total = orders if total is None else total * orders
            mask ^= group
            size -= own
        return 1 if total is None else total

    def _group_orders(self, mask: int, gone: int, size: int, may_turn: bool) -> int:
        """Branch on the node at the outer end, unless the other end leaves no choice."""
        tails = heads = only_heads = 0
        for clause in range(self._clauses):
            if self._is_open(clause, mask, gone):
                tails |= self._tails[clause]
                heads |= self._heads[clause]
                rest = self._heads[clause] & mask
                if not rest & (rest - 1):
                    only_heads |= rest
        gone &= heads
        for_pair = self._pair != 0 and mask & self._pair == self._pair
        table = self._known_for_pair if for_pair else self._known
        total = table.values[table.slot(mask, gone)]
        if total is not None:
            return total
        if may_turn:
            self._turn(mask, size, tails != 0)
        inner = self._ends(mask, self._inward) & ~only_heads
        if not inner & (inner - 1):
            total = self._orders(mask ^ inner, gone | inner, size - 1, may_turn)
        else:
            outer = self._ends(mask, self._outward) & ~tails
            total = 0
            while outer:
                bit = outer & ~(outer - 1)
                twins = self._twins(bit, outer & ~heads, mask)
                outer ^= twins
                orders = self._orders(mask ^ bit, gone, size - 1, False)
                total += orders if twins == bit else orders * _size(twins)
        if for_pair:
            table = self._known_for_pair = self._known_for_pair.with_room()
        else:
            table = self._known = self._known.with_room()
        table.put(mask, gone, total)
        self._steps += 2 + self._clauses // 8
        if self._steps > _STEPS_PER_CHARGE:
            self._charge()
        return total

    def _twins(self, bit: int, candidates: int, mask: int) -> int:
        """Return a node at the outer end, with the candidates that can stand in for it."""
        twins = bit
        if candidates & bit:
            own = self._inward[bit % 67]
            while candidates:
                other = candidates & ~(candidates - 1)
                candidates ^= other
                if not (self._inward[other % 67] ^ own) & mask:
                    twins |= other
        return twins

    def _turn(self, mask: int, size: int, has_wide: bool) -> None:
        """Choose the outer end. Wide clauses need it to be the last."""
        if has_wide:
            from_first = False
        elif size < _SMALLEST_GROUP_WORTH_A_GUESS:
            from_first = self._leaning > 1
        else:
            by_last = self._leaning * self._guess(mask, self._after)
            from_first = self._guess(mask, self._before) < by_last
        self._outward = self._before if from_first else self._after
        self._inward = self._after if from_first else self._before

    def _guess(self, whole: int, beyond: MutableSequence[int]) -> float:
        """Gauge the states by a few descents: w nodes at the outer end make 2^w of them."""
        states = 0.0
        dice = 1
        for _ in range(_DESCENTS_PER_GUESS):
            mask = whole
            while _size(mask) > 8:
                outer = self._ends(mask, beyond)
                width = _size(outer)
                states += 2.0**width
                dice = (dice * _GOLDEN_RATIO + 1) & _FULL_WORD
                for _skipped in range((dice >> 32) % width):
                    outer &= outer - 1
                rest = mask ^ (outer & ~(outer - 1))
                mask = 0
                while rest:
                    group = self._group(rest, 0)
                    rest ^= group
                    if _size(group) > _size(mask):
                        mask = group
        return states
