"""Finding the DAG with a given index, as a position for each node.

An index is a number in mixed radix, with a digit for each factor. Runs of small factors are split
off the big integer together, and their digits then found in one machine word.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from knowdag.model import deadline
from knowdag.model.flat import Ints, ints
from knowdag.polytime.enumeration.clique_picking import Flower
from knowdag.polytime.enumeration.parts import Orders, Part, cuts_after, free_offsets

_LARGEST_WORD = (1 << 62) - 1
_MOST_WAYS_REMEMBERED = 120
_MOST_FACTORS_KEPT = 4_000_000
_WORK_PER_CHECK = 4096


class _Run:
    """Factors, fastest first, with ``radix`` ways together: small flowers, or one ``large``."""

    def __init__(self, large: Part | None) -> None:
        self.large = large
        self.flowers: list[Flower] = []
        self.radix = 1 if large is None else large.count


class _Plan:
    """How to read an index of one term. A flower's term starts with an order of ``nodes``."""

    def __init__(self, factors: list[Any]) -> None:
        self.runs: list[_Run] = []
        self.nodes: list[int] = []
        self.cuts: tuple[int, ...] = ()
        self.ruled: Orders | None = None
        self._split(factors)

    def _split(self, factors: list[Any]) -> None:
        run = None
        radix = 1
        for factor in reversed(factors):
            flower = factor if isinstance(factor, Flower) else None
            count = 0 if flower is None else flower.radix
            if run is not None and (not count or radix > _LARGEST_WORD // count):
                run.radix = radix
                run = None
            if not count:
                self.runs.append(_Run(factor))
                continue
            if run is None:
                run, radix = _Run(None), 1
                self.runs.append(run)
            run.flowers.append(factor)
            radix *= count
        if run is not None:
            run.radix = radix


class Unranker:
    """Reads DAGs of a counted class on ``size`` nodes. ``root`` has one term."""

    def __init__(self, root: Part, size: int) -> None:
        self._size = size
        self._root = _Plan(list(root.term(0).factors))
        self._plans: dict[tuple[Part, int], _Plan] = {}
        self._work = 0
        self._digits = ints(size)
        self._position = ints(0)
        self._base = 0
        self._filling = False
        self._most_ways = _MOST_WAYS_REMEMBERED

    def read(self, indices: Sequence[int]) -> tuple[Ints, list[tuple[int, Part, int]]]:
        """Return the nodes' positions in each DAG, back to back.

        They order each block. The edges between blocks are the arcs of the terms that are also
        returned, each as (the DAG's place, a part, the term's number).
        """
        result = self._position = ints(self._size * len(indices))
        terms = []
        for place in range(len(indices)):
            self._base = place * self._size
            waiting: list[tuple[Any, int, int]] = []
            self._factors(self._root, indices[place], 0, waiting)
            while waiting:
                part, index, end = waiting.pop()
                if isinstance(part, Flower):
                    self._flower(part, index, end, waiting)
                    continue
                offsets = part.offsets()
                number = bisect_right(offsets, index) - 1
                terms.append((place, part, number))
                if (part, number) not in self._plans:
                    self._plans[part, number] = _Plan(list(part.term(number).factors))
                self._factors(self._plans[part, number], index - offsets[number], 0, waiting)
            self._tick(16)
        return result, terms

    def _factors(self, plan: _Plan, index: int, end: int, waiting: list[Any]) -> int:
        """Place the factors' nodes before ``end``, and return what is left of the index."""
        for run in plan.runs:
            index, digits = divmod(index, run.radix)
            self._tick(16 + len(run.flowers))
            if run.large is not None:
                waiting.append((run.large, digits, end))
                if isinstance(run.large, Flower):
                    flower = run.large
                    end -= flower.size
                continue
            word = digits
            for flower in run.flowers:
                digit = word % flower.radix
                word //= flower.radix
                ways = flower.ways
                nodes = None if ways is None else ways[digit]
                if nodes is not None:
                    self._place(nodes, end - flower.size)
                elif flower.radix > self._most_ways or self._filling:
                    waiting.append((flower, digit, end))
                else:
                    self._remember(flower, digit, end)
                end -= flower.size
        return index

    def _place(self, nodes: list[int], start: int) -> None:
        for node in nodes:
            self._position[self._base + node] = start
            start += 1

    def _remember(self, flower: Flower, index: int, end: int) -> None:
        """Place a flower with few ways, and keep the order for next time."""
        self._filling = True
        waiting = [(flower, index, end)]
        while waiting:
            inner, digit, stop = waiting.pop()
            self._flower(inner, digit, stop, waiting)
        self._filling = False
        order = [0] * flower.size
        for node in flower.nodes():
            order[self._position[self._base + node] - end + flower.size] = node
        if flower.ways is None:
            flower.ways = [None] * flower.radix
        flower.ways[index] = order

    def _flower(self, flower: Flower, index: int, end: int, waiting: list[Any]) -> None:
        number = 0
        if len(flower.cliques) > 1:
            offsets = flower.offsets()
            number = bisect_right(offsets, index) - 1
            index -= offsets[number]
        plan = self._plan(flower, number)
        index = self._factors(plan, index, end, waiting)
        nodes, cuts, start = plan.nodes[:], plan.cuts, end - flower.size
        if plan.ruled is not None:
            first, nodes, cuts, index = plan.ruled.ruled_start(index)
            self._place(first, start)
            start += len(first)
        self._free_order(nodes, cuts, index, start)

    def _plan(self, flower: Flower, number: int) -> _Plan:
        if flower.plans is None:
            flower.plans = [None] * len(flower.cliques)
        plan: _Plan | None = flower.plans[number]
        if plan is None:
            clique = flower.cliques[number]
            around = flower.around(clique)
            plan = _Plan(around)
            plan.nodes, plan.cuts = flower.own_nodes(clique), flower.cuts(clique)
            if flower.tree.rules[clique] is not None:
                plan.ruled = flower.orders(clique)
            if flower.tree.factors_kept < _MOST_FACTORS_KEPT:
                flower.tree.factors_kept += len(around) + len(plan.nodes)
                flower.plans[number] = plan
        return plan

    def _free_order(self, nodes: list[int], cuts: tuple[int, ...], index: int, start: int) -> None:
        """Place a clique with no clauses; its orders are numbered as words are. Uses up nodes."""
        self._tick(len(nodes))
        while cuts:
            offsets = free_offsets(len(nodes), cuts)
            place = bisect_right(offsets, index) - 1
            index -= offsets[place]
            cuts = cuts_after(place, cuts)
            node = nodes.pop(place)
            self._position[self._base + node] = start
            start += 1
        # The digits come least significant first, so they wait here, one for each node.
        size, done = len(nodes), 0
        while done < size:
            stop, radix = done, 1
            while stop < size and radix <= _LARGEST_WORD // (stop + 1):
                stop += 1
                radix *= stop
            if stop < size:
                index, digits = divmod(index, radix)
                word = digits
            else:
                word = index
            while done < stop:
                done += 1
                self._digits[size - done] = word % done
                word //= done
        for place in range(size):
            node = nodes.pop(self._digits[place])
            self._position[self._base + node] = start + place

    def _tick(self, work: int) -> None:
        self._work += work
        if self._work > _WORK_PER_CHECK:
            self._work = 0
            deadline.check()
