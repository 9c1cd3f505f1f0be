"""GML and GraphML, through networkx, and its node-link JSON. Attributes are judged as columns."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from knowdag.formats.builder import (
    ARROW,
    DENIALS,
    LISTED,
    TAIL,
    UNDIRECTED,
    GraphBuilder,
    arrow_of,
)
from knowdag.formats.edge_columns import Described, add_described
from knowdag.formats.writing import Outline
from knowdag.model.errors import InvalidInput, ParseError, warn
from knowdag.model.names import listing, quote

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

GML_OPENING = re.compile(r"(?:\s|#.*\n|(?:Creator|Version)[ \t].*\n)*graph\s*\[")
_GENERATED_ID = re.compile(r"n?\d+(?:::n\d+)*")
_LOOKS = ("id", "graphics", "LabelGraphics", "edgeAnchor")
_OWN_MARKS = "arrows"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|\A\Z")


def _parsed(read: Callable[[], Any], format: str, file: str | None) -> Any:
    # On damaged input, networkx's readers raise errors of many kinds besides their own.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read()
    except Exception as error:
        reason = f"{type(error).__name__}: {str(error)[:200]}"
        raise ParseError(f"this is not valid {format} ({reason})", file) from None


def collect_gml(text: str, file: str | None) -> GraphBuilder:
    """Read GML. As its definition says, a graph is undirected unless it has ``directed 1``."""
    import networkx

    def parse(source: str) -> Any:
        plain = source.encode("ascii", "xmlcharrefreplace").decode()
        return _parsed(lambda: networkx.parse_gml(plain, label=None), "GML", file)

    graph = parse(text)
    is_directed = graph.is_directed()
    if not is_directed and any(attributes for _, _, attributes in graph.edges(data=True)):
        # An attribute may give a direction, and an undirected graph forgets which end is which.
        graph = parse(re.sub(r"\bgraph\s*\[", "graph [ directed 1 ", text, count=1))
    edges = list(graph.edges(data=True))
    looks = [own.get("graphics") for _, _, own in edges]
    ends = [
        (look.get("sourceArrow", "none"), look.get("targetArrow", "none"))
        if isinstance(look, dict)
        else ("none", "none")
        for look in looks
    ]
    if any(pair != ("none", "none") for pair in ends):
        for (_, _, own), pair in zip(edges, ends, strict=True):
            own[_OWN_MARKS] = _drawn_arrow(*pair)
    return _collect(dict(graph.nodes(data=True)), edges, is_directed, file, labelled=True)


def _drawn_arrow(source: object, target: object) -> str:
    """yEd calls every graph directed, and keeps the arrows in the picture."""
    return arrow_of("".join(TAIL if shape == "none" else ARROW for shape in (source, target)))


def collect_graphml(root: Element, file: str | None) -> GraphBuilder:
    """Read GraphML, with its mixed edges and defaults, which networkx alone refuses or drops."""
    from xml.etree.ElementTree import SubElement, tostring

    import networkx

    graphs = root.findall(".//{*}graph")
    if len(graphs) != 1:
        reason = f"GraphML must hold one graph, with none nested in it, and this has {len(graphs)}"
        raise ParseError(reason, file)
    space = root.tag.removesuffix("graphml")
    is_directed = graphs[0].get("edgedefault") != "undirected"
    graphs[0].set("edgedefault", "directed")
    about = {"id": "own marks", "for": "edge", "attr.name": _OWN_MARKS, "attr.type": "string"}
    SubElement(root, space + "key", about)
    for edge in root.iterfind(".//{*}edge"):
        directed, drawn = edge.attrib.pop("directed", None), edge.find(".//{*}Arrows")
        edge.attrib.pop("id", None)
        if edge.get("source") is None or edge.get("target") is None:
            raise ParseError("an edge lacks its source or its target", file)
        if drawn is not None:
            arrow = _drawn_arrow(drawn.get("source", "none"), drawn.get("target", "none"))
        elif directed is not None and (directed.lower() not in DENIALS) != is_directed:
            arrow = "--" if is_directed else "->"
        else:
            continue
        SubElement(edge, space + "data", {"key": "own marks"}).text = arrow
    listed = {node.get("id") for node in root.iterfind(".//{*}node")}
    if None in listed:
        raise ParseError("a node lacks its id", file)
    if not space:
        root.set("xmlns", "http://graphml.graphdrawing.org/xmlns")
    graph = _parsed(
        lambda: networkx.parse_graphml(tostring(root), force_multigraph=True), "GraphML", file
    )
    if unknown := [node for node in graph if node not in listed]:
        warn(f"edges add nodes that are not listed: {listing(unknown)}", file)
    for_nodes, for_edges = (graph.graph.get(f"{kind}_default") for kind in ("node", "edge"))
    nodes = {node: _with_defaults(own, for_nodes) for node, own in graph.nodes(data=True)}
    edges = [(a, b, _with_defaults(own, for_edges)) for a, b, own in graph.edges(data=True)]
    return _collect(nodes, edges, is_directed, file, labelled=False)


def _with_defaults(own: dict[str, Any], defaults: object) -> dict[str, Any]:
    return defaults | own if isinstance(defaults, dict) else own


def collect_node_link(fields: dict[str, Any], file: str | None) -> GraphBuilder:
    """Read the JSON of networkx's ``node_link_data``."""
    try:
        nodes = {own["id"]: dict(own) for own in fields["nodes"]}
        edges = [
            (own.pop("source"), own.pop("target"), own)
            for own in fields["links" if "links" in fields else "edges"]
        ]
        whole = all(a in nodes and b in nodes for a, b, _ in edges)
    except (KeyError, TypeError, AttributeError, ValueError):
        whole = False
    if not whole:
        reason = "node-link JSON needs nodes with an id, and edges with a source and a target"
        raise ParseError(f"{reason} among them", file)
    return _collect(nodes, edges, fields["directed"], file, labelled=False)


def _collect(
    nodes: Mapping[Any, dict[str, Any]],
    edges: list[tuple[Any, Any, dict[str, Any]]],
    is_directed: bool,
    file: str | None,
    *,
    labelled: bool,
) -> GraphBuilder:
    builder = GraphBuilder(file)
    names = _names(nodes, file, labelled or all(_GENERATED_ID.fullmatch(str(n)) for n in nodes))
    for node, own in nodes.items():
        marks = {str(key).lower(): str(value).lower() for key, value in own.items()}
        builder.node(names[node])
        if marks.get("selection", "") not in DENIALS:
            raise builder.selection(names[node])
        if (marks.get("observed") or "yes") in DENIALS or any(
            marks.get(key, "") not in DENIALS for key in ("latent", "unobserved")
        ):
            builder.hide(names[node])
    described: list[Described] = [
        (names[a], names[b], {str(k): v for k, v in own.items() if k not in _LOOKS}, None)
        for a, b, own in edges
    ]
    add_described(builder, described, LISTED if is_directed else UNDIRECTED)
    return builder


def _names(nodes: Mapping[Any, dict[str, Any]], file: str | None, labelled: bool) -> dict[Any, str]:
    """Where ids only number the nodes, their labels name them; igraph says ``name``."""
    for key in ("label", "name") if labelled else ():
        if all(key in own for own in nodes.values()):
            labels = {node: str(own[key]) for node, own in nodes.items()}
            if len(set(labels.values())) == len(labels):
                return labels
    if labelled and any(own.keys() & {"name", "label"} for own in nodes.values()):
        warn("not every node has a label of its own, so all are named by their ids", file)
    if len(set(map(str, nodes))) < len(nodes):
        raise ParseError("two nodes have the same id, as a number and as text", file)
    return {node: str(node) for node in nodes}


def write_graph(graph: Outline, format: str) -> str:
    """Write GML or GraphML. As in networkx, an undirected edge is two opposite arcs."""
    import networkx

    graph.refuse_look_alikes(format)
    for name in filter(_NOT_IN_XML.search, graph.names):
        raise InvalidInput(f"{format} cannot hold the name {quote(name)}; use the json format")
    result = networkx.DiGraph()
    for node, name in enumerate(graph.names):
        result.add_node(name, **({"observed": "no"} if node in graph.hidden else {}))
    for tail, marks, head in graph.edges:
        a, b = graph.names[tail], graph.names[head]
        if result.has_edge(b, a):
            cycle = f"the two-cycle of {quote(a)} and {quote(b)}"
            raise InvalidInput(f"in {format}, {cycle} would read as undirected; use json")
        result.add_edge(a, b, **({"type": arrow_of(marks)} if graph.is_pag else {}))
        if marks == UNDIRECTED:
            result.add_edge(b, a)
    if format == "gml":
        return "".join(f"{line}\n" for line in networkx.generate_gml(result))
    stream = io.BytesIO()
    networkx.write_graphml_xml(result, stream)
    return stream.getvalue().decode()
