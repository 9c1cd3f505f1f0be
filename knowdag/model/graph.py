"""The partially directed graph that users hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from operator import getitem
from typing import Any

from knowdag.model import causal_mpdag
from knowdag.model.errors import InvalidGraph
from knowdag.model.essential import Essential, essential_graph
from knowdag.model.extension import why_no_extension
from knowdag.model.names import Node, NodeFinder, quote
from knowdag.model.ordered import OrderedSet, UndirectedPairs, in_fixed_order
from knowdag.model.pdag import Edge, Orientation, Pdag, components, directed_cycle

Pair = tuple[Any, Any]
_MOST_EDGES_IN_REPR = 40


class Graph:
    """An immutable graph with directed and undirected edges. Nodes are any hashables.

    Nodes keep the order of ``nodes``, then that of their first mention in an edge. Two graphs
    are equal if they have the same nodes and edges, in whatever order.

    >>> dag = Graph([("A", "B"), ("B", "C")])
    >>> dag.cpdag()
    <Graph A -- B; B -- C>
    """

    # A listed DAG is only these two slots until something asks for its edges.
    __slots__ = ("__dict__", "_base", "_orientation")
    _base: Graph
    _orientation: Orientation

    def __init__(
        self,
        directed: Iterable[Pair] = (),
        undirected: Iterable[Pair] = (),
        nodes: Iterable[Node] = (),
    ) -> None:
        index: dict[Node, int] = {}
        try:
            for node in in_fixed_order(nodes):
                index.setdefault(node, len(index))
        except TypeError as error:
            raise InvalidGraph(f"nodes must be a collection of hashables: {error}") from None
        arcs = dict.fromkeys(_numbered(directed, index))
        lines = dict.fromkeys(
            [(a, b) if a < b else (b, a) for a, b in _numbered(undirected, index)]
        )
        names = tuple(index)
        for a, b in arcs if lines else ():
            if (a, b) in lines or (b, a) in lines:
                tail, head = quote(names[a]), quote(names[b])
                raise InvalidGraph(f"one edge is given as {tail} -> {head} and {tail} -- {head}")
        self.__dict__.update(_names=names, _index=index)
        self.__dict__["_pdag"] = Pdag(len(names), list(arcs), list(lines))

    @property
    def nodes(self) -> tuple[Any, ...]:
        """The nodes, in order."""
        return self._names

    @property
    def directed(self) -> frozenset[Pair]:
        """The directed edges, as (tail, head) pairs."""
        return self._directed

    @property
    def undirected(self) -> frozenset[Pair]:
        """The undirected edges, each once with its earlier node first; ``in`` takes either."""
        return self._undirected

    def parents(self, node: Node) -> frozenset[Any]:
        """Return the nodes with a directed edge into ``node``."""
        return self._named(self._adjacency[0][self._find(node)])

    def children(self, node: Node) -> frozenset[Any]:
        """Return the nodes with a directed edge from ``node``."""
        return self._named(self._adjacency[1][self._find(node)])

    def siblings(self, node: Node) -> frozenset[Any]:
        """Return the nodes that share an undirected edge with ``node``."""
        return self._named(self._adjacency[2][self._find(node)])

    def is_dag(self) -> bool:
        """Whether every edge is directed and there is no directed cycle."""
        return not self._pdag.lines and not directed_cycle(self._pdag)

    def extension(self) -> Graph:
        """Return a DAG with this skeleton, these directed edges and these v-structures.

        Raises ``InvalidGraph`` if there is none.
        """
        return self._dag(self._pdag.orientation(self._essential.order))

    def cpdag(self) -> Graph:
        """Return the CPDAG of the Markov equivalence class of this graph's DAGs.

        Raises ``InvalidGraph`` if the graph stands for no DAG.
        """
        return self._with_edges(self._essential.cpdag)

    def is_cpdag(self) -> bool:
        """Whether the graph is the CPDAG of some DAG."""
        essential = self._essential_if_any
        return (
            essential is not None
            and not essential.given
            and len(essential.cpdag.arcs) == len(self._pdag.arcs)
        )

    def b_components(self) -> tuple[Graph, ...]:
        """Return the subgraphs induced by the sets of nodes that undirected paths connect."""
        label = components(self._adjacency[2])
        parts: dict[int, tuple[list[Pair], list[Pair], list[Node]]] = {}
        for first, name in zip(label, self._names, strict=True):
            parts.setdefault(first, ([], [], []))[2].append(name)
        for kind, edges in enumerate((self._pdag.arcs, self._pdag.lines)):
            for a, b in edges:
                if label[a] == label[b]:
                    parts[label[a]][1 if kind else 0].append((self._names[a], self._names[b]))
        return tuple(Graph(*part) for part in parts.values())

    def chain_skeleton(self) -> Graph:
        """Return the graph with the arrowheads inside each B-component removed."""
        return self._with_edges(causal_mpdag.chain_skeleton(self._pdag))

    def mpdag_violation(self) -> causal_mpdag.MpdagViolation | None:
        """Say which of the paper's four conditions on a causal MPDAG fails, and where."""
        return causal_mpdag.find_violation(self._pdag, self._names)

    def is_mpdag(self) -> bool:
        """Whether the graph is a causal MPDAG: it stands for DAGs and directs all they share."""
        return self.mpdag_violation() is None

    def minimal_generator(self) -> frozenset[Pair]:
        """Return the fewest directed edges that turn the CPDAG into this causal MPDAG.

        They are the edges that are not M-strongly protected. Raises ``InvalidGraph`` if the
        graph is not a causal MPDAG.

        >>> Graph([("A", "B"), ("B", "C")]).minimal_generator()
        {('A', 'B')}
        """
        if violation := self.mpdag_violation():
            raise InvalidGraph(f"the graph is not a causal MPDAG; {violation}")
        return OrderedSet(self._pairs(causal_mpdag.unprotected_arcs(self._pdag)))

    def protected_edges(self) -> frozenset[Pair]:
        """Return the M-strongly protected edges of this causal MPDAG."""
        generator = self.minimal_generator()
        return OrderedSet(edge for edge in self.directed if edge not in generator)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        return self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (tuple(self.directed), tuple(self.undirected), self._names)

    def __str__(self) -> str:
        return "\n".join(self._items())

    def __repr__(self) -> str:
        arcs, lines = len(self._pdag.arcs), len(self._pdag.lines)
        if max(arcs + lines, len(self._names)) > _MOST_EDGES_IN_REPR:
            return f"<Graph of {len(self._names)} nodes, {arcs} directed, {lines} undirected edges>"
        return f"<Graph {'; '.join(self._items())}>"

    def _items(self) -> list[str]:
        """Write each edge, then each isolated node, in the text syntax."""
        _, arcs, lines = self._pdag
        names = [quote(name) for name in self._names]
        linked = {node for edge in (*arcs, *lines) for node in edge}
        return [
            *(f"{names[a]} -> {names[b]}" for a, b in arcs),
            *(f"{names[a]} -- {names[b]}" for a, b in lines),
            *(name for node, name in enumerate(names) if node not in linked),
        ]

    def _with_edges(self, pdag: Pdag) -> Graph:
        """Return a graph on the same nodes."""
        graph = object.__new__(Graph)
        graph.__dict__.update(_names=self._names, _index=self._index, _pdag=pdag)
        return graph

    def _dag(self, orientation: Orientation) -> Graph:
        return next(self._dags([orientation]))

    def _dags(self, orientations: Iterable[Orientation]) -> Iterator[Graph]:
        new = object.__new__
        for orientation in orientations:
            dag = new(Graph)
            dag._base = self
            dag._orientation = orientation
            yield dag

    def _named(self, nodes: Iterable[int]) -> frozenset[Any]:
        return OrderedSet([self._names[node] for node in sorted(nodes)])

    def _pairs(self, edges: Iterable[Edge]) -> list[Pair]:
        names = self._names
        return [(names[a], names[b]) for a, b in edges]

    @cached_property
    def _names(self) -> tuple[Node, ...]:
        return self._base._names

    @cached_property
    def _index(self) -> dict[Node, int]:
        return self._base._index

    @cached_property
    def _pdag(self) -> Pdag:
        return self._base._pdag.oriented(self._orientation)

    @cached_property
    def _find(self) -> NodeFinder:
        return NodeFinder(self._index)

    @cached_property
    def _directed(self) -> frozenset[Pair]:
        if "_pdag" in self.__dict__:
            return OrderedSet(self._pairs(self._pdag.arcs))
        base = self._base
        return OrderedSet((*base._directed, *map(getitem, base._both_ways, self._orientation)))

    @cached_property
    def _both_ways(self) -> list[tuple[Pair, Pair]]:
        return [((b, a), (a, b)) for a, b in self._undirected]

    @cached_property
    def _undirected(self) -> frozenset[Pair]:
        return UndirectedPairs(self._pairs(self._pdag.lines))

    @cached_property
    def _identity(self) -> tuple[frozenset[Any], ...]:
        return frozenset(self._names), self._directed, frozenset(map(frozenset, self._undirected))

    @cached_property
    def _adjacency(self) -> tuple[list[list[int]], ...]:
        return self._pdag.parents(), self._pdag.children(), self._pdag.siblings()

    @cached_property
    def _essential_if_any(self) -> Essential | None:
        return essential_graph(self._pdag)

    @property
    def _essential(self) -> Essential:
        if self._essential_if_any is None:
            raise why_no_extension(self._pdag, self._names)
        return self._essential_if_any


def _numbered(edges: Iterable[Pair], index: dict[Node, int]) -> list[Edge]:
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise InvalidGraph(f"edges must be pairs of nodes, not {edges!r}; parse_graph reads text")
    numbered = []
    for edge in in_fixed_order(edges):
        try:
            if isinstance(edge, str):
                raise TypeError
            tail, head = edge if type(edge) is tuple else in_fixed_order(edge)
            a = index.setdefault(tail, len(index))
            b = index.setdefault(head, len(index))
        except (TypeError, ValueError):
            raise InvalidGraph(f"an edge must be a pair of hashable nodes, not {edge!r}") from None
        if a == b:
            raise InvalidGraph(f"{quote(tail)} has an edge to itself", cycle=[tail])
        numbered.append((a, b))
    return numbered
