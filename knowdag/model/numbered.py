"""A graph's names and its edges over node numbers: what the other folders need of a Graph."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from knowdag.model.caching import cached_property
from knowdag.model.errors import InvalidGraph
from knowdag.model.essential import Essential, essential_graph
from knowdag.model.extension import why_no_extension
from knowdag.model.flat import Edges, Ints, edges_of, ints_of
from knowdag.model.names import Node, NodeFinder, quote
from knowdag.model.ordered import OrderedSet, in_fixed_order
from knowdag.model.pdag import Edge, Pdag

Pair = tuple[Any, Any]


class Numbered:
    """Node i is ``names[i]``, and ``index`` is the reverse. ``hidden`` are node numbers."""

    def __init__(
        self,
        names: tuple[Node, ...],
        index: dict[Node, int],
        pdag: Pdag,
        hidden: frozenset[int] = frozenset(),
    ) -> None:
        self.names = names
        self.index = index
        self.pdag = pdag.flattened()
        self.hidden = hidden

    def with_edges(self, pdag: Pdag) -> Numbered:
        """Return a graph on the same nodes."""
        return Numbered(self.names, self.index, pdag, self.hidden)

    @cached_property
    def find(self) -> NodeFinder:
        """Turns a user's name for a node into its number."""
        return NodeFinder(self.index)

    @cached_property
    def adjacency(self) -> tuple[list[list[int]], ...]:
        """Each node's parents, children and siblings."""
        return self.pdag.parents(), self.pdag.children(), self.pdag.siblings()

    @cached_property
    def essential_if_any(self) -> Essential | None:
        """The CPDAG, or None if the graph stands for no DAG."""
        return essential_graph(self.pdag)

    @property
    def essential(self) -> Essential:
        """The CPDAG. Raises ``InvalidGraph`` if the graph stands for no DAG."""
        if self.essential_if_any is None:
            raise why_no_extension(self.pdag, self.names)
        return self.essential_if_any

    def named(self, nodes: Iterable[int]) -> frozenset[Any]:
        """Return some nodes' names, in the graph's order."""
        return OrderedSet([self.names[node] for node in sorted(nodes)])

    def pairs(self, edges: Iterable[Edge]) -> list[Pair]:
        """Return edges as pairs of names."""
        names = self.names
        return [(names[a], names[b]) for a, b in edges]

    def items(self) -> list[str]:
        """Write each edge, each isolated node and the hidden nodes, in the text syntax."""
        _, arcs, lines = self.pdag
        names = [quote(name) for name in self.names]
        linked = {node for edge in (*arcs, *lines) for node in edge}
        hidden = ", ".join(names[node] for node in sorted(self.hidden))
        return [
            *(f"{names[a]} -> {names[b]}" for a, b in arcs),
            *(f"{names[a]} -- {names[b]}" for a, b in lines),
            *(name for node, name in enumerate(names) if node not in linked),
            *([f"hidden: {hidden}"] if hidden else []),
        ]


def number_nodes(nodes: Iterable[Node]) -> dict[Node, int]:
    """Number the nodes in their order, each once."""
    index: dict[Node, int] = {}
    try:
        for node in in_fixed_order(nodes):
            index.setdefault(node, len(index))
    except TypeError as error:
        raise InvalidGraph(f"nodes must be a collection of hashables: {error}") from None
    return index


def number_edges(
    directed: Iterable[Pair], undirected: Iterable[Pair], nodes: Iterable[Node]
) -> Numbered:
    """Number the nodes in the order of ``nodes``, then in that of their first mention."""
    index = number_nodes(nodes)
    arcs, lines = _numbered(directed, index, False), _numbered(undirected, index, True)
    names = tuple(index)
    return Numbered(names, index, simple_pdag(names, arcs, lines))


def simple_pdag(names: tuple[Node, ...], arcs: Edges, lines: Edges) -> Pdag:
    """Drop repeated edges, and refuse one that is given as both kinds. Lines have a < b."""
    size = len(names)
    line_codes: set[int] = set()
    lines = _distinct(lines, lines.tails, lines.heads, size, line_codes)
    arcs = _distinct(arcs, arcs.tails, arcs.heads, size, set())
    for a, b in arcs if line_codes else ():
        if min(a, b) * size + max(a, b) in line_codes:
            tail, head = quote(names[a]), quote(names[b])
            raise InvalidGraph(f"one edge is given as {tail} -> {head} and {tail} -- {head}")
    return Pdag(size, arcs, lines)


def _distinct(edges: Edges, tails: Ints, heads: Ints, size: int, codes: set[int]) -> Edges:
    """Keep the first of equal edges, and put a number for each into ``codes``."""
    for edge in range(len(tails)):
        codes.add(tails[edge] * size + heads[edge])
    return edges if len(codes) == len(tails) else edges_of(dict.fromkeys(edges))


def _numbered(edges: Iterable[Pair], index: dict[Node, int], ascending: bool) -> Edges:
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise InvalidGraph(f"edges must be pairs of nodes, not {edges!r}; parse_graph reads text")
    tails, heads = [], []
    for edge in in_fixed_order(edges):
        try:
            if type(edge) is tuple:
                tail, head = edge
            elif isinstance(edge, str):
                raise TypeError
            else:
                tail, head = in_fixed_order(edge)
            a = index.get(tail)
            if a is None:
                a = index[tail] = len(index)
            b = index.get(head)
            if b is None:
                b = index[head] = len(index)
        except (TypeError, ValueError):
            raise InvalidGraph(f"an edge must be a pair of hashable nodes, not {edge!r}") from None
        if a == b:
            raise InvalidGraph(f"{quote(tail)} has an edge to itself", cycle=[tail])
        if ascending and a > b:
            a, b = b, a
        tails.append(a)
        heads.append(b)
    return Edges(ints_of(tails), ints_of(heads))
