"""Other tools' required and forbidden edges, as statements."""

from __future__ import annotations

from collections.abc import Container, Sequence

from knowdag.model.errors import LimitExceeded
from knowdag.model.names import Node
from knowdag.model.statements import Ancestor, Direct, NotAncestor, NotDirect, Statement, Tiers

MEANINGS = ("exists", "if-adjacent")
PAIR_MEANINGS = ("required", "forbidden", "ancestor", "not-ancestor")
MAX_STATEMENTS = 1_000_000
_MOST_PAIRS_SPELT_OUT = 10_000


def require_few(statements: int) -> None:
    """Refuse a short input that would multiply into too many statements."""
    if statements > MAX_STATEMENTS:
        raise LimitExceeded(f"this would spell out more than {MAX_STATEMENTS:,} statements")


def require(tail: Node, head: Node, required: str) -> Statement:
    """The edge exists, or only points this way if the two nodes are adjacent."""
    edge = Direct(tail, head)
    return edge if required == "exists" else NotDirect(head, tail)


def listed(
    tail: Node, head: Node, pairs: Container[tuple[Node, Node]], meaning: str, required: str
) -> Statement:
    """What one of a list of ``pairs`` says."""
    if meaning != "required":
        kinds = {"forbidden": NotDirect, "ancestor": Ancestor, "not-ancestor": NotAncestor}
        return kinds[meaning](tail, head)
    if (head, tail) not in pairs:
        return require(tail, head, required)
    # As in bnlearn, an edge listed both ways may point either way.
    either = Direct(tail, head) | Direct(head, tail)
    return either if required == "exists" else NotDirect(tail, head) | NotDirect(head, tail)


def forbid(tails: Sequence[Node], heads: Sequence[Node]) -> list[Statement]:
    """Forbid every edge from one group to another: a statement for each, unless they are many."""
    if len(tails) * len(heads) <= _MOST_PAIRS_SPELT_OUT:
        return [NotDirect(a, b) for a in tails for b in heads if a != b]
    shared = set(tails).intersection(heads)
    both = [[node] for node in tails if node in shared]
    only_tails = [node for node in tails if node not in shared]
    only_heads = [node for node in heads if node not in shared]
    return [*tiers([only_heads, *both, only_tails]), *tiers(both[::-1])]


def tiers(groups: Sequence[Sequence[Node]]) -> list[Statement]:
    """Other tools allow empty tiers, and a single tier, which says nothing."""
    filled = [list(group) for group in groups if group]
    return [Tiers(*filled)] if len(filled) > 1 else []
