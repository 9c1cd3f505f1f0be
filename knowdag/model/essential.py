"""The CPDAG behind a graph, in the shape that the algorithms need."""

from __future__ import annotations

from functools import cached_property

from knowdag.model.chordal import Chordal, first_imperfect, maximum_cardinality_search
from knowdag.model.extension import remove_sinks
from knowdag.model.pdag import Edge, Pdag, positions, topological_order


class Essential(Chordal):
    """The CPDAG of a graph that stands for at least one DAG.

    As a chordal graph it is the CPDAG's undirected part, and ``order`` is a topological order
    of one of the graph's DAGs. ``given`` are the graph's arcs that the CPDAG leaves open.
    """

    def __init__(
        self,
        cpdag: Pdag,
        siblings: list[list[int]],
        order: list[int],
        earlier: list[list[int]],
        given: list[Edge],
    ) -> None:
        super().__init__(siblings, order, earlier)
        self.cpdag = cpdag
        self.given = given

    @cached_property
    def parents(self) -> list[list[int]]:
        """Each node's parents in the CPDAG."""
        return self.cpdag.parents()

    @cached_property
    def children(self) -> list[list[int]]:
        """Each node's children in the CPDAG."""
        return self.cpdag.children()

    @cached_property
    def arcs(self) -> set[Edge]:
        """The directed edges of the CPDAG."""
        return set(self.cpdag.arcs)


def essential_graph(graph: Pdag) -> Essential | None:
    """Find the CPDAG of the DAGs that a graph stands for, or None if there are none.

    Linear time for DAGs, CPDAGs and other chain graphs whose components share their parents.
    """
    siblings = graph.siblings()
    order, earlier = maximum_cardinality_search(siblings)
    perfect = first_imperfect(order, earlier) is None
    if not graph.arcs:
        return Essential(graph, siblings, order, earlier, []) if perfect else None
    parents = graph.parents()
    if not (perfect and _components_share_parents(parents, earlier)):
        order = remove_sinks(graph)[::-1]
        return _label_edges(graph, order) if len(order) == graph.size else None
    order = topological_order(graph.oriented(graph.orientation(order)).children())
    if len(order) < graph.size:
        return None
    if not _every_arc_is_compelled(parents, order, earlier):
        return _label_edges(graph, order)
    essential = Essential(graph, siblings, order, earlier, [])
    essential.parents = parents  # Fills the cache: the graph is its own CPDAG.
    return essential


def _components_share_parents(parents: list[list[int]], earlier: list[list[int]]) -> bool:
    return all({*parents[node]} == {*parents[row[0]]} for node, row in enumerate(earlier) if row)


def _every_arc_is_compelled(
    parents: list[list[int]], order: list[int], earlier: list[list[int]]
) -> bool:
    """Whether a chain graph is its own CPDAG: the test of ``_label_edges``, once a component."""
    place = positions(order, len(order)).__getitem__
    families: dict[int, set[int]] = {}
    for own, row in zip(parents, earlier, strict=True):
        if row or not own:
            continue
        latest = max(own, key=place)
        # Comparing the lengths first keeps the time linear.
        if len(parents[latest]) >= len(own) or not {*own}.issuperset(parents[latest]):
            continue
        if latest not in families:
            families[latest] = {latest, *parents[latest], *earlier[latest]}
        if families[latest].issuperset(own):
            return False
    return True


def _label_edges(graph: Pdag, order: list[int]) -> Essential:
    """Tell the compelled edges of one extension from the reversible ones (Chickering 1995)."""
    children = graph.oriented(graph.orientation(order)).children()
    parents: list[list[int]] = [[] for _ in order]
    for node in order:
        for child in children[node]:
            parents[child].append(node)
    parent_set = [set(row) for row in parents]
    compelled = list(parent_set)
    earlier: list[list[int]] = [[] for _ in order]
    for node in order:
        if parents[node]:
            *others, latest = parents[node]
            if compelled[latest] <= parent_set[node] and parent_set[latest].issuperset(others):
                compelled[node] = fixed = compelled[latest]
                earlier[node] = [parent for parent in parents[node] if parent not in fixed]
    given = [(a, b) for a, b in graph.arcs if a not in compelled[b]]
    cpdag = Pdag(
        graph.size,
        [(a, b) for a, b in graph.arcs if a in compelled[b]],
        [*graph.lines, *((a, b) if a < b else (b, a) for a, b in given)],
    )
    # A graph that is not closed under Meek's rules has lines that the CPDAG directs.
    forced = [
        (a, b) if a in compelled[b] else (b, a)
        for a, b in graph.lines
        if a in compelled[b] or b in compelled[a]
    ]
    if forced:
        cpdag = cpdag.directing(forced)
    return Essential(cpdag, cpdag.siblings(), order, earlier, given)
