# cython: wraparound=False
"""Clique-Picking (Wienöbst, Bannach and Liśkiewicz 2021), extended to clauses.

Every DAG starts with some maximal clique; banned prefixes make that clique unique. The rest
then falls into components with known parents. Such a component is a *flower*: the cliques that
contain one separator, linked by larger separators. A node's clauses are settled in the clique
that orders it, since every head outside that clique comes later. So a flower's count depends on
nothing but the flower, and is worked out once.
"""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.model.flat import Ints, Rows, ints
from knowdag.polytime.enumeration.budget import BITS_PER_STEP, Account, Budget
from knowdag.polytime.enumeration.clique_orders import CliqueRules
from knowdag.polytime.enumeration.clique_tree import CliqueTree
from knowdag.polytime.enumeration.parts import Orders, Part, Term, factorial, free_orders
from knowdag.polytime.peeling import Dcc

_SMALLEST_CHARGED = 1 << (BITS_PER_STEP - 1)


class Flowers:
    """The flowers of a chordal graph, numbered, each after those inside it, with their ``counts``.

    Flower f has ``size[f]`` nodes, whose parents are the separator of the clique ``stem[f]``.
    Its terms run from ``first_term[f]`` to the next flower's. Term t starts with ``cliques[t]``,
    and ``ends[t]`` is the flower's count up to and including it. ``border`` holds, in the same
    way, the edges that leave a flower. One flower lies ``behind`` each edge of the tree.
    ``clauses``, which are by tail, call the nodes by their ``names``.
    """

    def __init__(
        self,
        order: Ints,
        earlier: Rows,
        names: Sequence[int],
        clauses: dict[int, list[Dcc]],
        budget: Budget,
    ) -> None:
        self.tree = CliqueTree(order, earlier)
        self.names = names
        self.cliques: list[int] = []
        self.border: list[int] = []
        self.ends: list[int] = []
        self.counts: list[int] = []
        self._budget = budget
        self._accounts: dict[int, Account] = {}
        self._parts: dict[int, Flower] = {}
        self._make_rules(clauses)
        self._count()

    def wholes(self) -> list[Flower]:
        """Return the flowers that are whole components with an edge, in order."""
        flowers = range(self._first_whole, len(self.counts))
        return [Flower(self, flower, self.counts[flower]) for flower in flowers]

    def _make_rules(self, clauses: dict[int, list[Dcc]]) -> None:
        tree = self.tree
        shared: dict[tuple[Dcc, ...], CliqueRules | None] = {(): None}
        self.rules: list[CliqueRules | None] = [None] * tree.size
        for clique in range(tree.size if clauses else 0):
            nodes = self.named(tree.nodes(clique))
            candidates = [clause for node in nodes if node in clauses for clause in clauses[node]]
            if candidates:
                inside = set(nodes)
                own = tuple([clause for clause in candidates if inside.issuperset(clause[1])])
                if own not in shared:
                    shared[own] = CliqueRules(nodes, own, self._budget)
                self.rules[clique] = shared[own]
            tree.tick(len(nodes) + len(candidates))

    def named(self, nodes: list[int]) -> list[int]:
        """Give nodes their names."""
        return nodes if isinstance(self.names, range) else [self.names[node] for node in nodes]

    def _count(self) -> None:
        """A flower's inner flowers have more parents, so take the widest separators first."""
        tree, most = self.tree, 2 * self.tree.size
        self.stem, self.size, self.behind = ints(most), ints(most), ints(most, -1)
        self.first_term, self.first_border = ints(most + 1), ints(most + 1)
        self._entries = ints(tree.size)
        self._beyond: list[int | None] = [None] * most
        widest = 0
        for clique in range(tree.size):
            widest = max(widest, tree.width[clique])
        following, first = ints(tree.size), ints(widest + 1, -1)
        for clique in range(tree.size - 1, -1, -1):
            following[clique], first[tree.width[clique]] = first[tree.width[clique]], clique
        for width in range(widest, 0, -1):
            clique = first[width]
            while clique >= 0:
                for edge in range(2 * clique, 2 * clique + 2):
                    if self.behind[edge] < 0:
                        self._weigh(self._explore(clique, tree.target[edge]))
                clique = following[clique]
        self._first_whole = len(self.counts)
        for clique in range(tree.size):
            if not tree.width[clique] and tree.length(clique) > 1:
                self._weigh(self._explore(clique, clique))

    def _explore(self, stem: int, start: int) -> int:
        """Find the next flower, from one of its cliques."""
        tree, edges, flower = self.tree, self.tree.edges_from, len(self.counts)
        cliques, size = [start], -tree.width[stem]
        clique, back, found, done = start, -1, 0, 0
        while True:
            size += tree.length(clique)
            for slot in range(edges.start[clique], edges.end[clique]):
                edge = edges.items[slot]
                if edge == back:
                    size -= tree.width[edge >> 1]
                elif tree.is_inside(stem, edge >> 1):
                    self._entries[found] = edge
                    found += 1
                else:
                    self.border.append(edge)
                    if tree.kind[edge >> 1] == tree.kind[stem]:
                        self.behind[edge ^ 1] = flower
            tree.tick(edges.end[clique] - edges.start[clique])
            if done == found:
                break
            back = self._entries[done] ^ 1
            clique = tree.target[back ^ 1]
            cliques.append(clique)
            done += 1
        if done:
            cliques.sort()
        self.cliques.extend(cliques)
        self.stem[flower], self.size[flower] = stem, size
        self.first_term[flower + 1] = len(self.cliques)
        self.first_border[flower + 1] = len(self.border)
        return flower

    def _weigh(self, flower: int) -> None:
        edges, beyond = self.tree.edges_from, self._beyond
        first, stop = self.first_term[flower], self.first_term[flower + 1]
        self._ways_beyond(flower)
        total = 0
        for term in range(first, stop):
            clique = self.cliques[term]
            ways = None
            for slot in range(edges.start[clique], edges.end[clique] if stop > first + 1 else 0):
                factor = beyond[edges.items[slot]]
                if factor is not None:
                    ways = factor if ways is None else ways * factor
            if ways is None:
                total += self.ordered(flower, clique)
            elif ways:
                total += ways * self.ordered(flower, clique)
            self.ends.append(total)
            self.tree.tick(16)
        for term in range(first + 1, stop):
            clique = self.cliques[term]
            beyond[2 * clique] = beyond[2 * clique + 1] = None
        self.counts.append(total)

    def inner_edge(self, flower: int, turn: int) -> int:
        """Number the edges inside a flower so that each comes after those that lie beyond it."""
        first = self.first_term[flower]
        links = self.first_term[flower + 1] - first - 1
        clique = self.cliques[first + (links - turn if turn < links else turn - links + 1)]
        return 2 * clique + (turn >= links)

    def _ways_beyond(self, flower: int) -> None:
        """For each edge inside, the ways to direct all beyond it if its near side is earlier.

        None stands for one way, and for an edge outside.
        """
        beyond, links = self._beyond, self.first_term[flower + 1] - self.first_term[flower] - 1
        largest = 0
        for turn in range(2 * links):
            edge = self.inner_edge(flower, turn)
            inner = self.behind[edge]
            ways = self.counts[inner]
            for slot in range(self.first_border[inner], self.first_border[inner + 1]):
                onward = self.border[slot]
                factor = beyond[onward]
                if factor is not None and onward != edge ^ 1:
                    ways *= factor
            beyond[edge] = None if ways == 1 else ways
            if ways > largest:
                largest = ways
            self.tree.tick(16 + self.first_border[inner + 1] - self.first_border[inner])
            if (turn + 1) % links == 0 and largest >= _SMALLEST_CHARGED:
                self._charge(self.stem[flower], largest.bit_length() // BITS_PER_STEP * links)

    def _charge(self, stem: int, steps: int) -> None:
        """Charge a component for the memory that its partial counts fill."""
        root = self.tree.root[stem]
        if root not in self._accounts:
            nodes, cliques = [], [root]
            for clique in cliques:
                nodes += self.tree.nodes(clique)[self.tree.width[clique] :]
                cliques += [edge >> 1 for edge in self.tree.edges_from.row(clique) if not edge & 1]
            self._accounts[root] = self._budget.account("component", self.named(nodes))
        self._accounts[root].spend(steps)

    def ordered(self, flower: int, clique: int) -> int:
        """Count the orders with which a clique can start a flower."""
        if self.rules[clique] is not None:
            return self.orders(flower, clique).count
        size = self.tree.length(clique) - self.tree.width[self.stem[flower]]
        cuts = self.cuts(flower, clique)
        return free_orders(size, cuts) if cuts else factorial(size)

    def cuts(self, flower: int, clique: int) -> tuple[int, ...]:
        """Return the lengths of a clique's banned prefixes, without the flower's parents."""
        tree, top = self.tree, self.cliques[self.first_term[flower]]
        if clique == top:
            return ()
        if tree.next_banned[clique] <= top:
            return (tree.width[clique] - tree.width[self.stem[flower]],)
        cuts = []
        while clique > top:
            cuts.append(tree.width[clique] - tree.width[self.stem[flower]])
            clique = tree.next_banned[clique]
        cuts.reverse()
        return tuple(cuts)

    def own_nodes(self, flower: int, clique: int) -> list[int]:
        """Return a clique without the flower's parents."""
        parents = self.tree.separator[self.stem[flower]]
        return [node for node in self.tree.nodes(clique) if not self.tree.colour[node] & parents]

    def nodes(self, flower: int) -> list[int]:
        """Return all of a flower's nodes."""
        first = self.first_term[flower]
        nodes = self.own_nodes(flower, self.cliques[first])
        for term in range(first + 1, self.first_term[flower + 1]):
            clique = self.cliques[term]
            nodes += self.tree.nodes(clique)[self.tree.width[clique] :]
        return nodes

    def orders(self, flower: int, clique: int) -> Orders:
        """Return the orders with which a clique can start a flower."""
        nodes = tuple(self.named(self.own_nodes(flower, clique)))
        return Orders(nodes, self.cuts(flower, clique), self.rules[clique])

    def around(self, flower: int, clique: int) -> Ints:
        """Return the flowers left when a clique starts one, each after those of its parents."""
        tree, stem = self.tree, self.stem[flower]
        whole = not tree.width[stem]
        result = edges = ints(self.first_term[flower + 1] - self.first_term[flower] - 1)
        found = done = 0
        for slot in range(tree.edges_from.start[clique], tree.edges_from.end[clique]):
            if tree.is_inside(stem, tree.edges_from.items[slot] >> 1):
                edges[found] = tree.edges_from.items[slot]
                found += 1
        while done < found:
            back = edges[done] ^ 1
            edges[done] = inner = self.behind[back ^ 1]
            done += 1
            for slot in range(self.first_border[inner], self.first_border[inner + 1]):
                onward = self.border[slot]
                if onward != back and (whole or tree.is_inside(stem, onward >> 1)):
                    edges[found] = onward
                    found += 1
        return result if found == len(edges) else result[:found]

    def offsets(self, flower: int) -> list[int]:
        """Return the index at which each of a flower's terms starts, and then its count."""
        return [0, *self.ends[self.first_term[flower] : self.first_term[flower + 1]]]

    def term(self, flower: int, number: int) -> Term:
        """Spell out one term: the clique's order, then the flowers around it."""
        clique, stem = self.cliques[self.first_term[flower] + number], self.stem[flower]
        parents = self.named(self.tree.nodes(stem)[: self.tree.width[stem]])
        nodes = self.named(self.own_nodes(flower, clique))
        factors: list[Part] = [self.orders(flower, clique)]
        for inner in self.around(flower, clique):
            if inner not in self._parts:
                self._parts[inner] = Flower(self, inner, self.counts[inner])
            factors.append(self._parts[inner])
        return Term([(a, b) for a in parents for b in nodes], factors)


class Flower:
    """One flower, as a ``Part``."""

    __slots__ = ("_offsets", "count", "flowers", "number")

    def __init__(self, flowers: Flowers, number: int, count: int) -> None:
        self.flowers = flowers
        self.number = number
        self.count = count
        self._offsets: list[int] | None = None

    def offsets(self) -> Sequence[int]:
        if self._offsets is None:
            self._offsets = self.flowers.offsets(self.number)
        return self._offsets

    def term(self, number: int) -> Term:
        return self.flowers.term(self.number, number)
