"""Data tables and covariance matrices, matched to a graph's nodes by name."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knowdag.formats import delimited
from knowdag.formats.files import read_text
from knowdag.formats.matrix import require_square
from knowdag.model.errors import InvalidInput, ParseError, UnknownNode
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import Node, listing, quote
from knowdag.model.saving import FilePath, file_name

Matrix = NDArray[np.float64]

_MISSING = {"", "na", "n/a", "nan", "<na>", "nat", "null", "none", "*", "?", ".", "-", "#n/a"}
_ROWS_SEARCHED_FOR_A_HEADER = 50
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d?\d?{re.escape(mark)}\d\d\d") for mark in ".,"}


class DataFile(NamedTuple):
    """A file of data or covariances, with the encoding that the user gave."""

    path: FilePath
    encoding: str | None = None


def _as_file(source: Any) -> DataFile | None:
    if isinstance(source, (str, os.PathLike)):
        return DataFile(source)
    return source if isinstance(source, DataFile) else None


def as_data(data: Any, graph: Graph) -> Matrix:
    """Return a row for each observation and a column for each node. No row is dropped."""
    if file := _as_file(data):
        return _read_data(read_text(*file), file_name(file.path), graph)
    if hasattr(data, "columns") or isinstance(data, Mapping):
        labels = list(data.keys() if isinstance(data, Mapping) else data.columns)
        columns = [_array(data[labels[place]]) for place in _places(labels, graph, None)]
        if len({column.shape for column in columns}) > 1 or columns[0].ndim != 1:
            raise InvalidInput("the data's columns must be flat and equally long")
    else:
        columns = list(_table(data, "data", graph).T)
    pairs = zip(graph.nodes, columns, strict=True)
    return np.column_stack([_numbers(column, node, _row_error) for node, column in pairs])


def as_covariance(covariance: Any, graph: Graph) -> tuple[Matrix, int | None]:
    """Return the matrix in the order of the nodes, and the sample size if a file states it."""
    size = file = None
    if source := _as_file(covariance):
        file = file_name(source.path)
        labels, values, size = _read_covariance(read_text(*source), file)
        rows = columns = labels or list(graph.nodes)
    elif hasattr(covariance, "columns") and hasattr(covariance, "index"):
        rows, columns, values = list(covariance.index), list(covariance.columns), covariance.values
        rows = columns if rows == list(range(len(columns))) and set(rows) != set(columns) else rows
    else:
        values = _table(covariance, "covariance", graph)
        rows = columns = list(graph.nodes)
    if values.shape != (len(rows), len(columns)) or len(rows) != len(columns):
        raise InvalidInput(
            f"the covariance must be {len(columns)} by {len(columns)}, not {values.shape}"
        )
    chosen = values[np.ix_(_places(rows, graph, file), _places(columns, graph, file))]
    pairs = zip(graph.nodes, chosen.T, strict=True)
    return np.column_stack([_numbers(column, node, _row_error) for node, column in pairs]), size


def _array(values: Any) -> NDArray[Any]:
    """NumPy would silently unmask the missing values of a masked array."""
    if np.ma.isMaskedArray(values):
        return np.where(np.ma.getmaskarray(values), np.nan, np.asarray(values, dtype=object))
    return np.asarray(values)


def _table(values: Any, what: str, graph: Graph) -> NDArray[Any]:
    try:
        table = _array(values)
    except ValueError:
        raise InvalidInput(f"the rows of the {what} differ in length") from None
    if table.ndim != 2 or table.shape[1] != len(graph.nodes):
        raise InvalidInput(
            f"the {what} needs a column for each of the graph's {len(graph.nodes)} nodes, "
            f"but has the shape {table.shape}"
        )
    return table


def _matches(labels: Sequence[Node], graph: Graph) -> dict[int, list[int]]:
    """Map each node to the places of its labels: the exact ones, if there are any."""
    found: dict[int, list[int]] = {}
    for place, label in enumerate(labels):
        name = (
            label.strip()
            if isinstance(label, str) and label not in numbered(graph).index
            else label
        )
        if (node := numbered(graph).find.quietly(name)) is not None:
            found.setdefault(node, []).append(place)
    return {
        node: [p for p in places if str(labels[p]) == str(graph.nodes[node])] or places
        for node, places in found.items()
    }


def _places(labels: Sequence[Node], graph: Graph, file: str | None) -> list[int]:
    found = _matches(labels, graph)
    prefix = f"{file}: " if file else ""
    if missing := [name for node, name in enumerate(graph.nodes) if node not in found]:
        reason = f"{prefix}no column for {listing(missing)}; the columns are {listing(labels)}"
        raise UnknownNode(reason, missing[0])
    for node, places in found.items():
        if len(places) > 1:
            raise InvalidInput(
                f"{prefix}{len(places)} columns are named {quote(graph.nodes[node])}"
            )
    return [found[node][0] for node in range(len(graph.nodes))]


def _row_error(row: int, reason: str) -> InvalidInput:
    return InvalidInput(f"row {row + 1}: {reason}")


def _numbers(column: NDArray[Any], node: Node, error: Callable[[int, str], InvalidInput]) -> Matrix:
    if column.dtype.kind in "cmM":
        raise error(0, f"the column {quote(node)} does not hold plain real numbers")
    try:
        values = column.astype(float)
    except (TypeError, ValueError):
        values = np.array([_number_or_nan(cell) for cell in column])
    bad = np.flatnonzero(~np.isfinite(values))
    if not len(bad):
        return values
    cell = str(column[bad[0]])
    what = (
        "a missing value"
        if cell.lower() in _MISSING
        else f"{cell[:40]!r}, which is no finite number"
    )
    others = f" ({len(bad)} rows in all)" if len(bad) > 1 else ""
    raise error(int(bad[0]), f"the column {quote(node)} has {what}{others}; knowdag drops no rows")


def _number_or_nan(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan


def _read_data(text: str, file: str, graph: Graph) -> Matrix:
    table = delimited.read_table(text, file)
    if not table.rows:
        raise ParseError("the file is empty", file)
    # The header is the row that names most nodes; what stands above it is a title.
    tops = [
        [delimited.name(c) for c in row.cells if c != "#"]
        for row in table.rows[:_ROWS_SEARCHED_FOR_A_HEADER]
    ]
    start = max(range(len(tops)), key=lambda place: len(_matches(tops[place], graph)))
    labels, rows = tops[start], table.rows[start + 1 :]
    if rows and all(len(row.cells) == len(labels) + 1 for row in rows) and _has_row_names(rows):
        labels = ["", *labels]
    places = _places(labels, graph, file)
    for line, cells in rows:
        if len(cells) > len(labels):
            reason = f"this row has {len(cells)} cells, and the header {len(labels)}"
            raise ParseError(reason, file, line, table.delimiter.join(cells))
    columns = [
        [cells[place] if place < len(cells) else "" for _, cells in rows] for place in places
    ]

    def error(row: int, reason: str) -> InvalidInput:
        return ParseError(reason, file, rows[row].line)

    columns = _with_decimal_points(columns, table.delimiter, error)
    pairs = zip(graph.nodes, columns, strict=True)
    return np.column_stack([_numbers(np.array(c, dtype=object), node, error) for node, c in pairs])


def _has_row_names(rows: Sequence[delimited.Row]) -> bool:
    """R's write.table numbers the rows, and leaves that column out of the header."""
    return all(row.cells[0] == str(number) for number, row in enumerate(rows, 1))


def _with_decimal_points(
    columns: list[list[str]], delimiter: str, error: Callable[[int, str], InvalidInput]
) -> list[list[str]]:
    """Decide once for the whole file what commas and points mean, or refuse to guess."""
    joined = "".join(map("".join, columns))
    if delimiter != ";" and "," not in joined and "−" not in joined:
        return columns
    numbers = [(r, c) for column in columns for r, c in enumerate(column) if delimited.is_number(c)]
    marked = {mark: [(row, cell) for row, cell in numbers if mark in cell] for mark in ".,"}
    if marked[","] and marked["."]:
        row, cell = min(marked.values(), key=len)[0]
        raise error(row, f"{cell} is ambiguous: the file has numbers with commas and with points")
    unusual = "." if delimiter == ";" else ","
    if marked[unusual] and all(_GROUPED[unusual].fullmatch(cell) for _, cell in marked[unusual]):
        row, cell = marked[unusual][0]
        raise error(row, f"{cell} is ambiguous: {unusual!r} may group thousands; save without it")
    return [
        [str(delimited.number(c)) if delimited.is_number(c) else c for c in column]
        for column in columns
    ]


def _read_covariance(text: str, file: str) -> tuple[Sequence[Node] | None, Matrix, int | None]:
    lines = [line.split() for line in text.split("\n") if line.strip()]
    if lines and lines[0] == ["/covariance"]:
        return _read_tetrad_covariance(lines[1:], file)
    square = require_square(delimited.read_table(text, file), "a covariance")
    values = np.array([[delimited.number(cell) for cell in row.cells] for row in square.rows])
    return square.names, values, None


def _read_tetrad_covariance(lines: list[list[str]], file: str) -> tuple[list[str], Matrix, int]:
    """The sample size, the names, then the lower triangle."""
    names = lines[1] if len(lines) > 1 else []
    triangle = lines[2 : 2 + len(names)]
    if not (
        names
        and re.fullmatch("[0-9]{1,15}", " ".join(lines[0]))
        and [len(row) for row in triangle] == list(range(1, len(names) + 1))
        and all(delimited.is_number(cell) for row in triangle for cell in row)
    ):
        raise ParseError("/covariance needs the sample size, the names and a lower triangle", file)
    values = np.zeros((len(names), len(names)))
    for place, row in enumerate(triangle):
        values[place, : place + 1] = values[: place + 1, place] = list(map(delimited.number, row))
    return names, values, int(lines[0][0])
