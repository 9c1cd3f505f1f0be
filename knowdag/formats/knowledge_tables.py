"""Knowledge in tables: lists of pairs, and the prior matrices of LiNGAM and gCastle."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from knowdag.formats import delimited, edge_list
from knowdag.formats.required import listed, require_few
from knowdag.model.errors import InvalidInput, ParseError, warn
from knowdag.model.names import Node, generated_numbers, listing
from knowdag.model.statements import Ancestor, NotAncestor, Origin, Statement, located

Rows = Sequence[Sequence[float]]


def from_list(table: delimited.Table, meaning: str, required: str) -> Iterator[Statement]:
    """Read two columns of names, and perhaps one of weights."""
    entries = edge_list.entries(table, ["weight"])
    pairs = {(entry.tail, entry.head) for entry in entries}
    for line, tail, head, more in entries:
        try:
            if not tail or not head:
                raise InvalidInput("a name is missing")
            statement = listed(tail, head, pairs, meaning, required)
            if weight := more.get("weight"):
                if not delimited.is_number(weight):
                    raise InvalidInput(f"the weight {weight!r} is not a number")
                statement = statement.weighted(delimited.number(weight))
        except InvalidInput as error:
            raise ParseError(str(error), table.file, line, f"{tail},{head}") from None
        yield located(statement, Origin(table.file, line) if table.file else None)


def by_position(nodes: Sequence[Node], size: int, file: str | None = None) -> Sequence[Node]:
    """Name the rows of a bare matrix: generated names go by their number, others by their order."""
    if size != len(nodes):
        reason = f"the matrix has {size} rows and no names, but the graph has {len(nodes)} nodes"
        raise ParseError(reason, file)
    if numbers := generated_numbers(nodes):
        return [nodes[place] for place in sorted(range(size), key=numbers.__getitem__)]
    if file:
        warn(f"the matrix has no names, so its rows were taken for {listing(nodes)}", file)
    return nodes


def is_prior(rows: Rows) -> bool:
    """LiNGAM fills the diagonal with -1, as no graph does, nor gCastle's prior matrix."""
    return len(rows) > 1 and all(row[place] == -1 for place, row in enumerate(rows))


def from_prior(
    rows: Rows, names: Sequence[Node], origins: Sequence[Origin] | None = None
) -> list[Statement]:
    """LiNGAM's M[B, A] speaks of a path from A to B: 1 is one, 0 is none and -1 is unknown.

    That is what its ``make_prior_knowledge`` writes and its search reads, though the docstring of
    ``DirectLiNGAM`` has the two indices the other way round.
    """
    statements: list[Statement] = []
    for place, (head, row) in enumerate(zip(names, rows, strict=True)):
        origin = origins[place] if origins else None
        for column, (tail, value) in enumerate(zip(names, row, strict=True)):
            if value == -1 or math.isnan(value) or (column == place and value == 0):
                continue
            if value not in (0, 1) or column == place:
                rule = "LiNGAM's prior knowledge holds -1, 0 and 1, and no 1 on its diagonal"
                found = f"row {place + 1}, column {column + 1} holds {value:g}"
                raise ParseError(f"{rule}; but {found}", *(origin or ()))
            statements.append(located((Ancestor if value else NotAncestor)(tail, head), origin))
        require_few(len(statements))
    return statements


def from_gcastle(rows: Rows, names: Sequence[Node], required: str) -> Iterator[Statement]:
    """gCastle's M[A, B] speaks of the edge A -> B: 1 is required, 0 forbidden and -1 unknown."""
    for a, row in enumerate(rows):
        for b, value in enumerate(row):
            both_ways = value == rows[b][a] == 1
            if a != b and value != -1 and not (both_ways and b < a):
                opposite = [(names[b], names[a])] if both_ways else []
                meaning = "required" if value else "forbidden"
                yield listed(names[a], names[b], opposite, meaning, required)
