"""Tables in text, as spreadsheets, R, NumPy and pandas save them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from knowdag.model.errors import InvalidInput, ParseError
from knowdag.model.names import quote

_ROWS_SAMPLED, _LINES_SAMPLED = 60, 1000
_CHARACTERS_SAMPLED = 1 << 20
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[ ,;\t]*\n')
_CURLY = {"“": "”", "„": "“", "‘": "’", "”": "”"}
# A spreadsheet runs a cell that starts with one of the first four; an apostrophe keeps it text.
_GUARDED = ("=", "+", "-", "@", "'", "#", *_CURLY)
_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")


class Row(NamedTuple):
    """A row that is not empty, without spaces around its cells or empty cells at its end."""

    line: int
    cells: list[str]


class Table(NamedTuple):
    """The rows of a file, and what separates their cells."""

    rows: list[Row]
    delimiter: str
    file: str | None


def read_table(text: str, file: str | None, most_rows: int | None = None) -> Table:
    """Split text into rows, with the delimiter that most rows agree on."""
    declared = _DECLARED_DELIMITER.match(text)
    if declared and declared[1] in ",;\t|":
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text[:_CHARACTERS_SAMPLED])
    rows = list(islice(_rows(text, delimiter, file), most_rows))
    while rows and all(not row.cells[0] for row in rows):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    return Table(rows, delimiter, file)


def _delimiter(start: str) -> str:
    # A tab at the end of each line is no sign of the delimiter.
    sample = "\n".join(map(str.rstrip, start.split("\n", _LINES_SAMPLED)[:_LINES_SAMPLED]))

    def agreement(delimiter: str) -> int:
        widths: Counter[int] = Counter()
        try:
            for row in islice(_rows(sample, delimiter, None, keep_empty=True), _ROWS_SAMPLED):
                widths[len(row.cells)] += len(row.cells) > 1
        except ParseError:
            pass
        return max(widths.values(), default=0)

    # Decimal commas and spaces in names split evenly too, so the rarer marks win a tie.
    scores = {delimiter: agreement(delimiter) for delimiter in "\t;|, "}
    best = max(scores, key=scores.__getitem__)
    marks = [mark for mark in "\t;|," if scores[mark] and scores[mark] >= scores[best] - 2]
    return max(marks, key=scores.__getitem__) if marks else best


def read_columns(text: str, delimiter: str) -> list[list[str]] | None:
    """Split a table in bulk, if every line is one row of the same width."""
    text = text.rstrip("\n")
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    # One flat list, as a list for each row would keep the garbage collector busy.
    cells: list[str] = []
    try:
        cells += next(reader, ())
        width = len(cells)
        for row in reader:
            if len(row) != width:
                return None
            cells += row
    except csv.Error:
        return None
    if not cells or len(cells) != width * reader.line_num:
        return None
    return [list(map(str.strip, cells[place::width])) for place in range(width)]


def _lines(text: str) -> Iterator[str]:
    """Unlike StringIO, this copies no more of a long text than is read."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _rows(
    text: str, delimiter: str, file: str | None, *, keep_empty: bool = False
) -> Iterator[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if any(cells):
                while not cells[-1] and (delimiter == " " or not keep_empty):
                    cells.pop()
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise ParseError(
            f"this row cannot be read; is a quote left open? ({error})", file, line
        ) from None


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with a decimal point or comma."""
    return _NUMBER.fullmatch(cell) is not None


def number(cell: str) -> float:
    """Read a cell that ``is_number``."""
    return float(cell.replace(",", ".").replace("−", "-"))


def name(cell: str) -> str:
    """Read a cell as a name, without typographic quotes or the apostrophe that guards it."""
    if cell[:1] == "'" and cell[1:].startswith(_GUARDED):
        return cell[1:]
    return cell[1:-1] if len(cell) > 2 and _CURLY.get(cell[0]) == cell[-1] else cell


def names(cells: list[str]) -> list[str]:
    """Read a column of cells as names."""
    whole = "".join(cells)
    return list(map(name, cells)) if any(mark in whole for mark in ("'", *_CURLY)) else cells


def name_cell(text: str) -> str:
    """Write a name so that a spreadsheet shows it as text, and ``name`` gives it back."""
    if not text or text != text.strip() or not text.replace("\n", "").isprintable():
        raise InvalidInput(f"a CSV cell cannot keep the name {quote(text)}; use the json format")
    return "'" + text if text.startswith(_GUARDED) else text


def write_table(rows: Iterable[Sequence[object]]) -> str:
    """Write comma-separated values. All text is quoted, so no delimiter splits a name."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    return stream.getvalue()
