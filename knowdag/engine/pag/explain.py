"""Words for a conflict over a PAG, and warnings about what a statement means there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from knowdag.model import statements as st
from knowdag.model.ancestral import Flaw, flaws
from knowdag.model.conflict import Conflict, with_origin
from knowdag.model.errors import warn
from knowdag.model.mag_statements import atoms
from knowdag.model.mixed import ARROW, CIRCLE, TAIL, Mark, Mixed
from knowdag.model.names import Node, quote
from knowdag.model.pag_class import described, implied_flaw, written
from knowdag.model.pieces import conjuncts, ranks
from knowdag.model.search import search, way_back
from knowdag.model.wording import first_of

_MOST_EDGES_LISTED = 12
_NO_MAG = "No MAG of the graph makes all of this true."

Demand = tuple[int, int, Mark]
"""(a, b, mark): the edge between a and b must have this mark at b."""


def demands(statement: st.Statement, graph: Mixed) -> Iterator[Demand]:
    """Yield the marks that a statement asks for outright, on the edges that the graph has."""
    marks = graph.marks
    match statement:
        case st.Direct() | st.Ancestor() | st.Arrowhead() | st.Bidirected():
            a, b = statement.tail, statement.head
            if b in marks[a]:
                yield a, b, ARROW
                if not isinstance(statement, st.Arrowhead):
                    yield b, a, ARROW if isinstance(statement, st.Bidirected) else TAIL
        case st.NotDirect() | st.NotAncestor() if statement.head in marks[statement.tail]:
            yield statement.head, statement.tail, ARROW
        case st.Clause():
            heads = [head for head in statement.heads if head in marks[statement.tail]]
            if len(heads) == 1:
                yield from demands(st.Direct(statement.tail, heads[0]), graph)
        case st.Tiers() | st.Order():
            rank = ranks(statement)
            yield from ((a, b, ARROW) for a in rank for b in marks[a] if rank.get(b, -1) > rank[a])
        case st.Root():
            yield from ((a, b, ARROW) for a in statement.nodes for b in marks[a])
        case st.Leaf():
            yield from ((a, b, ARROW) for b in statement.nodes for a in marks[b])
        case st.And():
            for part in statement.parts:
                yield from demands(part, graph)


def reason(
    graph: Mixed, pag: Mixed | None, names: Sequence[Node], statements: Sequence[st.Statement]
) -> str:
    """Say why statements over node numbers cannot hold in a graph of the class of ``pag``.

    Without ``pag``, any colliders are allowed.
    """
    parts = conjuncts(*statements)
    if gap := next(filter(None, (_missing(part, graph, names) for part in parts)), None):
        return gap
    wanted = list(dict.fromkeys(demand for part in parts for demand in demands(part, graph)))
    defiant = [(a, b) for a, b, mark in wanted if graph.marks[a][b] not in (mark, CIRCLE)]
    if defiant:
        edges = list({frozenset(e): _edge(e, graph, names) for e in defiant}.values())
        return f"Every MAG of the graph has {'; '.join(first_of(edges, _MOST_EDGES_LISTED))}."
    marks = graph.copied()
    for a, b, mark in wanted:
        if marks[a][b] not in (mark, CIRCLE):
            return (
                f"The edge between {quote(names[a])} and {quote(names[b])} would need both a "
                f"tail and an arrowhead at {quote(names[b])}."
            )
        marks[a][b] = mark
    asked = Mixed(marks)
    if found := implied_flaw(asked, pag) if pag else _plain_flaw(asked):
        return f"That would give {described(found[0], found[1], names)}."
    for part in parts:
        if path := _forbidden_path(part, asked):
            return f"That would leave the path {written(path, asked, names)}."
    return _NO_MAG


def narrowed(
    conflict: Conflict, statements: Sequence[st.Statement], graph: Mixed, names: Sequence[Node]
) -> Conflict:
    """Add the arrows that defy a lone statement, and the pair of a compound one that offends."""
    if len(statements) != 1:
        return conflict
    denied = [(b, a) for a, b, mark in demands(statements[0], graph) if mark == ARROW]
    arrows = tuple((names[a], names[b]) for a, b in denied if graph.marks[b][a] == TAIL)
    is_compound = isinstance(statements[0], (st.Tiers, st.Order, st.Root, st.Leaf))
    piece = st.NotAncestor if isinstance(statements[0], st.Order) else st.NotDirect
    pieces = (piece(*arrows[0]),) if arrows and is_compound else ()
    return replace(conflict, pieces=pieces, arrows=tuple(dict.fromkeys(arrows)))


def _plain_flaw(graph: Mixed) -> tuple[Flaw, Mixed] | None:
    return next(((flaw, graph) for flaw in flaws(graph)), None)


def _edge(edge: tuple[int, int], graph: Mixed, names: Sequence[Node]) -> str:
    a, b = edge
    return written(edge if graph.marks[a][b] == ARROW else (b, a), graph, names)


def _missing(statement: st.Statement, graph: Mixed, names: Sequence[Node]) -> str | None:
    """Name the edge or path that a statement needs, and that the graph has no room for."""
    marks = graph.marks
    if isinstance(statement, (st.Direct, st.Arrowhead, st.Bidirected, st.Ancestor)):
        tail, head = quote(names[statement.tail]), quote(names[statement.head])
        if statement.head in marks[statement.tail]:
            return None
        if not isinstance(statement, st.Ancestor):
            return f"{tail} and {head} are not adjacent."
        may_be_parents = [[a for a, mark in row.items() if mark != ARROW] for row in marks]
        if statement.tail not in search([statement.head], may_be_parents):
            return f"No MAG of the graph has a directed path from {tail} to {head}."
    if isinstance(statement, st.Clause) and statement.heads.isdisjoint(marks[statement.tail]):
        return f"{quote(names[statement.tail])} is adjacent to none of these heads."
    return None


def _forbidden_path(statement: st.Statement, graph: Mixed) -> list[int]:
    """Find a directed path, or a ``<->``, that a statement rules out."""
    if isinstance(statement, st.Unconfounded):
        spouses = graph.spouses()
        return next(([a, b] for a in statement.nodes for b in spouses[a]), [])
    if isinstance(statement, st.NotAncestor):
        statement = st.Order([statement.head], [statement.tail])
    if not isinstance(statement, st.Order):
        return []
    parents, earlier = graph.parents(), list[int]()
    for group in statement.groups:
        above = search(earlier, parents)
        if late := [node for node in group if node in above]:
            return way_back(above, late[0])
        earlier += group
    return []


def warn_of_traps(
    graph: Mixed, knowledge: Sequence[st.Statement], statements: Sequence[st.Statement]
) -> None:
    """Warn of knowledge that can be true as a user means it, and false of the true MAG."""
    misleading = [
        given
        for given, statement in zip(knowledge, statements, strict=True)
        if any(graph.marks[b].get(a, ARROW) != ARROW for a, b in _denied_edges(statement, True))
    ]
    if misleading:
        more = f" (and {len(misleading) - 1} more like it)" if len(misleading) > 1 else ""
        warn(
            f"{with_origin(misleading[0])}{more}: in a PAG, forbidding the edge X -> Y of adjacent "
            'nodes says that X is no cause of Y at all. It means neither "no direct effect" nor '
            "Y -> X. Leave it out, unless you know that much, which is X !~> Y"
        )
    warn_of_unconfounded([s for s in conjuncts(*knowledge) if not isinstance(s, st.Unconfounded)])


def _denied_edges(statement: st.Statement, asserted: bool) -> Iterator[tuple[int, int]]:
    match statement:
        case st.Direct() | st.NotDirect() if asserted == isinstance(statement, st.NotDirect):
            yield statement.tail, statement.head
        case st.Clause() if not asserted:
            yield from ((statement.tail, head) for head in statement.heads)
        case st.Not():
            yield from _denied_edges(statement.parts[0], not asserted)
        case st.And() | st.Or():
            for part in statement.parts:
                yield from _denied_edges(part, asserted)
        case st.Implies():
            yield from _denied_edges(statement.parts[0], not asserted)
            yield from _denied_edges(statement.parts[1], asserted)


def warn_of_unconfounded(statements: Sequence[st.Statement]) -> None:
    """Warn where ``unconfounded`` is not stated outright, and so speaks of marks alone."""
    for statement in statements:
        if any(isinstance(atom, st.Unconfounded) for atom in atoms(statement)):
            warn(
                f"{with_origin(statement)}: in a question or a formula, unconfounded says only "
                "that a node has no <-> edge. A directed edge may still hide a common cause"
            )
            return
