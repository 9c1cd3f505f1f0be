"""Tables with an edge in each row: a graph's edges, and white and black lists."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

from knowdag.formats import builder as limits
from knowdag.formats import delimited, edge_columns
from knowdag.formats.builder import TAIL, GraphBuilder, require_modest
from knowdag.formats.column_meanings import names_a_type
from knowdag.formats.delimited import Row, Table, is_number
from knowdag.formats.edge_columns import Column
from knowdag.formats.edge_rows import (
    ROWS_COMPARED_WITH_A_HEADER,
    ROWS_SEARCHED_FOR_A_HEADER,
    EdgeRows,
    edge_rows,
    header_place,
    tidy_edge_rows,
)
from knowdag.formats.writing import Outline
from knowdag.model.errors import ParseError, warn
from knowdag.model.names import quote

_TYPES = {"->": "directed", "--": "undirected", ">>": "<->", "o>": "o->", "oo": "o-o"}
_NO_EDGE_ROW = re.compile(r'\n(?=#|(?:"[^"\n]*"|[^\s,;|"]*)[ \t,;|"]*(?:\n|\Z))')
_NETWORKX_ROW = re.compile(r"""([^{}]+)[ \t,;]\{((?:['"].*)?)\}""")
_ATTRIBUTE = re.compile(
    r"""['"]([^'"]*)['"]: (?:np\.\w+\()?(?:'([^']*)'|"([^"]*)"|([(\[][^()\[\]]*[)\]]|[^,()]*))\)?"""
    r"(?:, |$)"
)


class Entry(NamedTuple):
    """A row's two names (the second may be empty), and its other cells by their heading."""

    line: int
    tail: str
    head: str
    more: dict[str, str]


def _require_few_rows(text: str, file: str | None) -> None:
    """Refuse too many rows before any is split. Blanks, comments and lone nodes do not count."""
    if (rows := text.count("\n") + 1) > limits.MAX_EDGES:
        top = delimited.read_table(text, file, ROWS_SEARCHED_FOR_A_HEADER).rows
        place = header_place(top)
        rows -= 0 if place is None else 1 + sum(len(row.cells) > 1 for row in top[:place])
        require_modest(0, rows - sum(1 for _ in _NO_EDGE_ROW.finditer("\n" + text)), file)


def entries(table: Table, understood: Sequence[str]) -> list[Entry]:
    """Read a list of arcs. A column that is not ``understood`` must not change what they are."""
    lines, tails, heads, columns, header_line = edge_rows(table, guessed=False)
    others = [column for column in columns if column.label.lower() not in understood]
    edge_columns.pass_over(others, lines, table.file, header_line)
    return [
        Entry(line, tail, head, {label.lower(): cells[row] for label, cells in columns})
        for row, (line, tail, head) in enumerate(zip(lines, tails, heads, strict=True))
    ]


def collect_text(text: str, file: str | None, *, guessed: bool) -> GraphBuilder:
    """Read a file of edges. If the format was only ``guessed``, bare names must look like names."""
    _require_few_rows(text, file)
    if is_from_networkx(text):
        return _collect_networkx(text, file)
    top = delimited.read_table(text, file, ROWS_COMPARED_WITH_A_HEADER)
    if edges := tidy_edge_rows(text, top, guessed=guessed):
        return _collected(edges, file)
    return collect(delimited.read_table(text, file), guessed=guessed)


def collect(table: Table, *, guessed: bool = False) -> GraphBuilder:
    """Read edges. Where no column gives its type, a pair that is listed both ways is undirected."""
    size = _size_of_counted_list(table.rows)
    if not size:
        return _collected(edge_rows(table, guessed=guessed), table.file)
    require_modest(size, 0, table.file)
    builder = GraphBuilder(table.file, map(str, range(1, size + 1)))
    for line, (a, b) in table.rows[1:]:
        builder.line = line
        builder.edge(a, TAIL, TAIL, b)
    return builder


def _collected(edges: EdgeRows, file: str | None) -> GraphBuilder:
    builder = GraphBuilder(file)
    lines, tails, heads, columns, builder.line = edges
    if "" in tails:
        raise ParseError("a name is missing", file, lines[tails.index("")])
    # R writes NA in every cell of the edge that a lone node lacks.
    lone = [
        row
        for row, head in enumerate(heads)
        if not head or (head == "NA" and any(cells[row] == "NA" for _, cells in columns))
    ]
    if lone:
        linked = [True] * len(heads)
        for row in lone:
            linked[row] = False
            if any(names_a_type(cells[row]) for _, cells in columns):
                raise ParseError("a name is missing", file, lines[row])
        described = (row for row in lone if any(is_number(cells[row]) for _, cells in columns))
        if (first := next(described, None)) is not None:
            warn(f"took {quote(tails[first])} for a node on no edge", file, lines[first])
        if lone[0] < len(heads) - len(lone):
            rows = zip(tails, heads, linked, strict=True)
            builder.add_nodes(name for a, b, both in rows for name in ((a, b) if both else (a,)))
        tails, heads = list(compress(tails, linked)), list(compress(heads, linked))
        lines = list(compress(lines, linked))
        columns = [Column(label, list(compress(cells, linked))) for label, cells in columns]
    edge_columns.add_edges(builder, tails, heads, columns, lines)
    builder.add_nodes(edges.tails[row] for row in lone)
    return builder


def is_from_networkx(text: str) -> bool:
    """Whether the first row ends in a dictionary of attributes."""
    first = re.search(r"(?m)^[^\S\n]*[^#\s].*", text)
    return first is not None and _NETWORKX_ROW.fullmatch(first[0].strip()[:10_000]) is not None


def _collect_networkx(text: str, file: str | None) -> GraphBuilder:
    """Read what ``write_edgelist`` writes: two names, and then a dictionary of attributes."""
    builder = GraphBuilder(file)
    edges: list[edge_columns.Described] = []
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip()) and not line.startswith("#"):
            row = _NETWORKX_ROW.fullmatch(line)
            ends = [end.strip() for end in row[1].split(line[row.end(1)])] if row else []
            if not row or len(ends) != 2 or not all(ends) or _ATTRIBUTE.sub("", row[2]):
                reason = "expected two names and their attributes, such as a b {'weight': 1}"
                advice = "if names have spaces, write the list with delimiter=','"
                raise ParseError(f"{reason}; {advice}", file, number, line)
            attributes = {key: "".join(value) for key, *value in _ATTRIBUTE.findall(row[2])}
            edges.append((ends[0], ends[1], attributes, number))
    edge_columns.add_described(builder, edges)
    return builder


def _size_of_counted_list(rows: Sequence[Row]) -> int:
    """Recognise a .gr file: `nodes edges`, then undirected edges between nodes from 1."""
    if len(rows) < 2 or rows[0].cells[1:] != [str(len(rows) - 1)]:
        return 0
    cells = [cell for row in rows for cell in row.cells]
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells):
        return 0
    size, edges, *ends = map(int, cells)
    shaped = all(len(row.cells) == 2 for row in rows)
    # In a short list the first row could as well be an edge.
    return size if shaped and edges > size and all(1 <= end <= size for end in ends) else 0


def write_graph(graph: Outline) -> str:
    """Write from,to,type. A node on no edge has a row to itself."""
    names = graph.names_for_a_table()
    linked = {node for a, _, b in graph.edges for node in (a, b)}
    return delimited.write_table(
        [
            ("from", "to", "type"),
            *((names[a], names[b], _TYPES[marks]) for a, marks, b in graph.edges),
            *((name, "", "") for node, name in enumerate(names) if node not in linked),
        ]
    )
