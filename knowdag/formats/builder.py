"""Collecting a graph from another tool's edge marks."""

from __future__ import annotations

from collections.abc import Iterable

from knowdag.model.errors import HiddenVariables, InvalidInput, LimitExceeded, ParseError
from knowdag.model.graph import Graph
from knowdag.model.names import Node, quote
from knowdag.model.numbered import Pair

MAX_NODES = 1_000_000
MAX_EDGES = 10_000_000
TAIL, ARROW, CIRCLE = "-", ">", "o"


def require_modest(nodes: int, edges: int, file: str | None) -> None:
    """Refuse a graph past the limits on what is read."""
    if nodes > MAX_NODES or edges > MAX_EDGES:
        limits = f"{MAX_NODES:,} nodes and {MAX_EDGES:,} edges"
        raise LimitExceeded(f"{file or 'the graph'} is past the limits of {limits}")


class GraphBuilder:
    """Each edge comes with the marks at its two ends. ``line`` is where the reader stands."""

    def __init__(self, file: str | None = None, nodes: Iterable[Node] = ()) -> None:
        self.file = file
        self.line: int | None = None
        self.nodes = dict.fromkeys(nodes)
        self._directed: dict[Pair, None] = {}
        self._undirected: dict[Pair, None] = {}

    def node(self, name: Node) -> None:
        """Add a node, unless it is known."""
        self.nodes[name] = None
        if len(self.nodes) > MAX_NODES:
            require_modest(len(self.nodes), 0, self.file)

    def hidden(self, name: Node, kind: str = "latent") -> HiddenVariables:
        """Word the refusal of a node that is not observed."""
        return HiddenVariables(f"the node {quote(name)} is {kind}", self.file, self.line)

    def edge(self, a: Node, at_a: str, at_b: str, b: Node) -> None:
        """Add an edge, or refuse one that a DAG cannot have."""
        if CIRCLE in (at_a, at_b) or at_a == at_b == ARROW:
            edge = f"{quote(a)} {at_a.replace(ARROW, '<')}-{at_b} {quote(b)}"
            kind = "belongs to a PAG" if CIRCLE in (at_a, at_b) else "is bidirected"
            raise HiddenVariables(f"the edge {edge} {kind}", self.file, self.line)
        if a == b:
            raise self.error(f"{quote(a)} has an edge to itself")
        self.node(a)
        self.node(b)
        same, other = self._directed, self._undirected
        if at_a == at_b:
            same, other = other, same
        if (a, b) in other or (b, a) in other:
            pair = f"{quote(a)} and {quote(b)}"
            raise self.error(f"the edge between {pair} is given both with and without a direction")
        same[(b, a) if at_a == ARROW else (a, b)] = None

    def arcs(self, arcs: Iterable[tuple[Node, Node, int | None]]) -> None:
        """Add arcs with their lines, where two opposite arcs stand for an undirected edge."""
        lines = {(a, b): line for a, b, line in arcs}
        for (a, b), line in lines.items():
            self.line = line
            self.edge(a, TAIL, TAIL if (b, a) in lines else ARROW, b)

    def error(self, reason: str) -> ParseError:
        """Make an error that says where the reader stands."""
        return ParseError(reason, self.file, self.line)

    def graph(self) -> Graph:
        """Return what was collected."""
        require_modest(len(self.nodes), len(self._directed) + len(self._undirected), self.file)
        return Graph(self._directed, self._undirected, self.nodes)


def text_names(graph: Graph) -> list[str]:
    """Return each node's name in a file, refusing two nodes that would get the same one."""
    owner: dict[str, Node] = {}
    for node in graph.nodes:
        if owner.setdefault(str(node), node) is not node:
            raise InvalidInput(f"{owner[str(node)]!r} and {node!r} would both be written {node}")
    return list(owner)
