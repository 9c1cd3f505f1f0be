"""Reading and writing graph files in any format."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import NamedTuple

from knowdag.formats import (
    arrays,
    bayes_nets,
    builder,
    detection,
    documents,
    dot,
    edge_list,
    foreign,
    json_format,
    networks,
    r_strings,
    tetrad_graph,
)
from knowdag.formats import matrix as matrices
from knowdag.formats import text as own_text
from knowdag.formats.builder import GraphBuilder
from knowdag.formats.files import decoded, read_bytes
from knowdag.formats.objects import as_graph
from knowdag.formats.renaming import matched
from knowdag.formats.writing import marked_edges, outline
from knowdag.model.arguments import one_of
from knowdag.model.errors import InvalidInput, ParseError, warn
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.pag import Pag
from knowdag.model.saving import FilePath, file_name, write_whole
from knowdag.model.statements import Statement, located, renamed

WRITTEN_FORMATS = ("text", "json", "tetrad", "dagitty", "dot", "edges", "matrix", "gml", "graphml")
GRAPH_FORMATS = (*WRITTEN_FORMATS, "bif", "model-string")
Names = Sequence[Node] | Mapping[Node, Node]
_BY_SUFFIX = {
    **{f".{format}": format for format in ("json", "dot", "dagitty", "gml", "graphml")},
    ".gv": "dot",
    ".csv": "edges",
}
_PICTURES = (".svg", ".png", ".pdf")
_COLLECTORS = {
    "text": own_text.collect,
    "tetrad": tetrad_graph.collect,
    "dagitty": dot.collect,
    "dot": dot.collect,
    "gml": networks.collect_gml,
    "bif": bayes_nets.collect_bif,
    "model-string": bayes_nets.collect_model_string,
}
_CATCH_ALLS = (None, "text", "edges", "matrix", "json")
_OWN_JSON = re.compile(r'"format"\s*:\s*"knowdag"')


class Reading(NamedTuple):
    """All that a graph file holds.

    ``knowledge`` is that of a saved class, ``roles`` are dagitty's exposure, outcome and adjusted
    nodes, and ``renaming`` takes the file's names to those that were asked for.
    """

    graph: Graph | Pag
    knowledge: tuple[Statement, ...]
    roles: dict[str, tuple[Node, ...]]
    renaming: dict[Node, Node]


def read_graph(
    path: FilePath,
    *,
    format: str | None = None,
    matrix: str | None = None,
    nodes: Names | None = None,
    encoding: str | None = None,
    clashes: bool = False,
) -> Graph:
    """Read a graph. The content tells the format, unless ``format`` does.

    The formats are text, json, tetrad, dagitty, dot, edges, matrix, gml, graphml, bif and
    model-string. ``matrix`` says how a matrix stores A -> B: row-to-column, column-to-row,
    causal-learn, pag, tetrad-pag, gadjid or lingam. ``nodes`` gives new names: a mapping, or a
    list for the rows of a matrix or for X1, X2, ... With ``clashes``, PC's A <-> B is kept as
    two opposite arcs, for ``repair_graph`` or ``refit``. ``read_pag`` reads a PAG.

    >>> _ = open("net.txt", "w").write("[X1][X2|X1]")
    >>> read_graph("net.txt", nodes=["rain", "mud"])
    <Graph rain -> mud>
    """
    reading = read_any(
        path,
        format=format,
        matrix=matrix,
        nodes=nodes,
        encoding=encoding,
        kind="graph",
        clashes=clashes,
    )
    assert isinstance(reading.graph, Graph)
    _warn_of_knowledge(reading, path)
    return reading.graph


def read_pag(
    path: FilePath,
    *,
    format: str | None = None,
    matrix: str | None = None,
    nodes: Names | None = None,
    encoding: str | None = None,
) -> Pag:
    """Read a PAG or a MAG, in any format and with the options of ``read_graph``.

    >>> write_graph(Pag([("A", "o->", "B"), ("C", "o->", "B")]), "fci.dagitty")
    >>> read_pag("fci.dagitty")
    <Pag A o-> B; C o-> B>
    """
    reading = read_any(
        path, format=format, matrix=matrix, nodes=nodes, encoding=encoding, kind="pag"
    )
    assert isinstance(reading.graph, Pag)
    _warn_of_knowledge(reading, path)
    return reading.graph


def _warn_of_knowledge(reading: Reading, path: FilePath) -> None:
    if reading.knowledge:
        message = "read only the graph of this saved class; load() reads its knowledge too"
        warn(message, file_name(path))


def read_any(
    path: FilePath,
    *,
    format: str | None = None,
    matrix: str | None = None,
    nodes: Names | None = None,
    encoding: str | None = None,
    kind: str = "either",
    clashes: bool = False,
) -> Reading:
    """Read a "graph", a "pag", or "either", whichever its marks and keywords make it."""
    file = file_name(path)
    if format is not None:
        one_of(format, "format", GRAPH_FORMATS)
    found, knowledge = _collect_file(read_bytes(file), file, format, matrix, encoding)
    if kind == "either":
        graph = found.either(clashes=clashes)
    else:
        graph = found.pag() if kind == "pag" else found.graph(clashes=clashes)
    roles = {role: tuple(members) for role, members in found.roles.items()}
    reading = Reading(graph, knowledge, roles, {})
    return reading if nodes is None else _renamed(reading, nodes, found.order, file)


def _renamed(reading: Reading, names: Names, order: str | None, file: str) -> Reading:
    graph = reading.graph
    if not isinstance(names, Mapping):
        names = getattr(names, "columns", names)
        if not isinstance(names, Iterable) or isinstance(names, Set):
            raise InvalidInput(f"nodes must be a list or a dict, not {type(names).__name__}")
        hidden = graph.hidden if isinstance(graph, Graph) else ()
        names = matched(graph.nodes, hidden, list(names), order, file)
        nodes = [*graph.nodes, *names]
        if isinstance(graph, Pag):
            graph = Pag(graph.edges, nodes)
        elif len(names) > len(graph.nodes) - len(hidden):
            graph = Graph(graph.directed, graph.undirected, nodes, hidden=hidden)
    relabelled = graph.relabel(names)
    new = {a: b for a, b in zip(graph.nodes, relabelled.nodes, strict=True) if a != b}
    knowledge = tuple(
        located(renamed(old, lambda name: new.get(name, name)).weighted(old.weight), old.origin)
        for old in reading.knowledge
    )
    roles = {role: tuple(new.get(x, x) for x in old) for role, old in reading.roles.items()}
    return Reading(relabelled, knowledge, roles, new)


def _collect_file(
    raw: bytes, file: str, format: str | None, matrix: str | None, encoding: str | None
) -> tuple[GraphBuilder, tuple[Statement, ...]]:
    if raw.startswith(arrays.NPY_MAGIC) and format in (None, "matrix"):
        return matrices.collect(arrays.load(raw, file), matrix, None, file), ()
    text, chosen = decoded(raw, file, encoding), format
    if format in (None, "dagitty", "dot", "model-string"):
        text = r_strings.unwrapped(text, file)
    try:
        chosen = format or detection.detect(text, file, expect_matrix=matrix is not None)
        if chosen != "matrix" and matrix is not None:
            reason = f"{file} is read as {chosen}, so the options for a matrix do not apply"
            raise InvalidInput(reason)
        if chosen == "json" and _OWN_JSON.search(text):
            saved, knowledge = json_format.read(text, file)
            return _reopened(saved, file), knowledge
        found = _collect(text, file, chosen, matrix, guessed=format is None)
    except ParseError as error:
        named = foreign.refusal(text) if format is None and chosen in _CATCH_ALLS else None
        if named is None:
            raise
        # The signs of other formats are loose, and this may be a slip in one of ours.
        tried = f". Read as {chosen}: {error.args[0]}" if chosen and error.line else ""
        raise ParseError(named + tried, file, error.line if tried else None, error.text) from None
    if not found.nodes:
        raise ParseError("the file is empty: it names no node", file)
    return found, ()


def _collect(
    text: str, file: str, format: str, matrix: str | None, *, guessed: bool
) -> GraphBuilder:
    if format == "json" or (format == "tetrad" and text.lstrip().startswith("{")):
        return documents.collect_json(text, file)
    if format == "graphml" or (format in ("tetrad", "bif") and detection.XML.match(text)):
        return documents.collect_xml(text, file)
    if format == "matrix":
        return matrices.collect_table(arrays.any_table(text, file), matrix)
    if format == "edges":
        return edge_list.collect_text(text, file, guessed=guessed)
    if len(text) > 4 * builder.MAX_EDGES:
        arrows = sum(map(text.count, ("->", "--", "<-"))) - sum(
            map(text.count, ("-->", "<--", "<->"))
        )
        # Tetrad has one edge in a line, and repeats its arrow for the bootstrap.
        edges = min(arrows, text.count("\n")) if format == "tetrad" else arrows
        builder.require_modest(0, edges, file)
    return _COLLECTORS[format](text, file)


def _reopened(graph: Graph | Pag, file: str) -> GraphBuilder:
    """Let a saved graph be judged like any other, as the kind that was asked for."""
    found, names = GraphBuilder(file, graph.nodes, exact=True), graph.nodes
    found.order = "list"
    for a, marks, b in marked_edges(graph):
        found.edge(names[a], marks[0], marks[1], names[b])
    if isinstance(graph, Pag):
        found.declared = "pag"
    for name in graph.hidden if isinstance(graph, Graph) else ():
        found.hide(name)
    return found


def format_graph(graph: Graph | Pag, format: str = "text", *, matrix: str | None = None) -> str:
    """Return the text of a graph file. Nodes are written as ``str(node)``.

    The formats are text, json, tetrad, dagitty, dot, edges, matrix, gml and graphml.

    >>> print(format_graph(Graph([("A", "B")]), "edges"), end="")
    "from","to","type"
    "A","B","directed"
    """
    graph = graph if isinstance(graph, Pag) else as_graph(graph)
    one_of(format, "format", WRITTEN_FORMATS)
    if format == "matrix":
        return matrices.write_graph(graph, matrix)
    if matrix is not None:
        raise InvalidInput(f"a convention goes with the matrix format, not with {format}")
    if format == "json":
        return json_format.document(graph)
    if format == "text":
        builder.text_names(graph)
        return own_text.write_graph(graph)
    if format in ("dot", "dagitty"):
        return dot.write_graph(outline(graph), dagitty=format == "dagitty")
    if format in ("gml", "graphml"):
        return networks.write_graph(outline(graph), format)
    write = tetrad_graph.write_graph if format == "tetrad" else edge_list.write_graph
    return write(outline(graph))


def format_for(path: FilePath, matrix: str | None) -> str:
    """Choose a format by a file's ending."""
    suffix = os.path.splitext(file_name(path))[1].lower()
    if suffix in _PICTURES:
        warn("written as text, whatever its ending; draw makes pictures", file_name(path))
    return "matrix" if matrix else _BY_SUFFIX.get(suffix, "text")


def promises_no_json(path: FilePath) -> bool:
    """Whether a file's ending is that of a picture, or of another format."""
    suffix = os.path.splitext(file_name(path))[1].lower()
    return suffix in _PICTURES or _BY_SUFFIX.get(suffix, "json") != "json"


def write_graph(
    graph: Graph | Pag, path: FilePath, *, format: str | None = None, matrix: str | None = None
) -> None:
    """Write a graph or a PAG, whole or not at all. Without ``format``, the ending chooses one.

    >>> write_graph(Graph([("A", "B")]), "graph.dot")
    >>> read_graph("graph.dot")
    <Graph A -> B>
    """
    format = format or format_for(path, matrix)
    text = format_graph(graph, format, matrix=matrix)
    # Without a byte-order mark, Excel garbles accents.
    marked = format in ("edges", "matrix") and not text.isascii()
    write_whole(path, "\ufeff" + text if marked else text)
