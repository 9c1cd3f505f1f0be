"""Judging separation and adjustment, by trying every path and every set."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

from knowdag.crosscheck import brute
from knowdag.crosscheck.linear import agreeing
from knowdag.crosscheck.query import Query, expect, require, subsets
from knowdag.crosscheck.reference import Reference
from knowdag.engine.effect_queries import ADJUSTMENT_KINDS, LISTING_KINDS
from knowdag.engine.restricted import RestrictedClass, restrict
from knowdag.model.graph import Graph
from knowdag.model.names import Node

Path = tuple[Node, ...]
_MOST_DAGS_SEARCHED = 5


def _paths(graph: Graph, start: Node, fits: Callable[[Path, Node], bool]) -> Iterator[Path]:
    """Yield every path of one or more edges, each step of which fits what came before."""
    waiting: list[Path] = [(start,)]
    while waiting:
        path = waiting.pop()
        for node in graph.parents(path[-1]) | graph.children(path[-1]) | graph.siblings(path[-1]):
            if node not in path and fits(path, node):
                waiting.append((*path, node))
                yield waiting[-1]


def _is_separated(answer: Any, truth: Reference) -> None:
    case = truth.case
    given = set(case.covariates)
    for dag in (truth.dags or [])[:_MOST_DAGS_SEARCHED]:

        def stays_open(path: Path, node: Node, dag: brute.Dag = dag) -> bool:
            if len(path) > 1 and (path[-2], path[-1]) in dag and (node, path[-1]) in dag:
                return not given.isdisjoint({path[-1], *brute.descendants(dag, path[-1])})
            return path[-1] not in given

        ends = {p[-1] for x in case.treatments for p in _paths(truth.graph, x, stays_open)}
        expect(answer, ends.isdisjoint(case.outcomes))


def _possibly_causal(mpdag: Graph, start: Node, avoid: Collection[Node] = ()) -> Iterator[Path]:
    def fits(path: Path, node: Node) -> bool:
        return node not in avoid and mpdag.children(node).isdisjoint(path)

    return _paths(mpdag, start, fits)


def _forbidden_set(answer: Any, truth: Reference) -> None:
    mpdag, xs = truth.mpdag, truth.case.treatments
    paths = [p for x in xs for p in _possibly_causal(mpdag, x, xs) if p[-1] in truth.case.outcomes]
    on_paths = {node for path in paths for node in path[1:]}
    below = {path[-1] for node in on_paths for path in _possibly_causal(mpdag, node)}
    expect(set(answer), on_paths | below)


def _critical_set(answer: Any, truth: Reference) -> None:
    mpdag, x, y = truth.mpdag, truth.case.treatments[0], truth.case.outcomes[0]
    edges = {frozenset(edge) for edge in (*mpdag.directed, *mpdag.undirected)}

    def fits(path: Path, node: Node) -> bool:
        has_chord = any({earlier, node} in edges for earlier in path[:-1])
        return not has_chord and (node, path[-1]) not in mpdag.directed

    expect(set(answer), {path[1] for path in _paths(mpdag, x, fits) if path[-1] == y})


def _potential_leaves(answer: Any, truth: Reference) -> None:
    """They are the nodes that some DAG makes a sink of their chain component."""
    cpdag, dags = truth.on_cpdag.graph, truth.dags or []
    tails = [{a for a, b in dag if (a, b) in cpdag.undirected} for dag in dags]
    expect(set(answer), set(cpdag.nodes) - set.intersection(*tails))


def hiding(rc: RestrictedClass, hidden: Collection[Node] = ()) -> RestrictedClass:
    """Return the class with just these nodes hidden: the judges know of no others."""
    graph = rc.graph
    if graph.hidden == set(hidden):
        return rc
    return restrict(Graph(graph.directed, graph.undirected, graph.nodes, hidden), rc.knowledge)


def _permitted_sets(truth: Reference) -> list[frozenset[Node]]:
    """Every set within the case's limits whose regression gives each DAG's own effect."""
    case, model = truth.case, truth.model
    xs, ys = case.treatments, case.outcomes
    effects = model.effects(xs, ys)
    fixed = {*xs, *ys, *case.hidden, *case.include, *case.exclude}
    others = [node for node in truth.graph.nodes if node not in fixed]
    candidates = [(*case.include, *zs) for zs in subsets(others)]
    return [
        frozenset(zs) for zs in candidates if agreeing(effects, model.adjusted(xs, ys, zs)).all()
    ]


def _least(sets: Sequence[frozenset[Node]]) -> list[frozenset[Node]]:
    return [zs for zs in sets if not any(other < zs for other in sets)]


def _listing(kind: str) -> Query:
    def ask(rc: RestrictedClass, xs: Any, ys: Any, hidden: Any, *limits: Any) -> Any:
        return list(hiding(rc, hidden).adjustment_sets(xs, ys, kind, *limits))

    def judge(answer: Any, truth: Reference) -> None:
        found, valid = list(map(frozenset, answer)), _permitted_sets(truth)
        expect(set(found), set(valid if kind == "all" else _least(valid)))
        require(all(a != b for a, b in combinations(found, 2)), "a set is listed twice", found)

    return Query(ask, judge, _LIMITED, _CLAUSAL)


def _limited_set(kind: str) -> Query:
    def ask(rc: RestrictedClass, xs: Any, ys: Any, hidden: Any, *limits: Any) -> Any:
        return hiding(rc, hidden).adjustment_set(xs, ys, kind, *limits)

    def judge(answer: Any, truth: Reference) -> None:
        valid = _permitted_sets(truth)
        if answer is None:
            require(not valid, "no set was given, though this one adjusts", valid[:1])
            return
        found = frozenset(answer)
        require(found in valid, "this set does not adjust within the limits", found)
        if kind == "minimal":
            require(found in _least(valid), "a subset adjusts too", found)
        if kind == "optimal":
            _no_set_is_always_better(found, valid, truth)

    return Query(ask, judge, _LIMITED, _CLAUSAL)


def _no_set_is_always_better(
    found: frozenset[Node], valid: Sequence[frozenset[Node]], truth: Reference
) -> None:
    """The criterion of Henckel, Perković and Maathuis (2022) says when one set beats another."""
    model, xs, ys = truth.model, truth.case.treatments, truth.case.outcomes
    if not (abs(model.effects(xs, ys)[0]).sum(axis=0) > 1e-9).all():
        return

    def variance(zs: Iterable[Node]) -> float:
        return float(model.variance(xs, ys, zs).sum())

    best = min(valid, key=variance)
    if all(
        model.is_independent(ys, zs - best, [*xs, *best])
        and model.is_independent(xs, best - zs, zs)
        for zs in valid
    ):
        require(variance(found) < variance(best) + 1e-9, "less variance in every model", best)


_SETS = ("treatments", "outcomes")
_LIMITED = (*_SETS, "hidden", "include", "exclude")
_SMALL = ("consistent", "small")
_CLAUSAL = (*_SMALL, "clausal")
ADJUSTMENT_QUERIES = {
    "separated": Query(
        lambda rc, *sets: rc.graph.is_separated(*sets),
        _is_separated,
        (*_SETS, "covariates"),
        _SMALL,
    ),
    "forbidden-set": Query(
        lambda rc, *sets: rc.forbidden_set(*sets), _forbidden_set, _SETS, _CLAUSAL
    ),
    "mpdag-critical-set": Query(
        lambda rc, x, y: rc.critical_set(x, y, in_mpdag=True), _critical_set, ("x", "y"), _SMALL
    ),
    "potential-leaves": Query(lambda rc: rc.potential_leaves(), _potential_leaves, (), _CLAUSAL),
    **{f"limited-{kind}-set": _limited_set(kind) for kind in ADJUSTMENT_KINDS},
    **{f"{kind}-sets": _listing(kind) for kind in LISTING_KINDS},
}
