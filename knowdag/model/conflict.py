"""Why some knowledge cannot hold."""

from __future__ import annotations

from dataclasses import dataclass, field

from knowdag.model.display import Report
from knowdag.model.errors import KnowdagError
from knowdag.model.names import Node, quote
from knowdag.model.statements import Statement
from knowdag.model.wording import shortened

_LONGEST_STATEMENT_QUOTED = 50
_LONGEST_NARROWED_STATEMENT = 400


@dataclass(frozen=True)
class Conflict(Report):
    """Statements that cannot all hold, though they can once any one of them is dropped.

    ``reason`` says why they clash. ``edges`` are the directed edges of the graph, beyond its
    CPDAG's, that take part. ``stuck``, where it is not empty, is a certificate: none of these
    nodes can be a sink among the others.

    ``pieces`` are the statements narrowed down: in place of tiers, say, the pair that offends.
    ``arrows`` are the graph's arrows that offend: ``edges``, and all that defy a lone statement.
    """

    statements: tuple[Statement, ...]
    reason: str
    stuck: tuple[Node, ...] = ()
    edges: tuple[tuple[Node, Node], ...] = ()
    pieces: tuple[Statement, ...] = field(default=(), compare=False, repr=False)
    arrows: tuple[tuple[Node, Node], ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        count = len(self.statements)
        heading = (
            "This statement cannot hold:"
            if count == 1
            else f"These {count} statements cannot hold together:"
        )
        rows = list(map(self._row, self.statements))
        rows += [f"{quote(a)} -> {quote(b)}  (part of the graph)" for a, b in self.edges]
        return "\n".join([heading, *(f"  {row}" for row in rows), *narrowing(self), self.reason])

    def _row(self, statement: Statement) -> str:
        """Tiers over thousands of nodes would bury the pair that offends."""
        is_narrowed = self.pieces and statement not in self.pieces
        return with_origin(statement, _LONGEST_NARROWED_STATEMENT if is_narrowed else None)


class InconsistentKnowledge(KnowdagError):
    """The question needs a DAG, and the knowledge leaves none. ``conflict`` says why."""

    def __init__(self, conflict: Conflict) -> None:
        super().__init__(conflict)
        self.conflict = conflict


def narrowing(conflict: Conflict) -> list[str]:
    """Return the line that narrows a conflict down, if it has a compound statement."""
    if not conflict.pieces or conflict.pieces == conflict.statements:
        return []
    narrower = [piece for piece in conflict.pieces if piece not in conflict.statements]
    what = "piece that offends is" if len(narrower) == 1 else "pieces that offend are"
    return [f"The {what} {'; '.join(str(piece.weighted(1)) for piece in narrower)}."]


def briefly(statement: Statement, longest: int = _LONGEST_STATEMENT_QUOTED) -> str:
    """Write a statement, or the start of a long one."""
    return shortened(str(statement), longest)


def with_origin(statement: Statement, longest: int | None = None) -> str:
    """Write a statement, followed by its file and line if it came from a file."""
    origin = statement.origin
    text = str(statement) if longest is None else briefly(statement, longest)
    return f"{text}  ({origin})" if origin and origin.file else text
