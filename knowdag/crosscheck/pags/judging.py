"""What is true of a case on a PAG, and the judge of each query."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial, reduce
from operator import and_, methodcaller
from typing import Any

from knowdag.crosscheck.cases import Case, asked
from knowdag.crosscheck.checking import Complaint, Examiner
from knowdag.crosscheck.logic_queries import LOGIC_QUERIES
from knowdag.crosscheck.pags import brute
from knowdag.crosscheck.pags.brute import Mag
from knowdag.crosscheck.pags.cases import is_small, mags_of
from knowdag.crosscheck.query import Query, expect, require, subsets
from knowdag.crosscheck.shrinking import shrink
from knowdag.engine.pag.graph_repair import repair_pag
from knowdag.engine.pag.restricted import RestrictedPag
from knowdag.formats.objects import as_pag
from knowdag.model.conflict import InconsistentKnowledge
from knowdag.model.errors import InvalidGraph, KnowdagWarning
from knowdag.model.mag_statements import unconfounded_nodes
from knowdag.model.pag import Pag
from knowdag.model.statements import Statement

_MOST_EDGES_FOR_ALL_MARKINGS = 6
_MOST_EDGES_FOR_THE_WHOLE_CLASS = 10


class PagReference:
    """What is true of one case, by brute force."""

    is_small = True

    def __init__(self, case: Case) -> None:
        self.case = case
        self.graph = as_pag(case.graph)
        self.knowledge = case.knowledge
        self.everything = mags_of(self.graph)
        self._holding: dict[Statement, set[Mag]] = {}

    def satisfying(self, statements: Iterable[Statement]) -> set[Mag]:
        """Return the graph's MAGs in which the statements hold."""
        mags = set(self.everything)
        for statement in statements:
            if statement not in self._holding:
                self._holding[statement] = {m for m in self.everything if brute.holds(statement, m)}
            mags &= self._holding[statement]
        return mags

    def can_hold(self, statements: Sequence[Statement]) -> bool:
        """Whether some MAG of the graph satisfies the statements."""
        return bool(self.satisfying(statements))

    def follows(self, premises: Sequence[Statement], conclusions: Sequence[Statement]) -> bool:
        """Whether the conclusions hold in every MAG in which the premises do."""
        return self.satisfying(premises) <= self.satisfying(conclusions)

    def is_equivalent(self, statements: Sequence[Statement]) -> bool:
        """Whether other statements give the same class."""
        return self.satisfying(statements) == self.mags

    @cached_property
    def mags(self) -> set[Mag]:
        """The class."""
        return self.satisfying(self.knowledge)

    @property
    def consistent(self) -> bool:
        """Whether the class has a MAG."""
        return bool(self.mags)

    @cached_property
    def essential(self) -> Pag:
        """The marks that the MAGs of a non-empty class share."""
        return brute.common_marks(self.graph.nodes, list(self.mags))

    @property
    def fully_informative(self) -> bool:
        """Whether the class is all the MAGs of the graph that have those marks."""
        arcs = frozenset.intersection(*(mag.arcs for mag in self.mags))
        heads = frozenset.intersection(*(mag.heads() for mag in self.mags))
        return self.mags == {m for m in self.everything if arcs <= m.arcs and heads <= m.heads()}

    @cached_property
    def adjustment_sets(self) -> set[frozenset[Any]]:
        """The sets that adjust in every MAG."""
        nodes, xs, ys = self.graph.nodes, self.case.treatments, self.case.outcomes
        vouched_for = unconfounded_nodes(self.knowledge)
        valid = reduce(
            and_, (brute.adjustment_sets(nodes, mag, xs, ys, vouched_for) for mag in self.mags)
        )
        return {frozenset(z) for z in subsets(nodes) if valid >> self.bit_of(z) & 1}

    def bit_of(self, nodes: Iterable[Any]) -> int:
        """Return the place of a set in a family of sets."""
        return sum(1 << self.graph.nodes.index(node) for node in nodes)


class _Vouching(PagReference):
    """For redundancy, ``unconfounded`` follows only from its like."""

    def follows(self, premises: Sequence[Statement], conclusions: Sequence[Statement]) -> bool:
        vouched_for = unconfounded_nodes(conclusions) <= unconfounded_nodes(premises)
        return vouched_for and super().follows(premises, conclusions)


def _member(answer: Any, truth: PagReference) -> Mag:
    graph = as_pag(answer)
    whole = {*graph.nodes} == {*truth.graph.nodes} and len(graph.edges) == len(truth.graph.edges)
    require(whole and brute.as_mag(graph) in truth.mags, "this is no MAG of the class", graph)
    return brute.as_mag(graph)


def _witness(answer: Any, truth: PagReference) -> None:
    _member(answer, truth)


def _counterexample(answer: Any, truth: PagReference) -> None:
    expect(answer is None, truth.follows(truth.knowledge, asked(truth.case)))
    if answer is not None:
        fails = _member(answer, truth) not in truth.satisfying(asked(truth.case))
        require(fails, "this is no counterexample", answer)


def _mags(answer: Any, truth: PagReference) -> None:
    times = Counter(_member(mag, truth) for mag in answer)
    require(max(times.values(), default=1) == 1, "a MAG is listed twice")
    expect(len(times), len(truth.mags))


def _share(answer: Any, truth: PagReference) -> None:
    holding = truth.mags & truth.satisfying(asked(truth.case))
    expect(answer, Fraction(len(holding), len(truth.mags)))


def _pag(answer: Any, truth: Any) -> None:
    expect(as_pag(answer), brute.pag_of(truth.graph.nodes, truth.everything[0]))


def _separated(answer: Any, truth: PagReference) -> None:
    case = truth.case
    connected = brute.connections(truth.graph.nodes, truth.everything[-1], case.treatments)
    given = truth.bit_of(case.covariates)
    expect(answer, not any(connected[y] >> given & 1 for y in case.outcomes))


def _adjusts(answer: Any, truth: PagReference) -> None:
    expect(answer, frozenset(truth.case.covariates) in truth.adjustment_sets)


def _some_set(answer: Any, truth: PagReference, *, minimal: bool, limited: bool = False) -> None:
    """A limited set must hold the first covariate, and none of the others."""
    include, exclude = (
        (truth.case.covariates[:1], truth.case.covariates[1:]) if limited else ((), ())
    )
    valid = {z for z in truth.adjustment_sets if z.issuperset(include) and z.isdisjoint(exclude)}
    expect(answer is not None, bool(valid))
    if answer is not None:
        require(frozenset(answer) in valid, "this set does not adjust in every MAG", answer)
        spare = minimal and any(z < frozenset(answer) for z in valid)
        require(not spare, "a subset of this set adjusts too", answer)


def _limited_set(rp: RestrictedPag, xs: Any, ys: Any, zs: Any) -> Any:
    return rp.adjustment_set(xs, ys, "minimal", include=zs[:1], exclude=zs[1:])


def _repaired(rp: RestrictedPag) -> Any:
    try:
        return repair_pag(rp.graph, rp.knowledge, backend=rp.backend, certain=True)
    except InconsistentKnowledge:
        return None


def _graph_repair(answer: Any, truth: Any) -> None:
    """The repair honours every statement. It is None where no graph on the skeleton can."""
    least = 0 if truth.consistent else brute.least_changes(truth.graph, truth.knowledge)
    expect(answer and answer.cost, least)
    if answer is not None:
        fits = brute.brute_force_mags(answer.graph, truth.knowledge)
        require(fits, "no MAG of the repaired graph fits the knowledge", answer.graph)


@dataclass(frozen=True)
class _OfFewEdges(Query):
    most_edges: int = 0

    def applies(self, reference: Any) -> bool:
        return len(reference.graph.edges) <= self.most_edges and super().applies(reference)


def _query(
    ask: str | Callable[..., Any],
    judge: Callable[[Any, Any], None],
    *takes: str,
    empty: bool = False,
) -> Query:
    def method(rp: RestrictedPag, *arguments: Any) -> Any:
        return methodcaller(str(ask), *arguments)(rp)

    needs = () if empty else ("consistent",)
    return Query(ask if callable(ask) else method, judge, takes, needs, by_oracles=True)


def _shared(name: str, method: str, reference: Callable[[Any], Any] = lambda truth: truth) -> Query:
    """Reuse a judge of DAGs that only asks what can hold, and what follows."""
    judge, takes = LOGIC_QUERIES[name].judge, LOGIC_QUERIES[name].takes
    return _query(method, lambda answer, truth: judge(answer, reference(truth)), *takes, empty=True)


_ENDS = ("treatments", "outcomes")
PAG_QUERIES: dict[str, Query] = {
    "consistent": _shared("consistent", "is_consistent"),
    "witness": _query("witness", _witness),
    **{name: _shared(name, name) for name in ("conflict", "conflicts", "entails", "allows", "why")},
    "counterexample": _query("counterexample", _counterexample, "question", empty=True),
    "equivalent": _shared("equivalent", "is_equivalent"),
    **{n: _shared(n, n, lambda truth: _Vouching(truth.case)) for n in ("redundant", "minimal")},
    "repair": LOGIC_QUERIES["repair"],
    "essential": _query("essential", lambda answer, t: expect(as_pag(answer), t.essential)),
    "mags": _query("mags", _mags, empty=True),
    "count": _query("count", lambda answer, truth: expect(answer, len(truth.mags)), empty=True),
    "share": _query("share", _share, "question"),
    "pag": _OfFewEdges(lambda rp: rp.graph.pag(), _pag, most_edges=_MOST_EDGES_FOR_THE_WHOLE_CLASS),
    "graph-repair": _OfFewEdges(
        _repaired, _graph_repair, by_oracles=True, most_edges=_MOST_EDGES_FOR_ALL_MARKINGS
    ),
    **{
        name: replace(query, by_oracles=False)
        for name, query in {
            "separated": _query("is_separated", _separated, *_ENDS, "covariates", empty=True),
            "adjusts": _query("is_adjustment_set", _adjusts, *_ENDS, "covariates"),
            "canonical-set": _query("adjustment_set", partial(_some_set, minimal=False), *_ENDS),
            "minimal-set": _query(
                lambda rp, xs, ys: rp.adjustment_set(xs, ys, "minimal"),
                partial(_some_set, minimal=True),
                *_ENDS,
            ),
            "limited-minimal-set": _query(
                _limited_set, partial(_some_set, minimal=True, limited=True), *_ENDS, "covariates"
            ),
        }.items()
    },
}


@dataclass(frozen=True)
class PagExaminer(Examiner):
    """Puts cases on PAGs to SAT and ASP, or to a researcher's function or program."""

    def table(self) -> Mapping[str, Query]:
        return PAG_QUERIES

    def reference(self, case: Case) -> PagReference:
        return PagReference(case)

    def restricted(self, case: Case, backend: str) -> RestrictedPag:
        return RestrictedPag(case.graph, case.knowledge, backend=backend)

    def shrunk(self, case: Case, fails: Callable[[Case], bool]) -> Case:
        return shrink(case, fails, _on_smaller_graphs)

    def may_refuse(self, error: Exception, query: Query, rc: Any, truth: Any) -> bool:
        return False

    def verdicts(
        self, truth: Any, records: list[dict[str, Any]] | None = None
    ) -> Iterator[tuple[str, Complaint | None]]:
        # Random knowledge is full of the statements that knowdag warns about.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", KnowdagWarning)
            return iter(list(super().verdicts(truth, records)))

    def _solvers(self, query: Query) -> list[str]:
        solvers = super()._solvers(query)
        return [name for name in solvers if name != "sat" or "auto" not in solvers]


def _on_smaller_graphs(case: Case) -> Iterator[Case]:
    """Drop a node or an edge. A PAG stays a PAG."""
    graph = as_pag(case.graph)
    in_use = {*case.treatments, *case.outcomes, *case.covariates}
    in_use.update(node for statement in (*case.knowledge, *asked(case)) for node in statement.nodes)
    options = [
        ([e for e in graph.edges if gone not in e[::2]], [n for n in graph.nodes if n != gone])
        for gone in graph.nodes
        if gone not in in_use and len(graph.nodes) > 1
    ]
    options += [([e for e in graph.edges if e != gone], list(graph.nodes)) for gone in graph.edges]
    for edges, nodes in options:
        try:
            smaller = Pag(edges, nodes).pag() if graph.is_pag() else Pag(edges, nodes)
        except InvalidGraph:
            continue
        if is_small(smaller) and mags_of(smaller):
            yield replace(case, graph=smaller)
