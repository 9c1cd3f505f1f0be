"""Tetrad's graphs as text, which causal-learn prints too, and as XML and JSON."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from typing import TYPE_CHECKING, Any

from knowdag.formats.builder import ARROW, CIRCLE, TAIL, GraphBuilder
from knowdag.formats.spelling import look_alikes
from knowdag.formats.writing import Outline, percent_decoded, percent_encoded
from knowdag.model.errors import InvalidInput, ParseError, warn
from knowdag.model.names import fold, listing

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

SIGNATURE = re.compile(r"^[^\S\n]*Graph (?:Nodes|Edges):[^\S\n]*$", re.MULTILINE | re.IGNORECASE)
# Tetrad has no quoting. It ignores unknown sections, so these can say what we wrote.
_ENCODED_NAMES = "Names are percent-encoded."
_IS_A_PAG = "This graph is a PAG."
_UNSAFE = re.compile(r"""[\s;,%]|^[(\["'“„‘]|[\x00-\x1f\x7f\ufeff]|^[-<o.]?[-.–—→←↔][->o.]?$""")
_QUOTES = ('""', "''", "“”", "„“", "‘’")
_SEPARATORS = (";", ";,", r";,\s")
_EDGE_NUMBER = re.compile(r"\d+\.\s+")
_MARK = re.compile(r"\s([-<o]-[->o]|\.\.\.|--|->|<-|[–—]>?|<[–—]|[→←↔])(?=\s)")
_RETYPED = {"–": "--", "—": "--", "→": "->", "←": "<-", "↔": "<->"}
_END_MARKS = {"-": TAIL, "–": TAIL, "—": TAIL, "<": ARROW, ">": ARROW, "o": CIRCLE}
# After an edge come its properties and its bootstrap frequencies, in the new form or the old.
_NOTES = re.compile(r"\s(?:(?:dd|pd|nl|pl)(?=\s|$)|\[.*\]:|(?:nil|ta|at|ca|ac|cc|aa|tt):\d)")
_JSON_MARKS = {"TAIL": TAIL, "ARROW": ARROW, "CIRCLE": CIRCLE, 0: TAIL, 1: ARROW, 2: CIRCLE}
_Line = tuple[int | None, str]
_Edge = tuple[int | None, str, str, str]


def collect(text: str, file: str | None) -> GraphBuilder:
    """Read the sections of nodes and edges, and pass over any others."""
    builder = GraphBuilder(file)
    lines = [line.strip() for line in text.split("\n")]
    node_lines, edge_lines = _sections(lines, builder)
    builder.exact = _ENCODED_NAMES in lines
    builder.declared = "pag" if _IS_A_PAG in lines else None
    # The writer has used ; and before that , and before that spaces. The edges tell which.
    listed = "".join(line for _, line in node_lines)
    tries = []
    for separators in _SEPARATORS[
        0 if ";" in listed else 1 if "," in listed or edge_lines else 2 :
    ]:
        piece = re.compile(rf'\s*("[^"]*"(?![^{separators}])|[^{separators}]+)')
        nodes = [
            (number, name.strip())
            for number, line in node_lines
            for name in piece.findall(line)
            if name.strip()
        ]
        edges, unknown = _edges(edge_lines, nodes)
        tries.append((len(unknown), nodes, edges, unknown))
        if not unknown:
            break
    _add(builder, *min(tries, key=lambda attempt: attempt[0])[1:])
    return builder


def _sections(lines: list[str], builder: GraphBuilder) -> tuple[list[_Line], list[_Line]]:
    nodes: list[_Line] = []
    edges: list[_Line] = []
    section, has_edges, after_blank = "", False, False
    for number, line in enumerate(lines, 1):
        heading = line.lower()
        if heading in ("graph nodes:", "graph edges:"):
            if has_edges:
                reason = "a second graph starts here; keep one graph in a file"
                raise ParseError(reason, builder.file, number)
            section, has_edges = heading, heading == "graph edges:"
        elif section == "graph nodes:":
            nodes.append((number, line))
        elif section and _MARK.search(line):
            edges.append((number, line))
        elif section and line:
            # Tetrad stops at an empty line; here a stray one must not lose the edges below it.
            if not (after_blank or line.endswith(":")) or _EDGE_NUMBER.match(line):
                raise ParseError("expected an edge such as 1. A --> B", builder.file, number, line)
            section = ""
        after_blank = not line
    if not has_edges:
        raise builder.error("the line 'Graph Edges:' is missing")
    return nodes, edges


def _edges(
    lines: Iterable[_Line], nodes: Iterable[_Line]
) -> tuple[list[_Edge], dict[str, int | None]]:
    """Split edge lines at their marks. Also return the names that are not among the nodes."""
    known = {spelling for _, name in nodes for spelling in _spellings(name)}
    edges: list[_Edge] = []
    unknown = {}
    for number, line in lines:
        words = line.split()
        is_plain = (
            len(words) == 4 and words[0] == f"{len(edges) + 1}." and words[2] in ("-->", "---")
        )
        if is_plain and words[1] in known and words[3] in known:
            edges.append((number, words[1], words[2], words[3]))
            continue
        a, mark, b = _split(line, known)
        edges.append((number, a, mark, b))
        unknown.update({name: number for name in (a, b) if name not in known})
    if unknown and not "".join(unknown).isascii():
        folded = set(map(fold, known))
        unknown = {name: line for name, line in unknown.items() if fold(name) not in folded}
    return edges, unknown


def _spellings(name: str) -> list[str]:
    """How edges may refer to a listed node: as it is, with or without quotes and brackets."""
    inner = _unquoted(name[1:-1] if name[0] + name[-1] in ("()", "[]") else name)
    return [name, inner, f'"{inner}"']


def _unquoted(name: str) -> str:
    return name[1:-1] if len(name) > 2 and name[0] + name[-1] in _QUOTES else name


def _split(line: str, known: Container[str]) -> tuple[str, str, str]:
    """Names may hold spaces and even arrows, so prefer the reading in which both are known."""
    numbered = _EDGE_NUMBER.match(line)
    start = numbered.end() if numbered and _MARK.search(line, numbered.end()) else 0
    readings = []
    for mark in _MARK.finditer(line, start):
        a, b = line[start : mark.start()].strip(), line[mark.end() :].strip()
        if b not in known:
            cuts = [b[: note.start()].rstrip() for note in _NOTES.finditer(b)]
            words = b.split()
            # Other tools add a number, such as a coefficient.
            if not cuts and words[0] in known and not words[-1][0].isalpha():
                cuts = [words[0]]
            b = next((cut for cut in reversed(cuts) if cut in known), cuts[0] if cuts else b)
        readings.append((a, mark[1], b))
        if a in known and b in known:
            return readings[-1]
        if len(readings) > 8:
            break
    return readings[0]


def _add(
    builder: GraphBuilder, nodes: list[_Line], edges: list[_Edge], unknown: dict[str, int | None]
) -> None:
    def name(written: str) -> str:
        return percent_decoded(written) if builder.exact else _unquoted(written)

    builder.order = "list" if nodes else None
    for written, line in unknown.items() if nodes else ():
        if len(_unquoted(written).split()) > 1 and written == _unquoted(written):
            raise ParseError(f"{written[:60]!r} is not among the graph's nodes", builder.file, line)
    if unknown and nodes:
        first = next(iter(unknown.values()))
        warn(f"edges add nodes that are not listed: {listing(unknown)}", builder.file, first)
    # Tetrad's brackets stand only in the list of nodes; in edges too, they are part of a name.
    in_edges = {end for _, a, _, b in edges for end in (a, b)}
    for line, written in nodes:
        builder.line = line
        brackets = "" if written in in_edges or len(written) < 3 else written[0] + written[-1]
        if brackets == "[]":
            raise builder.selection(name(written[1:-1]))
        if brackets == "()":
            builder.hide(name(written[1:-1]))
        else:
            builder.node(name(written))
    for line, a, mark, b in edges:
        builder.line, mark = line, _RETYPED.get(mark, mark)
        if mark != "...":
            builder.edge(name(a), _END_MARKS[mark[0]], _END_MARKS[mark[-1]], name(b))


def collect_xml(root: Element, file: str | None) -> GraphBuilder:
    """Read Tetrad's XML, which holds the lines of its text and marks no node as latent."""
    builder = GraphBuilder(file)
    nodes: list[_Line] = [(None, (x.text or "").strip()) for x in root.iterfind("variables/*")]
    lines: list[_Line] = [(None, (x.text or "").strip()) for x in root.iterfind("edges/*")]
    if not all(name for _, name in nodes):
        raise builder.error("a variable has no name")
    for _, line in lines:
        if not _MARK.search(line):
            raise ParseError("expected an edge such as A --> B", file, None, line)
    _add(builder, nodes, *_edges(lines, nodes))
    return builder


def collect_json(fields: Any, file: str | None) -> GraphBuilder:
    """Read Tetrad's JSON. Older releases give a mark or a node's type by its ordinal."""

    def choice(value: Any) -> Any:
        return value["ordinal"] if isinstance(value, dict) else value

    def name(node: Any) -> str:
        if not isinstance(node["name"], str):
            raise TypeError
        return node["name"]

    builder = GraphBuilder(file)
    builder.order = "list"
    try:
        for node in fields["nodes"]:
            builder.node(name(node))
            kind = choice(node.get("nodeType", 0))
            if kind == "SELECTION" or node.get("selectionBias"):
                raise builder.selection(name(node))
            if kind in ("LATENT", "ERROR", 1):
                builder.hide(name(node))
            elif kind not in ("MEASURED", 0):
                raise builder.error(f"the node {name(node)} is neither measured nor latent")
        listed = len(builder.nodes)
        for edge in fields["edgesSet"]:
            ends = choice(edge["endpoint1"]), choice(edge["endpoint2"])
            # A bootstrap keeps the pairs that it did not join, for their frequencies.
            if ends not in (("NULL", "NULL"), (4, 4)):
                a, b = name(edge["node1"]), name(edge["node2"])
                builder.edge(a, _JSON_MARKS[ends[0]], _JSON_MARKS[ends[1]], b)
    except (KeyError, TypeError, AttributeError):
        raise builder.error(
            "Tetrad's JSON needs nodes with a name, and an edgesSet with node1, node2, and "
            "endpoint1 and endpoint2 of TAIL, ARROW or CIRCLE"
        ) from None
    if unknown := list(builder.nodes)[listed:]:
        warn(f"edges add nodes that are not listed: {listing(unknown)}", file)
    return builder


def write_graph(graph: Outline) -> str:
    """Write a graph that Tetrad reads. Spaces and separators in names become %20 and the like."""
    if "" in graph.names:
        raise InvalidInput("Tetrad's format cannot hold an empty name; use json")
    names = [percent_encoded(name, _UNSAFE) for name in graph.names]
    listed = [f"({name})" if node in graph.hidden else name for node, name in enumerate(names)]
    rows = [
        f"{number}. {names[a]} {marks[0].replace(ARROW, '<')}-{marks[1]} {names[b]}"
        for number, (a, marks, b) in enumerate(graph.edges, 1)
    ]
    if names != graph.names or look_alikes(names):
        rows += ["", _ENCODED_NAMES]
    if graph.is_pag:
        rows += ["", _IS_A_PAG]
    return "\n".join(["Graph Nodes:", ";".join(listed), "", "Graph Edges:", *rows, ""])
