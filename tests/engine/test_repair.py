import random
from itertools import combinations, permutations

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck import brute
from tests.helpers import BACKENDS, pigeonhole, restricted


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_lightest_statements_go(backend):
    knowledge = "A -> B @ 0.1; A ~> C @ 0.2; C -> B @ 0.4"
    repair = restricted("A -- B -- C", knowledge, backend=backend).repair()
    assert [str(s) for s in repair.dropped] == ["A -> B @ 0.1", "A ~> C @ 0.2"]
    assert (repair.cost, repair.optimal) == (0.3, True)
    assert repair.restricted.mpdag() == kd.parse_graph("C -> B -> A")
    kept = repair.restricted.knowledge
    assert [c.statements for c in repair.conflicts] == [(s, *kept) for s in repair.dropped]


def test_certain_statements_stay():
    rc = restricted("A -- B", "A -> B @ 100; B -> A @ certain")
    assert rc.repair().dropped == rc.knowledge[:1]
    with pytest.raises(kd.InconsistentKnowledge):
        rc.add("root: A @ certain").repair()


@pytest.mark.parametrize("backend", ["auto", "sat", "asp"])
def test_repairs_are_the_maximal_consistent_subsets_cheapest_first(backend):
    rng = random.Random(0)
    for _ in range(40):
        graph = crosscheck.paper_chordal(5, 7, rng)
        drawn = crosscheck.random_knowledge(graph, 6, rng, kinds=["direct", "ancestral", "boolean"])
        knowledge = list({statement.weighted(rng.randint(1, 4)): 0 for statement in drawn})
        holding = {
            frozenset(s for s in knowledge if brute.holds(s, dag))
            for dag in brute.extensions(graph)
        }
        repairs = list(kd.restrict(graph, knowledge, backend=backend).repairs())
        kept = [frozenset(repair.restricted.knowledge) for repair in repairs]
        assert set(kept) == {one for one in holding if not any(one < two for two in holding)}
        assert len(set(kept)) == len(kept)
        assert [r.cost for r in repairs] == sorted(r.cost for r in repairs)


@pytest.mark.parametrize("backend", ["auto", "asp"])
def test_at_the_timeout_the_best_so_far_is_marked_unproven(backend):
    rng = random.Random(0)
    arcs = [kd.Direct(*rng.sample(pair, 2)) for pair in combinations(range(22), 2)]
    graph = kd.Graph((), combinations(range(22), 2))
    repair = kd.restrict(graph, arcs, backend=backend).repair(timeout=0.05)
    assert not repair.optimal
    assert crosscheck.is_member(repair.restricted.witness(), graph, repair.restricted.knowledge)
    assert 0 < repair.cost == len(repair.dropped) < len(arcs)


def test_the_timeout_holds_where_even_consistency_is_hard():
    graph, knowledge = pigeonhole(13)
    repair = kd.restrict(graph, knowledge).repair(timeout=0.3)
    assert not repair.optimal
    assert 0 < len(repair.dropped) < len(knowledge)
    assert None in repair.conflicts
    assert "Time ran out" in str(repair)


def changes(graph, dag):
    before, after = (brute.v_structures(arcs, dag) for arcs in (graph.directed, dag))
    return len(before ^ after) + len(graph.directed - dag)


@pytest.mark.parametrize("backend", ["auto", "asp"])
def test_graph_repair_reaches_the_brute_force_optimum(backend):
    rng = random.Random(0)
    costs = set()
    for _ in range(80):
        pairs = [rng.sample(p, 2) for p in combinations("ABCDE", 2) if rng.random() < 0.6]
        split = rng.randint(0, len(pairs))
        graph = kd.Graph(pairs[:split], pairs[split:], "ABCDE")
        certain = [s.certain() for s in crosscheck.random_knowledge(graph, rng.randint(0, 2), rng)]
        acyclic = {
            frozenset(tuple(sorted(pair, key=order.index)) for pair in pairs)
            for order in permutations("ABCDE")
        }
        allowed = brute.satisfying(acyclic, certain)
        if not allowed:
            with pytest.raises(kd.InconsistentKnowledge):
                kd.repair_graph(graph, certain, backend=backend)
            continue
        repair = kd.repair_graph(graph, certain, backend=backend)
        assert repair.cost == min(changes(graph, dag) for dag in allowed)
        members = brute.satisfying(brute.extensions(repair.graph), certain)
        assert {changes(graph, dag) for dag in members} == {repair.cost}
        costs.add(repair.cost)
    assert costs >= {0, 1, 2, 3}


def test_graph_repair_reports_every_change():
    repair = kd.repair_graph(kd.parse_graph("A -- B -- C -- D -- A"), "A -> B; C -> B")
    assert repair.added_v_structures == (("A", "B", "C"),)
    assert repair.graph == kd.parse_graph("A -> B <- C; C -- D -- A")
    assert "A -> B <- C" in str(repair)
    assert set(repair.new_arrowheads) == {("A", "B"), ("C", "B")}


def test_an_invalid_graph_points_to_repair():
    with pytest.raises(kd.InvalidGraph, match=r"A -> B -> C -> A.*repair_graph"):
        restricted("A -> B -> C -> A")
