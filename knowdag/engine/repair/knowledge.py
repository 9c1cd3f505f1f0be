"""Repairing knowledge: dropping the least weight that makes it consistent."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, Generic, TypeVar

from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.problem import Handle, Problem, handle_like, problem_of
from knowdag.engine.repair.cheapest import Search, whole_weights
from knowdag.engine.repair.ordering import Ordering, skeleton_of
from knowdag.engine.repair.schedule import Schedule
from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.conflict import Conflict, InconsistentKnowledge, briefly, narrowing, with_origin
from knowdag.model.deadline import checked_timeout
from knowdag.model.display import Report
from knowdag.model.graph import Graph, numbered
from knowdag.model.pag import Pag, numbered_pag
from knowdag.model.pdag import Pdag, topological_order
from knowdag.model.pieces import COMPOUND, Splitter, restated
from knowdag.model.solver import Optimum
from knowdag.model.statements import Statement
from knowdag.model.wording import plural

H = TypeVar("H", bound=Handle[Any])

_MOST_EXPLAINED = 25
_OTHER_WAYS = """\
{} dropped whole, though only a piece may be at fault. Other ways:
  drop only the pieces that offend: --split, or repair(split=True)
  keep the knowledge, and turn arrows: --fix-graph --certain, or repair_graph(certain=True)
  keep the knowledge, and ask the data (not for a PAG): knowdag refit, or refit()"""


class Repair(Report, Generic[H]):
    """Knowledge made consistent by dropping statements, or pieces of them if it was split.

    ``dropped`` weigh ``cost`` together, and ``restricted`` is the class under the rest.
    ``optimal`` is false if the timeout ended the search first.
    """

    # For each piece of a split repair, the statement that it is a piece of.
    _wholes: Sequence[Statement] = ()

    def __init__(self, original: H, optimum: Optimum, pieces: _Pieces | None = None) -> None:
        problem = problem_of(original)
        self._original = original
        self._optimum = optimum
        self._dropped = sorted({*range(len(problem.knowledge))} - {*optimum.kept})
        self.dropped: tuple[Statement, ...] = problem.picked(self._dropped)
        self.cost = float(sum(Fraction(repr(statement.weight)) for statement in self.dropped))
        self.optimal = optimum.proven
        rest = problem.keeping(optimum.kept) if pieces is None else pieces.without(self._dropped)
        self.restricted = handle_like(original, rest)
        if pieces is not None:
            self._wholes = pieces.whole.picked(pieces.sources)

    @cached_property
    def conflicts(self) -> tuple[Conflict | None, ...]:
        """For each dropped statement, a minimal conflict of it with statements that were kept.

        None stands for a statement that was dropped only because time ran out.
        """
        return tuple(map(self._conflict_of, self._dropped))

    def _conflict_of(self, index: int) -> Conflict | None:
        if index in self._optimum.undecided:
            return None
        problem: Problem[Any] = problem_of(self._original)
        with deadline.running(problem.options.timeout):
            conflict = problem.solver.conflict([index, *self._optimum.kept])
        assert conflict is not None, "a dropped statement cannot be put back"
        return problem.explain(sorted(conflict))

    def __repr__(self) -> str:
        return f"<Repair dropping {plural(len(self.dropped), 'statement')} at cost {self.cost:g}>"

    def __str__(self) -> str:
        if not self.dropped:
            return "The knowledge is consistent, so nothing was dropped."
        rows = [self._heading()]
        # Each reason takes a pass over the graph.
        explained, rest = self._dropped[:_MOST_EXPLAINED], self.dropped[_MOST_EXPLAINED:]
        conflicts = map(self._conflict_of, explained) if rest else self.conflicts
        for index, statement, conflict in zip(explained, self.dropped, conflicts, strict=False):
            rows += ["", f"Dropped {with_origin(statement)}"]
            if self._wholes and self._wholes[index] != statement:
                rows.append(f"  It is a piece of {briefly(self._wholes[index])}")
            if conflict is None:
                rows.append("  Time ran out before it could be tested.")
                continue
            others = [other for other in conflict.statements if other is not statement]
            details = [f"It clashes with {with_origin(other)}" for other in others]
            details += narrowing(conflict)
            rows += [f"  {row}" for row in (*details, *conflict.reason.split("\n"))]
        if rest:
            rows += ["", "Also dropped (--json, or .conflicts, gives the reasons):"]
            rows += [f"  {with_origin(statement)}" for statement in rest]
        if whole := sum(isinstance(statement, COMPOUND) for statement in self.dropped):
            many = f"{whole} compound statements were"
            rows += ["", _OTHER_WAYS.format("A compound statement was" if whole == 1 else many)]
        return "\n".join(rows)

    def _heading(self) -> str:
        count, total = len(self.dropped), len(problem_of(self._original).knowledge)
        proof = "the least possible" if self.optimal else "not proven the least: time ran out"
        what = f"{count:,} of {plural(total, 'statement')}"
        if self._wholes:
            what = f"{plural(count, 'piece')} of the knowledge"
        return f"Dropped {what}, weighing {self.cost:g} ({proof})."


class _Pieces:
    """A problem's statements in pieces, each of which weighs as much as its whole."""

    def __init__(self, whole: Problem[Any]) -> None:
        self.whole = whole
        self._splitter = Splitter(possible_arcs(whole.graph))
        self.sources, self._pieces = self._splitter.split(
            whole.statements, [statement.weight < math.inf for statement in whole.knowledge]
        )
        self.problem = whole.under(list(map(self._named, self.sources, self._pieces)))

    def _named(self, source: int, piece: Statement) -> Statement:
        given = self.whole.knowledge[source]
        is_whole = piece is self.whole.statements[source]
        return given if is_whole else restated(piece, given, self.whole.graph.nodes)

    def without(self, dropped: Sequence[int]) -> Problem[Any]:
        """Return the problem under what is left. A statement that lost nothing stays as it is."""
        lost: dict[int, set[Statement]] = {}
        for index in dropped:
            lost.setdefault(self.sources[index], set()).add(self._pieces[index])
        rest: list[Statement] = []
        for source, statement in enumerate(self.whole.statements):
            left = (
                self._splitter.without(statement, lost[source]) if source in lost else [statement]
            )
            rest += [self._named(source, part) for part in left]
        return self.whole.under(rest)


def possible_arcs(graph: Graph | Pag) -> Pdag:
    """Return a graph whose edges could point every way that these could."""
    if isinstance(graph, Graph):
        return numbered(graph).pdag
    near = numbered_pag(graph).mixed.neighbours()
    return Pdag(len(near), (), [(a, b) for a, row in enumerate(near) for b in sorted(row) if a < b])


def repairs(original: H, timeout: float | None, split: bool = False) -> Iterator[Repair[H]]:
    """Yield the repairs, cheapest first, by MaxSAT."""
    problem = problem_of(original)
    timeout = checked_timeout(timeout) or problem.options.timeout
    start, pieces = deadline.clock(), None
    with Schedule(timeout).setting_up():
        if isinstance(problem, DagProblem) and problem.backend == "polytime" and problem.consistent:
            return iter([Repair(original, Optimum([*range(len(problem.knowledge))], proven=True))])
        if split:
            pieces = _Pieces(problem)
            problem, original = pieces.problem, handle_like(original, pieces.problem)
        search = _search(problem, timeout)
        if (conflict := search.certain_conflict()) is not None:
            raise InconsistentKnowledge(problem.explain(conflict))
    found = search.cheapest_first(spent=deadline.clock() - start)
    return (Repair(original, optimum, pieces) for optimum in found)


def _search(problem: Problem[Any], timeout: float | None) -> Search:
    weights = whole_weights(problem.knowledge)
    if isinstance(problem, DagProblem):
        return Search(problem.optimiser, weights, timeout, problem.fast, partial(_holding, problem))
    return Search(problem.optimiser, weights, timeout)


def _holding(problem: DagProblem, kept: list[int]) -> list[int]:
    """Return all the statements that hold in one DAG in which these do."""
    graph = problem.numbered.pdag
    found = problem.fast.find(kept)
    assert found is not None, "the selection is consistent"
    dag = Ordering(skeleton_of(graph), topological_order(graph.oriented(found).children()))
    holding = set(kept)
    for index, statement in enumerate(problem.statements):
        if deadline.remaining() <= 0:
            break
        if index not in holding and dag.judge(statement)[0]:
            holding.add(index)
    return sorted(holding)
