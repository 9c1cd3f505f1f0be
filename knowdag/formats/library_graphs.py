"""Reading the graphs of networkx, pgmpy, causal-learn, pywhy-graphs, gCastle and LiNGAM.

Objects are recognised by their attributes, so none of these libraries is imported to read one.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from knowdag.formats import edge_columns, matrix
from knowdag.formats.builder import (
    ARROW,
    BIDIRECTED,
    CIRCLE,
    DENIALS,
    LISTED,
    TAIL,
    UNDIRECTED,
    GraphBuilder,
)
from knowdag.formats.column_meanings import names_a_type
from knowdag.model.errors import InvalidInput
from knowdag.model.names import quote
from knowdag.model.numbered import Pair
from knowdag.model.ordered import in_fixed_order

Attributed = tuple[Any, Any, dict[Any, Any]]
_KINDS = ("type", "edge_type", "kind", "dir", "direction", "orientation", "mark", "arrow")
_YES_OR_NO = ("directed", "undirected", "bidirected")
_TELLING_VALUES = {
    "dir": {"none", "both"},
    "arrowhead": {"none", "odot"},
    "arrowtail": {"normal", "none", "odot"},
    "endpoint1": {"tail", "arrow", "circle"},
    "endpoint2": {"tail", "arrow", "circle"},
}
_MIXED_KINDS = ("directed", "undirected", "bidirected", "circle")


def is_networkx(thing: Any) -> bool:
    """Whether it is a networkx graph, as pgmpy's graphs are too."""
    return all(hasattr(type(thing), name) for name in ("is_directed", "edges", "adjacency"))


def collect(thing: Any, *, marks: bool = False) -> GraphBuilder:
    """Read a graph, or the result or estimator that holds one.

    In an ADMG, ``<->`` is a hidden common cause, unless the caller wants a MAG's ``marks``.
    """
    graph = _unwrapped(thing)
    if hasattr(graph, "get_nodes") and hasattr(graph, "node_map"):
        return _from_causal_learn(graph)
    if hasattr(graph, "get_graphs") and hasattr(graph, "edge_types"):
        return _from_pywhy(graph, marks)
    if is_networkx(graph):
        return _from_networkx(graph, marks)
    if _is_a(graph, "Tensor") and hasattr(graph, "columns"):
        return matrix.collect(graph, "row-to-column", None)
    if hasattr(graph, "causal_order_") and getattr(graph, "adjacency_matrix_", None) is not None:
        return matrix.collect(graph.adjacency_matrix_, "lingam", None)
    wanted = "Pag" if marks else "Graph"
    raise InvalidInput(f"expected a {wanted}, not {type(thing).__name__}; {_advice(graph, marks)}")


def _unwrapped(thing: Any) -> Any:
    if isinstance(thing, Mapping) and "G" in thing:  # causal-learn's ges()
        return thing["G"]
    if isinstance(thing, tuple) and len(thing) == 2 and hasattr(thing[0], "node_map"):  # fci()
        return thing[0]
    if hasattr(thing, "G") and hasattr(thing.G, "node_map"):  # pc()
        return thing.G
    if hasattr(thing, "causal_graph_"):  # a fitted estimator of pgmpy
        return thing.causal_graph_
    if hasattr(thing, "learn") and _is_a(getattr(thing, "causal_matrix", None), "Tensor"):
        return thing.causal_matrix
    return thing


def _is_a(thing: Any, *names: str) -> bool:
    return any(kind.__name__ in names for kind in type(thing).__mro__)


def _advice(thing: Any, marks: bool) -> str:
    noun = "pag" if marks else "graph"
    if isinstance(thing, (str, os.PathLike)):
        return f"parse_{noun} reads text, and read_{noun} a file"
    if _is_a(thing, "Refit", "Repair", "GraphRepair", "PagRepair"):
        return "its class is .restricted"
    if _is_a(thing, "Handle"):
        return "a class has its .graph, and its mpdag() or essential(); save() writes it whole"
    if hasattr(thing, "shape") or isinstance(thing, list):
        if marks:
            return "for a matrix, give as_pag its convention, such as pag for pcalg's amat.pag"
        return "from_matrix reads a matrix, given its convention, and Graph takes lists of edges"
    if hasattr(thing, "estimate"):
        return "give the graph that its estimate() returns"
    if hasattr(thing, "fit") or hasattr(thing, "learn"):
        return "it holds no graph that knowdag knows; has it been run on data?"
    if _is_a(thing, "AGraph", "Dot", "Source"):
        return f"save it as DOT, which read_{noun} reads"
    return "graphs of networkx, pgmpy, causal-learn, pywhy-graphs and gCastle also work"


def _from_causal_learn(graph: Any) -> GraphBuilder:
    nodes = graph.get_nodes()
    builder = matrix.collect(graph.graph, "causal-learn", [node.get_name() for node in nodes])
    if graph.is_pag():
        builder.declared = "pag"
    for node in nodes:
        if node.get_node_type().name == "SELECTION":
            raise builder.selection(node.get_name())
        if node.get_node_type().name == "LATENT":
            builder.hide(node.get_name())
    return builder


def _with_nodes(graph: Any, *, ordered: bool = True) -> GraphBuilder:
    builder = GraphBuilder(nodes=graph.nodes if ordered else in_fixed_order(set(graph.nodes)))
    latents = set(getattr(graph, "latents", ()))
    for node, marks in graph.nodes(data=True):
        if marks.get("selection") is True or marks.get("selected") is True:
            raise builder.selection(node)
        # DoWhy writes observed="no".
        unobserved = str(marks.get("observed")).lower() in ("no", "false")
        latent = str(marks.get("latent") or "").strip('"').lower() not in DENIALS
        if node in latents or latent or unobserved:
            builder.hide(node)
    return builder


def _from_networkx(graph: Any, marks: bool) -> GraphBuilder:
    # pgmpy fills a PDAG from sets, so the order of its nodes changes from run to run.
    is_pdag = hasattr(graph, "undirected_edges")
    builder = _with_nodes(graph, ordered=not is_pdag)
    edges = list(graph.edges(data=True))
    if is_pdag:
        _add_pdag(builder, graph)
    elif _is_a(graph, "AncestralBase"):
        builder.declared = "pag"
        for a, b, data in edges:
            builder.edge(a, data["marks"][a], data["marks"][b], b)
    elif _is_a(graph, "ADMG"):
        builder.arcs((a, b, None) for a, b, data in edges if data["type"] != "bidirected")
        _add_bidirected(builder, [(a, b) for a, b, d in edges if d["type"] == "bidirected"], marks)
    elif telling := _telling_attributes(edges):
        _add_described(builder, edges, telling, directed=graph.is_directed())
    elif graph.is_directed():
        # causal-learn's nx_graph colours its arcs: blue for ->, green for -- and red for <->.
        coloured = all(str(data.get("color")) in ("b", "g", "r") for _, _, data in edges)
        red = {(a, b) for a, b, data in edges if coloured and data["color"] == "r"}
        for a, b, _ in edges:
            ends = BIDIRECTED if (a, b) in red and (b, a) in red else LISTED
            builder.edge(a, ends[0], ends[1], b)
    else:
        for a, b, _ in edges:
            builder.edge(a, TAIL, TAIL, b)
    return builder


def _telling_attributes(edges: list[Attributed]) -> list[Any]:
    """Return the attributes that say which way an edge points. Any others are the user's own."""
    values: dict[Any, set[str]] = {}
    for _, _, data in edges:
        for key, value in data.items():
            if isinstance(value, (str, int)) or str(key) in _YES_OR_NO:
                values.setdefault(key, set()).add(str(value).lower())
    telling = [
        key
        for key, found in values.items()
        if str(key) in _YES_OR_NO
        or found & _TELLING_VALUES.get(str(key), set())
        or (str(key).lower() in _KINDS and any(map(names_a_type, found)))
    ]
    if "arrowhead" in values and "arrowtail" in values and values.get("dir") == {"both"}:
        # With dir=both, as Tetrad and causal-learn write it, the two shapes are the marks.
        telling = list(dict.fromkeys([*telling, "arrowhead", "arrowtail"]))
        telling.remove("dir")
    # An arc at a lag is an arc like any other, unless its opposite would make it undirected.
    if "lag" in values and not {(a, b) for a, b, _ in edges}.isdisjoint(
        (b, a) for a, b, _ in edges
    ):
        telling.append("lag")
    return telling


def _add_described(
    builder: GraphBuilder, edges: list[Attributed], keys: list[Any], *, directed: bool
) -> None:
    described: list[edge_columns.Described] = [
        (a, b, {str(key): data[key] for key in keys if key in data}, None) for a, b, data in edges
    ]
    if not directed:
        # An undirected graph forgets which end is which, so each edge must read the same both ways.
        described += [(b, a, data, line) for a, b, data, line in described]
        trial = GraphBuilder(two_cycles=False)
        edge_columns.add_described(trial, described, UNDIRECTED)
        try:
            trial.either(clashes=True)
        except InvalidInput:
            reason = f"the attribute {keys[0]} gives directions, which an undirected graph loses"
            raise InvalidInput(f"{reason}; use a DiGraph") from None
    edge_columns.add_described(builder, described, LISTED if directed else UNDIRECTED)


def _add_pdag(builder: GraphBuilder, graph: Any) -> None:
    """Only the arcs are true: add_edge and remove_edge leave a PDAG's two edge sets stale."""
    arcs, directed = set(graph.edges()), set(graph.directed_edges)
    known = (*in_fixed_order(directed), *in_fixed_order(set(graph.undirected_edges)))
    for a, b in dict.fromkeys((*known, *in_fixed_order(arcs))):
        if (a, b) in arcs:
            two_cycle = (a, b) in directed and (b, a) in directed
            builder.edge(a, TAIL, TAIL if (b, a) in arcs and not two_cycle else ARROW, b)


def _add_bidirected(builder: GraphBuilder, edges: Iterable[Pair], marks: bool) -> None:
    for a, b in edges:
        if marks:
            builder.edge(a, ARROW, ARROW, b)
        else:
            builder.common_cause(a, b)


def _from_pywhy(graph: Any, marks: bool) -> GraphBuilder:
    """Each kind of edge has a graph of its own. An arc among the circles has one at its head."""
    builder = _with_nodes(graph)
    layers = {name: list(layer.edges()) for name, layer in graph.get_graphs().items()}
    directed, undirected, bidirected, circles = (
        layers.pop(getattr(graph, f"{kind}_edge_name", kind), []) for kind in _MIXED_KINDS
    )
    if odd := [name for name, edges in layers.items() if edges]:
        raise InvalidInput(f"the graph has edges of the unknown type {quote(odd[0])}")
    if hasattr(graph, "circle_edges"):
        builder.declared = "pag"
    circled, pointed = set(circles), set(directed)
    for a, b in directed:
        builder.edge(a, CIRCLE if (b, a) in circled else TAIL, ARROW, b)
    for a, b in circles:
        if (b, a) not in pointed:
            builder.edge(a, CIRCLE if (b, a) in circled else TAIL, CIRCLE, b)
    for a, b in undirected:
        builder.edge(a, TAIL, TAIL, b)
    _add_bidirected(builder, bidirected, marks or builder.declared == "pag")
    return builder
