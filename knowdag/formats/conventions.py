"""How each tool stores edges in a matrix. The direction of plain entries is never guessed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from knowdag.formats.builder import (
    ARROW,
    CIRCLE,
    DIRECTED,
    REVERSED,
    TAIL,
    UNDIRECTED,
    GraphBuilder,
)
from knowdag.formats.writing import marked_edges
from knowdag.model.errors import InvalidInput, LimitExceeded, ParseError, warn
from knowdag.model.graph import Graph
from knowdag.model.names import Node, listing, quote
from knowdag.model.pag import Pag

Entries = Mapping[tuple[int, int], float]
"""The cells that are not zero."""
MAX_MATRIX_NODES = 10_000


class Convention(NamedTuple):
    """The entries (M[A, B], M[B, A]) for A -> B and for A -- B."""

    directed: tuple[int, int]
    undirected: tuple[int, int] | None
    users: str


CONVENTIONS = {
    "row-to-column": Convention((1, 0), (1, 1), "gCastle, benchpress, networkx, bnlearn"),
    "column-to-row": Convention((0, 1), (1, 1), "pcalg's amat.cpdag"),
    "causal-learn": Convention((-1, 1), (-1, -1), "causal-learn"),
    "pag": Convention((2, 3), (3, 3), "pcalg's amat.pag, py-tetrad"),
    "tetrad-pag": Convention((3, 2), (3, 3), "Tetrad 7.6.8's export of amat.pag"),
    "gadjid": Convention((1, 0), (2, 2), "gadjid"),
    "lingam": Convention((0, 1), None, "LiNGAM's weights"),
}
# M[A, B] is the mark at A, except in pcalg's amat.pag, where it is the mark at B.
_END_MARKS: dict[str, dict[float, str]] = {
    "causal-learn": {-1: TAIL, 1: ARROW, 2: CIRCLE},
    "pag": {1: CIRCLE, 2: ARROW, 3: TAIL},
    "tetrad-pag": {1: CIRCLE, 2: ARROW, 3: TAIL},
}
_CODES = {-1, 1, 2, 3}


def _choices() -> str:
    return "".join(
        f"\n  {name:14} A -> B is M[A,B] = {c.directed[0]}, M[B,A] = {c.directed[1]}  ({c.users})"
        for name, c in CONVENTIONS.items()
    )


def require_convention(name: str | None) -> Convention:
    """Return a convention by its name, or list the choices."""
    if not isinstance(name, str) or name not in CONVENTIONS:
        opening = "a matrix needs a convention" if name is None else f"unknown convention {name!r}"
        raise InvalidInput(f"{opening}; the choices for matrix= and --matrix are:{_choices()}")
    return CONVENTIONS[name]


def _evident_convention(entries: Entries, file: str | None) -> str:
    """Only end marks, which fill both cells of every edge, give themselves away."""
    values = set(entries.values())
    if not values:
        return "row-to-column"
    name = doubt = ""
    if all((b, a) in entries and a != b for a, b in entries):
        if values == {1}:
            name = "row-to-column"
            doubt = (
                ", so every edge is undirected. In the causal-learn convention all would be "
                "bidirected, and in the pag convention o-o"
            )
        elif -1 in values and values <= {-1, 1, 2}:
            name, doubt = "causal-learn", ", where M[A,B] = -1 and M[B,A] = 1 is A -> B"
        elif 3 in values and values <= {1, 2, 3}:
            name = "pag"
            doubt = (
                " of pcalg's amat.pag, where M[A,B] = 2 and M[B,A] = 3 is A -> B. Tetrad 7.6.8 "
                "exports amat.pag transposed, which is tetrad-pag"
            )
    if not name:
        pairs = ((value, entries.get((b, a), value)) for (a, b), value in entries.items())
        if not values <= _CODES and any(x != y for x, y in pairs):
            doubt = ", and the two cells of a pair hold different weights, which need a threshold"
        advice = f"say so with matrix= or --matrix:{_choices()}"
        reason = f"the file cannot tell which way this matrix points{doubt}"
        raise ParseError(f"{reason}; {advice}", file)
    warn(f"assumed the {name} convention{doubt}. Give matrix= or --matrix to be sure", file)
    return name


def decode(
    entries: Entries, names: Sequence[Node], convention: str | None, file: str | None
) -> GraphBuilder:
    """Collect a matrix's edges. With no convention, its entries must make one evident."""
    builder = GraphBuilder(file, names)
    builder.order = "rows"
    if len(builder.nodes) < len(names):
        last = {name: place for place, name in enumerate(names)}
        twice = next(name for place, name in enumerate(names) if last[name] != place)
        raise builder.error(f"the matrix has two nodes named {quote(twice)}")
    for a, b in entries:
        if a == b:
            raise builder.error(
                f"{quote(names[a])} has an edge to itself: a graph's matrix has zeros on its "
                "diagonal, unlike a covariance or LiNGAM's prior knowledge"
            )
    convention = _evident_convention(entries, file) if convention is None else convention
    require_convention(convention)
    values = set(entries.values())
    for (a, b), value in entries.items():
        opposite = entries.get((b, a), 0)
        marks = _marks(convention, value, opposite, are_codes=values <= _CODES)
        if marks is None:
            pair = f"{value:g} and {opposite:g} for {quote(names[a])} and {quote(names[b])}"
            reason = f"the entries {pair} mean nothing in the {convention} convention"
            if "-to-" in convention and not values <= _CODES and math.isfinite(value + opposite):
                reason += ": the two cells hold different weights, so apply a threshold first"
            raise builder.error(reason)
        builder.edge(names[a], marks[0], marks[1], names[b])
    if "-to-" in convention and values <= _CODES and (odd := sorted(values - {1})):
        warn(
            f"took {' and '.join(f'{code:g}' for code in odd)} for weights, as the {convention} "
            "convention has no such code; in gadjid's, for one, 2 is an undirected edge",
            file,
        )
    return builder


def _marks(convention: str, value: float, opposite: float, *, are_codes: bool) -> str | None:
    """Return the marks at A and at B, given M[A, B], which is not zero, and M[B, A]."""
    if not math.isfinite(value):
        return None
    if convention in _END_MARKS:
        codes = _END_MARKS[convention]
        if value not in codes or opposite not in codes:
            return None
        marks = codes[value] + codes[opposite]
        return marks[::-1] if convention == "pag" else marks
    if convention == "gadjid":
        pairs = {(1.0, 0.0): DIRECTED, (2.0, 0.0): UNDIRECTED, (2.0, 2.0): UNDIRECTED}
        return pairs.get((value, opposite))
    if not opposite:
        return DIRECTED if convention == "row-to-column" else REVERSED
    if convention == "lingam":
        return None if are_codes else REVERSED
    # Small whole numbers in both cells are another convention's end marks, not weights.
    equal = value == opposite == 1 if are_codes else math.isclose(value, opposite, rel_tol=1e-6)
    return UNDIRECTED if equal else None


def encode(graph: Graph | Pag, name: str | None) -> dict[tuple[int, int], int]:
    """Return the two cells of each edge."""
    convention = require_convention(name)
    if len(graph.nodes) > MAX_MATRIX_NODES:
        raise LimitExceeded(f"a matrix is written for at most {MAX_MATRIX_NODES:,} nodes")
    cells = {DIRECTED: convention.directed, UNDIRECTED: convention.undirected}
    if isinstance(graph, Pag):
        if name not in _END_MARKS:
            raise InvalidInput(f"a {name} matrix cannot hold a PAG; use {', '.join(_END_MARKS)}")
        codes = {mark: int(code) for code, mark in _END_MARKS[name].items()}
        for x in codes:
            for y in codes:
                cells[x + y] = (codes[y], codes[x]) if name == "pag" else (codes[x], codes[y])
    entries: dict[tuple[int, int], int] = {}
    for a, marks, b in marked_edges(graph):
        both = cells[marks]
        if both is None or (a, b) in entries:
            kind = "undirected edge" if both is None else "two-cycle"
            pair = listing([graph.nodes[a], graph.nodes[b]], " and ")
            raise InvalidInput(f"a {name} matrix cannot hold the {kind} of {pair}")
        entries[a, b], entries[b, a] = both
    return entries
