"""Reading and writing graph files in any format."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from knowdag.formats import delimited, dot, edge_list, json_format, tetrad_graph, tetrad_knowledge
from knowdag.formats import matrix as matrices
from knowdag.formats import text as own_text
from knowdag.formats.builder import text_names
from knowdag.formats.files import read_text
from knowdag.formats.objects import as_graph
from knowdag.model.errors import InvalidInput, ParseError, warn
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.saving import FilePath, file_name, write_whole
from knowdag.model.statements import Statement

GRAPH_FORMATS = ("text", "json", "tetrad", "dagitty", "dot", "edges", "matrix")
_BY_SUFFIX = {".json": "json", ".dot": "dot", ".gv": "dot", ".dagitty": "dagitty", ".csv": "edges"}
_EDGE_MARK = re.compile(r"->|--|<-|~>|o-o|[→←⟶⟵↔➔➝–—]|[‐‑‒−]>|<[‐‑‒−]")
_ENDS_WITH_A_NUMBER = re.compile(r"(?i)(\d\.?|true|false)[\"\s,;|]*\Z")


def read_graph(
    path: FilePath,
    *,
    format: str | None = None,
    matrix: str | None = None,
    nodes: Sequence[Node] | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read a graph. The content tells the format, unless ``format`` does.

    The formats are text, json, tetrad, dagitty, dot, edges and matrix. ``matrix`` says how a
    matrix stores A -> B: row-to-column, column-to-row, causal-learn, pag, gadjid or lingam.
    ``nodes`` names a matrix's nodes.
    """
    graph, knowledge = read_problem(path, format, matrix, nodes, encoding)
    if knowledge:
        warn(
            "read only the graph of this saved class; load() reads its knowledge too",
            file_name(path),
        )
    return graph


def read_problem(
    path: FilePath,
    format: str | None = None,
    matrix: str | None = None,
    nodes: Sequence[Node] | None = None,
    encoding: str | None = None,
) -> tuple[Graph, tuple[Statement, ...]]:
    """Read a graph, and the knowledge that a saved class has with it."""
    text, file = read_text(path, encoding), file_name(path)
    format = _checked(format or _detect(text, file, expect_matrix=matrix is not None))
    if format != "matrix" and (matrix is not None or nodes is not None):
        raise InvalidInput(f"{file} is read as {format}, so the options for a matrix do not apply")
    if format == "json":
        return json_format.read(text, file)
    if format == "matrix":
        square = matrices.require_square(delimited.read_table(text, file), "a matrix")
        graph = matrices.read_graph(square, matrix, nodes, file)
    elif format == "edges":
        graph = edge_list.read_graph(delimited.read_table(text, file))
    elif format == "text":
        graph = own_text.parse_graph(text, file=file)
    else:
        graph = (tetrad_graph if format == "tetrad" else dot).read_graph(text, file)
    if not graph.nodes:
        raise ParseError("the file is empty: it names no node", file)
    return graph, ()


def _checked(format: str) -> str:
    if format not in GRAPH_FORMATS:
        raise InvalidInput(f"format must be one of {', '.join(GRAPH_FORMATS)}; not {format!r}")
    return format


def _detect(text: str, file: str, *, expect_matrix: bool) -> str:
    if text.lstrip().startswith("{"):
        return "json"
    if tetrad_graph.SIGNATURE.search(text):
        return "tetrad"
    if tetrad_knowledge.SIGNATURE.search(text):
        raise ParseError("this is a Tetrad knowledge file, not a graph", file)
    if dialect := dot.dialect(text):
        return dialect
    has_marks = _EDGE_MARK.search(re.sub(r'"[^"\n]*"|#.*', "", text)) is not None
    try:
        top = delimited.read_table(text, file, edge_list.ROWS_SEARCHED_FOR_A_HEADER).rows
    except ParseError:
        return "text" if has_marks else "edges"
    numbers = [row for row in top if sum(map(delimited.is_number, row.cells)) > 2]
    if _ENDS_WITH_A_NUMBER.search(text[-200:]) and (numbers or not has_marks):
        square = matrices.find_square(delimited.read_table(text, file))
        # Two columns of numbers are more often edges, which have no reason for a zero diagonal.
        if square and (numbers or not any(_on_diagonal(square))):
            return "matrix"
    if edge_list.header_place(top) is not None:
        # The line `cause; effect` may as well name two nodes.
        return "text" if has_marks and _is_own_text(text) else "edges"
    if has_marks:
        return "text"
    if expect_matrix or len(numbers) > 1:
        return "matrix"
    rows = [row for row in top if not row.cells[0].startswith("#")]
    pairs = sum(len(row.cells) == 2 and not row.cells[1].startswith("#") for row in rows)
    return "edges" if 2 * pairs > len(rows) and (len(rows) > 1 or ";" not in text) else "text"


def _is_own_text(text: str) -> bool:
    try:
        own_text.parse_graph(text)
    except ParseError:
        return False
    return True


def _on_diagonal(square: matrices.Square) -> list[float]:
    return [delimited.number(row.cells[place]) for place, row in enumerate(square.rows)]


def format_graph(graph: Graph, format: str = "text", *, matrix: str | None = None) -> str:
    """Return the text of a graph file. Nodes are written as ``str(node)``."""
    graph = as_graph(graph)
    if _checked(format) == "matrix":
        return matrices.write_graph(graph, matrix)
    if matrix is not None:
        raise InvalidInput(f"a convention goes with the matrix format, not with {format}")
    if format in ("dot", "dagitty"):
        return dot.write_graph(graph, dagitty=format == "dagitty")
    if format == "json":
        return json_format.document(graph)
    text_names(graph)
    writers = {"tetrad": tetrad_graph.write_graph, "edges": edge_list.write_graph}
    return writers.get(format, own_text.write_graph)(graph)


def format_for(path: FilePath, matrix: str | None) -> str:
    """Choose a format by a file's ending."""
    suffix = os.path.splitext(file_name(path))[1].lower()
    return "matrix" if matrix else _BY_SUFFIX.get(suffix, "text")


def write_graph(
    graph: Graph, path: FilePath, *, format: str | None = None, matrix: str | None = None
) -> None:
    """Write a graph, whole or not at all. Without ``format``, the file's ending chooses one."""
    format = format or format_for(path, matrix)
    text = format_graph(graph, format, matrix=matrix)
    # Without a byte-order mark, Excel garbles accents.
    marked = format in ("edges", "matrix") and not text.isascii()
    write_whole(path, "\ufeff" + text if marked else text)
