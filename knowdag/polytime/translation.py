"""Statements as direct causal clauses in reduced form (section 3.1 of the paper)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from knowdag.model import statements as st
from knowdag.model.essential import Essential
from knowdag.polytime.critical import CriticalSets
from knowdag.polytime.peeling import Dcc
from knowdag.polytime.ranking import order_clauses

_MOST_CLAUSES_FROM_A_DISJUNCTION = 64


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
        return every(Demand(tuple(clauses)) for clauses in merged)

    def _clauses(self, statement: st.Statement) -> list[Dcc]:
        graph = self.graph
        match statement:
            case st.Direct():
                return self._reduced(statement.tail, (statement.head,))
            case st.Clause():
                return self._reduced(statement.tail, statement.heads)
            case st.Ancestor():
                heads = self._critical.heads(statement.tail, statement.head)
                return [] if heads is None else self._reduced(statement.tail, heads)
            case st.NotAncestor():
                heads = self._critical.heads(statement.tail, statement.head)
                tail = statement.tail
                return [(tail, ())] if heads is None else [(head, (tail,)) for head in heads]
            case st.NotDirect():
                return self._forbidding([(statement.tail, statement.head)])
            case st.Root():
                around = ((n, graph.parents[n] + graph.siblings[n]) for n in statement.nodes)
                return self._forbidding((other, node) for node, row in around for other in row)
            case st.Leaf():
                around = ((n, graph.children[n] + graph.siblings[n]) for n in statement.nodes)
                return self._forbidding((node, other) for node, row in around for other in row)
            case st.Tiers() | st.Order():
                rank = {node: r for r, group in enumerate(statement.groups) for node in group}
                if isinstance(statement, st.Order):
                    return self._ordering(rank)
                return self._forbidding(
                    (node, other)
                    for node, own in rank.items()
                    for other in graph.children[node] + graph.siblings[node]
                    if rank.get(other, own) < own
                )
        raise TypeError(f"not a statement: {statement!r}")

    def _ordering(self, rank: dict[int, int]) -> list[Dcc]:
        """For a few nodes of a large graph, a critical set for each pair beats a full pass."""
        if 2 * len(rank) ** 2 > self.graph.size:
            return order_clauses(self.graph, rank)
        pairs = (st.NotAncestor(a, b) for a in rank for b in rank if rank[a] > rank[b])
        return list(every(map(self, pairs)).clauses)

    def _forbidding(self, edges: Iterable[tuple[int, int]]) -> list[Dcc]:
        arcs, near = self.graph.arcs, self.graph.near
        clauses: list[Dcc] = []
        for edge in edges:
            tail, head = edge
            if edge in arcs:
                return [(tail, ())]
            if tail != head and head in near[tail]:
                clauses.append((head, (tail,)))
        return clauses

    def _reduced(self, tail: int, heads: Iterable[int]) -> list[Dcc]:
        """Keep the heads that are siblings. Return nothing if the clause always holds."""
        graph = self.graph
        siblings = []
        for head in heads:
            if head in graph.near[tail]:
                siblings.append(head)
            elif (tail, head) in graph.arcs:
                return []
        # Two non-adjacent heads cannot both be parents: that would be a new v-structure.
        return [(tail, tuple(sorted(siblings)))] if graph.is_clique(siblings) else []
