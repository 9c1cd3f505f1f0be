"""Two-column lists: a graph's edges, and white and black lists."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from knowdag.formats import delimited
from knowdag.formats.builder import ARROW, TAIL, GraphBuilder, require_modest, text_names
from knowdag.formats.delimited import Row, Table
from knowdag.model.errors import ParseError, warn
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import quote

ROWS_SEARCHED_FOR_A_HEADER = 20
_HEADERS = (
    ("from", "to"),
    ("source", "target"),
    ("cause", "effect"),
    ("parent", "child"),
    ("tail", "head"),
    ("src", "dst"),
)
# These are common names of nodes as well.
_DOUBTFUL_HEADERS = (("x", "y"), ("v1", "v2"), ("node1", "node2"), ("u", "v"))
_KIND_COLUMNS = ("type", "edge", "edge_type", "kind", "interaction", "direction")
_MARKS = {
    "directed": TAIL + ARROW,
    "undirected": TAIL + TAIL,
    "bidirected": ARROW + ARROW,
    **dict.fromkeys(("->", "-->", "→"), TAIL + ARROW),
    **dict.fromkeys(("<-", "<--", "←"), ARROW + TAIL),
    **dict.fromkeys(("--", "---", "–", "—"), TAIL + TAIL),
    "<->": ">>",
    "↔": ">>",
    "o->": "o>",
    "<-o": ">o",
    "o-o": "oo",
}


class Entry(NamedTuple):
    """A row's two names (the second may be empty), and its other cells by their heading."""

    line: int
    tail: str
    head: str
    more: dict[str, str]


def header_place(rows: Sequence[Row]) -> int | None:
    """Return the place of a row that can only be the header of a list of edges."""
    for place, row in enumerate(rows[:ROWS_SEARCHED_FOR_A_HEADER]):
        # Spaces also split a sentence, or a statement about nodes of these names.
        if _columns(row, _HEADERS) and not _MARKS.keys() & row.cells and row.cells[0][:1] != "#":
            return place
    return None


def _labels(row: Row) -> list[str]:
    return [delimited.name(cell).lower() for cell in row.cells]


def _columns(row: Row, headers: Sequence[tuple[str, str]]) -> tuple[int, int] | None:
    labels = _labels(row)
    found = ((labels.index(a), labels.index(b)) for a, b in headers if {a, b} <= set(labels))
    return next(found, None)


def entries(table: Table, understood: Sequence[str]) -> list[Entry]:
    """Read the rows below the header, if there is one, and warn of columns that are not used."""
    rows, place = table.rows, header_place(table.rows)
    if place is None:
        return _bare_entries(table)
    labels = _labels(rows[place])
    tail, head = _columns(rows[place], _HEADERS) or (0, 1)
    unused = [
        x for j, x in enumerate(labels) if x and j not in (tail, head) and x not in understood
    ]
    if unused:
        warn(f"these columns are not used: {', '.join(unused)}", table.file, rows[place].line)
    found = []
    body = rows[place + 1 :]
    # R's write.table numbers the rows and leaves that column out of the header.
    has_row_numbers = all(len(r.cells) == len(labels) + 1 and r.cells[0].isdigit() for r in body)
    for line, cells in body:
        if len(cells) > len(labels) + has_row_numbers:
            raise ParseError(
                "this row has more cells than the header", table.file, line, ",".join(cells)
            )
        if [cell.lower() for cell in cells] != labels:
            names = [
                *map(delimited.name, cells[has_row_numbers:]),
                *[""] * (len(labels) - len(cells)),
            ]
            found.append(
                Entry(line, names[tail], names[head], dict(zip(labels, names, strict=True)))
            )
    return found


def _bare_entries(table: Table) -> list[Entry]:
    rows = [row for row in table.rows if not row.cells[0].startswith("#")]
    if rows and {"from", "to"}.intersection(_labels(rows[0])):
        raise ParseError("the header needs both from and to", table.file, rows[0].line)
    doubtful = next((i for i, row in enumerate(rows[:5]) if _columns(row, _DOUBTFUL_HEADERS)), 0)
    if rows and all(len(row.cells) != 2 for row in rows[:doubtful]):
        first, *below = rows[doubtful:]
        if below and {cell for row in below for cell in row.cells}.isdisjoint(first.cells):
            is_header = _columns(first, _DOUBTFUL_HEADERS) is not None
            rows = below if is_header else rows
            taken = "the header" if is_header else "an edge; a header should read from,to"
            warn(f"took {','.join(first.cells)} for {taken}", table.file, first.line)
    for line, cells in rows:
        if len(cells) != 2:
            reason = "expected two names in a row; any other columns need a header, such as from,to"
            raise ParseError(reason, table.file, line, table.delimiter.join(cells))
    return [Entry(line, delimited.name(a), delimited.name(b), {}) for line, (a, b) in rows]


def read_graph(table: Table) -> Graph:
    """Read edges. Without a type column, a pair that is listed both ways is undirected."""
    builder = GraphBuilder(table.file)
    if size := _size_of_counted_list(table.rows):
        require_modest(size, 0, table.file)
        builder.nodes = dict.fromkeys(map(str, range(1, size + 1)))
        for line, (a, b) in table.rows[1:]:
            builder.line = line
            builder.edge(a, TAIL, TAIL, b)
        return builder.graph()
    arcs = []
    for line, tail, head, more in entries(table, _KIND_COLUMNS):
        builder.line = line
        kind = next((more[column] for column in _KIND_COLUMNS if more.get(column)), "")
        if not tail or (kind and not head):
            raise builder.error("a name is missing")
        builder.node(tail)
        if head and kind:
            if kind.lower() not in _MARKS:
                raise builder.error(f"the type {quote(kind)} is neither directed nor undirected")
            marks = _MARKS[kind.lower()]
            builder.edge(tail, marks[0], marks[1], head)
        elif head:
            builder.node(head)
            arcs.append((tail, head, line))
    builder.arcs(arcs)
    return builder.graph()


def _size_of_counted_list(rows: Sequence[Row]) -> int:
    """Recognise a .gr file: `nodes edges`, then undirected edges between nodes from 1."""
    cells = [cell for row in rows for cell in row.cells]
    if len(rows) < 2 or not all(
        cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells
    ):
        return 0
    size, edges, *ends = map(int, cells)
    shaped = all(len(row.cells) == 2 for row in rows) and edges == len(rows) - 1
    # In a short list the first row could as well be an edge.
    return size if shaped and edges > size and all(1 <= end <= size for end in ends) else 0


def write_graph(graph: Graph) -> str:
    """Write from,to,type. A node on no edge has a row to itself."""
    names = [delimited.name_cell(name) for name in text_names(graph)]
    _, arcs, lines = numbered(graph).pdag
    linked = {node for edge in (*arcs, *lines) for node in edge}
    return delimited.write_table(
        [
            ("from", "to", "type"),
            *((names[a], names[b], "directed") for a, b in arcs),
            *((names[a], names[b], "undirected") for a, b in lines),
            *((name, "", "") for node, name in enumerate(names) if node not in linked),
        ]
    )
