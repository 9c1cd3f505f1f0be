"""The paper's examples, and small cases that trip other tools. The values are by brute force."""

import json

import pytest

import knowdag as kd
from tests.helpers import BACKENDS, ROOT, restricted

CASES = json.loads((ROOT / "tests" / "cases.json").read_text())


def named(words):
    [case] = [case for case in CASES if words in case["name"]]
    return restricted(case["graph"], case["knowledge"])


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case, backend):
    graph = kd.parse_graph(case["graph"])
    if not case["dags_without_knowledge"]:
        with pytest.raises(kd.InvalidGraph, match="chord") as caught:
            kd.restrict(graph, backend=backend)
        assert set(caught.value.cycle) == set(graph.nodes)
        return
    rc = kd.restrict(graph, case["knowledge"], backend=backend)
    assert kd.restrict(graph, backend=backend).count() == case["dags_without_knowledge"]
    assert rc.is_consistent() == (case["dags"] > 0)
    assert rc.count() == len(set(rc.dags())) == case["dags"]
    if case["dags"]:
        assert rc.mpdag().directed == kd.parse_graph(case["mpdag_directed"]).directed
        assert kd.restrict(rc.mpdag(), backend=backend).count() == case["dags_of_mpdag"]
        assert rc.is_fully_informative() == (case["dags"] == case["dags_of_mpdag"])
    if "parent_sets_of_X" in case:
        assert sorted(" ".join(sorted(s)) for s in rc.parent_sets("X")) == case["parent_sets_of_X"]


@pytest.mark.parametrize("clause", ["D -> any(B, E)", "A -> any(B, C)"])
def test_residual(clause):
    assert named(f"the residual is {clause}").residual() == kd.parse_knowledge(clause)


def test_critical_set():
    assert named("critical set of D").critical_set("D", "Y") == {"A", "X"}


def test_a_head_that_is_not_adjacent_does_not_make_a_clause_redundant():
    assert named("not redundant").redundant() == ()


def test_a_path_with_an_edge_pointing_back_is_not_possibly_causal():
    rc = named("not possibly causal")
    assert rc.is_identifiable("X", "Y")
    assert rc.is_adjustment_set("X", "Y", {"B"})
    assert not rc.is_adjustment_set("X", "Y", set())
