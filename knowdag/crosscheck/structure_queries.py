"""Judging answers on the MPDAG, on clauses, and on the class as a list."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, permutations
from typing import Any

from knowdag.crosscheck import brute
from knowdag.crosscheck.query import Query, each_left_out, expect, require
from knowdag.crosscheck.reference import Reference
from knowdag.engine.problem import problem_of
from knowdag.engine.restricted import RestrictedClass
from knowdag.formats.objects import as_graph
from knowdag.model.graph import Graph, dags_of
from knowdag.model.names import Node
from knowdag.model.statements import Ancestor, Clause, Direct, NotAncestor, Statement


def _mpdag(answer: Any, truth: Reference) -> None:
    found = as_graph(answer)
    # Other libraries' graphs often lose the nodes that are on no edge.
    expect(Graph(found.directed, found.undirected, truth.graph.nodes), truth.mpdag)


def _fully_informative(answer: Any, truth: Reference) -> None:
    expect(answer, truth.fully_informative)


def _head_minimal(clauses: Sequence[Clause], fixed: Sequence[Statement], truth: Reference) -> None:
    """The paper shows that only one set of clauses passes these three tests."""
    require(truth.is_equivalent([*fixed, *clauses]), "these clauses give another class", clauses)
    for clause, rest in each_left_out(clauses):
        require(not truth.follows([*fixed, *rest], [clause]), f"{clause} is redundant", clauses)
        for head in clause.heads:
            shorter = Clause(clause.tail, clause.heads - {head})
            require(not truth.follows(truth.knowledge, [shorter]), f"{clause} does not need {head}")


def _residual(answer: Any, truth: Reference) -> None:
    _head_minimal(list(answer), truth.forced, truth)


def _clauses(answer: Any, truth: Reference) -> None:
    """With real reachability on the other side, this tests the translation theorem."""
    clauses = list(answer)
    require(truth.on_cpdag.is_equivalent(clauses), "these clauses give another class", clauses)


def _minimal_clauses(answer: Any, truth: Reference) -> None:
    _head_minimal(list(answer), [], truth.on_cpdag)


def _chordless_paths(cpdag: Graph, path: list[Node], end: Node) -> Iterator[list[Node]]:
    if path[-1] == end:
        yield path
        return
    for node in cpdag.children(path[-1]) | cpdag.siblings(path[-1]):
        around = cpdag.parents(node) | cpdag.children(node) | cpdag.siblings(node)
        if node not in path and around.isdisjoint(path[:-1]):
            yield from _chordless_paths(cpdag, [*path, node], end)


def _critical_set(answer: Any, truth: Reference) -> None:
    x, y = truth.case.treatments[0], truth.case.outcomes[0]
    expect(set(answer), {path[1] for path in _chordless_paths(truth.on_cpdag.graph, [x], y)})


def _orientation_component(answer: Any, truth: Reference) -> None:
    """It is x, with the nodes of its chain component that are its ancestors in every DAG."""
    x, whole = truth.case.treatments[0], truth.on_cpdag
    component = next(set(part.nodes) for part in whole.graph.b_components() if x in part.nodes)
    always = {n for n in component - {x} if truth.follows(truth.knowledge, [Ancestor(n, x)])}
    expect(set(getattr(answer, "nodes", answer)), always | {x})


def _pairwise(answer: Any, truth: Reference) -> None:
    kinds = Direct, Ancestor, NotAncestor
    candidates = [kind(*pair) for pair in permutations(truth.graph.nodes, 2) for kind in kinds]
    holding = [s for s in candidates if truth.follows(truth.knowledge, [s])]
    expect(sorted(map(str, answer)), sorted(map(str, holding)))
    if hasattr(answer, "is_complete"):
        expect(answer.is_complete, truth.follows(holding, truth.knowledge))
        least = answer.minimal
        require(set(least) <= set(holding) and truth.follows(least, holding), "not the same", least)
        for statement, rest in each_left_out(least):
            require(not truth.follows(rest, [statement]), f"{statement} is redundant", least)


def _count(answer: Any, truth: Reference) -> None:
    expect(answer, len(truth.dags or ()))


def _dags(answer: Any, truth: Reference) -> None:
    found = Counter(frozenset(as_graph(dag).directed) for dag in answer)
    expected = Counter(truth.dags)
    for dag in found - expected:
        require(False, "listed twice" if dag in expected else "not in the class", Graph(dag))
    for dag in expected - found:
        require(False, "missing", Graph(dag))


def _numbered_dags(rc: RestrictedClass) -> list[Graph]:
    """List the class by index, and insist that uneven shards of batches list it alike."""
    total = rc.count()
    by_index = [rc.dag_at(index) for index in range(total)]
    cuts = [0, total // 3, total // 2, total]
    shards = pairwise(cuts)
    rows = [
        row for shard in shards for batch in rc.dag_batches(5, *shard) for row in batch.tolist()
    ]
    expected = [[edge in dag.directed for edge in rc.edges] for dag in by_index]
    require(rows == expected, "dag_batches and dag_at disagree")
    return by_index


def _peeled_dags(rc: RestrictedClass) -> Iterator[Graph]:
    """The listing that ``dags`` falls back on, which small classes would never reach."""
    return dags_of(rc.graph, problem_of(rc).fast.uncounted_orientations())


def _share(answer: Any, truth: Reference) -> None:
    dags, question = truth.dags or [], truth.case.question
    assert question is not None
    expect(answer, Fraction(len(brute.satisfying(dags, [question])), len(dags)))


_FILLED = ("consistent", "clausal")
STRUCTURE_QUERIES = {
    "mpdag": Query(RestrictedClass.mpdag, _mpdag, (), ("consistent",), True),
    "fully-informative": Query(
        RestrictedClass.is_fully_informative, _fully_informative, (), ("consistent",), True
    ),
    "residual": Query(RestrictedClass.residual, _residual, (), _FILLED),
    "clauses": Query(RestrictedClass.clauses, _clauses, (), ("clausal",)),
    "minimal-clauses": Query(lambda rc: rc.clauses(minimal=True), _minimal_clauses, (), _FILLED),
    "critical-set": Query(RestrictedClass.critical_set, _critical_set, ("x", "y"), ("small",)),
    "orientation-component": Query(
        RestrictedClass.orientation_component, _orientation_component, ("x",), (*_FILLED, "small")
    ),
    "pairwise": Query(RestrictedClass.pairwise, _pairwise, (), (*_FILLED, "small")),
    "count": Query(RestrictedClass.count, _count, (), ("listed",), True),
    "dags": Query(RestrictedClass.dags, _dags, (), ("listed",), True),
    "dags-by-index": Query(_numbered_dags, _dags, (), ("listed",)),
    "dags-uncounted": Query(_peeled_dags, _dags, (), ("consistent", "listed")),
    "share": Query(RestrictedClass.share, _share, ("question",), ("consistent", "listed")),
}
