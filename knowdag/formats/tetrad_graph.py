"""Tetrad's graph text."""

from __future__ import annotations

import re

from knowdag.formats.builder import ARROW, CIRCLE, TAIL, GraphBuilder, text_names
from knowdag.model.errors import InvalidInput
from knowdag.model.graph import Graph, numbered

SIGNATURE = re.compile(r"^[^\S\n]*Graph Nodes:[^\S\n]*$", re.MULTILINE | re.IGNORECASE)
# Tetrad has no quoting. It ignores unknown sections, so this one can say how we wrote odd names.
_ENCODED_NAMES = "Names are percent-encoded."
_UNSAFE = re.compile(r"[\s;,%]|^[(\[]|[\x00-\x1f\x7f\ufeff]")
_EDGE_NUMBER = re.compile(r"\d+\.")
_MARK = re.compile(r"([-<o.])[-.]([->o.])")
_END_MARKS = {"-": TAIL, "<": ARROW, ">": ARROW, "o": CIRCLE}
_RETYPED = str.maketrans({"–": "--", "—": "--", "→": "-->", "←": "<--", "↔": "<->"})


def read_graph(text: str, file: str | None) -> Graph:
    """Read the sections of nodes and edges, and pass over any others."""
    builder = GraphBuilder(file)
    lines = [line.strip() for line in text.split("\n")]
    encoded = _ENCODED_NAMES in lines
    section, has_edges, after_blank = "", False, False
    for number, line in enumerate(lines, 1):
        builder.line = number
        heading = line.lower()
        if heading == "graph nodes:" and has_edges:
            raise builder.error("a second graph starts here; keep one graph in a file")
        if heading in ("graph nodes:", "graph edges:"):
            section, has_edges = heading, heading == "graph edges:"
        elif section == "graph nodes:":
            for name in filter(None, re.split(r"[;,\s]+", line)):
                if name[0] + name[-1] == "[]":
                    raise builder.selection(name[1:-1])
                add, name = (
                    (builder.hide, name[1:-1])
                    if name[0] + name[-1] == "()"
                    else (builder.node, name)
                )
                add(_decoded(name) if encoded else name)
        elif section and line and not _read_edge(builder, line, encoded):
            # Tetrad stops at an empty line; here a stray one must not lose the edges below it.
            if not (after_blank or line.endswith(":")) or _EDGE_NUMBER.match(line):
                error = builder.error("expected an edge such as 1. A --> B")
                error.text = line
                raise error
            section = ""
        after_blank = not line
    if not has_edges:
        builder.line = None
        raise builder.error("the line 'Graph Edges:' is missing")
    return builder.graph()


def _read_edge(builder: GraphBuilder, line: str, encoded: bool) -> bool:
    words = line.split(maxsplit=4)
    if len(words) > 3 and _EDGE_NUMBER.fullmatch(words[0]) and not _MARK.fullmatch(words[1]):
        words = words[1:]
    if len(words) < 3:
        return False
    a, written, b = words[:3]
    written = written.translate(_RETYPED)
    mark = _MARK.fullmatch({"--": "---", "->": "-->", "<-": "<--"}.get(written, written))
    if mark and written != "...":
        if "." in written:
            return False
        a, b = (_decoded(a), _decoded(b)) if encoded else (a, b)
        builder.edge(a, _END_MARKS[mark[1]], _END_MARKS[mark[2]], b)
    return mark is not None


def _decoded(name: str) -> str:
    from urllib.parse import unquote

    return unquote(name)


def write_graph(graph: Graph) -> str:
    """Write a graph that Tetrad reads. Spaces and separators in names become %20 and the like."""
    plain = text_names(graph)
    if "" in plain:
        raise InvalidInput("Tetrad's format cannot hold an empty name; use json")
    names = [_encoded(name) for name in plain]
    _, arcs, lines = numbered(graph).pdag
    edges = [*((a, "-->", b) for a, b in arcs), *((a, "---", b) for a, b in lines)]
    rows = [f"{n}. {names[a]} {mark} {names[b]}" for n, (a, mark, b) in enumerate(edges, 1)]
    note = ["", _ENCODED_NAMES] if names != plain else []
    return "\n".join(["Graph Nodes:", ";".join(names), "", "Graph Edges:", *rows, *note, ""])


def _encoded(name: str) -> str:
    def escape(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode())

    return _MARK.sub(escape, name) if _MARK.fullmatch(name) else _UNSAFE.sub(escape, name)
