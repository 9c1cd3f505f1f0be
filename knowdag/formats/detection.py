"""Telling a graph file's format from its content."""

from __future__ import annotations

import re
import warnings

from knowdag.formats import (
    arrays,
    bayes_nets,
    delimited,
    dot_syntax,
    edge_list,
    edge_rows,
    foreign,
    matrix,
    networks,
    tetrad_graph,
    tetrad_knowledge,
)
from knowdag.formats import text as own_text
from knowdag.formats.delimited import Row, Table
from knowdag.model.errors import ParseError

_CHARACTERS_SEARCHED = 1 << 18
_EDGE_MARK = re.compile(r"->|--|<-|~>|o-o|[→←⟶⟵↔➔➝–—]|[‐‑‒−]>|<[‐‑‒−]")
_ENDS_WITH_A_NUMBER = re.compile(r"(?i)(\d\.?|true|false)[\"\s,;|]*\Z")
XML = re.compile(r"\s*<(?!\w*>[,;\t])[?!A-Za-z]")


def detect(text: str, file: str, *, expect_matrix: bool) -> str:
    """Name the format. The readers of JSON and XML tell their dialects apart themselves."""
    if own_text.EVIDENT.match(text):
        return "text"
    start = text[:_CHARACTERS_SEARCHED]
    if start.lstrip().startswith("{"):
        return "json"
    if XML.match(start):
        return "graphml"
    if tetrad_graph.SIGNATURE.search(start) or "\nGraph Nodes:" in text:
        return "tetrad"
    if tetrad_knowledge.SIGNATURE.search(start):
        raise ParseError("this is a Tetrad knowledge file, not a graph", file)
    if dialect := dot_syntax.dialect(start):
        return dialect
    if networks.GML_OPENING.match(start):
        return "gml"
    if own_text.DECLARATION.match(start) and _is_own_text(start):
        return "text"
    if bayes_nets.BIF_SIGNATURE.search(start):
        return "bif"
    if arrays.PRINTED.match(start):
        return "matrix"
    if bayes_nets.is_model_string(start):
        return "model-string"
    if edge_list.is_from_networkx(start):
        return "edges"
    return _table_or_text(text, start, file, expect_matrix)


def _table_or_text(text: str, start: str, file: str, expect_matrix: bool) -> str:
    bare = re.sub(r'"[^"\n]*"|#.*', "", start)
    has_marks = bool(_EDGE_MARK.search(bare) or own_text.DECLARATION.search(start))
    try:
        top = delimited.read_table(text, file, edge_rows.ROWS_SEARCHED_FOR_A_HEADER)
    except ParseError:
        return "text" if has_marks else "edges"
    numbers = [row for row in top.rows if sum(map(delimited.is_number, row.cells)) > 2]
    may_be_square = _ENDS_WITH_A_NUMBER.search(text[-200:]) and (
        numbers or not has_marks or (expect_matrix and top.delimiter != " ")
    )
    if may_be_square and _is_matrix(text, top, bool(numbers)):
        return "matrix"
    rows = [row for row in top.rows if not row.cells[0].startswith("#")]
    in_columns = top.delimiter != " " and edge_rows.third_column(rows) is not None
    if edge_rows.header_place(top.rows) is not None or (has_marks and in_columns):
        # The line `cause; effect` may as well name two nodes.
        return "text" if has_marks and _is_own_text(start) else "edges"
    if has_marks:
        return "text"
    if expect_matrix or (len(numbers) > 1 and not _are_weighted_edges(rows)):
        return "matrix"
    pairs = sum(len(row.cells) == 2 and not row.cells[1].startswith("#") for row in rows)
    is_table = len(rows) > 1 and len({len(row.cells) for row in rows}) == 1 and rows[0].cells[1:]
    if is_table or (edge_rows.third_column(rows) and top.delimiter != ";"):
        format = "edges"
    else:
        format = "edges" if 2 * pairs > len(rows) and (len(rows) > 1 or ";" not in text) else "text"
    if format == "edges" and (reason := foreign.refusal(start)):
        raise ParseError(reason, file)
    return format


def _is_matrix(text: str, top: Table, has_numbers: bool) -> bool:
    # A square has about as many rows as columns, which spares reading a long list twice.
    most = max((len(row.cells) for row in top.rows), default=0) + 100
    table = delimited.read_table(text, top.file, most)
    square = matrix.find_square(table) if len(table.rows) < most else None
    if square is None:
        return False
    # Few columns of numbers are more often edges, which have no reason for a zero diagonal.
    diagonal = [delimited.number(row.cells[place]) for place, row in enumerate(square.rows)]
    if not any(diagonal):
        return True
    is_list = edge_rows.header_place(table.rows) is not None or _are_weighted_edges(table.rows)
    return has_numbers and not is_list


def _are_weighted_edges(rows: list[Row]) -> bool:
    """networkx writes two different whole numbers and a weight, which a matrix hardly does."""
    return edge_rows.third_column(rows) == 2 and all(
        a != b and a.isdigit() and b.isdigit() for _, (a, b, _) in rows
    )


def _is_own_text(start: str) -> bool:
    whole_lines = start if len(start) < _CHARACTERS_SEARCHED else start.rpartition("\n")[0]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            own_text.collect(whole_lines, None)
    except ParseError:
        return False
    return True
