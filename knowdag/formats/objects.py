"""Taking other libraries' graphs and knowledge, and handing graphs back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from knowdag.formats import edge_list, frames, library_graphs, matrix
from knowdag.formats.builder import GraphBuilder, text_names
from knowdag.formats.knowledge_objects import Converter
from knowdag.formats.required import MEANINGS, PAIR_MEANINGS
from knowdag.formats.unknown_variables import set_aside
from knowdag.model.arguments import one_of
from knowdag.model.errors import InvalidInput, warn
from knowdag.model.graph import Graph
from knowdag.model.mag_statements import require_dag_statement
from knowdag.model.names import Node, listing
from knowdag.model.optional import require
from knowdag.model.pag import Pag
from knowdag.model.statements import Statement

G = TypeVar("G", bound=Graph | Pag)


def as_graph(graph: Any, *, clashes: bool = False) -> Graph:
    """Convert another library's graph, a search's result, or a data frame of edges.

    That is a graph of networkx, pgmpy, causal-learn or pywhy-graphs; what ``pc()`` or ``ges()``
    returns; a fitted estimator of pgmpy, gCastle or LiNGAM; or gCastle's ``Tensor``. In a DiGraph,
    two opposite arcs are one undirected edge. With ``clashes``, ``A <-> B`` is PC's mark for two
    colliders that clash, for ``repair_graph``.

    >>> import networkx as nx
    >>> as_graph(nx.DiGraph([("A", "B"), ("B", "C"), ("C", "B")]))
    <Graph A -> B; B -- C>
    """
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, Pag):
        raise InvalidInput("expected a Graph, not a Pag: this assumes no hidden variables")
    return _converted(graph, lambda builder: builder.graph(clashes=clashes))


def as_pag(pag: Any, convention: str | None = None, nodes: Sequence[Node] | None = None) -> Pag:
    """Convert what causal-learn's ``fci()`` returns, or a PAG or MAG of pywhy-graphs or pgmpy.

    A matrix of end marks takes a ``convention`` and ``nodes``, as in ``from_matrix``; pcalg's
    ``amat.pag`` is "pag". A DAG is read as a MAG.

    >>> as_pag([[0, 2], [1, 0]], "pag", ["A", "B"])
    <Pag A o-> B>
    """
    pag = frames.collected(pag) if frames.is_frame(pag) else pag
    is_list = frames.is_frame(pag) and frames.lists_pairs(pag)
    if not is_list and (hasattr(pag, "shape") or isinstance(pag, list)):
        return matrix.collect(pag, convention, nodes).pag()
    if convention is not None or nodes is not None:
        raise InvalidInput("convention and nodes go with a matrix; Pag.relabel renames nodes")
    if isinstance(pag, Graph) and pag.hidden:
        raise InvalidInput("the graph has hidden nodes; project gives the MAG of the others")
    if isinstance(pag, Graph):
        edges = [(a, "->", b) for a, b in pag.directed] + [(a, "--", b) for a, b in pag.undirected]
        return Pag(edges, pag.nodes)
    return pag if isinstance(pag, Pag) else _converted(pag, GraphBuilder.pag, marks=True)


def as_any_graph(graph: Any, *, clashes: bool = False) -> Graph | Pag:
    """Convert to a ``Pag`` what has circles or says that it is one, and the rest to a ``Graph``.

    A bare ``<->`` does not tell: PC writes it too, and a silent guess would change every answer.
    """

    def finish(builder: GraphBuilder) -> Graph | Pag:
        found = builder.either(clashes=True)
        return found if clashes or isinstance(found, Pag) else builder.graph()

    return graph if isinstance(graph, (Graph, Pag)) else _converted(graph, finish)


def _converted(thing: Any, finish: Callable[[GraphBuilder], G], *, marks: bool = False) -> G:
    thing = frames.collected(thing) if frames.is_frame(thing) else thing
    if not frames.is_frame(thing) or not frames.lists_pairs(thing):
        return finish(library_graphs.collect(thing, marks=marks))
    # The columns are judged as a file's are, which turns all names into text.
    rows = frames.cells(thing)
    graph: Any = finish(edge_list.collect(frames.table(list(thing.columns), rows)))
    held = {str(cell): cell for row in rows for cell in row}
    held |= {cell: cell for row in rows for cell in row if isinstance(cell, str)}
    relabelled: G = graph.relabel([held.get(node, node) for node in graph.nodes])
    return relabelled


def as_knowledge(
    knowledge: Any,
    graph: Any,
    *,
    required: str = "exists",
    meaning: str | None = None,
    ignore_unknown: bool = False,
) -> tuple[Statement, ...]:
    """Convert text, pairs, another library's knowledge, or a mix of these, to statements.

    pgmpy's ``ExpertKnowledge``, causal-learn's ``BackgroundKnowledge`` and gCastle's
    ``PrioriKnowledge`` explain themselves. Pairs, a from/to data frame and a graph need a
    ``meaning``: required, forbidden, ancestor or not-ancestor. That of LiNGAM's prior matrix is
    lingam. A required edge "exists", or only points that way "if-adjacent", as in causal-learn's
    PC. ``ignore_unknown`` sets aside, with a warning, what is said of nodes that the graph lacks.

    >>> as_knowledge([("A", "B"), ("B", "C")], Graph(nodes="ABC"), meaning="forbidden")
    (NotDirect('A', 'B'), NotDirect('B', 'C'))
    """
    one_of(required, "required", MEANINGS)
    if meaning is not None:
        one_of(meaning, "meaning", (*PAIR_MEANINGS, "lingam"))
    graph = as_any_graph(graph, clashes=True)
    statements = Converter(graph, required, meaning).statements(knowledge)
    return set_aside(statements, graph.nodes) if ignore_unknown else statements


def as_statements(
    knowledge: Any, graph: Graph | Pag, *, all_pairs: bool = False
) -> tuple[Statement, ...]:
    """Flatten whatever ``restrict`` takes as knowledge. ``all_pairs`` is for adding links."""
    if type(knowledge) in (tuple, list) and all(isinstance(s, Statement) for s in knowledge):
        statements = tuple(knowledge)
    else:
        statements = Converter(graph, "exists", None, all_pairs=all_pairs).statements(knowledge)
    for statement in statements if isinstance(graph, Graph) else ():
        require_dag_statement(statement)
    return statements


def to_networkx(graph: Graph) -> Any:
    """Return a networkx DiGraph, as DoWhy takes. An undirected edge becomes two arcs.

    A hidden node has the attributes ``observed="no"`` and ``latent=True``.

    >>> list(to_networkx(Graph([("A", "B")], [("B", "C")])).edges)
    [('A', 'B'), ('B', 'C'), ('C', 'B')]
    """
    import networkx

    if isinstance(graph, Pag):
        raise InvalidInput("a DiGraph cannot hold a PAG's marks; use to_pywhy or to_causal_learn")
    graph = _without_two_cycles(as_graph(graph), "a DiGraph")
    result = networkx.DiGraph()
    result.add_nodes_from(graph.nodes)
    result.add_nodes_from(graph.hidden, observed="no", latent=True)
    result.add_edges_from([*graph.directed, *graph.undirected])
    result.add_edges_from((b, a) for a, b in graph.undirected)
    return result


def to_pgmpy(graph: Graph | Pag) -> Any:
    """Return a pgmpy DAG, or a PDAG if the graph is not a DAG. Hidden nodes are its latents.

    A ``Pag`` becomes a MAG, or an AncestralBase if it has circles.

    >>> list(to_pgmpy(Graph([("A", "B")])).edges)
    [('A', 'B')]
    """
    base = require("pgmpy.base", "to_pgmpy", "pgmpy")
    graph = as_any_graph(graph)
    if isinstance(graph, Pag):
        kind = getattr(base, "MAG" if graph.is_mag() else "AncestralBase", None)
        if kind is None:
            raise InvalidInput("pgmpy holds a PAG's marks only from version 1.1 on")
        result = kind([(a, b, mark[0].replace("<", ">"), mark[-1]) for a, mark, b in graph.edges])
        result.add_nodes_from(graph.nodes)
        return result
    arcs = list(_without_two_cycles(graph, "pgmpy").directed)
    result = base.DAG(arcs) if graph.is_dag() else base.PDAG(arcs, list(graph.undirected))
    result.add_nodes_from(graph.nodes)
    if graph.hidden:
        result.latents = set(graph.hidden)
    return result


def to_causal_learn(graph: Graph | Pag) -> Any:
    """Return a causal-learn GeneralGraph, whose nodes are named ``str(node)``.

    >>> print(*to_causal_learn(chain).get_graph_edges(), sep="; ")
    A --- B; B --- C
    """
    general, node, kinds = (
        require(f"causallearn.graph.{module}", "to_causal_learn", "causal-learn")
        for module in ("GeneralGraph", "GraphNode", "NodeType")
    )
    import numpy as np
    from scipy.sparse import csgraph, csr_array

    graph = as_any_graph(graph)
    marks = matrix.to_matrix(graph if isinstance(graph, Pag) else _all_seen(graph), "causal-learn")
    result = general.GeneralGraph([node.GraphNode(name) for name in text_names(graph)])
    result.graph = marks.astype(int)
    # Its own reconstitute_dpath misses ancestors, unless the edges come in a lucky order.
    to_parents = csr_array((marks == 1) & (marks.T == -1))
    result.dpath = np.isfinite(csgraph.shortest_path(to_parents, "D", unweighted=True)).astype(int)
    result.set_pag(isinstance(graph, Pag))
    for name, other in zip(graph.nodes, result.get_nodes(), strict=True):
        if isinstance(graph, Graph) and name in graph.hidden:
            other.set_node_type(kinds.NodeType.LATENT)
    return result


def to_pywhy(graph: Graph | Pag) -> Any:
    """Return a pywhy-graphs PAG for a ``Pag``, and a CPDAG for a ``Graph``.

    >>> as_graph(to_pywhy(chain)) == chain  # doctest: +SKIP
    True
    """
    pywhy = require("pywhy_graphs", "to_pywhy", "pywhy-graphs")
    graph = as_any_graph(graph)
    if isinstance(graph, Pag):
        result = pywhy.PAG(
            [(a, b) for a, mark, b in graph.edges if mark in ("->", "o->")],
            None,
            [(a, b) for a, mark, b in graph.edges if mark == "<->"],
            [(b, a) for a, mark, b in graph.edges if mark[0] == "o"]
            + [(a, b) for a, mark, b in graph.edges if mark == "o-o"],
        )
    else:
        arcs = list(_without_two_cycles(graph, "pywhy-graphs").directed)
        result = pywhy.CPDAG(arcs, list(graph.undirected))
        if graph.hidden:
            warn(f"pywhy-graphs has no hidden nodes, so it takes {listing(graph.hidden)} as seen")
    result.add_nodes_from(graph.nodes)
    return result


def _all_seen(graph: Graph) -> Graph:
    return Graph(graph.directed, graph.undirected, graph.nodes) if graph.hidden else graph


def _without_two_cycles(graph: Graph, target: str) -> Graph:
    for a, b in graph.directed:
        if (b, a) in graph.directed:
            raise InvalidInput(
                f"in {target}, the two-cycle of {a} and {b} would read as undirected"
            )
    return graph
