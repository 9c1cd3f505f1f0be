from functools import partial

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck.certificates import is_stuck
from knowdag.polytime import decomposition
from tests.crosscheck import faults

PLANTED = [
    (faults.meek, "mpdag", "direct"),
    (faults.loose_rule_3, "mpdag", "direct"),
    (faults.head_pruning_as_printed, "residual", "clause"),
    (faults.redundancy_on_unreduced_clauses, "redundant", "clause"),
    (faults.critical_set_that_ignores_chords, "critical-set", "ancestral"),
    (faults.count_from_the_mpdag_alone, "count", "ancestral"),
    (faults.tiers_read_as_order, "dags", "tiers"),
    (faults.crash_on_a_triangle, "consistent", "direct"),
]


@pytest.mark.parametrize(("function", "query", "kind"), PLANTED)
def test_a_fault_is_caught_shrunk_and_replayed(function, query, kind, tmp_path):
    options = {"kinds": [kind], "families": ["chordal", "cpdag"], "nodes": (7, 8)}
    report = crosscheck.run(function, query, cases=5000, **options)
    assert not report.ok
    assert len(report.failure.case.graph.nodes) <= 6
    mended = partial(function, faulty=False)
    assert crosscheck.run(mended, query, cases=max(30, report.cases), **options).ok
    path = tmp_path / "failure.json"
    report.failure.save(path)
    assert crosscheck.replay(path, function) == report.failure
    assert crosscheck.replay(path, mended) is None
    with pytest.raises(kd.InvalidInput, match="give that function"):
        crosscheck.replay(path)


def test_a_fault_in_our_own_solver_is_caught(monkeypatch):
    monkeypatch.setattr(decomposition, "head_minimal", lambda graph, fixed, clauses: clauses)
    failure = crosscheck.run(query="residual", kinds=["clause"]).failure
    assert failure.solver == "auto"


@pytest.mark.parametrize("query", crosscheck.QUERIES)
def test_no_query_accepts_a_constant_answer(query):
    for answer in (None, (), 1):
        assert not crosscheck.run(lambda *_, answer=answer: answer, query, cases=300).ok


def test_a_false_stuck_set_is_refused():
    path = kd.parse_graph("A -- B -- C")
    clauses = [kd.Clause("A", ["B"]), kd.Clause("C", ["B"])]
    assert is_stuck("ABC", path, clauses)
    assert not is_stuck("AB", path, clauses)
    assert not is_stuck("ABC", path, clauses[:1])


def test_a_false_witness_is_refused():
    graph = kd.parse_graph("A -- B -- C; C -> D; A -- C")
    good = "A -> B -> C -> D; A -> C"
    assert crosscheck.is_member(kd.parse_graph(good), graph, [kd.Ancestor("A", "D")])
    assert not crosscheck.is_member(kd.parse_graph(good), graph, [kd.Leaf("B")])
    for bad in ("A -> B -> C -> D; C -> A", "A -> B -> C -> D", "D -> C -> A -> B; C -> B"):
        assert not crosscheck.is_member(kd.parse_graph(bad), graph)
    assert not crosscheck.is_member(kd.parse_graph("A -> B <- C"), kd.parse_graph("A -- B -- C"))
