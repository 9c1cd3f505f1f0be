"""Setting aside what knowledge says about variables that the graph lacks."""

from __future__ import annotations

from collections.abc import Container, Iterable

from knowdag.model.errors import warn
from knowdag.model.names import Node, NodeFinder, listing
from knowdag.model.statements import (
    And,
    Leaf,
    Order,
    Root,
    Statement,
    Tiers,
    Unconfounded,
    located,
)


def set_aside(
    statements: Iterable[Statement], nodes: Iterable[Node], file: str | None = None
) -> tuple[Statement, ...]:
    """Keep what the statements entail about the known nodes by leaving names or parts out.

    A name that could mean two nodes is not unknown, and stays to be refused.
    """
    statements = tuple(statements)
    find = NodeFinder.among(nodes)
    names = dict.fromkeys(node for statement in statements for node in statement.nodes)
    unknown = dict.fromkeys(name for name in names if not find.candidates(name))
    if not unknown:
        return statements
    kept, shortened = [], 0
    for statement in statements:
        known = _known_part(statement, unknown)
        if known is not None:
            shortened += known is not statement
            kept.append(located(known.weighted(statement.weight), statement.origin))
    harm = f"set aside {len(statements) - len(kept)} of {len(statements)} statements"
    harm += f", and shortened {shortened}" if shortened else ""
    warn(f"the graph lacks {listing(unknown)}: {harm}{find.advice(next(iter(unknown)))}", file)
    return tuple(kept)


def _known_part(statement: Statement, unknown: Container[Node]) -> Statement | None:
    def known(nodes: Iterable[Node]) -> list[Node]:
        return [node for node in nodes if node not in unknown]

    nodes = known(statement.nodes)
    if len(nodes) == len(statement.nodes):
        return statement
    if isinstance(statement, (Tiers, Order)):
        groups = [group for group in map(known, statement.groups) if group]
        return type(statement)(*groups) if len(groups) > 1 else None
    if isinstance(statement, (Root, Leaf, Unconfounded)):
        return type(statement)(nodes) if nodes else None
    if isinstance(statement, And):
        parts = [p for part in statement.parts if (p := _known_part(part, unknown)) is not None]
        return And(*parts) if len(parts) > 1 else next(iter(parts), None)
    # Leaving a head out of a clause, or a part out of another formula, would claim more.
    return None
