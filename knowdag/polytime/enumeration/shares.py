"""The share of every edge, by one pass backward over a count.

A count is a sum of products. The *mass* of one of its parts is the number of DAGs that use it:
a sum divides its mass among its terms, and each factor of a term inherits the term's whole mass.
An edge is directed in the one part that orders both its ends, or has one end among its parents.
"""

from __future__ import annotations

from fractions import Fraction
from math import perm

from knowdag.model import deadline
from knowdag.model.pdag import Edge
from knowdag.polytime.enumeration.budget import Budget
from knowdag.polytime.enumeration.clique_orders import CliqueRules
from knowdag.polytime.enumeration.clique_picking import Flower
from knowdag.polytime.enumeration.parts import Part, Sum, factorial

_Segment = tuple[tuple[int, ...], "CliqueRules | None", int]
"""Consecutive nodes of a clique's order, its rules, and the mask of the nodes that follow."""


def edge_shares(root: Sum, budget: Budget) -> dict[Edge, Fraction]:
    """Map each edge (a, b) of a non-empty class, with a < b, to the share of DAGs with a -> b."""
    arcs, factors = root.terms[0]
    always, never = Fraction(1), Fraction(0)
    shares = {(a, b) if a < b else (b, a): always if a < b else never for a, b in arcs}
    for factor in factors:
        # Independent factors keep their own denominators, which are far smaller than the count.
        reduced = {0: never, factor.count: always}
        for edge, dags in _forward_dags(factor, budget).items():
            share = reduced.get(dags)
            if share is None:
                deadline.check()
                share = reduced[dags] = Fraction(dags, factor.count)
            shares[edge] = share
    return shares


def _forward_dags(whole: Part, budget: Budget) -> dict[Edge, int]:
    """For each edge (a, b) of a part, with a < b, count its ways with a -> b."""
    if isinstance(whole, Flower):
        return _BackwardPass(whole, budget).run()
    forward: dict[Edge, int] = {}
    mass = {whole: whole.count}
    for part in _users_first(whole):
        deadline.check()
        outside = mass[part] // part.count
        if not isinstance(part, Sum):
            for edge, dags in _forward_dags(part, budget).items():
                forward[edge] = forward.get(edge, 0) + outside * dags
            continue
        offsets = part.offsets()
        for number, (arcs, factors) in enumerate(part.terms):
            dags = outside * (offsets[number + 1] - offsets[number])
            for a, b in arcs:
                edge = (a, b) if a < b else (b, a)
                forward[edge] = forward.get(edge, 0) + (dags if a < b else 0)
            for factor in factors:
                mass[factor] = mass.get(factor, 0) + dags
    return forward


def _users_first(whole: Part) -> list[Part]:
    """List the blocks and the sums over a formula's cases, each after all the sums that use it."""
    inner: dict[Part, list[Part]] = {}
    users = {whole: 0}
    found = [whole]
    for part in found:
        terms = part.terms if isinstance(part, Sum) else ()
        inner[part] = [factor for term in terms for factor in term.factors]
        for factor in inner[part]:
            if factor not in users:
                found.append(factor)
            users[factor] = users.get(factor, 0) + 1
    ready = [whole]
    for part in ready:
        for factor in inner[part]:
            users[factor] -= 1
            if not users[factor]:
                ready.append(factor)
    return ready


class _BackwardPass:
    """Retraces the count of one block, from the whole graph down to the smallest flowers.

    ``against[b][a]`` is twice the number of DAGs with b -> a, where a is the older node.
    """

    def __init__(self, whole: Flower, budget: Budget) -> None:
        self.tree = whole.tree
        self.budget = budget
        self.mass = {whole: whole.count}
        self.flow = [0] * len(self.tree.behind)
        self.segments: dict[_Segment, int] = {}
        self.pairs: dict[_Segment, dict[Edge, int]] = {}
        self.against: dict[int, dict[int, int]] = {node: {} for node in whole.nodes()}
        self.total = whole.count

    def run(self) -> dict[Edge, int]:
        tree = self.tree
        for flower in reversed(tree.flowers):
            if mass := self.mass.pop(flower, 0):
                self._flower(flower, mass // flower.count)
        for (nodes, rules, later), outside in self.segments.items():
            if outside:
                self._segment(nodes, rules, later, outside)
        forward = {}
        for clique in range(len(tree.cliques)):
            members = tree.cliques[clique]
            for place in range(tree.width[clique], len(members)):
                b = members[place]
                row = self.against[b]
                for a in members[:place]:
                    dags = row.get(a, 0) >> 1
                    if a < b:
                        forward[a, b] = self.total - dags
                    else:
                        forward[b, a] = dags
                tree.tick(place)
        return forward

    def _flower(self, flower: Flower, outside: int) -> None:
        """Pass a flower's mass on. ``outside`` counts the ways to direct all else."""
        tree, flow, offsets = self.tree, self.flow, flower.offsets()
        edges, parents = tree.edges_from, tree.separator[flower.stem]
        # Only a node of the top clique can be older than one of the parents.
        ordered_here = dict.fromkeys(tree.cliques[flower.cliques[0]] if parents else (), 0)
        for number in range(len(flower.cliques)):
            clique = flower.cliques[number]
            mass = outside * (offsets[number + 1] - offsets[number])
            if not mass:
                continue
            for slot in range(edges.start[clique], edges.end[clique]):
                edge = edges.items[slot]
                if tree.is_inside(flower.stem, edge >> 1):
                    flow[edge] += mass
            nodes = flower.own_nodes(clique)
            for node in nodes:
                if node in ordered_here:
                    ordered_here[node] += mass
            if len(nodes) > 1:
                self._split(nodes, flower.cuts(clique), tree.rules[clique], mass)
            tree.tick(64)
        older: list[int] = []
        for node in ordered_here:
            if node not in parents:
                ordered_here[node] *= 2
                older.append(node)
                continue
            row = self.against[node]
            for other in older:
                row[other] = row.get(other, 0) + ordered_here[other]
            tree.tick(len(older))
        for turn in range(2 * len(flower.cliques) - 3, -1, -1):
            edge = flower.inner_edge(turn)
            mass, flow[edge] = flow[edge], 0
            inner = tree.behind[edge]
            self.mass[inner] = self.mass.get(inner, 0) + mass
            for onward in inner.border:
                if onward != edge ^ 1 and tree.is_inside(flower.stem, onward >> 1):
                    flow[onward] += mass
            tree.tick(16 + len(inner.border))

    def _split(
        self, nodes: list[int], cuts: tuple[int, ...], rules: CliqueRules | None, mass: int
    ) -> None:
        """Spread the mass of a clique's orders over segments, by inclusion and exclusion.

        Allowed orders are a signed sum, over sets of cuts, of the orders that respect them. Such
        an order never puts a younger node before an older one of another segment.
        """
        ends = [0, *cuts, len(nodes)]
        last = len(ends) - 1
        keys: dict[int, _Segment] = {}
        ways = {}
        for high in range(1, last + 1):
            later = rules.mask(nodes[ends[high] :]) if rules else 0
            for low in range(high):
                own = tuple(nodes[ends[low] : ends[high]])
                mask = rules.mask(own) if rules else 0
                if rules and mask & rules.tails:
                    keys[low * last + high] = own, rules, later
                    ways[low * last + high] = rules.count(len(own), mask, later)
                else:
                    keys[low * last + high] = own, None, 0
                    ways[low * last + high] = factorial(len(own))
            self.tree.tick(high * len(nodes))
        before, after = [1] + [0] * last, [0] * last + [1]
        for high in range(1, last + 1):
            for low in range(high):
                before[high] -= before[low] * ways[low * last + high]
        for low in range(last - 1, 0, -1):
            for high in range(low + 1, last + 1):
                after[low] -= ways[low * last + high] * after[high]
        outside = mass // -before[last]
        for high in range(1, last + 1):
            for low in range(high):
                if ends[high] - ends[low] > 1 and ways[low * last + high]:
                    key = keys[low * last + high]
                    weight = outside * (before[low] * after[high])
                    self.segments[key] = self.segments.get(key, 0) + weight

    def _segment(
        self, nodes: tuple[int, ...], rules: CliqueRules | None, later: int, outside: int
    ) -> None:
        """Nodes that no clause mentions fall into the gaps between the others evenly."""
        size = len(nodes)
        mass = outside * (rules.count(size, rules.mask(nodes), later) if rules else factorial(size))
        for place in range(1, size):
            row = self.against[nodes[place]]
            for other in nodes[:place]:
                row[other] = row.get(other, 0) + mass
            self.tree.tick(place)
        if rules is None:
            return
        named = tuple([node for node in nodes if node in rules.bit])
        if (named, rules, later) not in self.pairs:
            self.pairs[named, rules, later] = rules.reversed_pairs(named, later, self.budget)
        orders = rules.count(len(named), rules.mask(named), later)
        each = outside * perm(size, size - len(named))
        gaps_before = dict.fromkeys(named, orders)
        for (a, b), backward in self.pairs[named, rules, later].items():
            self.against[b][a] += 2 * each * backward - mass
            gaps_before[a] += backward
            gaps_before[b] += orders - backward
        if len(named) < size:
            for node, gaps in gaps_before.items():
                excess = 2 * each * gaps // (len(named) + 1) - mass
                place = nodes.index(node)
                for other in nodes[:place]:
                    if other not in gaps_before:
                        self.against[node][other] -= excess
                for other in nodes[place + 1 :]:
                    if other not in gaps_before:
                        self.against[other][node] += excess
