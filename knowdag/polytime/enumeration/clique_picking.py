"""Clique-Picking (Wienöbst, Bannach and Liśkiewicz 2021), extended to clauses.

Every DAG starts with some maximal clique; banned prefixes make that clique unique. The rest
then falls into components with known parents. Such a component is a *flower*: the cliques that
contain one separator, linked by larger separators. A node's clauses are settled in the clique
that orders it, since every head outside that clique comes later. So a flower's count depends on
nothing but the flower, and is worked out once.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate

from knowdag.polytime.enumeration.budget import Budget
from knowdag.polytime.enumeration.clique_orders import CliqueRules
from knowdag.polytime.enumeration.parts import Draft, Orders, Part, Term, free_orders
from knowdag.polytime.peeling import Dcc

_BITS_PER_STEP = 512
_MOST_WAYS_REMEMBERED = 120
_MOST_FACTORS_KEPT = 2_000_000


class CliqueTree:
    """A clique tree of one connected chordal graph, with a flower behind each directed edge.

    Clique 0 is the root, and parents precede children. Edge 2c leads down into clique c, and
    edge 2c + 1 up out of it.
    """

    def __init__(
        self,
        earlier: Mapping[int, Sequence[int]],
        clauses: Mapping[int, Sequence[Dcc]],
        budget: Budget,
    ) -> None:
        self.budget = budget
        self.account = budget.account("component", list(earlier))
        self.cliques: list[list[int]] = []
        self.parent: list[int] = []
        self.separator: list[frozenset[int]] = []
        self._grow(earlier)
        self.target = [end for c, parent in enumerate(self.parent) for end in (c, parent)]
        self.edges_from: list[list[int]] = [[] for _ in self.cliques]
        self.banned: list[list[int]] = [[]]
        for clique, parent in enumerate(self.parent[1:], 1):
            self.edges_from[parent].append(2 * clique)
            self.edges_from[clique].append(2 * clique + 1)
            own = self.separator[clique]
            self.banned.append(
                [c for c in self.banned[parent] if self.separator[c] < own] + [clique]
            )
        self.rules = self._rules(clauses) if clauses else [None] * len(self.cliques)
        self.behind: dict[int, Flower] = {}
        self.factors_kept = 0

    def count(self) -> Flower:
        """Count the flowers from the smallest up, and return the one that is the whole graph."""
        flowers = []
        for edge in range(2, len(self.target)):
            if edge not in self.behind:
                flowers.append(Flower(self, self.separator[edge >> 1], self.target[edge]))
        flowers.sort(key=lambda flower: -len(flower.parents))
        flowers.append(Flower(self, frozenset(), 0))
        for flower in flowers:
            flower.weigh()
        return flowers[-1]

    def _grow(self, earlier: Mapping[int, Sequence[int]]) -> None:
        home: dict[int, int] = {}
        # Cliques with one separator form a chain: as a star they would cost quadratic time.
        last_with: dict[frozenset[int], int] = {}
        for node, row in earlier.items():
            clique = home[row[-1]] if row else 0
            if not row or len(row) < len(self.cliques[clique]):
                separator = frozenset(row)
                self.parent.append(last_with.get(separator, clique))
                self.separator.append(separator)
                last_with[separator] = clique = len(self.cliques)
                self.cliques.append(list(row))
            self.cliques[clique].append(node)
            home[node] = clique

    def _rules(self, clauses: Mapping[int, Sequence[Dcc]]) -> Sequence[CliqueRules | None]:
        shared: dict[tuple[Dcc, ...], CliqueRules | None] = {(): None}
        rules = []
        for nodes in self.cliques:
            inside = set(nodes)
            candidates = [clause for node in nodes if node in clauses for clause in clauses[node]]
            own = tuple([clause for clause in candidates if inside.issuperset(clause[1])])
            if own not in shared:
                shared[own] = CliqueRules(nodes, own, self.budget)
            rules.append(shared[own])
        return rules


class Flower(Part):
    """A component whose nodes all have the same ``parents``. Term i starts with clique i."""

    __slots__ = ("_factors", "_offsets", "border", "cliques", "parents", "tree")

    def __init__(self, tree: CliqueTree, parents: frozenset[int], start: int) -> None:
        self.tree = tree
        self.parents = parents
        self.cliques = [start]
        self.border: list[int] = []
        self._factors: dict[int, list[Part]] = {}
        seen = {start}
        for clique in self.cliques:
            for edge in tree.edges_from[clique]:
                separator = tree.separator[edge >> 1]
                if not separator > parents:
                    self.border.append(edge)
                    if separator == parents:
                        tree.behind[edge ^ 1] = self
                elif (other := tree.target[edge]) not in seen:
                    seen.add(other)
                    self.cliques.append(other)
        self.cliques.sort()

    def weigh(self) -> None:
        """Count, once the flowers inside have been counted."""
        tree = self.tree
        known, first = len(self.parents), self.cliques[0]
        if len(self.cliques) == 1 and not tree.rules[first]:
            self._offsets = [0, free_orders(len(tree.cliques[first]) - known, ())]
        else:
            self._offsets = list(accumulate(self._term_sizes(), initial=0))
        self.count = self._offsets[-1]
        self.known = {} if self.count <= _MOST_WAYS_REMEMBERED else None

    def _term_sizes(self) -> list[int]:
        tree, known = self.tree, len(self.parents)
        beyond = self._ways_beyond() if len(self.cliques) > 1 else {}
        sizes = []
        for clique in self.cliques:
            ways = 1
            for edge in tree.edges_from[clique]:
                if edge in beyond:
                    ways *= beyond[edge]
            if ways and tree.rules[clique]:
                ways *= self._orders(clique).count
            elif ways:
                ways *= free_orders(len(tree.cliques[clique]) - known, self._cuts(clique))
            sizes.append(ways)
        return sizes

    def _ways_beyond(self) -> dict[int, int]:
        """For each edge inside, the ways to direct all beyond it if its near side is earlier."""
        behind, links = self.tree.behind, self.cliques[1:]
        beyond: dict[int, int] = {}
        for edges in ([2 * c for c in reversed(links)], [2 * c + 1 for c in links]):
            for edge in edges:
                flower = behind[edge]
                ways = flower.count
                for onward in flower.border:
                    if onward in beyond and onward != edge ^ 1:
                        ways *= beyond[onward]
                beyond[edge] = ways
            if memory := max(beyond.values()).bit_length() // _BITS_PER_STEP:
                self.tree.budget.spend(self.tree.account, memory * len(links))
        return beyond

    def offsets(self) -> Sequence[int]:
        return self._offsets

    def term(self, number: int) -> Term:
        nodes = self.tree.cliques[self.cliques[number]]
        arcs = ((a, b) for a in self.parents for b in nodes if b not in self.parents)
        return Term(arcs, self._factors_of(number))

    def unrank(self, index: int, draft: Draft) -> tuple[Sequence[Part], int]:
        number, index = self.locate(index)
        return self._factors_of(number), index

    def _cuts(self, clique: int) -> tuple[int, ...]:
        """A clique lists its nodes oldest first, so each banned prefix is just a length."""
        separator, top, known = self.tree.separator, self.cliques[0], len(self.parents)
        if clique == top:
            return ()
        return tuple([len(separator[c]) - known for c in self.tree.banned[clique] if c > top])

    def _orders(self, clique: int) -> Orders:
        nodes = tuple([node for node in self.tree.cliques[clique] if node not in self.parents])
        return Orders(nodes, self._cuts(clique), self.tree.rules[clique])

    def _factors_of(self, number: int) -> list[Part]:
        """The clique's order, then the flowers around it, each after those of its parents."""
        if number in self._factors:
            return self._factors[number]
        tree, clique = self.tree, self.cliques[number]
        factors: list[Part] = [self._orders(clique)]
        links = set(self.cliques[1:])
        edges = [edge for edge in tree.edges_from[clique] if edge >> 1 in links]
        for edge in edges:
            flower = tree.behind[edge]
            factors.append(flower)
            edges += [e for e in flower.border if e >> 1 in links and e != edge ^ 1]
        if tree.factors_kept < _MOST_FACTORS_KEPT:
            tree.factors_kept += len(factors)
            self._factors[number] = factors
        return factors
