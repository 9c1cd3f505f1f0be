"""Compound statements as conjunctions of smaller ones, over node numbers."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice

from knowdag.model import deadline
from knowdag.model import statements as st
from knowdag.model.caching import cached_property
from knowdag.model.errors import LimitExceeded
from knowdag.model.names import Node
from knowdag.model.pdag import Pdag
from knowdag.model.search import search

COMPOUND = (st.Tiers, st.Order, st.Root, st.Leaf, st.Unconfounded, st.And)
MOST_PIECES = 100_000


def restated(piece: st.Statement, whole: st.Statement, names: Sequence[Node]) -> st.Statement:
    """Give a piece the nodes' names, and the weight and origin of its whole."""
    return st.located(st.renamed(piece, names.__getitem__).weighted(whole.weight), whole.origin)


def ranks(statement: st.Tiers | st.Order) -> dict[int, int]:
    """Return the place of each node's group."""
    return {node: rank for rank, group in enumerate(statement.groups) for node in group}


def conjuncts(*statements: st.Statement) -> list[st.Statement]:
    """Return the statements with each ``and`` taken apart."""
    return [part for s in statements for part in (s.parts if isinstance(s, st.And) else [s])]


class Splitter:
    """Splits statements about the ways to direct the lines of a graph."""

    def __init__(self, graph: Pdag) -> None:
        self._graph = graph

    @cached_property
    def _heads(self) -> list[list[int]]:
        rows = zip(self._graph.children(), self._graph.siblings(), strict=True)
        return [sorted(children + siblings) for children, siblings in rows]

    @cached_property
    def _tails(self) -> list[list[int]]:
        rows = zip(self._graph.parents(), self._graph.siblings(), strict=True)
        return [sorted(parents + siblings) for parents, siblings in rows]

    def pieces(self, statement: st.Statement) -> Iterator[st.Statement]:
        """Yield statements that all hold exactly where this one does.

        Tiers, root and leaf give a ``!->`` for each edge that they forbid, and order a ``!~>``
        for each pair. Pairs that no edge or path could join that way round are left out.
        """
        deadline.check()
        match statement:
            case st.And():
                for part in statement.parts:
                    yield from self.pieces(part)
            case st.Tiers():
                rank = ranks(statement)
                for late, own in rank.items():
                    earlier = (head for head in self._heads[late] if rank.get(head, own) < own)
                    yield from (st.NotDirect(late, early) for early in earlier)
            case st.Order():
                rank = ranks(statement)
                for late, own in rank.items():
                    below = sorted(search([late], self._heads)) if own else []
                    yield from (st.NotAncestor(late, n) for n in below if rank.get(n, own) < own)
            case st.Root():
                for node in statement.nodes:
                    yield from (st.NotDirect(tail, node) for tail in self._tails[node])
            case st.Leaf():
                for node in statement.nodes:
                    yield from (st.NotDirect(node, head) for head in self._heads[node])
            case st.Unconfounded() if len(statement.nodes) > 1:
                yield from (st.Unconfounded([node]) for node in statement.nodes)
            case _:
                yield statement

    def split(
        self, statements: Sequence[st.Statement], wanted: Sequence[bool]
    ) -> tuple[list[int], list[st.Statement]]:
        """Split those that are ``wanted``. Return each piece's source, by index, and the pieces."""
        sources: list[int] = []
        pieces: list[st.Statement] = []
        for index, statement in enumerate(statements):
            own = self.pieces(statement) if wanted[index] else [statement]
            pieces += islice(own, MOST_PIECES + 1)
            sources += [index] * (len(pieces) - len(sources))
            if len(pieces) > MOST_PIECES + index:
                raise LimitExceeded(
                    f"the statements split into more than {MOST_PIECES:,} pieces; order has one "
                    "for each pair of nodes, where tiers has one for each edge"
                )
        return sources, pieces

    def without(
        self, statement: st.Statement, lost: Collection[st.Statement]
    ) -> list[st.Statement]:
        """Say, in a few statements, all that this one says but for the ``lost`` pieces.

        What it says of nodes that are not adjacent is kept too, for use on another graph.
        """
        if isinstance(statement, st.And):
            return [rest for part in statement.parts for rest in self.without(part, lost)]
        if not isinstance(statement, COMPOUND):
            return [] if statement in lost else [statement]
        if isinstance(statement, st.Unconfounded):
            nodes = [node for node in statement.nodes if st.Unconfounded([node]) not in lost]
            return [st.Unconfounded(nodes)] if nodes else []
        denial = st.NotAncestor if isinstance(statement, st.Order) else st.NotDirect
        pairs = [(piece.tail, piece.head) for piece in lost if isinstance(piece, denial)]
        if isinstance(statement, (st.Tiers, st.Order)):
            return _ranking_without(statement, pairs)
        is_root = isinstance(statement, st.Root)
        excused: dict[int, set[int]] = {}
        for own, other in (pair[::-1] if is_root else pair for pair in pairs):
            if own in statement.nodes:
                excused.setdefault(own, {own}).add(other)
        whole = [node for node in statement.nodes if node not in excused]
        rest: list[st.Statement] = [(st.Root if is_root else st.Leaf)(whole)] if whole else []
        for own_nodes, others in _blocks(list(excused), range(self._graph.size), excused):
            rest.append(st.Tiers(own_nodes, others) if is_root else st.Tiers(others, own_nodes))
        return rest


def _ranking_without(
    statement: st.Tiers | st.Order, pairs: Sequence[tuple[int, int]]
) -> list[st.Statement]:
    """Take out each node that may now precede an earlier one, and rank those apart."""
    rank = ranks(statement)
    excused: dict[int, set[int]] = {}
    for late, early in pairs:
        if rank.get(early, len(rank)) < rank.get(late, 0):
            excused.setdefault(late, set()).add(early)
    others = [[node for node in group if node not in excused] for group in statement.groups]
    rankings = [others]
    earlier: list[int] = []
    for place, group in enumerate(statement.groups):
        if moved := [node for node in group if node in excused]:
            rankings += [[above, late] for late, above in _blocks(moved, earlier, excused)]
            rankings.append([moved, [node for later in others[place + 1 :] for node in later]])
        earlier += group
    filled = ([group for group in groups if group] for groups in rankings)
    return [type(statement)(*groups) for groups in filled if len(groups) > 1]


def _blocks(
    rows: list[int], columns: Sequence[int], holes: Mapping[int, set[int]]
) -> Iterator[tuple[list[int], list[int]]]:
    """Cover a table, but for the holes of each row, with blocks. Halving keeps their size small."""
    waiting = [(rows, columns)] if rows else []
    for some, left in waiting:
        holed = set().union(*(holes[row] for row in some))
        if full := [column for column in left if column not in holed]:
            yield some, full
        if len(some) > 1:
            left = [column for column in left if column in holed]
            waiting += [(some[: len(some) // 2], left), (some[len(some) // 2 :], left)]
