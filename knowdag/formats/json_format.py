"""knowdag's JSON: a graph, or a whole class."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from knowdag.formats.builder import ARROW, TAIL, GraphBuilder, text_names
from knowdag.formats.text import parse_knowledge
from knowdag.model.errors import ParseError
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import Node
from knowdag.model.statements import Origin, Statement, located, renamed

FORMAT, VERSION = "knowdag", 1


def node_value(node: Node) -> Any:
    """JSON keeps integers and text apart; any other node is written as its text."""
    return node if type(node) is int else str(node)


def graph_value(graph: Graph) -> dict[str, Any]:
    """Return a graph as JSON values."""
    names = [node_value(node) for node in graph.nodes]
    _, arcs, lines = numbered(graph).pdag
    return {
        "nodes": names,
        "directed": [[names[a], names[b]] for a, b in arcs],
        "undirected": [[names[a], names[b]] for a, b in lines],
    }


def statement_value(statement: Statement) -> dict[str, Any]:
    """Return a statement as its text, with its file and line."""
    file, line = statement.origin or (None, None)
    return {"text": str(statement), "file": file, "line": line}


def document(graph: Graph, **more: Any) -> str:
    """Write a file of the current version."""
    text_names(graph)
    fields = {"format": FORMAT, "version": VERSION, "graph": graph_value(graph), **more}
    rows = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return "{\n" + ",\n".join(rows) + "\n}\n"


def parse_json(text: str, file: str | None) -> Any:
    """Read any JSON, with an error of ours for whatever is wrong with it."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise ParseError(f"this is not valid JSON: {error.msg}", file, error.lineno) from None
    except (RecursionError, ValueError):
        raise ParseError("the JSON nests too deeply or has too long a number", file) from None


def read(text: str, file: str | None) -> tuple[Graph, tuple[Statement, ...]]:
    """Read a file's graph and knowledge. A stored MPDAG and residual follow from those."""
    fields = parse_json(text, file)
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ParseError(f'this JSON is not knowdag\'s: it lacks "format": "{FORMAT}"', file)
    if fields.get("version") != VERSION:
        found = str(fields.get("version"))[:20]
        raise ParseError(f"the format version is {found}; this release reads {VERSION}", file)
    graph = _graph(fields.get("graph"), file)
    return graph, tuple(
        read_statement(entry, graph, file) for entry in list_field(fields, "knowledge", file)
    )


def list_field(fields: dict[str, Any], key: str, file: str | None) -> Sequence[Any]:
    """Return a field that is a list, or missing."""
    value = fields.get(key, [])
    if not isinstance(value, list):
        raise ParseError(f'"{key}" must be a list', file)
    return value


def _graph(fields: Any, file: str | None) -> Graph:
    if not isinstance(fields, dict) or fields.keys() - {"nodes", "directed", "undirected"}:
        raise ParseError('"graph" must be an object with nodes, directed and undirected', file)
    builder = GraphBuilder(file)

    def node(value: Any) -> Node:
        if type(value) not in (int, str):
            raise builder.error(f"a node must be text or an integer, not {str(value)[:40]}")
        name: Node = value
        return name

    for value in list_field(fields, "nodes", file):
        builder.node(node(value))
    for key, mark in (("directed", ARROW), ("undirected", TAIL)):
        for edge in list_field(fields, key, file):
            if not isinstance(edge, list) or len(edge) != 2:
                raise builder.error(f"an edge must be a list of two nodes, not {str(edge)[:40]}")
            builder.edge(node(edge[0]), TAIL, mark, node(edge[1]))
    return builder.graph()


def read_statement(entry: Any, graph: Graph, file: str | None) -> Statement:
    """Read a statement's text, or an object with its text, over the graph's own nodes."""
    fields = entry if isinstance(entry, dict) else {"text": entry}
    source, line = fields.get("file"), fields.get("line")
    well_formed = isinstance(source, (str, type(None))) and isinstance(line, (int, type(None)))
    parsed = (
        parse_knowledge(fields["text"], file=file) if isinstance(fields.get("text"), str) else ()
    )
    if len(parsed) != 1 or not well_formed:
        raise ParseError(f"expected the text of one statement, not {str(entry)[:60]}", file)

    def restored(name: str) -> Node:
        node: Node = graph.nodes[numbered(graph).find(name)]
        return node if str(node) == name else name

    statement = renamed(parsed[0], restored).weighted(parsed[0].weight)
    return located(statement, Origin(source, line) if source or line else None)
