"""The partially directed graph that users hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from knowdag.model import causal_mpdag, display, separation
from knowdag.model.caching import cached_property
from knowdag.model.errors import InvalidGraph
from knowdag.model.names import Node
from knowdag.model.numbered import Numbered, Pair, number_edges
from knowdag.model.ordered import OrderedSet, UndirectedPairs, in_fixed_order
from knowdag.model.oriented import EdgeNamer
from knowdag.model.pdag import Orientation, Pdag, components, directed_cycle
from knowdag.model.renaming import new_index


class Graph:
    """An immutable graph with directed and undirected edges. Nodes are any hashables.

    Nodes keep the order of ``nodes``, then that of their first mention in an edge. Two graphs
    are equal if they have the same nodes, edges and ``hidden`` nodes, in whatever order.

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
        hidden: Iterable[Node] = (),
    ) -> None:
        graph = number_edges(directed, undirected, nodes)
        unmeasured = [hidden] if isinstance(hidden, str) else hidden
        if not isinstance(unmeasured, Iterable):
            raise InvalidGraph(f"hidden must be a collection of nodes, not {hidden!r}")
        graph.hidden = frozenset(map(graph.find, in_fixed_order(unmeasured)))
        self._numbered = graph

    @property
    def nodes(self) -> tuple[Any, ...]:
        """The nodes, in order.

        >>> Graph([("A", "B")], nodes=["C"]).nodes
        ('C', 'A', 'B')
        """
        return self._numbered.names

    @property
    def directed(self) -> frozenset[Pair]:
        """The directed edges, as (tail, head) pairs.

        >>> Graph([("A", "B")], [("B", "C")]).directed
        {('A', 'B')}
        """
        if self.__dict__:
            return self._directed
        # A listed DAG keeps its edges only from the second reading, so one pass stays small.
        self.__dict__["_was_read"] = True
        return self._base._namer.directed(self._orientation)

    @property
    def undirected(self) -> frozenset[Pair]:
        """The undirected edges, each once with its earlier node first; ``in`` takes either.

        >>> ("C", "B") in Graph([("A", "B")], [("B", "C")]).undirected
        True
        """
        return self._undirected

    @property
    def hidden(self) -> frozenset[Any]:
        """The unmeasured nodes. They take part in all reasoning, but have no data.

        >>> Graph([("U", "X"), ("U", "Y")], hidden=["U"]).hidden
        {'U'}
        """
        return self._numbered.named(self._numbered.hidden)

    def parents(self, node: Node) -> frozenset[Any]:
        """Return the nodes with a directed edge into ``node``.

        >>> Graph([("A", "B")], [("B", "C")]).parents("B")
        {'A'}
        """
        return self._around(node, 0)

    def children(self, node: Node) -> frozenset[Any]:
        """Return the nodes with a directed edge from ``node``.

        >>> Graph([("A", "B")], [("B", "C")]).children("A")
        {'B'}
        """
        return self._around(node, 1)

    def siblings(self, node: Node) -> frozenset[Any]:
        """Return the nodes that share an undirected edge with ``node``.

        >>> Graph([("A", "B")], [("B", "C")]).siblings("B")
        {'C'}
        """
        return self._around(node, 2)

    def relabel(self, names: Any) -> Graph:
        """Return the graph with other names: a mapping, or a sequence in the order of ``nodes``.

        A mapping may leave nodes out. A data frame stands for its column names. A sequence
        warns if it moves a name to another node, or if X2 comes before X1.

        >>> Graph([("X1", "X2")]).relabel(["rain", "soil"])
        <Graph rain -> soil>
        """
        old = self._numbered
        index = new_index(old.names, old.find, names)
        return graph_of(Numbered(tuple(index), index, old.pdag, old.hidden))

    def is_dag(self) -> bool:
        """Whether every edge is directed and there is no directed cycle.

        >>> Graph([("A", "B"), ("B", "C"), ("C", "A")]).is_dag()
        False
        """
        pdag = self._numbered.pdag
        return not pdag.lines and not directed_cycle(pdag)

    def extension(self) -> Graph:
        """Return a DAG with this skeleton, these directed edges and these v-structures.

        Raises ``InvalidGraph`` if there is none.

        >>> Graph([("A", "B")], [("B", "C")]).extension()
        <Graph A -> B; B -> C>
        """
        graph = self._numbered
        return dag_of(self, graph.pdag.orientation(graph.essential.order))

    def cpdag(self) -> Graph:
        """Return the CPDAG of the Markov equivalence class of this graph's DAGs.

        Raises ``InvalidGraph`` if the graph stands for no DAG.

        >>> Graph([("A", "B"), ("B", "C")]).cpdag()
        <Graph A -- B; B -- C>
        """
        return with_edges(self, self._numbered.essential.cpdag)

    def is_cpdag(self) -> bool:
        """Whether the graph is the CPDAG of some DAG.

        >>> Graph([("A", "B"), ("C", "B")]).is_cpdag(), Graph([("A", "B")]).is_cpdag()
        (True, False)
        """
        essential = self._numbered.essential_if_any
        return (
            essential is not None
            and not essential.given
            and len(essential.cpdag.arcs) == len(self._numbered.pdag.arcs)
        )

    def is_separated(self, x: Any, y: Any, z: Any = ()) -> bool:
        """Whether z d-separates x from y, on which all the graph's DAGs agree. Linear time.

        Each is a node or a collection of nodes. Raises ``InvalidGraph`` if there is no DAG.

        >>> collider = Graph([("A", "B"), ("C", "B")])
        >>> collider.is_separated("A", "C"), collider.is_separated("A", "C", ["B"])
        (True, False)
        """
        return separation.is_separated(self._numbered, self._any_dag, x, y, z)

    def b_components(self) -> tuple[Graph, ...]:
        """Return the subgraphs induced by the sets of nodes that undirected paths connect.

        >>> Graph([("A", "B")], [("B", "C")]).b_components()
        (<Graph A>, <Graph B -- C>)
        """
        graph = self._numbered
        label = components(graph.adjacency[2])
        parts: dict[int, tuple[list[Pair], list[Pair], list[Node], list[Node]]] = {}
        for node, name in enumerate(graph.names):
            parts.setdefault(label[node], ([], [], [], []))[2].append(name)
            if node in graph.hidden:
                parts[label[node]][3].append(name)
        for kind, edges in enumerate((graph.pdag.arcs, graph.pdag.lines)):
            for a, b in edges:
                if label[a] == label[b]:
                    parts[label[a]][1 if kind else 0].append((graph.names[a], graph.names[b]))
        return tuple(Graph(*part) for part in parts.values())

    def chain_skeleton(self) -> Graph:
        """Return the graph with the arrowheads inside each B-component removed.

        >>> Graph([("A", "B")], [("A", "C"), ("B", "C")]).chain_skeleton().directed
        frozenset()
        """
        return with_edges(self, causal_mpdag.chain_skeleton(self._numbered.pdag))

    def mpdag_violation(self) -> causal_mpdag.MpdagViolation | None:
        """Say which of the paper's four conditions on a causal MPDAG fails, and where.

        >>> sorted(Graph([("A", "B")], [("B", "C")]).mpdag_violation().nodes)
        ['A', 'B', 'C']
        """
        return causal_mpdag.find_violation(self._numbered.pdag, self.nodes)

    def is_mpdag(self) -> bool:
        """Whether the graph is a causal MPDAG: it stands for DAGs and directs all they share.

        >>> Graph([("A", "B")], [("B", "C")]).is_mpdag()
        False
        """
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
        graph = self._numbered
        return OrderedSet(graph.pairs(causal_mpdag.unprotected_arcs(graph.pdag)))

    def protected_edges(self) -> frozenset[Pair]:
        """Return the M-strongly protected edges of this causal MPDAG.

        >>> Graph([("A", "B"), ("B", "C")]).protected_edges()
        {('B', 'C')}
        """
        generator = self.minimal_generator()
        return OrderedSet(edge for edge in self.directed if edge not in generator)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        return self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __reduce__(self) -> tuple[Any, ...]:
        hidden = [tuple(self.hidden)] if self.hidden else []
        return Graph, (tuple(self.directed), tuple(self.undirected), self.nodes, *hidden)

    def __str__(self) -> str:
        return "\n".join(self._numbered.items())

    def __repr__(self) -> str:
        graph = self._numbered
        size, arcs, lines = graph.pdag.size, len(graph.pdag.arcs), len(graph.pdag.lines)
        if max(arcs + lines, size) > display.MOST_EDGES_IN_REPR:
            return f"<Graph of {size} nodes, {arcs} directed, {lines} undirected edges>"
        return f"<Graph {'; '.join(graph.items())}>"

    def _repr_svg_(self) -> str | None:
        return display.svg_unasked(self, len(self.nodes))

    def _around(self, node: Node, kind: int) -> frozenset[Any]:
        graph = self._numbered
        return graph.named(graph.adjacency[kind][graph.find(node)])

    @cached_property
    def _numbered(self) -> Numbered:
        base = self._base._numbered
        return base.with_edges(base.pdag.oriented(self._orientation))

    @cached_property
    def _directed(self) -> frozenset[Pair]:
        if "_numbered" in self.__dict__:
            return OrderedSet(self._numbered.pairs(self._numbered.pdag.arcs))
        return self._base._namer.directed(self._orientation)

    @cached_property
    def _any_dag(self) -> separation.Dag:
        return separation.any_dag(self._numbered)

    @cached_property
    def _namer(self) -> EdgeNamer:
        return EdgeNamer(self._numbered)

    @cached_property
    def _undirected(self) -> frozenset[Pair]:
        return UndirectedPairs(self._numbered.pairs(self._numbered.pdag.lines))

    @cached_property
    def _identity(self) -> tuple[frozenset[Any], ...]:
        lines = frozenset(map(frozenset, self._undirected))
        return frozenset(self.nodes), self._directed, lines, self.hidden


def numbered(graph: Graph) -> Numbered:
    """Return a graph over its node numbers."""
    return graph._numbered


def graph_of(edges: Numbered) -> Graph:
    """Wrap numbered edges for users."""
    graph = object.__new__(Graph)
    graph._numbered = edges
    return graph


def with_edges(graph: Graph, pdag: Pdag) -> Graph:
    """Return a graph on the same nodes."""
    return graph_of(graph._numbered.with_edges(pdag))


def dag_of(graph: Graph, orientation: Orientation) -> Graph:
    """Return the DAG that directs a graph's undirected edges in this way."""
    return next(dags_of(graph, [orientation]))


def dags_of(graph: Graph, orientations: Iterable[Orientation]) -> Iterator[Graph]:
    """Yield a DAG for each orientation, at next to no cost until its edges are read."""
    new = object.__new__
    for orientation in orientations:
        dag = new(Graph)
        dag._base = graph
        dag._orientation = orientation
        yield dag
