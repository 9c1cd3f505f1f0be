"""The best order score search of Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld (2023).

Each node takes its parents among the nodes before it, and each in turn moves to its best place.
A sweep visits n² pairs of nodes, but chooses parents anew only where the pair matters.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from knowdag.fitting.masks import Dag, arranged, members
from knowdag.fitting.parents import Choice, ParentChooser
from knowdag.fitting.rules import Rules
from knowdag.model import deadline


class Scored(NamedTuple):
    """A DAG with its score, and an order that puts parents first."""

    score: float
    dag: Dag
    order: list[int]


def rounding(score: float) -> float:
    """Return the difference below which two scores of this size count as equal."""
    return 1e-10 * abs(score)


class OrderSearch:
    """One climb. It is whole after each move, so a timeout leaves a usable DAG."""

    def __init__(
        self, chooser: ParentChooser, rules: Rules, order: list[int], random: Random
    ) -> None:
        self._chooser, self._rules, self._random = chooser, rules, random
        self._order = arranged(order, rules.earlier)
        self._before = [0] * len(order)
        placed = 0
        for node in self._order:
            self._before[node] = placed
            placed |= 1 << node
        self._choices = [self._choose(node, before) for node, before in enumerate(self._before)]

    def current(self) -> Scored:
        """Return where the climb stands."""
        score = math.fsum(choice.score for choice in self._choices)
        return Scored(score, tuple(choice.parents for choice in self._choices), list(self._order))

    def climb(self, settled: Dag | None = None) -> None:
        """Sweep while that gains. Only nodes whose links differ from ``settled`` move."""
        before, score = -math.inf, self.current().score
        moving = (1 << len(self._order)) - 1 if settled is None else 0
        while score > before + rounding(score):
            for node, parents in enumerate(settled or ()):
                if parents != self._choices[node].parents:
                    moving |= 1 << node | parents | self._choices[node].parents
            for node in self._random.sample(members(moving), moving.bit_count()):
                deadline.check()
                self._move_to_best_place(node, rounding(score) / len(self._order))
            before, score = score, self.current().score

    def _choose(self, node: int, before: int) -> Choice:
        allowed, linked = self._rules.allowed[node], self._rules.linked[node]
        score, parents, depends = self._chooser.choose(node, allowed & before, linked & before)
        return Choice(score, parents, depends & allowed | linked)

    def _move_to_best_place(self, node: int, tolerance: float) -> None:
        start = self._order.index(node)
        gains = [(0.0, start), *self._gains(start, -1), *self._gains(start, 1)]
        least = max(gains)[0] - tolerance
        # A step between equal places may open a way up for another node.
        end = self._random.choice([place for gain, place in gains if gain >= least])
        passed = self._order[start + 1 : end + 1] if end > start else self._order[end:start]
        bit, before, changed = 1 << node, self._before[node], {}
        for other in passed:
            before ^= 1 << other
            if self._choices[other].depends & bit:
                changed[other] = self._choose(other, self._before[other] ^ bit)
        changed[node] = self._choose(node, before)
        for other in passed:
            self._before[other] ^= bit
        self._before[node] = before
        for other, choice in changed.items():
            self._choices[other] = choice
        self._order.insert(end, self._order.pop(start))

    def _gains(self, start: int, step: int) -> Iterator[tuple[float, int]]:
        """Slide a node one way, as far as the rules let it, and yield each place's gain."""
        order, choices, earlier = self._order, self._choices, self._rules.earlier
        node = order[start]
        bit, before, own = 1 << node, self._before[node], choices[node]
        gain = 0.0
        for place in range(start + step, len(order) if step > 0 else -1, step):
            other = order[place]
            if earlier[other] & bit or earlier[node] >> other & 1:
                return
            before ^= 1 << other
            if choices[other].depends & bit:
                gain += self._choose(other, self._before[other] ^ bit).score - choices[other].score
            if own.depends >> other & 1:
                gain -= own.score
                own = self._choose(node, before)
                gain += own.score
            yield gain, place
