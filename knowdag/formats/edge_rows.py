"""Finding the header of an edge table, and which of its columns name the nodes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from knowdag.formats import delimited
from knowdag.formats.column_meanings import ARROWS, KNOWN_WORDS, words_of
from knowdag.formats.delimited import Row, Table
from knowdag.formats.edge_columns import Column
from knowdag.formats.foreign import is_odd_name
from knowdag.model.errors import ParseError, warn
from knowdag.model.names import quote

ROWS_SEARCHED_FOR_A_HEADER = 20
ROWS_COMPARED_WITH_A_HEADER = 200
_HEADERS = (
    ("from", "to"),
    ("source", "target"),
    ("cause", "effect"),
    ("parent", "child"),
    ("tail", "head"),
    ("src", "dst"),
    ("source", "destination"),
    ("origin", "destination"),
    ("name", "to"),  # ggdag
)
# These are common names of nodes as well. Variable 1 and node_1 both count as 1.
_DOUBTFUL_HEADERS = (
    ("1", "2"),
    ("v 1", "v 2"),
    ("v", "w"),
    ("u", "v"),
    ("i", "j"),
    ("x", "y"),
    ("start", "end"),
)
_FILLERS = {"node", "variable", "var", "vertex", "name", "id", "feature"}


class EdgeRows(NamedTuple):
    """The rows of a table as parallel lists. A lone node has an empty head."""

    lines: Sequence[int]
    tails: Sequence[str]
    heads: Sequence[str]
    columns: list[Column]
    header_line: int | None = None


def header_place(rows: Sequence[Row]) -> int | None:
    """Return the place of a row that can only be the header of a list of edges."""
    for place, row in enumerate(rows[:ROWS_SEARCHED_FOR_A_HEADER]):
        # Spaces also split a sentence, or a statement about nodes of these names.
        if len(row.cells) > 200 or row.cells[0][:1] == "#" or ARROWS.keys() & row.cells[:4]:
            continue
        if ends := _ends(row):
            names = {row.cells[end] for end in ends}
            others = [
                other.cells
                for other in rows[:ROWS_COMPARED_WITH_A_HEADER]
                if other.cells != row.cells
            ]
            above = all(len(other.cells) == len(row.cells) for other in rows[:place])
            # Below other pairs, a pair of names that they use too is an edge.
            if not (place and above and any(names.intersection(cells) for cells in others)):
                return place
    return None


def _labels(row: Row) -> list[str]:
    headings = [words_of(delimited.name(cell)) for cell in row.cells]
    return [
        "" if delimited.is_number(cell) else " ".join([w for w in h if w not in _FILLERS] or h)
        for cell, h in zip(row.cells, headings, strict=True)
    ]


def _columns(row: Row, headers: Sequence[tuple[str, str]]) -> tuple[int, int] | None:
    labels = _labels(row)
    found = ((labels.index(a), labels.index(b)) for a, b in headers if {a, b} <= set(labels))
    return next(found, None)


def _ends(row: Row) -> tuple[int, int] | None:
    """Return the columns of the two nodes, if the row is a header."""
    vouched = len(row.cells) > 2 and KNOWN_WORDS.intersection(
        word for cell in row.cells for word in words_of(cell) if len(word) > 1
    )
    is_dagittys = _labels(row)[:4] in (["v", "w", "e"], ["v", "w", "e", "x"], ["", "v", "w", "e"])
    return _columns(row, _HEADERS + _DOUBTFUL_HEADERS if vouched or is_dagittys else _HEADERS)


def edge_rows(table: Table, *, guessed: bool) -> EdgeRows:
    """Find the header, if there is one, and the rows below it."""
    place = header_place(table.rows)
    if place is None:
        return _bare_edges(table, guessed=guessed)
    header, body = table.rows[place], table.rows[place + 1 :]
    width, labels = len(header.cells), [cell.lower() for cell in header.cells]
    for line, cells in table.rows[:place]:
        if len(cells) == width and not cells[0].startswith("#"):
            warn("passed over this row, as it stands above the header", table.file, line)
    body = [
        row
        for row in body
        if not (row.cells[0] + " ").startswith("# " if len(row.cells) > 1 else "#")
        and [cell.lower() for cell in row.cells] != labels
    ]
    # R's write.table numbers the rows and leaves that column out of the header.
    if all(len(row.cells) == width + 1 and row.cells[0].isdigit() for row in body):
        body = [Row(line, cells[1:]) for line, cells in body]
    for line, cells in body:
        if len(cells) > width:
            reason = "this row has more cells than the header"
            raise ParseError(reason, table.file, line, ",".join(cells))
    columns = [[cells[j] if j < len(cells) else "" for _, cells in body] for j in range(width)]
    return _below_header(header, columns, [row.line for row in body], table.file)


def tidy_edge_rows(text: str, top: Table, *, guessed: bool) -> EdgeRows | None:
    """Read in bulk a table as programs write it: with no title, comment, gap or second header."""
    place = header_place(top.rows)
    columns = None if place or not top.rows else delimited.read_columns(text, top.delimiter)
    if columns is None or [cells[0] for cells in columns] != top.rows[0].cells:
        return None
    first, size = top.rows[0], len(columns[0])
    starts = "\n" + "\n".join(columns[0][1:]).lower() + "\n"
    if "\n#" in starts or first.cells[0].startswith("#") or first.line != 1:
        return None
    if place is not None:
        ends = [columns[end] for end in _ends(first) or ()]
        if f"\n{first.cells[0].lower()}\n" in starts or "" in ends[0]:
            return None
        return _below_header(first, [c[1:] for c in columns], range(2, size + 1), top.file)
    if (
        len(columns) != 2
        or any("" in cells for cells in columns)
        or first.cells[1] == str(size - 1)
    ):
        return None
    return _unlabelled(columns, range(1, size + 1), None, top.file, guessed=guessed)


def _below_header(
    header: Row, columns: list[list[str]], lines: Sequence[int], file: str | None
) -> EdgeRows:
    if "link type i j" in _labels(header):
        reason = "this is Tigramite's table of links, a time series"
        advice = "save its same-time links as from,to,type, with -- for PCMCI+'s o-o"
        raise ParseError(f"{reason}; {advice}", file, header.line)
    columns = list(map(delimited.names, columns))
    tail, head = _ends(header) or (0, 1)
    others = [
        Column(delimited.name(label), cells)
        for j, (label, cells) in enumerate(zip(header.cells, columns, strict=True))
        if j not in (tail, head)
    ]
    return EdgeRows(lines, columns[tail], columns[head], others, header.line)


def _bare_edges(table: Table, *, guessed: bool) -> EdgeRows:
    """Read two names a row, perhaps with an arrow or a weight."""
    rows, file = [row for row in table.rows if not row.cells[0].startswith("#")], table.file
    start = next((i for i, row in enumerate(rows[:5]) if _columns(row, _DOUBTFUL_HEADERS)), 0)
    third = third_column(rows)
    if third is None and all(len(row.cells) != 2 for row in rows[:start]):
        rows = rows[start:]
    if not rows:
        return EdgeRows([], [], [], [])
    width = 2 if third is None else 3
    for line, cells in rows:
        if len(cells) != width:
            _refuse_half_a_header(rows[0], file)
            reason = "expected two names in a row; any other columns need a header, such as from,to"
            raise ParseError(reason, file, line, table.delimiter.join(cells))
    columns = [[row.cells[j] for row in rows] for j in range(width)]
    return _unlabelled(columns, [row.line for row in rows], third, file, guessed=guessed)


def _refuse_half_a_header(row: Row, file: str | None) -> None:
    if {"from", "to", "parents", "children"}.intersection(_labels(row)):
        raise ParseError("the header needs both from and to", file, row.line)


def _unlabelled(
    columns: list[list[str]],
    lines: Sequence[int],
    third: int | None,
    file: str | None,
    *,
    guessed: bool,
) -> EdgeRows:
    first = Row(lines[0], [cells[0] for cells in columns])
    _refuse_half_a_header(first, file)
    below = [cells[1:] for cells in columns]
    if third is not None:
        is_header = first.cells[third] not in ARROWS and not delimited.is_number(first.cells[third])
        is_doubtful = is_header
    else:
        is_doubtful = len(lines) > 1 and not any(x in cells for x in first.cells for cells in below)
        is_header = is_doubtful and _columns(first, _DOUBTFUL_HEADERS) is not None
    if is_header:
        columns, lines = below, lines[1:]
    columns = list(map(delimited.names, columns))
    others = [] if third is None else [Column("", columns.pop(third))]
    for cells in columns if guessed else ():
        if odd := next(filter(is_odd_name, cells), None):
            raise ParseError(
                f"this is in no known format. If it lists edges, and {quote(odd[:40])} is a "
                "node's name, give it the header from,to",
                file,
                lines[cells.index(odd)],
            )
    if is_doubtful:
        taken = "the header" if is_header else "an edge; a header should read from,to"
        warn(f"took {','.join(first.cells)} for {taken}", file, first.line)
    if others and others[0].cells[0] not in ARROWS:
        warn("took the third column for weights; if it is a lag or a type, add a header", file)
        others = [Column("weight", others[0].cells)]
    return EdgeRows(lines, columns[0], columns[1], others)


def third_column(rows: Sequence[Row]) -> int | None:
    """In three columns with no known header, find the one of arrows, or that of weights."""
    if not rows or any(len(row.cells) != 3 for row in rows):
        return None
    for place in (1, 2):
        if all(row.cells[place] in ARROWS for row in rows[1:] or rows):
            return place
    weights = [row.cells[2] for row in rows]
    if all(map(delimited.is_number, weights)) and "0" not in weights:
        return 2
    return None
