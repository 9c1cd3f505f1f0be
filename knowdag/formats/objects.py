"""The graphs and knowledge of networkx, causal-learn and pgmpy.

Objects are recognised by their attributes, so none of these libraries is imported to read one.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from knowdag.formats.builder import ARROW, TAIL, GraphBuilder
from knowdag.formats.matrix import from_matrix, to_matrix
from knowdag.formats.required import check_meaning, forbid, require, tiers
from knowdag.formats.text import parse_knowledge
from knowdag.model.errors import HiddenVariables, InvalidInput
from knowdag.model.graph import Graph, numbered
from knowdag.model.mag_statements import require_dag_statement
from knowdag.model.names import Node
from knowdag.model.optional import require as require_module
from knowdag.model.ordered import in_fixed_order
from knowdag.model.statements import NotDirect, Statement


def as_graph(graph: Any) -> Graph:
    """Convert a graph of networkx, pgmpy or causal-learn, or the result of its pc() or ges().

    In a networkx DiGraph, two opposite arcs are one undirected edge.
    """
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, Mapping) and "G" in graph:
        graph = graph["G"]
    graph = graph.G if hasattr(graph, "G") and hasattr(graph.G, "get_nodes") else graph
    if hasattr(graph, "get_nodes") and hasattr(graph, "graph"):
        for node in graph.get_nodes():
            if node.get_node_type().name in ("LATENT", "SELECTION"):
                raise GraphBuilder().hidden(node.get_name())
        return from_matrix(graph.graph, "causal-learn", [n.get_name() for n in graph.get_nodes()])
    if hasattr(graph, "is_directed") and hasattr(graph, "edges"):
        return _from_networkx(graph)
    if isinstance(graph, (str, os.PathLike)):
        advice = "parse_graph reads text, and read_graph a file"
    elif hasattr(graph, "shape") or isinstance(graph, list):
        advice = "from_matrix reads a matrix, given its convention, and Graph takes lists of edges"
    else:
        advice = "graphs of networkx, pgmpy and causal-learn also work"
    raise InvalidInput(f"expected a Graph, not {type(graph).__name__}; {advice}")


def _from_networkx(graph: Any) -> Graph:
    if any(kind.__name__ in ("AncestralBase", "ADMG") for kind in type(graph).__mro__):
        raise HiddenVariables(f"a {type(graph).__name__} is a graph with hidden causes")
    # pgmpy fills a PDAG from sets, so the order of its nodes changes from run to run.
    unordered = hasattr(graph, "undirected_edges")
    builder = GraphBuilder(nodes=in_fixed_order(set(graph.nodes)) if unordered else graph.nodes)
    latents = set(getattr(graph, "latents", ()))
    for node in builder.nodes:
        marks = graph.nodes[node]
        if node in latents or marks.get("latent") or marks.get("observed") == "no":
            raise builder.hidden(node)
    if unordered:
        for edges, mark in ((graph.directed_edges, ARROW), (graph.undirected_edges, TAIL)):
            for a, b in in_fixed_order(set(edges)):
                builder.edge(a, TAIL, mark, b)
        known = {frozenset(edge) for edge in (*graph.directed_edges, *graph.undirected_edges)}
        later = {edge for edge in graph.edges() if frozenset(edge) not in known}
        builder.arcs((a, b, None) for a, b in in_fixed_order(later))
    elif graph.is_directed():
        builder.arcs((a, b, None) for a, b in graph.edges())
    else:
        for a, b in graph.edges():
            builder.edge(a, TAIL, TAIL, b)
    return builder.graph()


def as_knowledge(knowledge: Any, graph: Any, *, required: str = "exists") -> tuple[Statement, ...]:
    """Convert pgmpy's ExpertKnowledge, causal-learn's BackgroundKnowledge, text or a mix.

    A required edge "exists", or only points that way "if-adjacent", as in causal-learn's PC.
    """
    check_meaning(required)
    return as_statements(knowledge, as_graph(graph), required)


def as_statements(knowledge: Any, graph: Graph, required: str = "exists") -> tuple[Statement, ...]:
    """Flatten whatever ``restrict`` takes as knowledge."""
    found: list[Statement] = []
    waiting: list[Iterator[Any]] = [iter([] if knowledge is None else [knowledge])]
    while waiting:
        for item in waiting[-1]:
            if isinstance(item, Statement):
                found.append(item)
            elif isinstance(item, str):
                found += parse_knowledge(item)
            elif hasattr(item, "forbidden_rules_specs"):
                found += _from_causal_learn(item, graph, required)
            elif hasattr(item, "temporal_order"):
                found += _from_pgmpy(item, graph, required)
            elif (
                isinstance(item, Iterable)
                and not isinstance(item, (bytes, Mapping))
                and len(waiting) < 9
            ):
                waiting.append(iter(in_fixed_order(item)))
                break
            else:
                hint = "; read_knowledge reads a file" if isinstance(item, os.PathLike) else ""
                raise InvalidInput(
                    f"knowledge is text or statements, not {type(item).__name__}{hint}"
                )
        else:
            waiting.pop()
    for statement in found if isinstance(graph, Graph) else ():
        require_dag_statement(statement)
    return tuple(found)


def _from_pgmpy(knowledge: Any, graph: Graph, required: str) -> Iterator[Statement]:
    def pairs(edges: Iterable[Iterable[Node]]) -> Iterable[tuple[Node, ...]]:
        return in_fixed_order({tuple(edge) for edge in edges})

    yield from tiers([list(in_fixed_order(tier)) for tier in knowledge.temporal_order])
    yield from (require(a, b, required) for a, b in pairs(knowledge.required_edges))
    yield from (NotDirect(a, b) for a, b in pairs(knowledge.forbidden_edges))
    if allowed := {
        (numbered(graph).find(a), numbered(graph).find(b)) for a, b in pairs(knowledge.search_space)
    }:
        _, arcs, lines = numbered(graph).pdag
        possible = [*arcs, *lines, *((b, a) for a, b in lines)]
        yield from (
            NotDirect(*p) for p in numbered(graph).pairs(e for e in possible if e not in allowed)
        )


def _from_causal_learn(knowledge: Any, graph: Graph, required: str) -> Iterator[Statement]:
    def named(rules: Iterable[Any]) -> list[tuple[str, str]]:
        return sorted((a.get_name(), b.get_name()) for a, b in rules)

    def matching(pattern: str) -> list[Node]:
        # causal-learn anchors its patterns at the start only.
        if found := [node for node in graph.nodes if re.match(pattern, str(node))]:
            return found
        raise InvalidInput(f"the pattern {pattern!r} matches no node")

    members: dict[int, list[str]] = {}
    for name, tier in sorted((n.get_name(), tier) for n, tier in knowledge.tier_value_map.items()):
        members.setdefault(tier, []).append(name)
    yield from tiers([members[tier] for tier in sorted(members)])
    for tier in sorted(getattr(knowledge, "forbidden_within_tiers", ())):
        yield from forbid(members.get(tier, []), members.get(tier, []))
    yield from (require(a, b, required) for a, b in named(knowledge.required_rules_specs))
    for tails, heads in sorted(knowledge.required_pattern_rules_specs):
        yield from (
            require(a, b, required) for a in matching(tails) for b in matching(heads) if a != b
        )
    yield from (NotDirect(a, b) for a, b in named(knowledge.forbidden_rules_specs))
    for tails, heads in sorted(knowledge.forbidden_pattern_rules_specs):
        yield from forbid(matching(tails), matching(heads))


def to_networkx(graph: Graph) -> Any:
    """Return a networkx DiGraph, as DoWhy takes. An undirected edge becomes two arcs."""
    import networkx

    _refuse_two_cycles(graph, "a DiGraph")
    result = networkx.DiGraph()
    result.add_nodes_from(graph.nodes)
    result.add_edges_from([*graph.directed, *graph.undirected])
    result.add_edges_from((b, a) for a, b in graph.undirected)
    return result


def to_pgmpy(graph: Graph) -> Any:
    """Return a pgmpy DAG, or a PDAG if the graph is not a DAG."""
    base = require_module("pgmpy.base", "to_pgmpy", "pgmpy")
    _refuse_two_cycles(graph, "pgmpy")
    arcs = list(graph.directed)
    result = base.DAG(arcs) if graph.is_dag() else base.PDAG(arcs, list(graph.undirected))
    result.add_nodes_from(graph.nodes)
    return result


def to_causal_learn(graph: Graph) -> Any:
    """Return a causal-learn GeneralGraph, whose nodes are named ``str(node)``."""
    modules = ("GeneralGraph", "GraphNode")
    general, node = (
        require_module(f"causallearn.graph.{m}", "to_causal_learn", "causal-learn") for m in modules
    )
    result = general.GeneralGraph([node.GraphNode(str(name)) for name in graph.nodes])
    result.graph = to_matrix(graph, "causal-learn")
    result.reconstitute_dpath(result.get_graph_edges())
    return result


def _refuse_two_cycles(graph: Graph, target: str) -> None:
    for a, b in graph.directed:
        if (b, a) in graph.directed:
            raise InvalidInput(
                f"in {target}, the two-cycle of {a} and {b} would read as undirected"
            )
