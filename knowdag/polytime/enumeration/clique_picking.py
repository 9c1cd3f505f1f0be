"""Clique-Picking (Wienöbst, Bannach and Liśkiewicz 2021), extended to clauses.

Every DAG starts with some maximal clique; banned prefixes make that clique unique. The rest
then falls into components with known parents. Such a component is a *flower*: the cliques that
contain one separator, linked by larger separators. A node's clauses are settled in the clique
that orders it, since every head outside that clique comes later. So a flower's count depends on
nothing but the flower, and is worked out once.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from knowdag.model import deadline
from knowdag.model.flat import Ints, Rows, grouped, ints
from knowdag.polytime.enumeration.budget import Account, Budget
from knowdag.polytime.enumeration.clique_orders import CliqueRules
from knowdag.polytime.enumeration.parts import Orders, Part, Term, factorial, free_orders
from knowdag.polytime.peeling import Dcc

_BITS_PER_STEP = 512
_SMALLEST_CHARGED = 1 << (_BITS_PER_STEP - 1)
_LARGEST_RADIX = (1 << 30) - 1
_WORK_PER_CHECK = 4096


def count_components(
    order: Ints, earlier: Rows, clauses: dict[int, list[Dcc]], budget: Budget
) -> list[Flower] | None:
    """Count each component with an edge, in order. None means that one of them has no DAG."""
    members: list[list[int] | None] = [None] * earlier.size
    for place in range(len(order)):
        node = order[place]
        if earlier.end[node] > earlier.start[node]:
            other = earlier.items[earlier.start[node]]
            shared = members[other]
            if shared is None:
                shared = members[other] = [other]
            shared.append(node)
            members[node] = shared
    names, home = list(range(earlier.size)), ints(earlier.size)
    counted = []
    for place in range(len(order)):
        node = order[place]
        shared = members[node]
        if shared is not None and earlier.end[node] == earlier.start[node]:
            whole = CliqueTree(earlier, shared, names, home, clauses, budget).count()
            if not whole.count:
                return None
            counted.append(whole)
    return counted


class CliqueTree:
    """A clique tree of one connected chordal graph, with a flower behind each directed edge.

    Clique 0 is the root, and parents precede children. Edge 2c leads down into clique c, and
    edge 2c + 1 up out of it. A clique lists its nodes oldest first, under their ``names``, which
    ``clauses`` (by tail) use too. ``home`` is scratch room, with a place for each node.
    """

    def __init__(
        self,
        earlier: Rows,
        members: list[int],
        names: list[int],
        home: Ints,
        clauses: dict[int, list[Dcc]],
        budget: Budget,
    ) -> None:
        self.budget = budget
        self.account: Account | None = None
        self.work = self.factors_kept = 0
        self.cliques: list[list[int]] = []
        self.separator: list[frozenset[int]] = []
        self.target = ints(2 * len(members))
        self.width = ints(len(members))
        self.kind = ints(len(members))
        self._grow(earlier, members, names, home)
        self._link()
        self.rules = self._rules(clauses) if clauses else [None] * len(self.cliques)
        self.behind: list[Flower] = [None] * (2 * len(self.cliques))  # type: ignore[list-item]
        self.flowers: list[Flower] = []

    def count(self) -> Flower:
        """Count the flowers from the smallest up, and return the one that is the whole graph."""
        by_parents: list[list[Flower]] = [[Flower(self, 0, 0)]]
        for edge in range(2, len(self.behind)):
            if self.behind[edge] is None:
                while len(by_parents) <= self.width[edge >> 1]:
                    by_parents.append([])
                alike = by_parents[self.width[edge >> 1]]
                alike.append(Flower(self, edge >> 1, self.target[edge]))
        beyond: list[int | None] = [None] * len(self.behind)
        for alike in reversed(by_parents):
            self.flowers += alike
        for flower in self.flowers:
            flower.weigh(beyond)
            if flower.count <= _LARGEST_RADIX:
                flower.radix = flower.count
        return by_parents[0][0]

    def tick(self, work: int) -> None:
        """Ask the deadline now and then."""
        self.work += work
        if self.work > _WORK_PER_CHECK:
            self.work = 0
            deadline.check()

    def charge(self, steps: int) -> None:
        """Charge the memory that partial counts fill."""
        if self.account is None:
            whole = self.flowers[-1]
            self.account = self.budget.account("component", whole.nodes())
        self.account.spend(steps)

    def _grow(self, earlier: Rows, members: list[int], names: list[int], home: Ints) -> None:
        """``width`` is the size of a clique's separator, and ``kind`` the first clique with it."""
        # Cliques with one separator form a chain: as a star they would cost quadratic time.
        last_with: dict[frozenset[int], int] = {}
        self.cliques.append([])
        self.separator.append(frozenset())
        for node in members:
            start, end = earlier.start[node], earlier.end[node]
            clique = home[earlier.items[end - 1]] if end > start else 0
            nodes = self.cliques[clique]
            if end - start < len(nodes):
                nodes = [names[earlier.items[slot]] for slot in range(start, end)]
                separator = frozenset(nodes)
                twin = last_with.get(separator, 0)
                parent = twin or clique
                last_with[separator] = clique = len(self.cliques)
                self.target[2 * clique], self.target[2 * clique + 1] = clique, parent
                self.width[clique] = end - start
                self.kind[clique] = self.kind[twin] if twin else clique
                self.cliques.append(nodes)
                self.separator.append(self.separator[twin] if twin else separator)
                self.tick(end - start)
            nodes.append(names[node])
            home[node] = clique

    def _link(self) -> None:
        """A clique's banned prefixes are its separator, then the ``next_banned`` one, and so on."""
        size = len(self.cliques)
        sources, edges = ints(2 * size - 2), ints(2 * size - 2)
        for edge in range(2, 2 * size):
            sources[edge - 2], edges[edge - 2] = self.target[edge ^ 1], edge
        self.edges_from = grouped(size, sources, edges)
        self.next_banned = ints(size)
        for clique in range(1, size):
            above = self.target[2 * clique + 1]
            while above and not self.is_inside(above, clique):
                above = self.next_banned[above]
            self.next_banned[clique] = above

    def is_inside(self, small: int, large: int) -> bool:
        """Whether one clique's separator is a proper subset of another's."""
        return self.width[small] < self.width[large] and (
            not small or self.separator[small] < self.separator[large]
        )

    def _rules(self, clauses: dict[int, list[Dcc]]) -> list[CliqueRules | None]:
        shared: dict[tuple[Dcc, ...], CliqueRules | None] = {(): None}
        rules = []
        for nodes in self.cliques:
            candidates = [clause for node in nodes if node in clauses for clause in clauses[node]]
            inside = set(nodes) if candidates else set()
            own = tuple([clause for clause in candidates if inside.issuperset(clause[1])])
            if own not in shared:
                shared[own] = CliqueRules(nodes, own, self.budget)
            rules.append(shared[own])
            self.tick(len(nodes) + len(candidates))
        return rules


class Flower:
    """A component whose nodes' parents are the separator of the clique ``stem``.

    As a ``Part``, its term i starts with its clique i. It has ``size`` nodes, and ``border`` are
    the edges that leave it.
    """

    def __init__(self, tree: CliqueTree, stem: int, start: int) -> None:
        self.tree = tree
        self.stem = stem
        self.cliques = [start]
        self.border: list[int] = []
        self.size = 0
        self.count = 0
        self._offsets: list[int] | None = None
        # Unranking keeps what it has worked out here. ``radix`` is the count, if that is small.
        self.radix = 0
        self.plans: list[Any] | None = None
        self.ways: list[list[int] | None] | None = None
        self._explore(tree, start)

    def _explore(self, tree: CliqueTree, start: int) -> None:
        edges, kind = tree.edges_from, tree.kind[self.stem]
        self.size -= tree.width[self.stem]
        entries: list[int] | None = None
        clique, entry, done = start, 0, 0
        while True:
            self.size += len(tree.cliques[clique])
            for slot in range(edges.start[clique], edges.end[clique]):
                edge = edges.items[slot]
                if edge == entry ^ 1:
                    self.size -= tree.width[edge >> 1]
                elif tree.is_inside(self.stem, edge >> 1):
                    entries = entries or []
                    entries.append(edge)
                else:
                    self.border.append(edge)
                    if tree.kind[edge >> 1] == kind:
                        tree.behind[edge ^ 1] = self
            tree.tick(edges.end[clique] - edges.start[clique])
            if entries is None or done == len(entries):
                break
            entry = entries[done]
            clique = tree.target[entry]
            self.cliques.append(clique)
            done += 1
        if done:
            self.cliques.sort()

    def weigh(self, beyond: list[int | None]) -> None:
        """Count, once the flowers inside have been counted. ``beyond`` is scratch room."""
        tree, first = self.tree, self.cliques[0]
        if len(self.cliques) == 1:
            self.count = factorial(self.size) if tree.rules[first] is None else self.ordered(first)
            return
        self._ways_beyond(beyond)
        edges = tree.edges_from
        total = 0
        self._offsets = [total]
        for clique in self.cliques:
            ways = 1
            for slot in range(edges.start[clique], edges.end[clique]):
                factor = beyond[edges.items[slot]]
                if factor is not None:
                    ways *= factor
            if ways:
                total += ways * self.ordered(clique)
            self._offsets.append(total)
            tree.tick(16)
        for clique in self.cliques:
            beyond[2 * clique] = beyond[2 * clique + 1] = None
        self.count = total

    def inner_edge(self, turn: int) -> int:
        """Number the edges inside so that each comes after those that lie beyond it."""
        links = len(self.cliques) - 1
        clique = self.cliques[links - turn if turn < links else turn - links + 1]
        return 2 * clique + (turn >= links)

    def _ways_beyond(self, beyond: list[int | None]) -> None:
        """For each edge inside, the ways to direct all beyond it if its near side is earlier."""
        tree, links = self.tree, len(self.cliques) - 1
        largest = 0
        for turn in range(2 * links):
            edge = self.inner_edge(turn)
            flower = tree.behind[edge]
            ways = flower.count
            for onward in flower.border:
                factor = beyond[onward]
                if factor is not None and onward != edge ^ 1:
                    ways *= factor
            beyond[edge] = ways
            if ways > largest:
                largest = ways
            tree.tick(16 + len(flower.border))
            if (turn + 1) % links == 0 and largest >= _SMALLEST_CHARGED:
                tree.charge(largest.bit_length() // _BITS_PER_STEP * links)

    def ordered(self, clique: int) -> int:
        """Count the orders with which a clique can start."""
        tree = self.tree
        if tree.rules[clique] is not None:
            return self.orders(clique).count
        size = len(tree.cliques[clique]) - tree.width[self.stem]
        return free_orders(size, self.cuts(clique))

    def cuts(self, clique: int) -> tuple[int, ...]:
        """A clique lists its nodes oldest first, so each banned prefix is just a length."""
        tree, top = self.tree, self.cliques[0]
        cuts = []
        while clique > top:
            cuts.append(tree.width[clique] - tree.width[self.stem])
            clique = tree.next_banned[clique]
        cuts.reverse()
        return tuple(cuts)

    def own_nodes(self, clique: int) -> list[int]:
        """Return a clique without the parents."""
        parents = self.tree.separator[self.stem]
        return [node for node in self.tree.cliques[clique] if node not in parents]

    def nodes(self) -> list[int]:
        """Return the flower's nodes, oldest first within each clique."""
        tree, nodes = self.tree, self.own_nodes(self.cliques[0])
        for clique in self.cliques[1:]:
            nodes += tree.cliques[clique][tree.width[clique] :]
        return nodes

    def orders(self, clique: int) -> Orders:
        """Return the orders with which a clique can start."""
        return Orders(tuple(self.own_nodes(clique)), self.cuts(clique), self.tree.rules[clique])

    def around(self, clique: int) -> list[Flower]:
        """Return the flowers left when a clique starts, each after those of its parents."""
        tree = self.tree
        row = tree.edges_from.row(clique)
        edges = [edge for edge in row if tree.is_inside(self.stem, edge >> 1)]
        flowers = []
        for edge in edges:
            flower = tree.behind[edge]
            flowers.append(flower)
            for onward in flower.border:
                if onward != edge ^ 1 and tree.is_inside(self.stem, onward >> 1):
                    edges.append(onward)
        return flowers

    def offsets(self) -> Sequence[int]:
        """Return the index at which each term starts, then ``count``."""
        return self._offsets or (0, self.count)

    def term(self, number: int) -> Term:
        """The clique's order, then the flowers around it."""
        clique = self.cliques[number]
        nodes = self.own_nodes(clique)
        arcs = [(a, b) for a in self.tree.separator[self.stem] for b in nodes]
        factors: list[Part] = [self.orders(clique), *self.around(clique)]
        return Term(arcs, factors)
