"""A local search for a well-scoring DAG in which every statement holds.

A search over orders obeys bans and required arcs, but not paths or formulas. So it first climbs
under the rules that the statements imply. Where the result still breaks one, an exact solver finds
a DAG nearby that breaks none; the search pins the reasons why they hold there, and climbs on.
Only a DAG that satisfies every statement ever counts as the best.
"""

from __future__ import annotations

import heapq
import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from random import Random
from typing import NamedTuple, Protocol

from knowdag.fitting.formulas import Formula, atoms, holds, necessary, sufficient
from knowdag.fitting.masks import (
    Dag,
    ancestors_of,
    arcs_of,
    arranged,
    descendants_of,
    mask_of,
    members,
    parents_of,
)
from knowdag.fitting.orders import OrderSearch, Scored, rounding
from knowdag.fitting.parents import ParentChooser
from knowdag.fitting.rules import Rules
from knowdag.model import deadline
from knowdag.model.deadline import TimedOut
from knowdag.model.pdag import Edge

Prices = Mapping[Edge, int]

_ROUNDS = 30
_MOST_NODES_DISTURBED = 8
_NEW_ARCS_OFFERED = 4
_MOST_MENDS_OF_A_DAG = 5
_SHARE_OF_THE_TIME_FOR_A_CLIMB = 0.7
_SHARE_OF_STATEMENTS_PINNED = 0.7
_LARGEST_COST = 10**5
# The solver works through the different prices one by one, so there should be few.
_PRICE_STEP = 1.5


class Exact(Protocol):
    """The solvers that the search leans on. ``active`` selects statements, by index."""

    def any_dag(self) -> Dag:
        """Return a DAG within the links that satisfies everything, or raise the conflict."""
        ...

    def equivalent(self, active: Sequence[int], dag: Dag) -> Dag | None:
        """Return a Markov equivalent DAG that satisfies the statements, if there is one."""
        ...

    def cheap(self, active: Sequence[int], costs: Prices, worth: Prices) -> Dag | None:
        """Return a DAG that satisfies them, if one is soon found, at a low price: the ``costs``
        of its arcs, of which there are no others, and the ``worth`` of the links that it lacks."""
        ...


class Space(NamedTuple):
    """What the searches of one refit share. ``links`` are the rules before any knowledge."""

    chooser: ParentChooser
    links: Rules
    formulas: Sequence[Formula]
    exact: Exact
    random: Random


class Resisted(NamedTuple):
    """Without this statement the score rose by ``gain``, in a DAG with ``arcs`` that it bans."""

    statement: int
    gain: float
    arcs: list[Edge]


class Search:
    """Improves on ``best``, which always satisfies the ``active`` statements."""

    def __init__(self, space: Space, active: Sequence[int], start: Scored) -> None:
        self._space, self._active, self._random = space, active, space.random
        self._formulas = [space.formulas[index] for index in active]
        self._rules = space.links.copy()
        self._rules.relax(necessary(self._formulas))
        self._mended: Counter[Dag] = Counter()
        self._summit = self.best = start
        self.interrupted = False

    def begin(self) -> None:
        """Make a start that breaks statements obey them. Raises the conflict if none can."""
        if not self._satisfies(self.best.dag):
            start, exact = self.best.dag, self._space.exact
            found = exact.equivalent(self._active, start)
            found = found or (self._mend(start) if any(start) else None) or exact.any_dag()
            self._summit = self.best = scored(self._space.chooser, found, self.best.order)

    def run(self, order: list[int], progress: Callable[[int, int], None]) -> None:
        """Climb from ``order``, and then again and again from the best order, disturbed."""
        for done in range(_ROUNDS):
            progress(done, _ROUNDS)
            if done in (0, _ROUNDS - 1):
                self.attempt(self.best.order if done else self._bans_forwards(order))
            elif _beats(self._summit, self.best) and done % 2:
                share = _SHARE_OF_STATEMENTS_PINNED
                some = [formula for formula in self._formulas if self._random.random() < share]
                rules, order = self._pinned(some, self.best)
                self._settle(self._climb(rules, self._disturbed(order), self.best.dag))
            else:
                self.attempt(self._disturbed(self._summit.order), self._summit.dag)
        progress(_ROUNDS, _ROUNDS)

    def attempt(self, order: list[int], settled: Dag | None = None) -> None:
        """Climb once, and keep what comes of it if that is better."""
        found = self._climb(self._rules, order, settled)
        if not _beats(self._summit, found):
            self._summit = found
        self._settle(found)

    def resisted(self) -> Iterator[tuple[int, Scored]]:
        """Search without each statement that a search without any would break."""
        free = Search(self._space, (), self.best)
        free.attempt(self.best.order)
        for _ in range(_ROUNDS // 5):
            free.attempt(free._disturbed(free.best.order), free.best.dag)
        self._learn_from(free)
        for index in self._active if _beats(free.best, self.best) else ():
            if not holds(self._space.formulas[index], free.best.dag):
                other = Search(self._space, [i for i in self._active if i != index], self.best)
                other._settle(other._climb(*other._pinned(other._formulas, self.best)))
                other.attempt(free.best.order, free.best.dag)
                self._learn_from(other)
                yield index, other.best

    def _learn_from(self, looser: Search) -> None:
        """What a looser search gains by luck must not be blamed on a statement."""
        self.interrupted |= looser.interrupted
        if _beats(looser.best, self.best):
            dag = looser.best.dag
            if not self._satisfies(dag):
                self.attempt(looser.best.order)
            else:
                self.best = looser.best

    def _satisfies(self, dag: Dag) -> bool:
        return all(holds(formula, dag) for formula in self._formulas)

    def _climb(self, rules: Rules, order: list[int], settled: Dag | None = None) -> Scored:
        search = OrderSearch(self._space.chooser, rules, order, self._random)
        try:
            # The rest of the time is for making the result satisfy the statements.
            with deadline.running(_SHARE_OF_THE_TIME_FOR_A_CLIMB * deadline.remaining()):
                search.climb(settled)
        except TimedOut:
            self.interrupted = True
        return search.current()

    def _settle(self, found: Scored) -> None:
        """Turn a promising DAG into one that satisfies the statements, and climb on from there."""
        chooser, exact = self._space.chooser, self._space.exact
        if not _beats(found, self.best) or self._mended[found.dag] == _MOST_MENDS_OF_A_DAG:
            return
        if self._satisfies(found.dag):
            self.best = found
            return
        self._mended[found.dag] += 1
        dag = exact.equivalent(self._active, found.dag) or self._mend(found.dag)
        if dag is None:
            return
        found = scored(chooser, dag, found.order)
        while True:
            self.best = max(self.best, found, key=lambda candidate: candidate.score)
            higher = self._climb(*self._pinned(self._formulas, found))
            if not _beats(higher, found):
                return
            found = higher

    def _pinned(self, formulas: Sequence[Formula], at: Scored) -> tuple[Rules, list[int]]:
        rules = self._rules.copy()
        before = rules.pin(sufficient(formulas, at.dag, self._random), at.dag, self._random)
        return rules, arranged(at.order, before)

    def _bans_forwards(self, order: list[int]) -> list[int]:
        """Where a may not cause b, b is better placed before a. This sorts an order by tiers."""
        earlier = [0] * len(order)
        for atom in necessary(self._formulas):
            for tail in () if atom.wanted else members(atom.tails & ~atom.heads):
                earlier[tail] |= atom.heads & ~atom.tails
        return arranged(order, earlier)

    def _disturbed(self, order: list[int]) -> list[int]:
        """Shuffle the places of a few nodes that lie close together in the best DAG."""
        dag, random = self._summit.dag, self._random
        chosen, most = [random.choice(order)], random.randint(3, _MOST_NODES_DISTURBED)
        while len(chosen) < min(most, len(order)):
            inside = mask_of(chosen)
            near = parents_of(dag, inside) | mask_of(n for n in order if dag[n] & inside)
            chosen.append(random.choice(members(near & ~inside or mask_of(order) & ~inside)))
        shuffled = iter(random.sample(chosen, len(chosen)))
        moved = set(chosen)
        return self._bans_forwards([next(shuffled) if node in moved else node for node in order])

    def _mend(self, dag: Dag) -> Dag | None:
        """Ask the solver for the cheapest changes, each priced as if it were the only one."""
        chooser, allowed = self._space.chooser, self._rules.allowed
        gain: dict[Edge, float] = {}
        for head, parents in enumerate(dag):
            deadline.check()
            others = members(allowed[head] & ~parents)
            gains = chooser.score.gains(head, parents, others)
            gain.update(zip([(tail, head) for tail in others], gains, strict=True))
            for tail in members(parents):
                without = chooser.local(head, parents ^ 1 << tail)
                gain[tail, head] = chooser.local(head, parents) - without
        arcs = arcs_of(dag)
        offered = [*arcs, *((b, a) for a, b in arcs), *arcs_of(self.best.dag)]
        offered += self._promising_arcs(dag, gain)
        gain = {arc: gain[arc] for arc in offered if arc in gain}
        sizes = [abs(value) for value in gain.values()] or [0.0]
        unit = statistics.median(sizes) / 50 or max(sizes) / _LARGEST_COST or 1.0

        def whole(loss: float) -> int:
            # The prices are rough, so each new try at one DAG strays further from them.
            stray = self._random.lognormvariate(0, 0.2 * self._mended[dag] ** 2)
            price = max(1.0, min(loss * stray / unit, _LARGEST_COST))
            return round(_PRICE_STEP ** round(math.log(price, _PRICE_STEP)))

        costs = {arc: whole(-value) for arc, value in gain.items()}
        worth = {arc: whole(gain[arc]) for arc in arcs}
        for a, b in arcs:
            costs[a, b] = 0
            if (b, a) in costs:
                costs[b, a] = whole(gain[a, b] - gain[b, a])
        return self._space.exact.cheap(self._active, costs, worth)

    def _promising_arcs(self, dag: Dag, gain: Mapping[Edge, float]) -> Iterator[Edge]:
        """The best arcs into each node, and the best that would make each wanted atom hold."""
        everything = (1 << len(dag)) - 1
        ends = [(everything, 1 << head) for head in range(len(dag))]
        for tails, heads, is_path, wanted in atoms(self._formulas):
            if wanted:
                ends.append((tails, heads))
            if wanted and is_path:
                ends.append((tails | descendants_of(dag, tails), heads | ancestors_of(dag, heads)))
        for tails, heads in dict.fromkeys(ends):
            deadline.check()
            new = [(a, b) for b in members(heads) for a in members(tails & ~dag[b])]
            usable = [(a, b) for a, b in new if (a, b) in gain and not dag[a] >> b & 1]
            yield from heapq.nlargest(_NEW_ARCS_OFFERED, usable, key=gain.__getitem__)


class Outcome(NamedTuple):
    """``finished`` is false if the timeout cut the search short."""

    best: Scored
    resisted: list[Resisted]
    finished: bool


def search(space: Space, start: Scored, progress: Callable[[int, int], None]) -> Outcome:
    """Run the whole search. Raises ``TimedOut`` only if no DAG has satisfied the statements yet."""
    main = Search(space, range(len(space.formulas)), start)
    main.begin()
    without: dict[int, Scored] = {}
    finished = False
    with suppress(TimedOut):
        space.chooser.remember(start.dag)
        main.run(start.order, progress)
        without.update(main.resisted() if space.formulas else ())
        finished = not main.interrupted
    resisted = []
    for index, found in without.items():
        formula = space.formulas[index]
        if _beats(found, main.best) and not holds(formula, found.dag):
            bans = [atom for atom in necessary([formula]) if not atom.wanted]
            arcs = [
                (a, b)
                for a, b in arcs_of(found.dag)
                if any(ban.tails >> a & ban.heads >> b & 1 for ban in bans)
            ]
            resisted.append(Resisted(index, found.score - main.best.score, arcs))
    return Outcome(main.best, sorted(resisted, key=lambda row: -row.gain), finished)


def scored(chooser: ParentChooser, dag: Dag, near: Sequence[int]) -> Scored:
    """Score a DAG, and order it as nearly like ``near`` as it allows."""
    return Scored(chooser.total(dag), dag, arranged(near, dag))


def _beats(one: Scored, other: Scored) -> bool:
    return one.score > other.score + rounding(other.score)
