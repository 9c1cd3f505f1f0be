"""Data tables and covariance matrices, matched to a graph's nodes by name."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knowdag.formats import columns, data_files
from knowdag.formats.columns import Cells, Parsed, RowError
from knowdag.formats.data_files import DataFile
from knowdag.model import deadline
from knowdag.model.errors import InvalidInput, UnknownNode, warn
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import Node, generated_names, listing, numbers_in_order, quote
from knowdag.model.saving import file_name
from knowdag.model.table import Table

__all__ = ["Covariances", "Data", "DataFile", "variables"]

Matrix = NDArray[np.float64]


class Data:
    """The user's observations. A column is judged only when a table asks for it.

    ``source`` is a path, a frame of pandas, polars or Arrow, a mapping of columns, or an array
    in the order of the nodes. ``nodes`` are the measured nodes that have a column. True and
    False count as 1 and 0, unless ``truth_is_categorical``.
    """

    def __init__(
        self,
        source: Any,
        graph: Graph,
        categorical: Any = (),
        *,
        truth_is_categorical: bool = False,
    ) -> None:
        self._names = graph.nodes
        self._truth_is_categorical = truth_is_categorical
        self._parsed: dict[int, Parsed] = {}
        self._error: RowError = _row_error
        self._cells: Callable[[int], Cells]
        if file := _as_file(source):
            sheet = data_files.read_sheet(
                file, lambda labels: len(_Labels(file.renamed(labels), graph).nodes)
            )
            labels = file.renamed(sheet.labels)
            self._labels = _Labels(labels, graph, sheet.file)
            self._declared = self._labels.among(categorical)
            self._error, self._cells = sheet.error, self._sheet_reader(sheet)
        else:
            labels, series = _frame(source) or _unnamed(source, "data", graph)
            self._labels = _Labels(labels, graph)
            self._declared = self._labels.among(categorical)
            self._cells = lambda place: _flat(series(place))
        self.nodes = self._labels.nodes
        if _is_covariance(self._cells, len(labels)):
            raise InvalidInput(f"the data are square and symmetric: {data_files.IS_A_COVARIANCE}")

    def is_categorical(self, node: int) -> bool:
        """Whether a node's column holds categories."""
        return self._column(node).levels is not None

    def table(self, nodes: Iterable[int], *, drop_incomplete: bool = False) -> Table:
        """Return these nodes' columns. A row with a gap in one of them is refused, or dropped."""
        chosen = list(dict.fromkeys(nodes))
        self._labels.places(chosen)
        parsed = [self._column(node) for node in chosen]
        if len({len(column.values) for column in parsed}) > 1:
            raise InvalidInput("the data's columns must be flat and equally long")
        complete = np.ones(len(parsed[0].values) if parsed else 0, bool)
        gappy = []
        for column in parsed:
            if len(gaps := np.flatnonzero(np.isnan(column.values))):
                if not drop_incomplete:
                    raise self._error(int(gaps[0]), _gap_reason(column.name, len(gaps)))
                complete[gaps] = False
                gappy.append(column.name)
        kept = {node: column.column(complete) for node, column in zip(chosen, parsed, strict=True)}
        rows, notes = int(complete.sum()), []
        if dropped := len(complete) - rows:
            notes.append(
                f"Dropped {dropped:,} of {len(complete):,} rows, for gaps in {listing(gappy)}."
            )
        if coded := [c.name for c in kept.values() if columns.few_whole_numbers(c)]:
            notes.append(
                f"Taken as numbers, though they are only a few whole ones: {listing(coded)}. "
                f"Name those that are categories in {columns.HOW_TO_DECLARE}."
            )
        return Table(kept, rows, dropped, tuple(notes))

    def _column(self, node: int) -> Parsed:
        if node not in self._parsed:
            deadline.check()
            cells = self._cells(self._labels.places([node])[0])
            declared = node in self._declared or (
                self._truth_is_categorical and columns.holds_truth_values(cells)
            )
            name = self._names[node]
            self._parsed[node] = columns.parse(cells, name, self._error, declared=declared)
        return self._parsed[node]

    def _sheet_reader(self, sheet: data_files.Sheet) -> Callable[[int], Cells]:
        found = self._labels.found
        places = [found[node][0] for node in found if node not in self._declared]
        texts = data_files.with_decimal_points(sheet, [sheet.column(place) for place in places])
        plain = dict(zip(places, texts, strict=True))
        return lambda place: Cells(
            np.array(plain.get(place) or sheet.column(place), dtype=object), from_file=True
        )


class Covariances:
    """The user's covariance matrix: a path, a frame, a mapping, or an array in the nodes' order.

    ``nodes`` are the measured nodes that it covers; ``sample_size`` is what a file states.
    """

    def __init__(self, source: Any, graph: Graph) -> None:
        self._names = graph.nodes
        self.sample_size: int | None = None
        name = None
        rows: Sequence[Node]
        labels: Sequence[Node]
        if file := _as_file(source):
            name = file_name(file.path)
            named, cells, self.sample_size = data_files.read_covariance(file)
            self._values = np.array(cells, dtype=object)
            rows = labels = (
                file.renamed(named or ()) or _unnamed(self._values, "covariance", graph)[0]
            )
        elif square := _named_square(source):
            rows, labels, self._values = square
        else:
            rows = labels = _unnamed(source, "covariance", graph)[0]
            self._values = columns.as_array(source)
        size = len(labels)
        if self._values.shape != (size, size):
            raise InvalidInput(f"the covariance must be {size} by {size}, not {self._values.shape}")
        self._rows, self._columns = _Labels(rows, graph, name), _Labels(labels, graph, name)
        self.nodes = self._columns.nodes

    def block(self, nodes: Iterable[int]) -> Matrix:
        """Return the covariances of these nodes, in this order. Symmetry is not checked."""
        chosen = list(nodes)
        across = self._columns.places(chosen)
        cells = self._values[np.ix_(self._rows.places(chosen), across)]
        block = np.empty(cells.shape)
        for place, node in enumerate(chosen):
            name = self._names[node]
            parsed = columns.parse(Cells(cells[:, place]), name, _row_error, declared=False)
            if parsed.levels is not None or np.isnan(parsed.values).any():
                raise InvalidInput(
                    f"the covariance has a missing value in the column {quote(name)}"
                )
            block[:, place] = parsed.values
        return block


def variables(source: Any, *, is_covariance: bool = False) -> list[Node]:
    """Return the names of all columns. Those of an array are X1, X2, ..., as in causal-learn."""
    names: Sequence[Node] | None
    if (file := _as_file(source)) and is_covariance:
        names, source, _ = data_files.read_covariance(file)
    elif file:
        names = data_files.header(file.path, file.encoding)
    elif is_covariance:
        names = square[1] if (square := _named_square(source)) else None
    else:
        names = data_files.without_row_names(frame[0]) if (frame := _frame(source)) else None
    if names is None:
        return [*generated_names(_matrix(source, "data").shape[1])]
    return list(names)


class _Labels:
    """Finds each measured node's column: under its exact name, if there is one."""

    def __init__(self, labels: Sequence[Node], graph: Graph, file: str | None = None) -> None:
        self._labels, self._graph = labels, numbered(graph)
        self._prefix = f"{file}: " if file else ""
        names, found = graph.nodes, dict[int, list[int]]()
        for place, label in enumerate(labels):
            exact = not isinstance(label, str) or label in self._graph.index
            node = self._graph.find.quietly(label if exact else str(label).strip())
            if node is not None and names[node] not in graph.hidden:
                found.setdefault(node, []).append(place)
        self.found = {
            node: [p for p in places if str(labels[p]) == str(names[node])] or places
            for node, places in found.items()
        }
        self.nodes = frozenset(found)

    def places(self, nodes: Sequence[int]) -> list[int]:
        names = self._graph.names
        if missing := [names[node] for node in nodes if node not in self.found]:
            reason = f"no column for {listing(missing)}; the columns are {listing(self._labels)}"
            advice = (
                ""
                if self.found
                else self._graph.find.advice(self._labels[0] if self._labels else "")
            )
            advice = advice or ("; --columns renames them" if self._prefix else "")
            raise UnknownNode(self._prefix + reason + advice, missing[0])
        for node in nodes:
            if (count := len(self.found[node])) > 1:
                raise InvalidInput(f"{self._prefix}{count} columns are named {quote(names[node])}")
        return [self.found[node][0] for node in nodes]

    def among(self, names: Any) -> set[int]:
        """Number one name or several. A column that is no node may be named, to no effect."""
        several = isinstance(names, Iterable) and not isinstance(names, (str, bytes))
        find = self._graph.find
        return {
            find(name)
            for name in (names if several else [] if names is None else [names])
            if name not in self._labels or find.quietly(name) is not None
        }


def _is_covariance(cells: Callable[[int], Cells], width: int) -> bool:
    """Whether the columns, but for one of row names, make a symmetric matrix."""
    with suppress(ValueError, TypeError):
        size = len(cells(width - 1).values) if width else 0
        if size > 1 and width - size in (0, 1):
            square = np.array([cells(place).values for place in range(width - size, width)], float)
            return bool(np.allclose(square, square.T, atol=0) and square.diagonal().min() > 0)
    return False


def _as_file(source: Any) -> DataFile | None:
    if isinstance(source, (str, os.PathLike)):
        return DataFile(source)
    return source if isinstance(source, DataFile) else None


def _frame(source: Any) -> tuple[list[Any], Callable[[int], Any]] | None:
    """Return the labels of a table with named columns, and the way to each column."""
    if type(source).__name__ == "LazyFrame":
        source = source.collect()
    if isinstance(source, Mapping):
        labels = list(source)
    elif isinstance(source, np.ndarray):
        labels = list(source.dtype.names or ())
        if not labels:
            return None
    elif hasattr(source, "columns"):
        labels = list(source.columns if hasattr(source, "dtypes") else _arrow_names(source))
    else:
        return None
    return labels, lambda place: source[labels[place]]


def _arrow_names(source: Any) -> Any:
    return getattr(source, "column_names", source.columns)


def _named_square(source: Any) -> tuple[list[Node], list[Node], NDArray[Any]] | None:
    """Rows are named by an index, by a column of names, or else like the columns."""
    if not (frame := _frame(source)):
        return None
    labels, series = frame
    if len(set(labels)) < len(labels):
        raise InvalidInput(f"the covariance repeats a name among its columns: {listing(labels)}")
    found = [series(place) for place in range(len(labels))]
    rows = list(getattr(source, "index", ()))
    if found and all(isinstance(column, Mapping) for column in found):
        rows = list(found[0])
        found = [[column.get(row) for row in rows] for column in found]
    cells = [_flat(column).values.astype(object) for column in found]
    if not cells or len({len(column) for column in cells}) > 1:
        raise InvalidInput("the covariance's columns must be flat and equally long")
    for place, column in enumerate(cells if len(cells[0]) == len(cells) - 1 else ()):
        others = labels[:place] + labels[place + 1 :]
        if sorted(map(str, column)) == sorted(map(str, others)):
            return column.tolist(), others, np.column_stack(cells[:place] + cells[place + 1 :])
    if rows == list(range(len(rows))) and set(rows) != set(labels):
        rows = labels
    return rows, labels, np.column_stack(cells)


def _unnamed(source: Any, what: str, graph: Graph) -> tuple[list[Node], Callable[[int], Any]]:
    """An array has a column for each node, or for each measured one."""
    table = _matrix(source, what)
    measured = [name for name in graph.nodes if name not in graph.hidden]
    if table.shape[1] not in (len(graph.nodes), len(measured)):
        raise InvalidInput(
            f"the {what} needs a column for each of the graph's {len(measured)} "
            f"{'measured ' if graph.hidden else ''}nodes, but has the shape {table.shape}"
        )
    names = measured if table.shape[1] == len(measured) else list(graph.nodes)
    if len(names) > 1 and not numbers_in_order(names):
        warn(f"the columns of the {what} have no names, so they were taken for {listing(names)}")
    return names, lambda place: table[:, place]


def _matrix(source: Any, what: str) -> NDArray[Any]:
    try:
        table = columns.as_array(source)
    except ValueError:
        raise InvalidInput(f"the rows of the {what} differ in length") from None
    if table.ndim != 2:
        raise InvalidInput(
            f"the {what} needs a column for each of the graph's nodes, as in a frame, an array or "
            f"a file, but is a {type(source).__name__} of the shape {table.shape}"
        )
    return table


def _flat(series: Any) -> Cells:
    try:
        cells = columns.cells_of(series)
    except ValueError:
        cells = None
    if cells is None or cells.values.ndim != 1:
        raise InvalidInput("the data's columns must be flat and equally long")
    return cells


def _row_error(row: int, reason: str) -> InvalidInput:
    return InvalidInput(f"row {row + 1}: {reason}")


def _gap_reason(name: Node, count: int) -> str:
    others = f" ({count} rows in all)" if count > 1 else ""
    return (
        f"the column {quote(name)} has a missing value{others}; "
        "to leave such rows out, use drop_incomplete=True or --drop-incomplete"
    )
