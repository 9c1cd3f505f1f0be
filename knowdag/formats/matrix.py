"""Adjacency matrices, in each tool's convention. The direction is never guessed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import dropwhile
from typing import Any, NamedTuple

from knowdag.formats import delimited
from knowdag.formats.builder import ARROW, CIRCLE, TAIL, GraphBuilder, text_names
from knowdag.formats.delimited import Row, Table
from knowdag.model.errors import InvalidInput, LimitExceeded, ParseError
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import Node, fold, listing, quote

Entries = Mapping[tuple[int, int], float]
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
    "gadjid": Convention((1, 0), (2, 2), "gadjid"),
    "lingam": Convention((0, 1), None, "LiNGAM's weights"),
}
_END_MARKS: dict[str, dict[float, str]] = {
    "causal-learn": {-1: TAIL, 1: ARROW, 2: CIRCLE},
    "pag": {1: CIRCLE, 2: ARROW, 3: TAIL},
}
_TRUTH = {"true": "1", "false": "0"}


def _choices() -> str:
    return "".join(
        f"\n  {name:14} A -> B is M[A,B] = {c.directed[0]}, M[B,A] = {c.directed[1]}  ({c.users})"
        for name, c in CONVENTIONS.items()
    )


def _convention(name: str | None) -> Convention:
    if name not in CONVENTIONS:
        opening = "a matrix needs a convention" if name is None else f"unknown convention {name!r}"
        raise InvalidInput(f"{opening}; the choices for matrix= and --matrix are:{_choices()}")
    return CONVENTIONS[name]


def _evident_convention(entries: Entries, file: str | None) -> str:
    """Only end marks, which fill both cells of every edge, give themselves away."""
    values = set(entries.values())
    if all((b, a) in entries for a, b in entries):
        if values <= {1}:
            return "row-to-column"
        if -1 in values and values <= {-1, 1, 2}:
            return "causal-learn"
        if 3 in values and values <= {1, 2, 3}:
            return "pag"
    advice = f"say so with matrix= or --matrix:{_choices()}"
    raise ParseError(f"the file cannot tell which way this matrix points; {advice}", file)


def decode(entries: Entries, names: Sequence[Node], convention: str, file: str | None) -> Graph:
    """Make a graph of a matrix's entries that are not zero."""
    _convention(convention)
    builder = GraphBuilder(file, names)
    if len(builder.nodes) < len(names):
        twice = next(name for place, name in enumerate(names) if name in names[:place])
        raise builder.error(f"the matrix has two nodes named {quote(twice)}")
    for (a, b), value in entries.items():
        opposite = entries.get((b, a), 0)
        marks = _marks(convention, value, opposite)
        if marks is None:
            raise builder.error(
                f"the entries {value:g} and {opposite:g} for {quote(names[a])} and "
                f"{quote(names[b])} mean nothing in the {convention} convention"
            )
        builder.edge(names[a], marks[0], marks[1], names[b])
    return builder.graph()


def _marks(convention: str, value: float, opposite: float) -> str | None:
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
        return {(1.0, 0.0): "->", (2.0, 0.0): "--", (2.0, 2.0): "--"}.get((value, opposite))
    if opposite and convention != "lingam":
        # Unequal whole numbers in both cells are another convention's end marks, not weights.
        return None if value != opposite and {value, opposite} <= {-1, 1, 2, 3} else "--"
    return "->" if convention == "row-to-column" else ">-"


def from_matrix(matrix: Any, convention: str, nodes: Sequence[Node] | None = None) -> Graph:
    """Make a graph of a NumPy array, nested lists, or a pandas DataFrame with named axes.

    ``convention`` says how A -> B is stored; see ``read_graph``. Without ``nodes`` or names of its
    own, the nodes are 0, 1, ...

    >>> from_matrix([[0, 1], [0, 0]], "column-to-row", ["A", "B"])
    <Graph B -> A>
    """
    import numpy as np

    if hasattr(matrix, "columns") and hasattr(matrix, "index"):
        columns, index = matrix.columns.tolist(), matrix.index.tolist()
        matrix = matrix.iloc[_row_order([str(x) for x in index], [str(x) for x in columns], None)]
        nodes = columns if nodes is None else nodes
    try:
        values = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix, dtype=float)
    except (TypeError, ValueError) as error:
        raise InvalidInput(f"a matrix must be a table of numbers: {error}") from None
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InvalidInput(f"a matrix must be square, not of shape {values.shape}")
    entries = {(a, b): float(values[a, b]) for a, b in np.argwhere(values != 0).tolist()}
    names = list(range(len(values))) if nodes is None else _one_each(nodes, len(values))
    return decode(entries, names, convention, None)


def _one_each(nodes: Sequence[Node], size: int) -> list[Node]:
    if len(nodes) != size:
        raise InvalidInput(f"{len(nodes)} names were given for a matrix of {size} nodes")
    return list(nodes)


def to_matrix(graph: Graph, convention: str) -> Any:
    """Return a NumPy array of integers whose rows and columns follow ``graph.nodes``."""
    import numpy as np

    size = len(graph.nodes)
    entries = _encode(graph, convention)
    values = np.zeros((size, size), dtype=int)
    for place, value in entries.items():
        values[place] = value
    return values


def _encode(graph: Graph, name: str | None) -> dict[tuple[int, int], int]:
    convention = _convention(name)
    size, arcs, lines = numbered(graph).pdag
    if size > MAX_MATRIX_NODES:
        raise LimitExceeded(f"a matrix is written for at most {MAX_MATRIX_NODES:,} nodes")
    entries: dict[tuple[int, int], int] = {}
    for edges, codes in ((arcs, convention.directed), (lines, convention.undirected)):
        for a, b in edges:
            if codes is None or (a, b) in entries:
                kind = "undirected edge" if codes is None else "two-cycle"
                pair = listing([graph.nodes[a], graph.nodes[b]], " and ")
                raise InvalidInput(f"a {name} matrix cannot hold the {kind} of {pair}")
            entries[a, b], entries[b, a] = codes
    return entries


def write_graph(graph: Graph, convention: str | None) -> str:
    """Write a matrix with both axes named."""
    entries = _encode(graph, convention)
    names = [delimited.name_cell(name) for name in text_names(graph)]
    columns = range(len(names))
    rows = ([name, *(entries.get((a, b), 0) for b in columns)] for a, name in enumerate(names))
    return delimited.write_table([["", *names], *rows])


class Square(NamedTuple):
    """A square of numbers in a table, with its rows in the order of its columns."""

    names: list[str] | None
    rows: list[Row]


def find_square(table: Table) -> Square | None:
    """Find the square at the end of a table. What stands above its header is a title."""
    rows = table.rows
    if not rows:
        return None
    width = len(rows[-1].cells)
    for size in (width, width - 1):
        body = rows[len(rows) - size :] if 0 < size <= len(rows) else []
        if not body or any(len(row.cells) != width for row in body):
            continue
        numbers = [
            Row(line, [_TRUTH.get(cell.lower(), cell) for cell in cells[width - size :]])
            for line, cells in body
        ]
        if not all(map(delimited.is_number, {cell for row in numbers for cell in row.cells})):
            continue
        above = rows[: len(rows) - size]
        header = [delimited.name(c) for c in above[-1].cells if c != "#"] if above else []
        if size == width and len(header) != size:
            if not any(delimited.is_number(cell) for row in above for cell in row.cells[:1]):
                return Square(None, numbers)
        elif size <= len(header) <= width and all(header[-size:]):
            if len(above) > 1 and len(above[-2].cells) == width and _has_numbers(above[-1]):
                return None
            names = header[-size:]
            if size < width:
                labels = [delimited.name(row.cells[0]) for row in body]
                numbers = [numbers[place] for place in _row_order(labels, names, table.file)]
            return Square(names, numbers)
    return None


def require_square(table: Table, what: str) -> Square:
    """Like ``find_square``, but say what is wrong where there is none."""
    if square := find_square(table):
        return square
    rule = f"{what} must be a square of numbers"
    body = list(dropwhile(lambda row: not _has_numbers(row), table.rows))
    width = max((len(row.cells) for row in body), default=0)
    for line, cells in body:
        padded = cells[1:] + [""] * (width - len(cells))
        if (odd := next((c for c in padded if not delimited.is_number(c)), None)) is not None:
            found = repr(odd[:40]) if odd else "a gap"
            raise ParseError(f"{rule}, but this row has {found}", table.file, line)
    raise ParseError(f"{rule}, but this has {len(body)} rows of {width} cells", table.file)


def _has_numbers(row: Row) -> bool:
    return any(map(delimited.is_number, row.cells))


def _row_order(rows: list[str], columns: list[str], file: str | None) -> list[int]:
    """Rows are named like the columns, in any order, or merely numbered."""
    if sorted(rows) == sorted(columns):
        place = {name: row for row, name in enumerate(rows)}
        return [place[name] for name in columns]
    place = {fold(name): row for row, name in enumerate(rows)}
    if len(place) == len(rows) and sorted(place) == sorted(map(fold, columns)):
        return [place[fold(name)] for name in columns]
    if any(rows == [str(first + row) for row in range(len(rows))] for first in (0, 1)):
        return list(range(len(rows)))
    odd = listing(sorted(set(rows) ^ set(columns)))
    raise ParseError(f"the matrix's rows and columns have different names: {odd}", file)


def read_graph(
    square: Square, convention: str | None, nodes: Sequence[Node] | None, file: str | None
) -> Graph:
    """Nodes with no names are called X1, X2, ..., as in causal-learn and Tetrad."""
    entries = {
        (a, b): value
        for a, row in enumerate(square.rows)
        for b, cell in enumerate(row.cells)
        if cell != "0" and (value := delimited.number(cell))
    }
    size = len(square.rows)
    names: Sequence[Node] = square.names or [f"X{number}" for number in range(1, size + 1)]
    names = names if nodes is None else _one_each(nodes, size)
    return decode(entries, names, convention or _evident_convention(entries, file), file)
