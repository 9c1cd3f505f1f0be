"""Statements as direct causal clauses in reduced form (section 3.1 of the paper)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from knowdag.model import deadline
from knowdag.model import statements as st
from knowdag.model.elimination import FlatChordal
from knowdag.model.essential import Essential
from knowdag.model.flat import Rows, ints
from knowdag.model.names import Node
from knowdag.polytime.critical import CriticalSets
from knowdag.polytime.peeling import Dcc
from knowdag.polytime.ranking import order_clauses

_MOST_CLAUSES_FROM_A_DISJUNCTION = 64
_in_any_order = frozenset.__iter__


class Demand(NamedTuple):
    """What a statement asks for: all ``clauses``, and one option of each of ``choices``.

    Choices are the disjunctions that do not reduce to clauses. With neither, it always holds.
    """

    clauses: tuple[Dcc, ...] = ()
    choices: tuple[tuple[Demand, ...], ...] = ()

    def is_impossible(self) -> bool:
        """Whether it has a clause with no head."""
        return not all(heads for _, heads in self.clauses)

    def nested_clauses(self) -> Iterator[Dcc]:
        """Yield the clauses inside its choices, at any depth."""
        for choice in self.choices:
            for option in choice:
                yield from option.clauses
                yield from option.nested_clauses()


Choice = tuple[Demand, ...]
ALWAYS = Demand()
NEVER = Demand(((0, ()),))


def every(demands: Iterable[Demand]) -> Demand:
    """Join demands by ``and``."""
    clauses: dict[Dcc, None] = {}
    choices: dict[Choice, None] = {}
    for demand in demands:
        if demand.is_impossible():
            return demand
        clauses.update(dict.fromkeys(demand.clauses))
        choices.update(dict.fromkeys(demand.choices))
    return Demand(tuple(clauses), tuple(choices))


def some(demands: Iterable[Demand]) -> Demand:
    """Join demands by ``or``."""
    options: dict[Demand, None] = {}
    for demand in demands:
        if demand == ALWAYS:
            return ALWAYS
        if not demand.clauses and len(demand.choices) == 1:
            options.update(dict.fromkeys(demand.choices[0]))
        elif not demand.is_impossible():
            options[demand] = None
    return Demand((), (tuple(options),)) if len(options) > 1 else next(iter(options), NEVER)


def all_clauses(demands: Sequence[Demand], indices: Iterable[int]) -> list[Dcc]:
    """Return the clauses of some of the demands."""
    return [clause for index in indices for clause in demands[index].clauses]


def all_choices(demands: Iterable[Demand]) -> list[Choice]:
    """Return the choices of all the demands."""
    return [choice for demand in demands for choice in demand.choices]


def negation(clause: Dcc) -> tuple[Dcc, ...]:
    """A reduced clause fails exactly if every head points to the tail."""
    tail, heads = clause
    return tuple((head, (tail,)) for head in heads)


class Translator:
    """Turns statements over integer nodes into demands on one CPDAG."""

    def __init__(self, graph: Essential) -> None:
        self.graph = graph
        self._critical = CriticalSets(graph)

    def __call__(self, statement: st.Statement, holds: bool = True) -> Demand:
        """Return the demand that the statement holds, or that it fails."""
        deadline.check()
        if isinstance(statement, st.Not):
            return self(statement.parts[0], not holds)
        if isinstance(statement, (st.And, st.Or)):
            parts = [self(part, holds) for part in statement.parts]
            return every(parts) if isinstance(statement, st.And) == holds else self._either(parts)
        if isinstance(statement, st.Implies):
            parts = [self(statement.parts[0], not holds), self(statement.parts[1], holds)]
            return self._either(parts) if holds else every(parts)
        clauses = self._clauses(statement)
        if holds:
            return Demand(tuple(clauses))
        return self._either([Demand(negation(clause)) for clause in clauses])

    def _either(self, options: Sequence[Demand]) -> Demand:
        """Join by ``or``, as clauses if all the options speak of the same tail."""
        joined = some(options)
        if joined.clauses or len(joined.choices) != 1:
            return joined
        options = joined.choices[0]
        lone = [o.clauses[0] for o in options if len(o.clauses) == 1 and not o.choices]
        arcs = {(tail, head) for tail, heads in lone for head in heads}
        if any((head, tail) in arcs for tail, head in arcs):
            return ALWAYS
        tails = {tail for option in options for tail, _ in option.clauses}
        if len(tails) != 1 or any(option.choices for option in options):
            return joined
        if math.prod(len(option.clauses) for option in options) > _MOST_CLAUSES_FROM_A_DISJUNCTION:
            return joined
        tail = tails.pop()
        picks = product(*(option.clauses for option in options))
        merged = (self._reduced(tail, {h for _, heads in pick for h in heads}) for pick in picks)
        return every(map(Demand, merged))

    def _clauses(self, statement: st.Statement) -> Sequence[Dcc]:
        if isinstance(statement, st.Direct):
            return self._reduced(statement.tail, (statement.head,))
        if isinstance(statement, st.Clause):
            return self._reduced(statement.tail, statement.heads)
        if isinstance(statement, (st.Ancestor, st.NotAncestor)):
            tail = statement.tail
            heads = self._critical.heads(tail, statement.head)
            if isinstance(statement, st.Ancestor):
                return [] if heads is None else self._reduced(tail, heads)
            return [(tail, ())] if heads is None else [(head, (tail,)) for head in heads]
        if isinstance(statement, st.NotDirect):
            direct = self._reduced(statement.tail, (statement.head,))
            return negation(direct[0]) if direct else [(statement.tail, ())]
        if isinstance(statement, (st.Root, st.Leaf)):
            return self._extreme(statement.nodes, isinstance(statement, st.Root))
        if isinstance(statement, (st.Tiers, st.Order)):
            rank = {node: r for r, group in enumerate(statement.groups) for node in group}
            return self._ordering(rank) if isinstance(statement, st.Order) else self._tiers(rank)
        raise TypeError(f"not a statement: {statement!r}")

    def _extreme(self, nodes: Iterable[int], roots: bool) -> list[Dcc]:
        graph = self.graph
        clauses: list[Dcc] = []
        for node in nodes:
            if graph.cpdag.arcs and (row := (graph.parents if roots else graph.children)[node]):
                return [(row[0] if roots else node, ())]
            for other in graph.flat.siblings.row(node):
                clauses.append((node, (other,)) if roots else (other, (node,)))
        return clauses

    def _tiers(self, rank: dict[int, int]) -> list[Dcc]:
        graph = self.graph
        clauses: list[Dcc] = []
        for node, own in rank.items():
            deadline.check()
            for other in graph.children[node] if graph.cpdag.arcs else ():
                if rank.get(other, own) < own:
                    return [(node, ())]
            heads, siblings = (node,), graph.flat.siblings.row(node)
            clauses += [(other, heads) for other in siblings if rank.get(other, own) < own]
        return clauses

    def _ordering(self, rank: dict[int, int]) -> list[Dcc]:
        """For a few nodes of a large graph, a critical set for each pair beats a full pass."""
        if 2 * len(rank) ** 2 > self.graph.size:
            return order_clauses(self.graph, rank)
        pairs = (st.NotAncestor(a, b) for a in rank for b in rank if rank[a] > rank[b])
        return list(every(map(self, pairs)).clauses)

    def _reduced(self, tail: int, heads: Iterable[int]) -> tuple[Dcc, ...]:
        return _reduced(self.graph.flat, self.graph.compelled, tail, heads)


def _reduced(
    graph: FlatChordal, compelled: Rows, tail: int, heads: Iterable[int]
) -> tuple[Dcc, ...]:
    """Keep the heads that are siblings. Return nothing if the clause always holds."""
    siblings = []
    for head in heads:
        if graph.adjacent(tail, head):
            siblings.append(head)
        elif graph.search(compelled, head, tail) >= 0:
            return ()
    if len(siblings) > 1:
        # Two non-adjacent heads cannot both be parents: that would be a new v-structure.
        if not graph.is_clique(siblings):
            return ()
        siblings.sort()
    return ((tail, tuple(siblings)),)


def translate_plain(
    graph: Essential, statements: Sequence[st.Statement], index: dict[Node, int]
) -> list[Demand | None]:
    """Translate direct statements and clauses straight from their names, in O(heads) each.

    Restating them over node numbers first would take longer than the peel. Any other statement
    gets None, and so does one with a name that is not exactly a node's.
    """
    flat, compelled = graph.flat, graph.compelled
    direct, clause, new = st.Direct, st.Clause, tuple.__new__
    names: list[Node] = []
    ends = ints(len(statements))
    for place, statement in enumerate(statements):
        if type(statement) is direct:
            names.extend(st.arguments_of(statement))
        elif type(statement) is clause:
            tail, heads = st.arguments_of(statement)
            names.append(tail)
            names.extend(_in_any_order(heads))
        ends[place] = len(names)
    # In a loop of their own, the lookups wait for memory together: twice as fast.
    numbers = [index.get(name, -1) for name in names]
    demands: list[Demand | None] = []
    start = 0
    for place in range(len(ends)):
        own = numbers[start + 1 : ends[place]]
        if start == ends[place] or numbers[start] < 0 or -1 in own:
            demands.append(None)
        else:
            demands.append(new(Demand, (_reduced(flat, compelled, numbers[start], own), ())))
        start = ends[place]
    return demands
