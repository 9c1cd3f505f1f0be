"""Adjacency matrices, as arrays, data frames and tables."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import dropwhile
from typing import Any, NamedTuple

from knowdag.formats import delimited
from knowdag.formats.builder import GraphBuilder
from knowdag.formats.conventions import decode, encode, require_convention
from knowdag.formats.delimited import Row, Table
from knowdag.formats.writing import outline, warn_of_hidden
from knowdag.model.errors import InvalidInput, ParseError
from knowdag.model.graph import Graph
from knowdag.model.names import Node, fold, generated_names, listing
from knowdag.model.pag import Pag

_TRUTH = {"true": "1", "false": "0"}


def from_matrix(
    matrix: Any, convention: str, nodes: Sequence[Node] | None = None, *, clashes: bool = False
) -> Graph:
    """Make a graph of a NumPy array, nested lists, or a pandas or polars frame with its names.

    ``convention`` says how A -> B is stored; see ``read_graph``, also for ``clashes``. Without
    ``nodes`` or names of its own, the nodes are 0, 1, ...

    >>> from_matrix([[0, 1], [0, 0]], "column-to-row", ["A", "B"])
    <Graph B -> A>
    """
    require_convention(convention)
    return collect(matrix, convention, nodes).graph(clashes=clashes)


def collect(
    matrix: Any,
    convention: str | None,
    nodes: Sequence[Node] | None = None,
    file: str | None = None,
) -> GraphBuilder:
    """Collect the edges of an array or a frame. With no convention, one must be evident."""
    import numpy as np

    cells, columns, labels = _parts(matrix)
    try:
        if np.iscomplexobj(cells):
            raise TypeError("these are complex")
        values = np.asarray(cells, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInput(f"a matrix must be a table of numbers: {error}") from None
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InvalidInput(f"a matrix must be square, not of shape {values.shape}")
    size = len(values)
    if columns is not None and labels is not None:
        values = values[row_order(list(map(str, labels)), list(map(str, columns)), None)]
    if nodes is None:
        nodes = columns or (generated_names(size) if file else range(size))
    elif len(nodes) != size:
        raise InvalidInput(f"{len(nodes)} names were given for a matrix of {size} nodes")
    entries = {(a, b): float(values[a, b]) for a, b in np.argwhere(values != 0).tolist()}
    return decode(entries, list(nodes), convention, file)


def _parts(matrix: Any) -> tuple[Any, list[Any] | None, list[Any] | None]:
    """Return the cells, and the names of the columns and of the rows where it has them."""
    import numpy as np

    if hasattr(matrix, "collect_schema") and hasattr(matrix, "collect"):
        matrix = matrix.collect()
    if hasattr(matrix, "toarray"):
        return matrix.toarray(), None, None
    if getattr(matrix, "columns", None) is None:
        return matrix, None, None
    columns = _listed(getattr(matrix, "column_names", matrix.columns))
    cells = np.asarray(matrix)
    # A frame with no index of its own keeps the names of its rows in the first column.
    if cells.ndim == 2 and cells.shape[1] == len(cells) + 1:
        first = cells[:, 0].tolist()
        if sorted(map(str, first)) == sorted(map(str, columns[1:])):
            return cells[:, 1:], columns[1:], first
    return cells, columns, _listed(matrix.index) if hasattr(matrix, "index") else None


def _listed(names: Any) -> list[Any]:
    return list(names.tolist() if hasattr(names, "tolist") else names)


def to_matrix(graph: Graph | Pag, convention: str) -> Any:
    """Return a NumPy array of integers whose rows and columns follow ``graph.nodes``.

    For gadjid they are int8, as it demands. A ``Pag`` needs a convention with end marks.

    >>> to_matrix(Graph([("A", "B")]), "causal-learn").tolist()
    [[0, -1], [1, 0]]
    """
    import numpy as np

    if not isinstance(graph, (Graph, Pag)):
        raise InvalidInput(f"expected a Graph, not {type(graph).__name__}; as_graph makes one")
    size = len(graph.nodes)
    entries = encode(graph, convention)
    warn_of_hidden(list(graph.hidden) if isinstance(graph, Graph) else [], "a matrix")
    values = np.zeros((size, size), dtype=np.int8 if convention == "gadjid" else int)
    for place, value in entries.items():
        values[place] = value
    return values


def write_graph(graph: Graph | Pag, convention: str | None) -> str:
    """Write a matrix with both axes named."""
    entries = encode(graph, convention)
    names = outline(graph).names_for_a_table()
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
                numbers = [numbers[place] for place in row_order(labels, names, table.file)]
            return Square(names, numbers)
    return None


def require_square(table: Table, what: str) -> Square:
    """Like ``find_square``, but say what is wrong where there is none."""
    if square := find_square(table):
        return square
    rule = f"{what} must be a square of numbers"
    body = list(dropwhile(lambda row: not _has_numbers(row), table.rows))
    width = max((len(row.cells) for row in body), default=0)
    if len(body) > 2 * width + 2:
        shape = f"{len(body)} rows of {width} cells"
        raise ParseError(f"{rule}, but this has {shape}; is it a table of data?", table.file)
    for line, cells in body:
        padded = cells[1:] + [""] * (width - len(cells))
        if (odd := next((c for c in padded if not delimited.is_number(c)), None)) is not None:
            found = repr(odd[:40]) if odd else "a gap"
            raise ParseError(f"{rule}, but this row has {found}", table.file, line)
    raise ParseError(f"{rule}, but this has {len(body)} rows of {width} cells", table.file)


def _has_numbers(row: Row) -> bool:
    return any(map(delimited.is_number, row.cells))


def row_order(rows: list[str], columns: list[str], file: str | None) -> list[int]:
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


def collect_table(table: Table, convention: str | None) -> GraphBuilder:
    """Collect the edges of a table. Nodes with no names are called X1, X2, ..."""
    square = require_square(table, "a matrix")
    entries = {
        (a, b): value
        for a, row in enumerate(square.rows)
        for b, cell in enumerate(row.cells)
        if cell != "0" and (value := delimited.number(cell))
    }
    return decode(
        entries, square.names or generated_names(len(square.rows)), convention, table.file
    )
