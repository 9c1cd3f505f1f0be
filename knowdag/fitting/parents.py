"""Choosing a node's parents among some candidates, with everything cached."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from knowdag.fitting.masks import Dag, members
from knowdag.model import deadline

_MOST_CACHED = 2_000_000
_MOST_PARENTS_HINTED = 8
_FEW_CANDIDATES = 4


class Score(Protocol):
    """A decomposable score; higher is better. Where ``batched``, many gains cost as one does."""

    batched: bool = False

    def local(self, node: int, parents: int) -> float:
        """Score one node, given the set of its parents."""
        ...

    def gains(self, node: int, parents: int, others: Sequence[int]) -> list[float]:
        """Return what each other node would add to the score, as one more parent."""
        base = self.local(node, parents)
        return [self.local(node, parents | 1 << other) - base for other in others]

    def improvers(self, node: int, parents: int, others: int) -> list[tuple[float, int]]:
        """Return those of a set of nodes that gain, each after its gain."""
        listed = members(others)
        pairs = zip(self.gains(node, parents, listed), listed, strict=True)
        return [(gain, other) for gain, other in pairs if gain > 0]


class Choice(NamedTuple):
    """The choice stays the same if a node outside ``depends`` joins or leaves the candidates."""

    score: float
    parents: int
    depends: int


class _Ranking(NamedTuple):
    """Of the nodes that are ``tried`` as one more parent, those that gain, the best first."""

    tried: int
    gains: list[tuple[float, int]]


class ParentChooser:
    """Grows a parent set greedily, then shrinks it (Andrews et al. 2023). ``possible`` bounds each
    node's candidates."""

    def __init__(self, score: Score, possible: Sequence[int]) -> None:
        self.score = score
        self._possible = possible
        self._hints: dict[int, int] = {}
        self._locals: dict[tuple[int, int], float] = {}
        self._rankings: dict[tuple[int, int], _Ranking] = {}
        self._shrunk: dict[tuple[int, int, int], tuple[float, int]] = {}

    def local(self, node: int, parents: int) -> float:
        """Score one node."""
        if (found := self._locals.get((node, parents))) is None:
            deadline.check()
            found = self._locals[node, parents] = self.score.local(node, parents)
        return found

    def total(self, dag: Dag) -> float:
        """Score a DAG."""
        return math.fsum(self.local(node, parents) for node, parents in enumerate(dag))

    def remember(self, dag: Dag) -> None:
        """Keep, as hints, the parent sets that help only together, so that growth misses them."""
        for node, parents in enumerate(dag):
            if 1 < parents.bit_count() <= _MOST_PARENTS_HINTED:
                score, kept = self._shrink(node, parents, 0)
                if score > self.choose(node, parents, 0).score:
                    self._hints[node] = kept

    def choose(self, node: int, candidates: int, forced: int) -> Choice:
        """Return good parents among the candidates. They include the forced ones."""
        found = self._grow(node, candidates, forced, forced)
        if (count := candidates.bit_count()) <= _FEW_CANDIDATES + 1:
            # Shrinking from all of a few finds parents that help only together.
            if count <= _FEW_CANDIDATES and candidates & ~found.parents:
                found = max(found, self._grow(node, candidates, forced, candidates))
            found = found._replace(depends=-1)
        if hint := self._hints.get(node):
            other = found if hint & ~candidates else self._grow(node, candidates, forced, hint)
            found = max(found, other)._replace(depends=found.depends | other.depends | hint)
        return found

    def _grow(self, node: int, candidates: int, forced: int, seed: int) -> Choice:
        grown, depends, rankings = forced | seed, 0, self._rankings
        while True:
            ranking = rankings.get((node, grown))
            if ranking is None or candidates & ~ranking.tried:
                ranking = self._rank(node, grown, candidates, ranking or _Ranking(grown, []))
            depends |= ~ranking.tried
            for _, other in ranking.gains:
                depends |= other
                if other & candidates:
                    grown |= other
                    break
            else:
                break
        key = node, grown, forced
        score, parents = self._shrunk.get(key) or self._shrunk.setdefault(key, self._shrink(*key))
        return Choice(score, parents, depends)

    def _rank(self, node: int, parents: int, candidates: int, known: _Ranking) -> _Ranking:
        deadline.check()
        if len(self._rankings) + len(self._locals) + len(self._shrunk) > _MOST_CACHED:
            for cache in (self._rankings, self._locals, self._shrunk):
                cache.clear()
        new = (self._possible[node] if self.score.batched else candidates) & ~known.tried
        gains = known.gains + [(g, 1 << n) for g, n in self.score.improvers(node, parents, new)]
        ranking = _Ranking(known.tried | new, sorted(gains, reverse=True))
        self._rankings[node, parents] = ranking
        return ranking

    def _shrink(self, node: int, parents: int, forced: int) -> tuple[float, int]:
        best = self.local(node, parents), parents
        while fewer := [best[1] ^ 1 << parent for parent in members(best[1] & ~forced)]:
            smaller = max((self.local(node, kept), kept) for kept in fewer)
            if smaller[0] < best[0]:
                break
            best = smaller
        return best
