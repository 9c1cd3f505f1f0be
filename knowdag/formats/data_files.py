"""Files of data and of covariances, as spreadsheets, R, pandas and Tetrad write them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from knowdag.formats import delimited
from knowdag.formats.files import read_text
from knowdag.formats.matrix import require_square
from knowdag.model import deadline
from knowdag.model.errors import InvalidInput, ParseError
from knowdag.model.names import Node
from knowdag.model.saving import FilePath, file_name

IS_A_COVARIANCE = "this is a covariance; give it as covariance= or --covariance"
_ROWS_SEARCHED_FOR_A_HEADER = 50
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d?\d?{re.escape(mark)}\d\d\d") for mark in ".,"}
_SAMPLE_SIZE = re.compile(r"\s*([0-9]{1,15})[\s,;]*")
_NAMELESS = re.compile(r"(Unnamed: \d+)?")


class DataFile(NamedTuple):
    """A file of data or covariances, with the encoding and the renaming that the user gave."""

    path: FilePath
    encoding: str | None = None
    renaming: Mapping[Node, Node] | None = None

    def renamed(self, labels: Sequence[str]) -> list[Node]:
        """Return the names that the file's labels stand for."""
        return [(self.renaming or {}).get(label, label) for label in labels]


class Sheet(NamedTuple):
    """The header of a file of data, and the rows below it."""

    labels: list[str]
    rows: list[delimited.Row]
    delimiter: str
    file: str

    def error(self, row: int, reason: str) -> InvalidInput:
        """Place a complaint about a row at its line of the file."""
        return ParseError(reason, self.file, self.rows[row].line if self.rows else None)

    def column(self, place: int) -> list[str]:
        """Return the cells below one label."""
        deadline.check()
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]


class CovarianceFile(NamedTuple):
    """A square of cells, with its names and its sample size if the file states them."""

    labels: list[str] | None
    rows: list[list[str]]
    sample_size: int | None


def header(path: FilePath, encoding: str | None = None) -> list[str]:
    """Return the variables of a file of data or of Tetrad's covariances, in their order.

    A title above the header is skipped, and so is a first column of row names that has no name.
    """
    text, file = read_text(path, encoding), file_name(path)
    if tetrad := _tetrad_covariance(text, file):
        return tetrad.labels or []
    table = delimited.read_table(text, file, 2 * _ROWS_SEARCHED_FOR_A_HEADER)
    if not table.rows:
        raise ParseError("the file is empty", file)
    [(width, _)] = Counter(len(row.cells) for row in reversed(table.rows)).most_common(1)
    start = next(
        place
        for place, row in enumerate(table.rows)
        if len(_labels(row)) >= width
        or len(row.cells) == width
        or _omits_row_names(_labels(row), table.rows[place + 1 :])
    )
    labels = without_row_names(_labels(table.rows[start]))
    numbered = any(labels == [str(first + n) for n in range(len(labels))] for first in (0, 1))
    if not numbered and all(map(delimited.is_number, labels)):
        raise ParseError("this row holds numbers, not a header", file, table.rows[start].line)
    if "" in labels:
        raise ParseError("a column of the header has no name", file, table.rows[start].line)
    return labels


def without_row_names(labels: list[str]) -> list[str]:
    """Leave out the nameless first column in which pandas and R number the rows."""
    return labels[1:] if labels and _NAMELESS.fullmatch(str(labels[0])) else labels


def read_sheet(source: DataFile, known: Callable[[Sequence[str]], int]) -> Sheet:
    """The header is the row with the most ``known`` names; what stands above it is a title."""
    text, file = read_text(source.path, source.encoding), file_name(source.path)
    if _tetrad_covariance(text, file):
        raise ParseError(IS_A_COVARIANCE, file)
    table = delimited.read_table(text, file)
    if not table.rows:
        raise ParseError("the file is empty", file)
    tops = [_labels(row) for row in table.rows[:_ROWS_SEARCHED_FOR_A_HEADER]]
    start = max(range(len(tops)), key=lambda place: known(tops[place]))
    labels, rows = tops[start], table.rows[start + 1 :]
    if _omits_row_names(labels, rows):
        labels = ["", *labels]
    for line, cells in rows if known(labels) else ():
        if len(cells) > len(labels):
            reason = f"this row has {len(cells)} cells, and the header {len(labels)}"
            raise ParseError(reason, file, line, table.delimiter.join(cells))
    return Sheet(labels, rows, table.delimiter, file)


def _labels(row: delimited.Row) -> list[str]:
    return [delimited.name(cell) for cell in row.cells if cell != "#"]


def _omits_row_names(labels: Sequence[str], rows: Sequence[delimited.Row]) -> bool:
    """R's write.table numbers the rows, and leaves that column out of the header."""
    return bool(rows) and all(
        len(row.cells) == len(labels) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(rows, 1)
    )


def with_decimal_points(sheet: Sheet, columns: list[list[str]]) -> list[list[str]]:
    """Decide once for all these columns what commas and points mean, or refuse to guess."""
    joined = "".join(map("".join, columns))
    if sheet.delimiter != ";" and "," not in joined and "−" not in joined:
        return columns
    numbers = [(r, c) for column in columns for r, c in enumerate(column) if delimited.is_number(c)]
    marked = {mark: [(row, cell) for row, cell in numbers if mark in cell] for mark in ".,"}
    if marked[","] and marked["."]:
        row, cell = min(marked.values(), key=len)[0]
        reason = f"{cell} is ambiguous: the file has numbers with commas and with points"
        raise sheet.error(row, reason)
    unusual = "." if sheet.delimiter == ";" else ","
    if marked[unusual] and all(_GROUPED[unusual].fullmatch(cell) for _, cell in marked[unusual]):
        row, cell = marked[unusual][0]
        reason = f"{cell} is ambiguous: {unusual!r} may group thousands; save without it"
        raise sheet.error(row, reason)
    return [[_with_point(cell) for cell in column] for column in columns]


def _with_point(cell: str) -> str:
    return cell.replace(",", ".").replace("−", "-") if delimited.is_number(cell) else cell


def read_covariance(source: DataFile) -> CovarianceFile:
    """Read Tetrad's format, or any square of numbers."""
    text, file = read_text(source.path, source.encoding), file_name(source.path)
    if tetrad := _tetrad_covariance(text, file):
        return tetrad
    square = require_square(delimited.read_table(text, file), "a covariance")
    rows = [[_with_point(cell) for cell in row.cells] for row in square.rows]
    return CovarianceFile(square.names, rows, None)


def _tetrad_covariance(text: str, file: str) -> CovarianceFile | None:
    """The sample size, the names, then the lower triangle or the whole square; * is a gap.

    Old files open with /covariance, and may go on with knowledge. Without that line, a file of
    another shape is no concern of this function.
    """
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("//")]
    announced = bool(lines) and lines[0].strip(" \t,;").lower() == "/covariance"
    lines = lines[announced:]
    size = _SAMPLE_SIZE.fullmatch(lines[0]) if len(lines) > 2 else None
    if size:
        end = next((n for n, line in enumerate(lines) if line.lstrip()[0] == "/"), len(lines))
        readings = []
        for delimiter in ("\t", None, ";", ","):
            names, *rows = (_split(line, delimiter) for line in lines[1 : max(end, 2)])
            rows = rows[: len(names)] if announced and len(names) > 1 else rows
            if square := _completed(names, rows):
                readings.append(CovarianceFile(names, square, int(size[1])))
        if readings:
            return max(readings, key=lambda reading: len(reading.rows))
    looks_like_it = size and len(lines[1].split()) > 1 and delimited.is_number(lines[2].strip())
    if announced or looks_like_it:
        raise ParseError(
            "a Tetrad covariance needs the sample size, the names and a lower triangle or square",
            file,
        )
    return None


def _split(line: str, delimiter: str | None) -> list[str]:
    cells = line.strip().rstrip(delimiter).split(delimiter)
    return [cell.strip().strip('"') for cell in cells]


def _completed(names: Sequence[str], rows: list[list[str]]) -> list[list[str]] | None:
    size, widths = len(names), [len(row) for row in rows]
    if widths not in ([size] * size, list(range(1, size + 1))) or not all(
        cell == "*" or delimited.is_number(cell) for row in rows for cell in row
    ):
        return None
    return [
        [_with_point(row[b] if b < len(row) else rows[b][a]) for b in range(size)]
        for a, row in enumerate(rows)
    ]
