"""Counting the orders of a clique that satisfy its clauses.

This contains counting linear extensions, so it is the one step that can take exponential time.
Sets of nodes are bit masks over the nodes that the clauses mention; the others only add factorials.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from knowdag.polytime.enumeration.budget import Budget
from knowdag.polytime.enumeration.trampoline import Call, run
from knowdag.polytime.peeling import Dcc

Wide = tuple[tuple[int, int], ...]
"""Clauses with several heads, as (tail's bit, mask of heads)."""

_MOST_STATES_ADDED_BY_LISTING = 200_000


def bits(mask: int) -> Iterator[int]:
    """Yield the set bits of a mask, each as a mask."""
    while mask:
        bit = mask & -mask
        yield bit
        mask ^= bit


class CliqueRules:
    """The clauses that lie inside ``clique``. Other cliques with the same ones share this."""

    def __init__(self, clique: Sequence[int], clauses: Sequence[Dcc], budget: Budget) -> None:
        nodes = sorted({node for tail, heads in clauses for node in (tail, *heads)})
        self.bit = {node: 1 << place for place, node in enumerate(nodes)}
        self._after = dict.fromkeys(self.bit.values(), 0)
        self._before = dict(self._after)
        wide = []
        self.tails = 0
        for tail, heads in clauses:
            bit, mask = self.bit[tail], self.mask(heads)
            self.tails |= bit
            if len(heads) == 1:
                self._after[bit] |= mask
                self._before[mask] |= bit
            else:
                wide.append((bit, mask))
        self._wide: Wide = tuple(wide)
        self._known: dict[tuple[int, Wide], int] = {}
        self._asked: dict[tuple[int, int], int] = {}
        self._budget = budget
        self._account = budget.account("clique", clique)

    def mask(self, nodes: Iterable[int]) -> int:
        """Return the mask of some of the clique's nodes."""
        bit = self.bit
        return sum([bit[node] for node in nodes if node in bit])

    def count(self, size: int, mask: int, later: int) -> int:
        """Count the valid orders of ``size`` nodes, of which ``mask`` are mentioned.

        The nodes of ``later`` follow them, and all other nodes precede them.
        """
        if not mask & self.tails:
            return math.factorial(size)
        if (mask, later) not in self._asked:
            self._asked[mask, later] = self._mentioned_orders(mask, later)
        return self._asked[mask, later] * math.perm(size, size - mask.bit_count())

    def _mentioned_orders(self, mask: int, later: int) -> int:
        earlier = ~(mask | later)
        if any(self._after[bit] & earlier for bit in bits(mask & self.tails)):
            return 0
        wide = tuple((t, heads & mask) for t, heads in self._wide if t & mask and not heads & later)
        return run(self._orders(mask, wide)) if self._can_hold(mask, wide) else 0

    def trim(self) -> None:
        """Forget states, so that listing for ever needs bounded memory."""
        for states in (self._known, self._asked):
            if len(states) > _MOST_STATES_ADDED_BY_LISTING:
                states.clear()

    def _can_hold(self, mask: int, wide: Wide) -> bool:
        while last := self._possibly_last(mask, wide):
            mask ^= last
            wide = tuple(clause for clause in wide if not clause[1] & last)
        return not mask

    def _possibly_last(self, mask: int, wide: Wide) -> int:
        blocked = 0
        for tail, _ in wide:
            blocked |= tail
        after = self._after
        free = mask & ~self.tails
        return free + sum(b for b in bits(mask & self.tails & ~blocked) if not after[b] & mask)

    def _orders(self, mask: int, wide: Wide) -> Call[int]:
        """Groups of nodes that no clause links interleave freely."""
        self._budget.spend(self._account, mask.bit_count() + len(wide))
        total = math.factorial(mask.bit_count())
        for group in self._groups(mask, wide):
            key = group, wide if group == mask else tuple(c for c in wide if c[0] & group)
            orders = self._known.get(key)
            if orders is None:
                self._known[key] = orders = yield self._group_orders(*key)
            total = total // math.factorial(group.bit_count()) * orders
        return total

    def _groups(self, mask: int, wide: Wide) -> Iterator[int]:
        after, before = self._after, self._before
        unseen = mask & self.tails
        while unseen:
            group = frontier = unseen & -unseen
            while frontier and group != mask:
                reached = group
                for bit in bits(frontier):
                    reached |= after[bit] | before[bit]
                for tail, heads in wide:
                    if (tail | heads) & reached:
                        reached |= tail | heads
                frontier = reached & mask & ~group
                group |= frontier
            unseen &= ~group
            if group & (group - 1):
                yield group

    def _group_orders(self, mask: int, wide: Wide) -> Call[int]:
        """Branch on the last node, unless there is only one choice of the first."""
        in_wide = never_first = 0
        for tail, heads in wide:
            in_wide |= tail | heads
            if not heads & (heads - 1):
                never_first |= heads
        first = sum(bit for bit in bits(mask & ~never_first) if not self._before[bit] & mask)
        choices = self._up_to_twins(first, mask, in_wide)
        if len(choices) == 1:
            bit, twins = choices[0]
            rest = tuple((tail, heads & ~bit) for tail, heads in wide if tail != bit)
            orders: int = yield self._orders(mask ^ bit, rest)
            return twins * orders
        total = 0
        for bit, twins in self._up_to_twins(self._possibly_last(mask, wide), mask, in_wide):
            rest = tuple([clause for clause in wide if not clause[1] & bit])
            total += twins * (yield self._orders(mask ^ bit, rest))
        return total

    def _up_to_twins(self, candidates: int, mask: int, in_wide: int) -> list[tuple[int, int]]:
        """Return one of each set of interchangeable candidates, with the size of the set."""
        twins: dict[tuple[int, int, int], list[int]] = {}
        for bit in bits(candidates):
            role = self._after[bit] & mask, self._before[bit] & mask, bit & in_wide
            twins.setdefault(role, []).append(bit)
        return [(alike[0], len(alike)) for alike in twins.values()]
