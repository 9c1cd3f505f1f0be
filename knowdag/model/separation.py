# cython: wraparound=False
"""d-separation, by one search along open walks that a small table drives.

The table is Bayes-Ball's (Shachter 1998). Giving the nodes other roles makes the same search
find ancestors and adjustment sets, as in CIfly (Wienöbst, Weichwald and Henckel 2025).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.errors import InvalidInput
from knowdag.model.flat import Edge, Rows, edges_of, grouped, ints, rows_of
from knowdag.model.node_sets import Nodes, disjoint_sets
from knowdag.model.numbered import Numbered
from knowdag.model.pdag import sources_first

FREE, GIVEN, ABOVE_GIVEN, UPWARD, DOWNWARD, CLOSED, GOAL = range(7)
"""A node's role in a search. One that is ``ABOVE_GIVEN`` is open even as a collider."""

_UP, _DOWN, _STOP = 1, 2, 4
# How a walk may go on, by the node's role: (if it came from a child, if from a parent).
_MOVES = {
    FREE: (_UP | _DOWN, _DOWN),
    GIVEN: (0, _UP),
    ABOVE_GIVEN: (_UP | _DOWN, _UP | _DOWN),
    UPWARD: (_UP, _UP),
    DOWNWARD: (_DOWN, _DOWN),
    CLOSED: (0, 0),
    GOAL: (_STOP, _STOP),
}
_FLAT_MOVES = bytes([moves for role in sorted(_MOVES) for moves in _MOVES[role]])


class Dag:
    """Each node's parents (``up``) and children (``down``), in flat rows."""

    def __init__(
        self, parents: Rows | Sequence[Sequence[int]], children: Rows | Sequence[Sequence[int]]
    ) -> None:
        self.up = parents if isinstance(parents, Rows) else rows_of(parents)
        self.down = children if isinstance(children, Rows) else rows_of(children)
        self.size = self.up.size

    @cached_property
    def parents(self) -> list[list[int]]:
        """Each node's parents, as lists."""
        return self.up.lists()

    def __iter__(self) -> Iterator[list[list[int]]]:
        """Unpack as the lists of parents and of children."""
        return iter((self.parents, self.down.lists()))


def dag_with(size: int, arcs: Iterable[Edge]) -> Dag:
    """Lay out arcs for the search. It does not matter to the search if they have cycles."""
    edges = edges_of(arcs)
    return Dag(grouped(size, edges.heads, edges.tails), grouped(size, edges.tails, edges.heads))


class Walks:
    """What a search reached. A state is twice the node, plus one if a parent led to it."""

    def __init__(self, size: int) -> None:
        self.states = ints(2 * size)
        self.came_from = ints(2 * size, -1)
        self.count = 0
        self.found = False
        self.last = 0

    def nodes(self) -> set[int]:
        """Return the nodes that were reached."""
        nodes = set()
        for place in range(self.count):
            nodes.add(self.states[place] >> 1)
        return nodes

    def among(self, nodes: Iterable[int]) -> set[int]:
        """Return those of some nodes that were reached."""
        found = set()
        for node in nodes:
            if self.came_from[2 * node] >= 0 or self.came_from[2 * node + 1] >= 0:
                found.add(node)
        return found

    def path(self) -> list[int]:
        """Return a shortest open walk to a goal, or nothing if none was ``found``."""
        if not self.found:
            return []
        state = self.last
        path = [state >> 1]
        while self.came_from[state] != state:
            state = self.came_from[state]
            path.append(state >> 1)
        return path[::-1]


def roles_of(size: int, default: int, *layers: tuple[int, Iterable[int]]) -> bytearray:
    """Give each layer's nodes its role, later layers over earlier ones."""
    roles = bytearray([default]) * size
    for role, nodes in layers:
        assign(roles, role, nodes)
    return roles


def assign(roles: bytearray, role: int, nodes: Iterable[int]) -> bytearray:
    """Give some nodes a role, and return the roles."""
    for node in nodes:
        roles[node] = role
    return roles


def open_walks(dag: Dag, starts: Iterable[int], roles: bytearray) -> Walks:
    """Search the walks from ``starts`` breadth first, until one reaches a goal. Linear time."""
    walks = Walks(dag.size)
    states, came_from = walks.states, walks.came_from
    up, down = dag.up, dag.down
    table, go_up, go_down, stop = _FLAT_MOVES, _UP, _DOWN, _STOP
    done = count = 0
    for node in starts:
        if came_from[2 * node] < 0:
            came_from[2 * node] = states[count] = 2 * node
            count += 1
    while done < count:
        if not done & 0xFFF:
            deadline.check()
        state = states[done]
        done += 1
        node = state >> 1
        moves = table[2 * roles[node] + (state & 1)]
        if moves == stop:
            walks.found, walks.last = True, state
            break
        if moves & go_up:
            for slot in range(up.start[node], up.end[node]):
                onward = 2 * up.items[slot]
                if came_from[onward] < 0:
                    came_from[onward], states[count] = state, onward
                    count += 1
        if moves & go_down:
            for slot in range(down.start[node], down.end[node]):
                onward = 2 * down.items[slot] + 1
                if came_from[onward] < 0:
                    came_from[onward], states[count] = state, onward
                    count += 1
    walks.count = count
    return walks


def reached(dag: Dag, starts: Iterable[int], role: int) -> set[int]:
    """Return some nodes with their ancestors (``UPWARD``) or descendants (``DOWNWARD``)."""
    return open_walks(dag, starts, roles_of(dag.size, role)).nodes()


def any_dag(graph: Numbered) -> Dag:
    """Return one of a graph's DAGs. Raises ``InvalidGraph`` if it has none."""
    pdag = graph.pdag
    if not pdag.lines:
        dag = dag_with(pdag.size, pdag.arcs)
        if len(sources_first(dag.down)) == dag.size:
            return dag
    return dag_with(pdag.size, pdag.oriented(pdag.orientation(graph.essential.order)).arcs)


def is_separated(graph: Numbered, dag: Dag, x: Nodes, y: Nodes, z: Nodes) -> bool:
    """Whether z d-separates x from y in ``dag``, and so in all of the graph's DAGs."""
    xs, ys, zs = disjoint_sets(graph, x=x, y=y, z=z)
    if not xs or not ys:
        raise InvalidInput("a separation needs at least one node on each side")
    return not open_walks(dag, xs, roles_of(dag.size, FREE, (GIVEN, zs), (GOAL, ys))).found
