"""Statements as propositional gates, over literals that stand for directed edges."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence

from knowdag.encodings.limits import require_encodable
from knowdag.model import deadline
from knowdag.model import statements as st
from knowdag.model.pdag import Edge


class Formulas(ABC):
    """The first ``width`` variables describe a graph. A subclass fills in ``_arc``."""

    def __init__(self, neighbours: list[set[int]], width: int) -> None:
        self.top = self.true = width + 1
        self.clauses: list[list[int]] = [[self.true]]
        self._neighbours = neighbours
        self._arc: dict[Edge, int] = {}
        self._literals: dict[st.Statement, int] = {}

    @abstractmethod
    def _path(self, sources: Iterable[int], targets: Sequence[int]) -> int:
        """Return a literal for: a directed path leads from a source to a target."""

    def refine(self, model: Sequence[int], statements: Iterable[st.Statement]) -> bool:
        """Add clauses that were left out, and that this model breaks. False if there are none."""
        return False

    def fresh(self) -> int:
        """Return a new variable."""
        self.top += 1
        return self.top

    def arc(self, tail: int, head: int) -> int:
        """Return the literal for ``tail -> head``."""
        return self._arc.get((tail, head), -self.true)

    def literal(self, statement: st.Statement) -> int:
        """Return a literal that is true exactly where the statement holds."""
        if statement not in self._literals:
            deadline.check()
            self._literals[statement] = self._define(statement)
        return self._literals[statement]

    def _define(self, statement: st.Statement) -> int:
        match statement:
            case st.Direct():
                return self.arc(statement.tail, statement.head)
            case st.NotDirect():
                return -self.arc(statement.tail, statement.head)
            case st.Ancestor():
                return self._path([statement.tail], [statement.head])
            case st.NotAncestor():
                return -self._path([statement.tail], [statement.head])
            case st.Clause():
                return self._any(self.arc(statement.tail, head) for head in statement.heads)
            case st.Tiers():
                return -self._any(self._descending_arcs(statement.groups))
            case st.Order():
                groups = statement.groups
                return -self._any([*self._descending_arcs(groups), *self._detours(groups)])
            case st.Root():
                return -self._any(self.arc(b, a) for a, b in self._edges_at(statement.nodes))
            case st.Leaf():
                return -self._any(self.arc(a, b) for a, b in self._edges_at(statement.nodes))
            case st.Not():
                return -self.literal(statement.parts[0])
            case st.And():
                return -self._any([-self.literal(part) for part in statement.parts])
            case st.Or():
                return self._any([self.literal(part) for part in statement.parts])
            case st.Implies():
                premise, conclusion = map(self.literal, statement.parts)
                return self._any([-premise, conclusion])
        raise TypeError(f"not a statement: {statement!r}")

    def _descending_arcs(self, groups: Sequence[frozenset[int]]) -> list[int]:
        tier = {node: t for t, group in enumerate(groups) for node in group}
        return [self.arc(a, b) for a, b in self._edges_at(tier) if tier.get(b, tier[a]) < tier[a]]

    def _detours(self, groups: Sequence[frozenset[int]]) -> Iterator[int]:
        """A path that descends does so in one arc, or on a stretch outside all the groups."""
        ranked = frozenset().union(*groups)
        earlier: list[int] = []
        for group in groups:
            deadline.check()
            if earlier and not all(self._neighbours[node] <= ranked for node in group):
                yield self._path(group, earlier)
            earlier += group

    def _edges_at(self, nodes: Iterable[int]) -> Iterator[Edge]:
        return ((node, other) for node in nodes for other in self._neighbours[node])

    def _any(self, literals: Iterable[int]) -> int:
        options = [literal for literal in literals if literal != -self.true]
        if self.true in options:
            return self.true
        if len(options) < 2:
            return options[0] if options else -self.true
        gate = self.fresh()
        self._equate(gate, options)
        return gate

    def _equate(self, gate: int, options: Sequence[int]) -> None:
        self.clauses.append([-gate, *options])
        self.clauses += [[gate, -option] for option in options]

    def _check(self, coming: int) -> None:
        deadline.check()
        require_encodable(len(self.clauses) + coming, "SAT")
