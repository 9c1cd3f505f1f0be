"""Graph repair by simulated annealing over orders of the nodes: the answer when time runs out."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from knowdag.engine.repair.ordering import Ordering, skeleton_of
from knowdag.engine.repair.steering import steered
from knowdag.model import deadline
from knowdag.model.pdag import Edge, Pdag
from knowdag.model.statements import Direct, NotDirect, Statement

_HOT, _WARM, _COLD = 1.2, 0.8, 0.15
_VALLEYS = 12
_SWEEPS_TO_SETTLE = 4
_MOST_SWEEPS = 3_000
_MOST_MOVES = 2_000_000


def annealed(graph: Pdag, certain: Sequence[Statement], start: Sequence[int]) -> list[int]:
    """Improve an order in which the statements hold, and return such an order.

    A heuristic. It cools over a fixed number of sweeps, with a fixed seed, or faster if the
    running deadline demands it. A sweep moves each node once, and takes O(m log m) steps apart
    from the statements that it has to judge again.
    """
    rng = random.Random(0)
    sweeps = min(_MOST_SWEEPS, _MOST_MOVES // graph.size + 1)
    edges = [statement for statement in certain if isinstance(statement, (Direct, NotDirect))]
    best = math.inf, list(start)
    with suppress(deadline.TimedOut):
        walk = _Walk(graph, certain, start, rng)
        # The start may be nearly right, which heat would lose.
        best = walk.cool(_COLD, _SWEEPS_TO_SETTLE, 1)
        # Paths hold a walk in one valley. So try several, each near an order that is free of them.
        for _ in range(_VALLEYS if len(edges) < len(certain) else 0):
            _, free = _Walk(graph, edges, start, rng).cool(_HOT, sweeps // 30 + 1, 0.03)
            if (bent := steered(skeleton_of(graph), certain, free, rng)) is not None:
                best = min(best, _Walk(graph, certain, bent, rng).cool(_WARM, sweeps // 30, 0.05))
        heat = _WARM if len(edges) < len(certain) else _HOT
        best = _Walk(graph, certain, best[1], rng).cool(heat, sweeps, 1)
    return best[1]


class _Walk:
    """The cost is a sum over nodes, of a function of each one's parents, held as a bit mask.

    Moving a node changes only its own parents, and whether it is a parent of each neighbour.
    """

    def __init__(
        self, graph: Pdag, certain: Sequence[Statement], start: Sequence[int], rng: random.Random
    ) -> None:
        self._dag = Ordering(skeleton_of(graph), start)
        self._random = rng
        self._certain = certain
        self._fixed: set[Edge] = set()
        self._supports: list[list[Edge]] = [[] for _ in certain]
        self._watching: dict[Edge, set[int]] = defaultdict(set)
        for index, statement in enumerate(certain):
            edges = self._dag.judge(statement)[1]
            if isinstance(statement, (Direct, NotDirect)):
                self._fixed.update(edges, (edge[::-1] for edge in edges))
            else:
                self._watch(index, edges)
        around, position = self._dag.around, self._dag.position
        arrivals = _arrivals(graph, around)
        self._links = [
            [(other, *arrivals[other, node], *arrivals[node, other]) for other in row]
            for node, row in enumerate(around)
        ]
        self._parents = [
            sum(1 << place for place, other in enumerate(row) if position[other] < position[node])
            for node, row in enumerate(around)
        ]
        # Up to a constant. Each v-structure is met from both of its parents.
        self._cost: float = sum(
            ((own & dear).bit_count() - (own & cheap).bit_count()) / 2 - lost
            for own, links in zip(self._parents, self._links, strict=True)
            for _, bit, dear, cheap, lost, *_ in links
            if own & bit
        )
        self._order = list(start)

    def cool(self, heat: float, sweeps: int, share: float) -> tuple[float, list[int]]:
        """Return the least cost that is met, and its order, within a share of the time left."""
        best, seconds = (self._cost, self._order), share * deadline.remaining()
        with suppress(deadline.TimedOut), deadline.running(seconds):
            for done in range(sweeps if seconds > 0 else 0):
                spent = 1 - deadline.remaining() / seconds if seconds < math.inf else 0
                self._sweep(heat + (_COLD - heat) * min(1, max(done / sweeps, spent)))
                if self._cost < best[0]:
                    best = self._cost, self._order
        return best

    def _sweep(self, temperature: float) -> None:
        for node in self._order:
            deadline.check()
            if self._links[node]:
                self._move(node, temperature)
        position = self._dag.position
        self._order = sorted(self._order, key=position.__getitem__)
        for place, node in enumerate(self._order):
            position[node] = place

    def _move(self, node: int, temperature: float) -> None:
        """Draw a new place among the node's neighbours, each with its Boltzmann weight."""
        position, parents, fixed = self._dag.position, self._parents, self._fixed
        links = sorted(self._links[node], key=lambda link: position[link[0]])
        now = parents[node].bit_count()
        first, own, costs = 0, 0, [0]
        for other, bit, dear, cheap, lost, _, its_dear, its_cheap, its_lost in links:
            if fixed and (node, other) in fixed:
                if len(costs) > now:
                    break
                first = len(costs)
            its = parents[other]
            gained = (own & dear).bit_count() - (own & cheap).bit_count() - lost
            spared = (its & its_dear).bit_count() - (its & its_cheap).bit_count() - its_lost
            costs.append(costs[-1] + gained - spared)
            own |= bit
        least = min(costs[first:])
        odds = [math.exp((least - cost) / temperature) for cost in costs[first:]]
        place = self._random.choices(range(first, len(costs)), odds)[0]
        low = position[links[place - 1][0]] if place else -1.0
        high = position[links[place][0]] if place < len(links) else len(position)
        wanted = low + (high - low) * self._random.random()
        if not low < wanted < high:
            return
        turned = links[min(place, now) : max(place, now)]
        was, position[node] = position[node], wanted
        if self._watching and not self._still_holds([(node, link[0]) for link in turned]):
            position[node] = was
            return
        self._cost += costs[place] - costs[now]
        for link in turned:
            parents[node] ^= link[1]
            parents[link[0]] ^= link[5]

    def _still_holds(self, turned: list[Edge]) -> bool:
        """Only a statement that rested on a turned edge is judged again."""
        supports = {}
        for index in sorted({i for edge in turned for i in self._watching.get(edge, ())}):
            holds, supports[index] = self._dag.judge(self._certain[index])
            if not holds:
                return False
        for index, edges in supports.items():
            self._watch(index, edges)
        return True

    def _watch(self, index: int, edges: list[Edge]) -> None:
        for edge in self._supports[index]:
            self._watching[edge].discard(index)
        self._supports[index] = [*edges, *(edge[::-1] for edge in edges)]
        for edge in self._supports[index]:
            self._watching[edge].add(index)


def _arrivals(graph: Pdag, around: list[list[int]]) -> dict[Edge, tuple[int, int, int, int]]:
    """Say what each possible arc costs, by the other parents of its head.

    That is: its tail's bit, the parents with which it adds a v-structure, those with which it
    keeps one, and whether it keeps an arrowhead.
    """
    near = [set(row) for row in around]
    arcs = set(graph.arcs)
    found = {}
    for head, row in enumerate(around):
        deadline.check()
        given = sum(1 << place for place, tail in enumerate(row) if (tail, head) in arcs)
        for place, tail in enumerate(row):
            apart = sum(1 << i for i, n in enumerate(row) if n != tail and n not in near[tail])
            is_given = (tail, head) in arcs
            cheap = apart & given if is_given else 0
            found[tail, head] = 1 << place, apart ^ cheap, cheap, int(is_given)
    return found
