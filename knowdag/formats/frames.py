"""The data frames of pandas and polars, as tables of text like those read from files."""

from __future__ import annotations

from typing import Any

from knowdag.formats import edge_rows, matrix
from knowdag.formats.builder import require_modest
from knowdag.formats.delimited import Row, Table


def is_frame(thing: Any) -> bool:
    """Asks the class, because a lazy frame does work to list its columns."""
    return hasattr(type(thing), "columns") and hasattr(type(thing), "dtypes")


def collected(frame: Any) -> Any:
    """Run a lazy frame's query."""
    return frame.collect() if hasattr(type(frame), "collect") else frame


def lists_pairs(frame: Any) -> bool:
    """Whether two columns are headed from and to, or the like."""
    labels = [str(label) for label in frame.columns]
    return len(labels) > 1 and edge_rows.header_place([Row(1, labels)]) is not None


def cells(frame: Any) -> list[list[Any]]:
    """Return the rows, with None for what is missing."""
    require_modest(0, len(frame), None)
    if hasattr(type(frame), "iloc"):
        rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    else:
        rows = frame.rows()
    # A column of integers with a gap is held as floats, and polars keeps NaN apart from null.
    return [[_tidy(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]


def _tidy(cell: float) -> float | None:
    return None if cell != cell else int(cell) if cell.is_integer() else cell


def table(header: list[Any], rows: list[list[Any]]) -> Table:
    """Number the lines as in a CSV file of the frame, whose first line is the header."""
    lines = enumerate([header, *rows], 1)
    texts = (Row(line, ["" if cell is None else str(cell) for cell in row]) for line, row in lines)
    return Table([row for row in texts if any(row.cells)], ",", None)


def is_unnamed(frame: Any) -> bool:
    """Whether the columns have the labels that pandas or polars make up."""
    labels = [str(label).removeprefix("column_") for label in frame.columns]
    return labels == [str(place) for place in range(len(labels))]


def row_order(frame: Any) -> list[int]:
    """Put a square frame's rows in the order of its columns, where the rows have names."""
    columns = [str(label) for label in frame.columns]
    if not hasattr(type(frame), "iloc"):
        return list(range(len(columns)))
    return matrix.row_order([str(label) for label in frame.index], columns, None)
