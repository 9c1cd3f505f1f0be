import pytest

import knowdag as kd
from knowdag import crosscheck
from tests.helpers import restricted

CHAINS = "(A -> B and B -> C) or (C -> B and B -> A)"


@pytest.mark.parametrize("backend", ["auto", "sat", "asp"])
def test_two_chains(backend):
    rc = restricted("A -- B; B -- C", CHAINS, backend=backend)
    assert rc.count() == 2
    assert not rc.mpdag().directed
    assert not rc.is_fully_informative()
    assert set(rc.parent_sets("B")) == {frozenset("A"), frozenset("C")}


@pytest.mark.parametrize(
    ("knowledge", "backend"),
    [
        (CHAINS, "sat"),
        ("A -> B or C -> D", "sat"),
        ("not (A -> B or C ~> D)", "polytime"),
        ("B -> A or B ~> D", "polytime"),
        ("A -> B => B -> C", "polytime"),
    ],
)
def test_auto_keeps_what_reduces_to_clauses(knowledge, backend):
    assert restricted("A -- B -- C -- D", knowledge).backend == backend


def test_polytime_refuses_a_harder_formula():
    with pytest.raises(kd.UnsupportedQuery, match="does not reduce"):
        restricted("A -- B -- C", CHAINS, backend="polytime")
    with pytest.raises(kd.UnsupportedQuery, match="does not reduce"):
        restricted("A -- B -- C", backend="polytime").add(CHAINS)


def test_theorems_on_clauses_are_not_applied_to_formulas():
    rc = restricted("A -- B -- C", CHAINS)
    for query in (rc.residual, rc.clauses, rc.pairwise, lambda: rc.is_identifiable("A", "C")):
        with pytest.raises(kd.UnsupportedQuery, match="only for knowledge that reduces"):
            query()


def test_possible_effects_are_exact_under_a_formula(command, saved):
    covariance = saved("A,B,C\n1,1,1\n1,2,2\n1,2,3\n", "covariance.csv")
    call = ["effect", saved("A -- B -- C"), "-k", CHAINS, "-x", "B", "-y", "C"]
    assert command(*call).status == 2
    result = command(*call, "--covariance", covariance, "--json").json
    assert result["identifiable"] is None
    assert [(r["adjustment_set"], r["effect"]) for r in result["effects"]] == [
        (["A"], 1),
        (["C"], 0),
    ]
    assert "Bounds: 0 to 1" in command(*call, "--covariance", covariance).out


def test_a_formula_is_not_expanded():
    # In disjunctive normal form this has 2 ** 40 terms.
    graph = kd.Graph((), [(f"{kind}{i}", f"{kind}{i}'") for i in range(40) for kind in "ab"])
    pairs = [kd.Direct(f"a{i}", f"a{i}'") | kd.Direct(f"b{i}", f"b{i}'") for i in range(40)]
    rc = kd.restrict(graph, kd.And(*pairs))
    assert rc.count() == 3**40
    assert not rc.mpdag().directed


def test_random_formulas_agree_with_brute_force():
    report = crosscheck.run(cases=60, seed=7, kinds=["boolean"])
    assert report.ok, str(report)
