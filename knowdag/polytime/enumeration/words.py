# cython: overflowcheck=False, wraparound=False
"""Sets of up to 64 nodes as machine words: a table keyed by them, and a partial order on them."""

from __future__ import annotations

from array import array
from collections.abc import MutableSequence, Sequence
from typing import Any

from knowdag.model.flat import COMPILED, ints

WORD_SIZE = 64
_FULL_WORD = 0xFFFFFFFFFFFFFFFF
_GOLDEN_RATIO = 0x9E3779B97F4A7C15
_BITS = [1 << place for place in range(WORD_SIZE)]
_DESCENTS_PER_GUESS = 4


def _words(size: int) -> MutableSequence[int]:
    return array("Q", (0,)) * size if COMPILED else [0] * size


def size_of(mask: int) -> int:
    """Count the nodes of a set."""
    size = 0
    while mask:
        mask &= mask - 1
        size += 1
    return size


class Table:
    """A hash table whose keys are two words. Entries lie in the order in which they came."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self._shift = WORD_SIZE - 3
        self._slots = ints(8, -1)
        self._keys = _words(8)

    def get(self, first: int, second: int) -> Any:
        """Return the value, or None."""
        entry = self._slots[self._slot(first, second)]
        return None if entry < 0 else self.values[entry]

    def add(self, first: int, second: int, value: Any) -> None:
        """Add a new key."""
        entry = len(self.values)
        if 2 * entry == len(self._slots):
            self._grow()
        self._keys[2 * entry], self._keys[2 * entry + 1] = first, second
        self.values.append(value)
        self._slots[self._slot(first, second)] = entry

    def _slot(self, first: int, second: int) -> int:
        slot = ((first + second * _GOLDEN_RATIO) * _GOLDEN_RATIO & _FULL_WORD) >> self._shift
        entry = self._slots[slot]
        while entry >= 0 and (
            self._keys[2 * entry] != first or self._keys[2 * entry + 1] != second
        ):
            slot = (slot or len(self._slots)) - 1
            entry = self._slots[slot]
        return slot

    def _grow(self) -> None:
        """Work on a copy, so that an interrupt leaves this table whole."""
        larger = Table()
        larger._shift = self._shift - 1
        larger._slots, larger._keys = ints(2 * len(self._slots), -1), _words(2 * len(self._slots))
        larger._keys[: len(self._keys)] = self._keys
        for entry in range(len(self.values)):
            larger._slots[larger._slot(self._keys[2 * entry], self._keys[2 * entry + 1])] = entry
        self._shift, self._slots, self._keys = larger._shift, larger._slots, larger._keys


class Precedence:
    """Each node precedes those of ``after``; a ``wide`` clause (tail, heads) needs one later head.

    Its methods take the nodes still to be ordered (``mask``), and those that precede them all
    (``gone``). Tables of nodes are indexed by ``bit % 67``, which differs for all 64 bits.
    """

    def __init__(self, after: Sequence[int], wide: Sequence[tuple[int, int]]) -> None:
        self.after, self.before, self.near = _words(67), _words(67), _words(67)
        self.tails, self.heads = _words(len(wide)), _words(len(wide))
        self.clauses = len(wide)
        for place in range(self.clauses):
            self.tails[place], self.heads[place] = wide[place]
        self._close(after)

    def _close(self, after: Sequence[int]) -> None:
        """The transitive closure shows more twins, and lets a search for a group end sooner."""
        bits = _BITS[: len(after)]
        for bit, later in zip(bits, after, strict=True):
            self.after[bit % 67] = later
        for middle in bits:
            for bit in bits:
                if self.after[bit % 67] & middle:
                    self.after[bit % 67] |= self.after[middle % 67]
        for bit in bits:
            for other in bits:
                if self.after[other % 67] & bit:
                    self.before[bit % 67] |= other
            self.near[bit % 67] = self.after[bit % 67] | self.before[bit % 67]

    def toggle(self, tail: int, head: int) -> None:
        """Make one of two unrelated nodes precede the other, or take that back."""
        self.after[tail % 67] ^= head
        self.near[tail % 67] ^= head
        self.before[head % 67] ^= tail
        self.near[head % 67] ^= tail

    def is_open(self, clause: int, mask: int, gone: int) -> bool:
        """Whether a wide clause has its tail in ``mask``, and no head known to come later."""
        return self.tails[clause] & mask != 0 and not self.heads[clause] & ~(mask | gone)

    def can_hold(self, mask: int, gone: int) -> bool:
        """A node that can be last stays so as others go, so no later step meets a dead end."""
        rest = mask
        while rest:
            bit = rest & ~(rest - 1)
            rest ^= bit
            if self.after[bit % 67] & gone:
                return False
        while mask:
            last = self.ends(mask, False)
            for clause in range(self.clauses):
                if self.is_open(clause, mask, gone):
                    last &= ~self.tails[clause]
            if not last:
                return False
            mask ^= last
        return True

    def ends(self, mask: int, first: bool) -> int:
        """Return the nodes that none of ``mask`` must follow, or if ``first``, precede."""
        ends = rest = mask
        while rest:
            bit = rest & ~(rest - 1)
            ends &= ~(self.after[bit % 67] if first else self.before[bit % 67])
            rest ^= bit
        return ends

    def group(self, mask: int, gone: int) -> int:
        """Return the nodes that are linked to the lowest one."""
        group = frontier = mask & ~(mask - 1)
        while frontier and group != mask:
            bit = frontier & ~(frontier - 1)
            frontier ^= bit
            reached = self.near[bit % 67]
            if not frontier:
                for clause in range(self.clauses):
                    nodes = self.tails[clause] | self.heads[clause]
                    if nodes & (group | reached & mask) and self.is_open(clause, mask, gone):
                        reached |= nodes
            reached &= mask & ~group
            group |= reached
            frontier |= reached
        return group

    def twins(self, bit: int, candidates: int, mask: int) -> int:
        """Return a node at one end, with the candidates at that end that can stand in for it."""
        twins = bit
        if candidates & bit:
            own = self.near[bit % 67]
            while candidates:
                other = candidates & ~(candidates - 1)
                candidates ^= other
                if not (self.near[other % 67] ^ own) & mask:
                    twins |= other
        return twins

    def guess(self, whole: int, first: bool, layer: int) -> float:
        """Gauge the groups met from one end, by a few descents: w nodes to choose from make 2^w.

        The nodes of ``layer`` are never chosen, but go with the first of their neighbours.
        """
        groups = 0.0
        dice = 1
        for _ in range(_DESCENTS_PER_GUESS):
            mask = whole
            while size_of(mask & ~layer) > 4:
                outer = self.ends(mask & ~layer, first)
                width = size_of(outer)
                groups += 2.0**width
                dice = (dice * _GOLDEN_RATIO + 1) & _FULL_WORD
                for _skipped in range((dice >> 32) % width):
                    outer &= outer - 1
                bit = outer & ~(outer - 1)
                rest = mask & ~(bit | self.near[bit % 67] & layer)
                mask = 0
                while rest:
                    group = self.group(rest, 0)
                    rest ^= group
                    if size_of(group) > size_of(mask):
                        mask = group
        return groups / _DESCENTS_PER_GUESS
