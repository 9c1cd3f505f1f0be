"""True reachability, written down only where a model gets it wrong.

Spelt out, every source costs a few clauses for each edge, and the solver gets lost in them.
Here "a path leads from S to T" starts as a free variable, and each model is checked by a search
of its DAG. If the model denies a path that it has, that path's arcs imply the variable. If it
claims one that it lacks, some arc must leave the set that S does reach. Both clauses follow
from the definition of a path alone.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from knowdag.encodings.cnf import Cnf, Shape
from knowdag.model import deadline
from knowdag.model.pdag import Pdag, topological_order
from knowdag.model.search import way_back
from knowdag.model.statements import Statement

# There can be exponentially many paths and cuts, so a stubborn variable is spelt out after all.
_MOST_CLAUSES_BEFORE_SPELLING_OUT = 300


@dataclass
class _Claim:
    """``variable`` should say whether a source reaches a target. ``mask`` has the targets' bits."""

    variable: int
    sources: list[int]
    targets: list[int]
    mask: int
    corrections: int = 0


class LazyCnf(Cnf):
    """A statement's literal is exact only in models that ``refine`` finds no fault with."""

    def __init__(self, graph: Pdag, shape: Shape) -> None:
        super().__init__(graph, shape)
        self._bit: dict[int, int] = {}
        self._claims: dict[tuple[frozenset[int], int], _Claim] = {}
        self._claims_of: dict[Statement, list[_Claim]] = {}
        self._defining: list[_Claim] = []

    def _define(self, statement: Statement) -> int:
        own: list[_Claim] = []
        self._defining = own
        literal = super()._define(statement)
        parts = getattr(statement, "parts", ())
        self._claims_of[statement] = [c for part in parts for c in self._claims_of[part]] or own
        return literal

    def _path(self, sources: Iterable[int], targets: Sequence[int]) -> int:
        mask = sum(self._bit.setdefault(target, 1 << len(self._bit)) for target in targets)
        key = frozenset(sources), mask
        if key not in self._claims:
            self._claims[key] = _Claim(self.fresh(), sorted(key[0]), list(targets), mask)
        self._defining.append(self._claims[key])
        return self._claims[key].variable

    def refine(self, model: Sequence[int], statements: Iterable[Statement]) -> bool:
        # Most formulas speak of no path, and looking their statements up would be the whole cost.
        asking = statements if self._claims else ()
        claims = {c.variable: c for statement in asking for c in self._claims_of[statement]}
        if not claims:
            return False
        children = self.graph.children()
        for (a, b), literal in zip(self.graph.lines, model, strict=False):
            children[a if literal > 0 else b].append(b if literal > 0 else a)
        below = [self._bit.get(node, 0) for node in range(len(children))]
        for node in reversed(topological_order(children)):
            for child in children[node]:
                below[node] |= below[child]
        before = len(self.clauses)
        for variable, claim in claims.items():
            # A model stops at the highest variable that the solver has met.
            claimed = variable <= len(model) and model[variable - 1] > 0
            if claimed != any(below[source] & claim.mask for source in claim.sources):
                self._correct(claim, children)
        return len(self.clauses) > before

    def _correct(self, claim: _Claim, children: Sequence[Sequence[int]]) -> None:
        deadline.check()
        if claim.corrections >= _MOST_CLAUSES_BEFORE_SPELLING_OUT:
            self._equate(claim.variable, [super()._path(claim.sources, claim.targets)])
            return
        claim.corrections += 1
        came_from = {source: source for source in claim.sources}
        queue = list(came_from)
        for node in queue:
            if self._bit.get(node, 0) & claim.mask:
                path = pairwise(way_back(came_from, node))
                self.clauses.append([claim.variable, *(-self.arc(a, b) for b, a in path)])
                return
            for child in children[node]:
                if child not in came_from:
                    came_from[child] = node
                    queue.append(child)
        self.clauses.append([-claim.variable, *self._leaving(came_from, claim.targets)])

    def _leaving(self, reached: dict[int, int], targets: Sequence[int]) -> list[int]:
        """Return the arcs by which a path to a target could leave ``reached`` for the last time."""
        literals, queue, seen = [], list(targets), set(targets)
        for node in queue:
            for other in self._neighbours[node]:
                if (arc := self.arc(other, node)) == -self.true:
                    continue
                if other in reached:
                    literals.append(arc)
                elif other not in seen:
                    seen.add(other)
                    queue.append(other)
        return literals
