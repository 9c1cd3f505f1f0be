"""Other tools' JSON and XML: which dialect a document is, and so who reads it."""

from __future__ import annotations

from knowdag.formats import bayes_nets, networks, tetrad_graph
from knowdag.formats.builder import GraphBuilder
from knowdag.formats.json_format import parse_json
from knowdag.model.errors import ParseError

_OTHER_JSON = {
    "elements": "Cytoscape's JSON; save it as GraphML",
    "adjacency": "networkx's adjacency JSON; use node_link_data or write_gml",
    "cells": "a Jupyter notebook",
    "_subgraph_cnt": "Graphviz's JSON; use the DOT file",
}
_OTHER_XML = {
    "gexf": "GEXF; save it as GraphML",
    "smile": "GeNIe's XDSL; save it as BIF",
    "bayesnet": "a Tetrad Bayes net; save its graph",
    "sem": "a Tetrad SEM; save its graph",
    "graph": "XGMML or the like; save it as GraphML",
    "mxfile": "a draw.io diagram",
    "svg": "an SVG picture",
    "html": "a web page",
}


def collect_json(text: str, file: str | None) -> GraphBuilder:
    """Read Tetrad's JSON, or networkx's node-link JSON."""
    fields = parse_json(text, file)
    fields = fields if isinstance(fields, dict) else {}
    for graph in (fields, fields.get("graph")):
        if isinstance(graph, dict) and "edgesSet" in graph:
            return tetrad_graph.collect_json(graph, file)
    for key, name in _OTHER_JSON.items():
        if key in fields:
            raise ParseError(f"this is {name}", file)
    if isinstance(fields.get("directed"), bool) and "nodes" in fields:
        return networks.collect_node_link(fields, file)
    raise ParseError(
        'this JSON is not knowdag\'s: it lacks "format": "knowdag". Nor is it Tetrad\'s, which has '
        '"edgesSet", or networkx\'s node-link data, which has "directed" and "nodes"',
        file,
    )


def collect_xml(text: str, file: str | None) -> GraphBuilder:
    """Read GraphML, XMLBIF or Tetrad's XML."""
    from xml.etree import ElementTree

    if "<html" in text[:2000].lower():
        raise ParseError("this is a web page; save the raw file instead", file)
    if "<!ENTITY" in text:
        raise ParseError(
            "XML that defines entities is not read, as they can grow without end", file
        )
    start = len(text) - len(text.lstrip())
    try:
        root = ElementTree.fromstring(text[start:])
    except ElementTree.ParseError as error:
        line = error.position[0] + text.count("\n", 0, start)
        raise ParseError(
            f"this is not valid XML: {str(error).rpartition(':')[0]}", file, line
        ) from None
    except UnicodeError:
        raise ParseError("this is not valid XML: it holds half a character", file) from None
    tag = root.tag.rpartition("}")[2]
    if tag == "graphml":
        return networks.collect_graphml(root, file)
    if tag == "BIF":
        return bayes_nets.collect_xml(root, file)
    if tag == "graph" and root.find("variables") is not None and root.find("edges") is not None:
        return tetrad_graph.collect_xml(root, file)
    name = _OTHER_XML.get(tag.lower(), f"XML of the kind <{tag[:40]}>, and not GraphML or XMLBIF")
    raise ParseError(f"this is {name}", file)
