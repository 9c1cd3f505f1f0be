"""d-separation, by one search along open walks that a small table drives.

The table is Bayes-Ball's (Shachter 1998). Giving the nodes other roles makes the same search
find adjustment sets, as in CIfly (Wienöbst, Weichwald and Henckel 2025).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from knowdag.model import deadline
from knowdag.model.errors import InvalidInput
from knowdag.model.node_sets import Nodes, disjoint_sets
from knowdag.model.numbered import Numbered
from knowdag.model.pdag import topological_order

FREE, GIVEN, ABOVE_GIVEN, CLOSED, GOAL = range(5)
"""A node's role in a search. One that is ``ABOVE_GIVEN`` is open even as a collider."""

_UP, _DOWN, _STOP = 1, 2, 4
# How a walk may go on, by the node's role: (if it came from a child, if from a parent).
_MOVES = {
    FREE: (_UP | _DOWN, _DOWN),
    GIVEN: (0, _UP),
    ABOVE_GIVEN: (_UP | _DOWN, _UP | _DOWN),
    CLOSED: (0, 0),
    GOAL: (_STOP, _STOP),
}
_STEPS_BETWEEN_CHECKS = 4096


class Dag(NamedTuple):
    """Each node's parents and children."""

    parents: Sequence[Sequence[int]]
    children: Sequence[Sequence[int]]


class Walks(NamedTuple):
    """What a search reached. A state is twice the node, plus one if a parent led to it."""

    states: list[int]
    came_from: list[int]
    goal: int | None

    def nodes(self) -> set[int]:
        """Return the nodes that were reached."""
        return {state >> 1 for state in self.states}

    def path(self) -> list[int]:
        """Return a shortest open walk to a goal, or nothing if none was reached."""
        states = [] if self.goal is None else [self.goal]
        while states and self.came_from[states[-1]] != states[-1]:
            states.append(self.came_from[states[-1]])
        return [state >> 1 for state in reversed(states)]


def roles_of(size: int, default: int, *layers: tuple[int, Iterable[int]]) -> bytearray:
    """Give each layer's nodes its role, later layers over earlier ones."""
    roles = bytearray([default]) * size
    for role, nodes in layers:
        for node in nodes:
            roles[node] = role
    return roles


def open_walks(dag: Dag, starts: Iterable[int], roles: bytearray) -> Walks:
    """Search the walks from ``starts`` breadth first, until one reaches a goal. Linear time."""
    parents, children = dag
    states = [2 * node for node in starts]
    came_from = [-1] * (2 * len(roles))
    for state in states:
        came_from[state] = state
    for step, state in enumerate(states):
        if not step % _STEPS_BETWEEN_CHECKS:
            deadline.check()
        node = state >> 1
        moves = _MOVES[roles[node]][state & 1]
        if moves & _UP:
            for parent in parents[node]:
                if came_from[onward := 2 * parent] < 0:
                    came_from[onward] = state
                    states.append(onward)
        if moves & _DOWN:
            for child in children[node]:
                if came_from[onward := 2 * child + 1] < 0:
                    came_from[onward] = state
                    states.append(onward)
        if moves == _STOP:
            return Walks(states, came_from, state)
    return Walks(states, came_from, None)


def any_dag(graph: Numbered) -> Dag:
    """Return one of a graph's DAGs. Raises ``InvalidGraph`` if it has none."""
    pdag = graph.pdag
    if not pdag.lines:
        children = pdag.children()
        if len(topological_order(children)) == pdag.size:
            return Dag(pdag.parents(), children)
    pdag = pdag.oriented(pdag.orientation(graph.essential.order))
    return Dag(pdag.parents(), pdag.children())


def is_separated(graph: Numbered, dag: Dag, x: Nodes, y: Nodes, z: Nodes) -> bool:
    """Whether z d-separates x from y in ``dag``, and so in all of the graph's DAGs."""
    xs, ys, zs = disjoint_sets(graph, x=x, y=y, z=z)
    if not xs or not ys:
        raise InvalidInput("a separation needs at least one node on each side")
    return (
        open_walks(dag, xs, roles_of(len(dag.parents), FREE, (GIVEN, zs), (GOAL, ys))).goal is None
    )
