"""Counting the orders of a clique that satisfy its clauses.

This contains counting linear extensions, so it is the one step that can take exponential time.
Sets of nodes are bit masks over the nodes that the clauses mention; the others only add factorials.

Linked nodes that fit a machine word go to ``Extensions``. The reference recursion here takes any
number, and its steps are the measure by which ``Census`` chooses how to number the DAGs, so they
must never change.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from threading import Lock
from typing import NamedTuple

from knowdag.model.caching import cached_property
from knowdag.model.pdag import Edge, components
from knowdag.polytime.enumeration.budget import Account, Budget
from knowdag.polytime.enumeration.extensions import Extensions
from knowdag.polytime.enumeration.trampoline import Call, run
from knowdag.polytime.enumeration.words import WORD_SIZE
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


class _Cluster(NamedTuple):
    """Nodes that no clause links to any others: the bits of ``mask``, from ``shift`` up."""

    mask: int
    shift: int
    counter: Extensions | None


def _clustered(clauses: Sequence[Dcc]) -> list[list[int]]:
    """Split the nodes mentioned, unless one word holds them all."""
    nodes = sorted({node for tail, heads in clauses for node in (tail, *heads)})
    if len(nodes) <= WORD_SIZE:
        return [nodes]
    place = {node: number for number, node in enumerate(nodes)}
    links: list[list[int]] = [[] for _ in nodes]
    for tail, heads in clauses:
        for head in heads:
            links[place[tail]].append(place[head])
            links[place[head]].append(place[tail])
    clusters: dict[int, list[int]] = {}
    for node, first in zip(nodes, components(links), strict=True):
        clusters.setdefault(first, []).append(node)
    return list(clusters.values())


class CliqueRules:
    """The clauses that lie inside ``clique``. Other cliques with the same ones share this."""

    def __init__(self, clique: Sequence[int], clauses: Sequence[Dcc], budget: Budget) -> None:
        self.clique = clique
        self._clauses = clauses
        self._members = _clustered(clauses)
        nodes = [node for members in self._members for node in members]
        self.bit = {node: 1 << place for place, node in enumerate(nodes)}
        self._after = dict.fromkeys(self.bit.values(), 0)
        self._before = dict(self._after)
        wide = []
        self.tails = 0
        for tail, heads in clauses:
            bit, mask = self.bit[tail], self.bit[heads[0]] if len(heads) == 1 else self.mask(heads)
            self.tails |= bit
            if len(heads) == 1:
                self._after[bit] |= mask
                self._before[mask] |= bit
            else:
                wide.append((bit, mask))
        self._wide: Wide = tuple(wide)
        self._known: dict[tuple[int, Wide], int] = {}
        self._asked: dict[tuple[int, int], int] = {}
        self._account = budget.account("clique", clique)
        self._lock = Lock()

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
        orders = self._asked.get((mask, later))
        if orders is None:
            orders = self._asked[mask, later] = self._mentioned_orders(mask, later)
        return orders * math.perm(size, size - mask.bit_count())

    def reversed_pairs(self, nodes: Sequence[int], later: int, budget: Budget) -> dict[Edge, int]:
        """For each pair (a, b) of these mentioned nodes, count their orders with b before a.

        Twins share their answers. Any other pair costs part of a count, since only the groups that
        hold both its nodes are new.
        """
        mask, roles = self.mask(nodes), {}
        wide = [(tail, heads) for tail, heads in self._wide if tail & mask and not heads & later]
        for node in nodes:
            bit = self.bit[node]
            in_wide = tuple([(tail == bit) - (heads & bit > 0) for tail, heads in wide])
            roles[node] = self._after[bit] & mask, self._before[bit] & mask, in_wide
        first = {role: node for node, role in reversed(roles.items())}
        stand_in = {node: first[role] for node, role in roles.items()}
        orders, account = self.count(len(nodes), mask, later), budget.account("clique", self.clique)
        known: dict[Edge, int] = {(node, node): orders // 2 for node in first.values()}
        for a, b in combinations(first.values(), 2):
            known[a, b] = self._reversed(a, b, mask, later, account)
            known[b, a] = orders - known[a, b]
        return {(a, b): known[stand_in[a], stand_in[b]] for a, b in combinations(nodes, 2)}

    def _reversed(self, a: int, b: int, mask: int, later: int, account: Account) -> int:
        bit, (whole, _, counter) = self.bit, self._clusters[0]
        if counter and len(self._clusters) == 1:
            with self._lock:
                return counter.count_with(mask, whole & ~(mask | later), bit[b], bit[a], account)
        orders = self.count(mask.bit_count(), mask, later)
        if (self._after[bit[a]] | self._before[bit[a]]) & bit[b]:
            return orders if self._after[bit[b]] & bit[a] else 0
        # Count afresh, with one more clause, the clusters of the two nodes.
        own = sum(c.mask for c in self._clusters if c.mask & (bit[a] | bit[b]))
        clauses = [clause for clause in self._clauses if bit[clause[0]] & own]
        account.spend(len(self._clauses) // 8 + 4 * len(clauses))
        rules = CliqueRules(self.clique, [*clauses, (b, (a,))], account.budget)
        inside, beyond = ([n for n in rules.bit if bit[n] & part] for part in (mask, later))
        narrower = rules.count(len(inside), rules.mask(inside), rules.mask(beyond))
        return orders * narrower // self.count(len(inside), mask & own, later)

    def trim(self) -> None:
        """Forget states, so that listing for ever needs bounded memory."""
        for states in (self._known, self._asked):
            if len(states) > _MOST_STATES_ADDED_BY_LISTING:
                states.clear()
        with self._lock:
            for _, _, counter in self._clusters:
                if counter:
                    counter.prepare_ranking(_MOST_STATES_ADDED_BY_LISTING)

    @cached_property
    def _clusters(self) -> list[_Cluster]:
        clusters, shift = [], 0
        for members in self._members:
            mask, counter = self.mask(members), None
            if len(members) <= WORD_SIZE:
                after = [self._after[self.bit[node]] >> shift for node in members]
                wide = [(t >> shift, heads >> shift) for t, heads in self._wide if t & mask]
                counter = Extensions(after, wide)
            clusters.append(_Cluster(mask, shift, counter))
            shift += len(members)
        return clusters

    def _mentioned_orders(self, mask: int, later: int) -> int:
        account = self._account
        if not account.budget.quick:
            return self._reference_orders(mask, later)
        account.budget.took_shortcut = True
        total, placed = 1, 0
        for whole, shift, counter in self._clusters:
            own = mask & whole
            if counter and own & self.tails:
                with self._lock:
                    gone = whole & ~(mask | later)
                    orders = counter.count(own >> shift, gone >> shift, account)
            else:
                orders = self._reference_orders(own, later)
            placed += own.bit_count()
            total *= orders * math.comb(placed, own.bit_count())
        return total

    def _reference_orders(self, mask: int, later: int) -> int:
        if not mask & self.tails:
            return math.factorial(mask.bit_count())
        earlier = ~(mask | later)
        if any(self._after[bit] & earlier for bit in bits(mask & self.tails)):
            return 0
        wide = tuple((t, heads & mask) for t, heads in self._wide if t & mask and not heads & later)
        return run(self._orders(mask, wide)) if self._can_hold(mask, wide) else 0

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
        self._account.spend(mask.bit_count() + len(wide))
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
