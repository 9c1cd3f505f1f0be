"""What the other columns of an edge table, or the attributes of edges, say about each edge.

A column is judged by its values and by its heading. It is read, or refused, or it cannot change
the graph; only then is it passed over.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

from knowdag.formats.builder import (
    DIRECTED,
    LISTED,
    UNDIRECTED,
    GraphBuilder,
)
from knowdag.formats.column_meanings import (
    ABSENT,
    ARROWS,
    CHANCES,
    END_NAMES,
    ENDS,
    FIRST_END,
    ONE_WAY,
    P_VALUES,
    SECOND_END,
    WEIGHTS,
    Unclear,
    meanings_of,
    names_a_type,
    words_of,
)
from knowdag.formats.delimited import is_number, number
from knowdag.model.errors import ParseError, warn
from knowdag.model.names import Node, quote

_MOST_ATTRIBUTES = 200
Described = tuple[Node, Node, Mapping[str, object], int | None]
"""An edge's two ends, its attributes and its line."""


class Column(NamedTuple):
    """A heading, and a cell for each edge."""

    label: str
    cells: Sequence[str]


class _Judge:
    def __init__(self, file: str | None, lines: Sequence[int | None]) -> None:
        self.file = file
        self.lines = lines
        self.unused: list[Column] = []

    def refusal(self, column: Column, reason: str, row: int) -> ParseError:
        """Word a refusal that shows the offending cell."""
        name = f"the column {quote(column.label)}" if column.label else "a column with no heading"
        return ParseError(
            f"{name} {reason}: {column.cells[row][:40]!r}. Mend or remove the column",
            self.file,
            self.lines[row],
        )

    def said(self, columns: Sequence[Column]) -> Iterable[tuple[Column, list[str]]]:
        """Yield what each column that bears on the graph says of each edge."""
        labels = {column.label.lower() for column in columns}
        if {"strength", "direction"} <= labels and any(
            c.label.lower() == "direction" and any(map(is_number, c.cells[:1])) for c in columns
        ):
            raise ParseError(
                "these are bnlearn's arc strengths, which need a threshold to become a graph; "
                "save arcs(averaged.network(strengths)) instead",
                self.file,
            )
        ends = []
        for column in columns:
            lowered = {cell: cell.lower() for cell in dict.fromkeys(column.cells)}
            values = list(dict.fromkeys(lowered.values()))
            marked = END_NAMES.intersection(values) or set(words_of(column.label)) & {
                *("endpoint", "arrowhead", "arrowtail", "mark", "end")
            }
            if values and marked and ENDS.keys() >= set(values):
                ends.append(column)
                continue
            try:
                meanings = meanings_of(column.label, values)
            except Unclear as unclear:
                reason, value = unclear.args
                row = [lowered[cell] for cell in column.cells].index(value)
                raise self.refusal(column, reason, row) from None
            if meanings is None:
                self.unused.append(column)
            elif meanings:
                by_cell = {cell: meanings.get(low, "") for cell, low in lowered.items()}
                yield column, list(map(by_cell.__getitem__, column.cells))
        if ends:
            yield ends[0], self._end_marks(ends)

    def _end_marks(self, ends: list[Column]) -> list[str]:
        sides = [
            [c for c in ends if side.intersection(words_of(c.label))]
            for side in (FIRST_END, SECOND_END)
        ]
        if len(ends) != 2 or list(map(len, sides)) != [1, 1] or sides[0][0] is sides[1][0]:
            raise self.refusal(ends[0], "holds end marks, which need endpoint1 and endpoint2", 0)
        pairs = zip(sides[0][0].cells, sides[1][0].cells, strict=True)
        return [ENDS[a.lower()] + ENDS[b.lower()] for a, b in pairs]

    def warn_of_unused(self, line: int | None) -> None:
        """Say what was passed over, and where every row counts although it may be doubtful."""
        idle = []
        for label, cells in self.unused:
            words = set(words_of(label))
            if words & (CHANCES | P_VALUES | {"strength"}) and any(map(is_number, cells)):
                advice = "apply any threshold first"
                warn(f"each row is an edge, whatever its {label}; {advice}", self.file, line)
            elif label:
                idle.append(label.lower())
        if idle:
            warn(f"these columns are not used: {', '.join(idle)}", self.file, line)


def pass_over(
    columns: Sequence[Column], lines: Sequence[int | None], file: str | None, line: int | None
) -> None:
    """In a list of arcs, refuse a column that says that a row is anything else."""
    judge = _Judge(file, lines)
    for column, said in judge.said(columns):
        for row, meaning in enumerate(said):
            if meaning not in ("", DIRECTED, ONE_WAY):
                raise judge.refusal(column, "says that this row is not a plain arc", row)
    judge.warn_of_unused(line)


def add_edges(
    builder: GraphBuilder,
    tails: Sequence[Node],
    heads: Sequence[Node],
    columns: Sequence[Column],
    lines: Sequence[int | None],
    default: str = LISTED,
) -> None:
    """Add edges as their columns describe them. ``default`` holds where these are silent."""
    judge = _Judge(builder.file, lines)
    columns = [_without_names(column, tails, heads, judge) for column in columns]
    marks: list[str] = []
    for column, said in judge.said(columns):
        if marks:
            joined = list(map(_joined, marks, said))
            if None in joined:
                raise judge.refusal(column, "contradicts another column", joined.index(None))
            said = [meaning or "" for meaning in joined]
        if set(said) == {ABSENT}:
            raise judge.refusal(column, "says that no row is an edge", 0)
        marks = said
    final = {"": default, ONE_WAY: DIRECTED}
    marks = list(map(final.get, marks, marks)) if marks else [default] * len(tails)
    for column in columns if LISTED in marks else ():
        if WEIGHTS.intersection(words_of(column.label)):
            _require_equal_weights(column, tails, marks, heads, judge)
    judge.warn_of_unused(builder.line)
    if ABSENT in marks:
        builder.add_nodes(node for pair in zip(tails, heads, strict=True) for node in pair)
        kept = [meaning != ABSENT for meaning in marks]
        first = lines[kept.index(False)]
        warn(
            f"rows that say that there is no edge add none ({kept.count(False)})", judge.file, first
        )
        tails, heads = list(compress(tails, kept)), list(compress(heads, kept))
        marks, lines = list(compress(marks, kept)), list(compress(lines, kept))
    builder.edges(tails, marks, heads, lines)


def _without_names(
    column: Column, tails: Sequence[Node], heads: Sequence[Node], judge: _Judge
) -> Column:
    """Of a column that spells each edge out, as in A --> B, keep the arrows."""
    if all(map(names_a_type, dict.fromkeys(column.cells))):
        return column
    arrows = []
    for cell, a, b in zip(column.cells, map(str, tails), map(str, heads), strict=True):
        forward = cell.removeprefix(a).removesuffix(b).strip()
        backward = cell.removeprefix(b).removesuffix(a).strip()
        if forward in ARROWS and forward != cell:
            arrows.append(forward)
        elif backward in ARROWS and backward != cell:
            turned = ARROWS[backward][::-1]
            arrows.append(next(arrow for arrow, marks in ARROWS.items() if marks == turned))
        else:
            break
    else:
        return Column(column.label, arrows)
    for side in (tails, heads):
        if all(cell == str(node) for cell, node in zip(column.cells, side, strict=True)):
            return column
    rows = zip(column.cells, map(str, tails), map(str, heads), strict=True)
    if all(cell in (a, b) for cell, a, b in rows):
        raise judge.refusal(column, "names one end of each edge, so it may give the direction", 0)
    return column


def _joined(one: str, other: str) -> str | None:
    if ABSENT in (one, other):
        return ABSENT
    for weak, strong in ((one, other), (other, one)):
        if weak in ("", strong) or (weak == ONE_WAY and strong not in ("", UNDIRECTED)):
            return strong
    return None


def _require_equal_weights(
    column: Column, tails: Sequence[Node], marks: list[str], heads: Sequence[Node], judge: _Judge
) -> None:
    weights = {}
    for row, (a, kind, b, cell) in enumerate(zip(tails, marks, heads, column.cells, strict=True)):
        if kind == LISTED and is_number(cell):
            weights[a, b] = weight = number(cell)
            if not math.isclose(weights.get((b, a), weight), weight, rel_tol=1e-6):
                reason = "gives the two ways of a pair different weights; apply a threshold first"
                raise judge.refusal(column, reason, row)


def add_described(builder: GraphBuilder, edges: Sequence[Described], default: str = LISTED) -> None:
    """Add edges that have attributes, each of which is judged as a column is."""
    keys = list(dict.fromkeys(key for _, _, attributes, _ in edges for key in attributes))
    if len(keys) > _MOST_ATTRIBUTES:
        raise builder.error(f"edges may have at most {_MOST_ATTRIBUTES} different attributes")
    columns = [Column(key, [str(edge[2].get(key, "")).strip() for edge in edges]) for key in keys]
    tails, heads = [edge[0] for edge in edges], [edge[1] for edge in edges]
    add_edges(builder, tails, heads, columns, [edge[3] for edge in edges], default)
