# cython: wraparound=False
"""Clique-Picking in reverse: from the whole graph down to the smallest flowers, pass on the mass.

A clique's allowed orders are a signed sum, over sets of its cuts, of the orders that respect those
cuts. Such an order is a chain of *segments*, and puts a younger node before an older one only
inside a segment: half the time, unless a clause mentions one of the two.
"""

from __future__ import annotations

from functools import lru_cache
from math import perm

from knowdag.model.pdag import Edge
from knowdag.polytime.enumeration.budget import BITS_PER_STEP, Budget
from knowdag.polytime.enumeration.clique_orders import CliqueRules
from knowdag.polytime.enumeration.clique_picking import Flowers
from knowdag.polytime.enumeration.parts import factorial

_Table = list[list[int]]


class BackwardPass:
    """Counts, for all edges at once, the DAGs of their component that direct them each way.

    ``_against`` has a place for each node's each earlier sibling, with twice the number of DAGs in
    which the node points to it. O(clique size²) operations for each term of the count.
    """

    def __init__(self, flowers: Flowers, budget: Budget) -> None:
        self._flowers = flowers
        self._budget = budget
        self._against = [0] * len(self._flowers.tree.earlier.items)
        self._mass = [0] * len(flowers.counts)
        self._flow = [0] * (2 * flowers.tree.size)
        self._segments: dict[tuple[tuple[int, ...], CliqueRules, int], int] = {}
        self._pairs: dict[tuple[tuple[int, ...], CliqueRules, int], dict[Edge, int]] = {}
        for whole in flowers.wholes():
            self._mass[whole.number] = whole.count
            self._charge(whole.number)
        for flower in range(len(flowers.counts) - 1, -1, -1):
            if self._mass[flower]:
                self._pass_on(flower, self._mass[flower] // flowers.counts[flower])
        for (nodes, rules, later), outside in self._segments.items():
            if outside:
                self._correct(list(nodes), rules, later, outside)

    def forward(self, whole: int) -> dict[Edge, int]:
        """For each edge (a, b) of a component, with a < b, count its DAGs with a -> b."""
        flowers, tree, total = self._flowers, self._flowers.tree, self._flowers.counts[whole]
        forward = {}
        for term in range(flowers.first_term[whole], flowers.first_term[whole + 1]):
            clique = flowers.cliques[term]
            nodes = tree.nodes(clique)
            names = flowers.named(nodes)
            for place in range(tree.width[clique], len(nodes)):
                node, b = nodes[place], names[place]
                for other in range(place):
                    a, dags = names[other], self._against[tree.earlier.start[node] + other] >> 1
                    if a < b:
                        forward[a, b] = total - dags
                    else:
                        forward[b, a] = dags
                tree.tick(place)
        return forward

    def _charge(self, whole: int) -> None:
        """Each edge gets a number as long as the count, so charge that memory before it fills."""
        flowers, tree = self._flowers, self._flowers.tree
        if steps := flowers.counts[whole].bit_length() // BITS_PER_STEP:
            nodes = flowers.nodes(whole)
            edges = sum([tree.earlier.end[node] - tree.earlier.start[node] for node in nodes])
            self._budget.account("component", flowers.named(nodes)).spend(steps * edges)

    def _pass_on(self, flower: int, outside: int) -> None:
        """``outside`` counts the ways to direct all that is not in the flower."""
        flowers, tree, flow = self._flowers, self._flowers.tree, self._flow
        edges, stem = tree.edges_from, flowers.stem[flower]
        first, stop = flowers.first_term[flower], flowers.first_term[flower + 1]
        for term in range(first, stop):
            clique = flowers.cliques[term]
            ways = flowers.ends[term]
            if term > first:
                ways -= flowers.ends[term - 1]
            if ways:
                mass = outside * ways
                self._direct_clique(flower, clique, mass)
                for slot in range(edges.start[clique], edges.end[clique]):
                    if tree.is_inside(stem, edges.items[slot] >> 1):
                        flow[edges.items[slot]] += mass
        for turn in range(2 * (stop - first) - 3, -1, -1):
            edge = flowers.inner_edge(flower, turn)
            mass, flow[edge] = flow[edge], 0
            inner = flowers.behind[edge]
            self._mass[inner] += mass
            for slot in range(flowers.first_border[inner], flowers.first_border[inner + 1]):
                onward = flowers.border[slot]
                if onward != edge ^ 1 and tree.is_inside(stem, onward >> 1):
                    flow[onward] += mass
            tree.tick(16 + flowers.first_border[inner + 1] - flowers.first_border[inner])

    def _direct_clique(self, flower: int, clique: int, mass: int) -> None:
        """Credit the edges of a clique that starts a flower in ``mass`` DAGs."""
        flowers, tree, against = self._flowers, self._flowers.tree, self._against
        cuts, parents = flowers.cuts(flower, clique), tree.separator[flowers.stem[flower]]
        together = self._together(flower, clique, cuts, mass)
        own: list[int] = []
        twice = 0
        for node in tree.nodes(clique):
            is_parent = parents != 0 and tree.colour[node] & parents != 0
            if is_parent and own and not twice:
                twice = 2 * mass
            layer = 0
            while layer < len(cuts) and cuts[layer] <= len(own):
                layer += 1
            slot, lower = tree.earlier.start[node], 0
            for place in range(len(own)):
                other = own[place]
                while tree.earlier.items[slot] != other:
                    slot += 1
                if lower < layer and cuts[lower] == place:
                    lower += 1
                against[slot] += twice if is_parent else together[layer][lower]
            tree.tick(4 + len(own))
            if not is_parent:
                own.append(node)

    def _together(self, flower: int, clique: int, cuts: tuple[int, ...], mass: int) -> _Table:
        """For two layers between cuts, the mass of the segments that span both."""
        flowers, rules = self._flowers, self._flowers.rules[clique]
        if rules is not None:
            nodes = flowers.own_nodes(flower, clique)
            masks = [0]
            for name in flowers.named(nodes):
                masks.append(masks[len(masks) - 1] | rules.bit.get(name, 0))
            if masks[len(nodes)] & rules.tails:
                return self._ruled_together(nodes, [0, *cuts, len(nodes)], masks, rules, mass)
        if not cuts:
            return [[mass]]
        size = flowers.tree.length(clique) - flowers.tree.width[flowers.stem[flower]]
        return _scaled(_free_spans(size, cuts), mass)

    def _ruled_together(
        self, nodes: list[int], ends: list[int], masks: list[int], rules: CliqueRules, mass: int
    ) -> _Table:
        """Also note the segments with a clause, whose pairs are corrected once at the end."""
        whole = masks[len(nodes)]
        ways = []
        for high, end in enumerate(ends):
            self._flowers.tree.tick(16 * high)
            ways.append(
                [
                    rules.count(end - s, masks[end] ^ masks[s], whole ^ masks[end])
                    for s in ends[:high]
                ]
            )
        before, after = _signed_sums(ways)
        outside = mass // -before[len(ends) - 1]
        for high, end in enumerate(ends):
            for low, start in enumerate(ends[:high]):
                if (
                    end - start > 1
                    and ways[high][low]
                    and (masks[end] ^ masks[start]) & rules.tails
                ):
                    key = tuple(nodes[start:end]), rules, whole ^ masks[end]
                    weight = outside * (before[low] * after[high])
                    self._segments[key] = self._segments.get(key, 0) + weight
        return _scaled(_spans(ways, before, after), mass)

    def _correct(self, nodes: list[int], rules: CliqueRules, later: int, outside: int) -> None:
        """Nodes that no clause mentions fall into the gaps between the others evenly."""
        names = self._flowers.named(nodes)
        named = tuple([name for name in names if name in rules.bit])
        if (named, rules, later) not in self._pairs:
            self._pairs[named, rules, later] = rules.reversed_pairs(named, later, self._budget)
        pairs = self._pairs[named, rules, later]
        orders = rules.count(len(named), rules.mask(named), later)
        each = outside * perm(len(nodes), len(nodes) - len(named))
        gaps_before = dict.fromkeys(named, orders)
        for (a, b), backward in pairs.items():
            gaps_before[a] += backward
            gaps_before[b] += orders - backward
        lag = {
            name: each * (2 * gaps - orders * (len(named) + 1)) // (len(named) + 1)
            for name, gaps in gaps_before.items()
        }
        earlier = self._flowers.tree.earlier
        for place in range(1, len(nodes)):
            node, b = nodes[place], names[place]
            slot = earlier.start[node]
            for older in range(place):
                other, a = nodes[older], names[older]
                while earlier.items[slot] != other:
                    slot += 1
                if a in lag:
                    both = b in lag
                    self._against[slot] += each * (2 * pairs[a, b] - orders) if both else lag[a]
                elif b in lag:
                    self._against[slot] -= lag[b]
            self._flowers.tree.tick(place)


def _signed_sums(ways: _Table) -> tuple[list[int], list[int]]:
    """Sum the chains of segments before each cut, and after it. Each cut changes the sign.

    ``ways[high][low]`` counts the orders of the segment between two cuts, the ends included.
    """
    last = len(ways) - 1
    before, after = [1] + [0] * last, [0] * last + [1]
    for high in range(1, last + 1):
        for low in range(high):
            before[high] -= before[low] * ways[high][low]
    for low in range(last - 1, 0, -1):
        for high in range(low + 1, last + 1):
            after[low] -= ways[high][low] * after[high]
    return before, after


def _spans(ways: _Table, before: list[int], after: list[int]) -> _Table:
    """For layers j >= i, sum at [j][i] the chains with a segment that spans both."""
    last = len(ways) - 1
    spans, above = [], [0] * last
    for high in range(last, 0, -1):
        row, running = [], 0
        for low in range(high):
            running += before[low] * ways[high][low] * after[high]
            row.append(running + above[low])
        spans.append(row)
        above = row
    spans.reverse()
    return spans


@lru_cache(maxsize=1 << 10)
def _free_spans(size: int, cuts: tuple[int, ...]) -> _Table:
    ends = [0, *cuts, size]
    ways = [[factorial(end - start) for start in ends[:high]] for high, end in enumerate(ends)]
    before, after = _signed_sums(ways)
    return _spans(ways, before, after)


def _scaled(spans: _Table, mass: int) -> _Table:
    """Every allowed order has the first layer in one segment, so that entry is their number."""
    outside = mass // spans[0][0]
    return [[outside * chains for chains in row] for row in spans]
