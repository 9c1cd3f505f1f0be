"""knowdag's JSON: a graph, or a whole class."""

from __future__ import annotations

import json
from collections.abc import Sequence
from numbers import Integral
from typing import Any

from knowdag.formats.builder import ARROW, PAG_MARKS, TAIL, GraphBuilder, text_names
from knowdag.formats.knowledge_text import parse_knowledge
from knowdag.model.errors import ParseError, warn
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import Node
from knowdag.model.pag import Pag, numbered_any
from knowdag.model.statements import Origin, Statement, located, renamed

FORMAT = "knowdag"
VERSIONS = (1, 2)
_KEYS = {
    None: {"nodes", "directed", "undirected", "hidden"},
    "pag": {"kind", "nodes", "edges"},
}


def node_value(node: Node) -> Any:
    """JSON keeps integers and text apart; any other node is written as its text."""
    # NumPy's integers count. True is Integral too, but statements name it by its text.
    if type(node) is not str and isinstance(node, Integral) and str(node) == str(int(node)):
        return int(node)
    return str(node)


def graph_value(graph: Graph | Pag) -> dict[str, Any]:
    """Return a graph as JSON values."""
    names = [node_value(node) for node in graph.nodes]
    if isinstance(graph, Pag):
        edges = [[node_value(a), symbol, node_value(b)] for a, symbol, b in graph.edges]
        return {"kind": "pag", "nodes": names, "edges": edges}
    view = numbered(graph)
    return {
        "nodes": names,
        "directed": [[names[a], names[b]] for a, b in view.pdag.arcs],
        "undirected": [[names[a], names[b]] for a, b in view.pdag.lines],
        **({"hidden": [names[node] for node in sorted(view.hidden)]} if view.hidden else {}),
    }


def statement_value(statement: Statement) -> dict[str, Any]:
    """Return a statement as its text, with its file and line."""
    file, line = statement.origin or (None, None)
    return {"text": str(statement), "file": file, "line": line}


def document(graph: Graph | Pag, **more: Any) -> str:
    """Write a file of the oldest version that can hold it: 2 for a PAG or hidden nodes."""
    text_names(graph)
    version = 2 if isinstance(graph, Pag) or graph.hidden else 1
    fields = {"format": FORMAT, "version": version, "graph": graph_value(graph), **more}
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


def read(text: str, file: str | None) -> tuple[Graph | Pag, tuple[Statement, ...]]:
    """Read a file's graph and knowledge. A stored MPDAG and residual follow from those."""
    fields = parse_json(text, file)
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ParseError(f'this JSON is not knowdag\'s: it lacks "format": "{FORMAT}"', file)
    if fields.get("version") not in VERSIONS:
        found = str(fields.get("version"))[:20]
        raise ParseError(f"the format version is {found}; this release reads 1 and 2", file)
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


def _graph(fields: Any, file: str | None) -> Graph | Pag:
    kind = fields.get("kind") if isinstance(fields, dict) else "none"
    if kind not in (None, "pag") or fields.keys() - _KEYS[kind]:
        raise ParseError(
            '"graph" must be an object with nodes, directed and undirected, and perhaps hidden; '
            'or with "kind": "pag", nodes and edges',
            file,
        )
    builder = GraphBuilder(file)

    def node(value: Any) -> Node:
        if type(value) not in (int, str):
            raise builder.error(f"a node must be text or an integer, not {str(value)[:40]}")
        name: Node = value
        return name

    builder.add_nodes(map(node, list_field(fields, "nodes", file)))
    declared = len(builder.nodes)
    for key, mark in (("directed", ARROW), ("undirected", TAIL)):
        for edge in list_field(fields, key, file):
            if not isinstance(edge, list) or len(edge) != 2:
                raise builder.error(f"an edge must be a list of two nodes, not {str(edge)[:40]}")
            builder.edge(node(edge[0]), TAIL, mark, node(edge[1]))
    for edge in list_field(fields, "edges", file):
        marks = PAG_MARKS.get(str(edge[1])) if isinstance(edge, list) and len(edge) == 3 else None
        if marks is None:
            raise builder.error(f'an edge must be like ["A", "o->", "B"], not {str(edge)[:40]}')
        builder.edge(node(edge[0]), marks[0], marks[1], node(edge[2]))
    for value in list_field(fields, "hidden", file):
        builder.hide(node(value))
    # A file of our own declares every node.
    undeclared = list(builder.nodes)[declared:]
    builder.exact = not undeclared
    if undeclared and "nodes" in fields:
        shown = ", ".join(json.dumps(name, ensure_ascii=False) for name in undeclared[:5])
        more = f" and {len(undeclared) - 5} more" if undeclared[5:] else ""
        warn(f'"nodes" does not declare {shown}{more}; taken as further nodes', file)
    return builder.pag() if kind else builder.graph()


def read_statement(entry: Any, graph: Graph | Pag, file: str | None) -> Statement:
    """Read a statement's text, or an object with its text, over the graph's own nodes."""
    fields = entry if isinstance(entry, dict) else {"text": entry}
    source, line = fields.get("file"), fields.get("line")
    well_formed = isinstance(source, (str, type(None))) and isinstance(line, (int, type(None)))
    parsed = (
        parse_knowledge(fields["text"], file=file) if isinstance(fields.get("text"), str) else ()
    )
    if len(parsed) != 1 or not well_formed:
        raise ParseError(f"expected the text of one statement, not {str(entry)[:60]}", file)

    find = numbered_any(graph).find

    def restored(name: str) -> Node:
        node: Node = graph.nodes[find(name)]
        return node if str(node) == name else name

    statement = renamed(parsed[0], restored).weighted(parsed[0].weight)
    return located(statement, Origin(source, line) if source or line else None)
