import random
from itertools import combinations, pairwise

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck import brute
from knowdag.crosscheck.knowledge import KINDS
from knowdag.crosscheck.query import Wrong
from knowdag.crosscheck.repair_queries import changes, every_dag, judge_graph_repair
from knowdag.engine import graph_repair
from knowdag.engine.repair import nearest, parts
from knowdag.engine.repair.ordering import Ordering
from knowdag.engine.repair.steering import steered
from knowdag.model.graph import numbered
from tests.engine.repairing import (
    CLASHING_COLLIDERS,
    TIERS_GRAPH,
    TIERS_KNOWLEDGE,
    damaged,
    random_case,
    tick,
)


@pytest.fixture(autouse=True)
def _small_graphs_take_the_way_of_large_ones(monkeypatch):
    monkeypatch.setattr(nearest, "MOST_EDGES_IN_ONE_PIECE", 0)


def along(order, links):
    return frozenset(tuple(sorted(link, key=order.index)) for link in links)


def judged_repairs(rng, cases, **options):
    for _ in range(cases):
        arcs, drawn = random_case(rng, 6, rng.uniform(0.25, 0.55))
        graph = damaged(arcs, 6, rng)
        knowledge = [s.weighted(rng.choice((1, 2, float("inf")))) for s in drawn]
        split = rng.random() < 0.5
        try:
            repair = kd.repair_graph(graph, knowledge, split=split, **options)
        except kd.InconsistentKnowledge as error:
            judge_graph_repair(None, graph, knowledge)
            assert not brute.satisfying(every_dag(graph), error.conflict.pieces)
            continue
        judge_graph_repair(repair.graph, graph, knowledge, split=split)
        assert repair.cost == changes(graph, repair.restricted.witness().directed)
        yield repair


@pytest.mark.parametrize("backend", ["auto", "sat", "asp"])
def test_the_repair_is_the_brute_force_optimum_with_ties_broken_by_the_knowledge(backend):
    found = list(
        judged_repairs(random.Random(0), 150 if backend == "auto" else 25, backend=backend)
    )
    assert all(repair.optimal for repair in found)
    assert {repair.cost for repair in found} >= {0, 1, 2, 3}


@pytest.mark.parametrize("work", [10**7, -1])
def test_the_solvers_find_a_start_where_the_heuristic_does_not(monkeypatch, work):
    monkeypatch.setattr(nearest, "steered", lambda *_: None)
    monkeypatch.setattr(nearest, "_WORK_OF_A_LAZY_START", work)
    assert len(list(judged_repairs(random.Random(1), 30))) > 15


def test_the_judge_refuses_a_repair_that_is_not_the_nearest():
    cycle = kd.parse_graph("A -> B -> C -> A")
    judge_graph_repair(kd.parse_graph("A -> B -> C; A -> C"), cycle, ())
    for wrong in (
        kd.parse_graph("C -> B -> A; C -> A"),
        kd.parse_graph("A -> B -> C"),
        cycle,
        None,
    ):
        with pytest.raises(Wrong):
            judge_graph_repair(wrong, cycle, ())


def test_the_local_search_alone_honours_the_knowledge_and_mostly_finds_the_optimum(monkeypatch):
    monkeypatch.setattr(graph_repair, "WORK_WITH_NO_TIMEOUT", -1)
    monkeypatch.setattr("knowdag.engine.repair.annealing._MOST_SWEEPS", 90)
    rng, hits = random.Random(0), []
    for _ in range(40):
        arcs, _ = random_case(rng, 6, 0.55)
        graph, truth = damaged(arcs, 6, rng, lines=0.1), kd.Graph(arcs, (), range(6))
        knowledge = crosscheck.random_knowledge(truth.cpdag(), 3, rng, kinds=KINDS, true_in=truth)
        least = min(changes(graph, dag) for dag in brute.satisfying(every_dag(graph), knowledge))
        if least > 2:
            with pytest.warns(kd.KnowdagWarning, match="limit of work"):
                repair = kd.repair_graph(graph, knowledge, certain=True)
            members = brute.satisfying(brute.extensions(repair.graph), knowledge)
            assert not repair.optimal and not repair.knowledge.dropped
            assert least <= min(changes(graph, dag) for dag in members) <= repair.cost
            hits.append(repair.cost == least)
    assert len(hits) > 15 and sum(hits) > 0.9 * len(hits)


def test_a_statement_keeps_its_value_while_the_edges_that_support_it_do():
    rng = random.Random(0)
    for _ in range(300):
        links, knowledge = random_case(rng, 6, 0.4)
        skeleton = numbered(kd.Graph((), links, range(6))).pdag
        order = rng.sample(range(6), 6)
        for statement in knowledge:
            holds, support = Ordering(skeleton, order).judge(statement)
            for other in [order, *(rng.sample(order, 6) for _ in range(8))]:
                if along(other, support) == along(order, support):
                    assert brute.holds(statement, along(other, links)) == holds


def test_a_bent_order_satisfies_the_statements():
    rng, found = random.Random(0), 0
    for _ in range(300):
        links, knowledge = random_case(rng, 7, 0.45, most=4)
        skeleton = numbered(kd.Graph((), links, range(7))).pdag
        if (order := steered(skeleton, knowledge, range(7), rng)) is not None:
            assert sorted(order) == list(range(7))
            assert brute.satisfying([along(order, links)], knowledge)
            found += order != list(range(7))
    assert found > 50


@pytest.mark.parametrize("kinds", [["tiers"], ["ancestral", "non-ancestral"]])
def test_at_the_timeout_a_hard_graph_gets_a_valid_repair(monkeypatch, kinds):
    rng = random.Random(0)
    arcs, _ = random_case(rng, 60, 0.15)
    graph, truth = damaged(arcs, 60, rng, lines=0), kd.Graph(arcs, (), range(60))
    knowledge = crosscheck.random_knowledge(truth, 6, rng, kinds=kinds, true_in=truth)
    clock = tick(monkeypatch, 0.002, per_slice=1)
    repair = kd.repair_graph(graph, knowledge, certain=True, timeout=10)
    assert clock() < 20 and not repair.optimal
    dag = repair.restricted.witness().directed
    assert brute.satisfying([dag], knowledge)
    assert changes(graph, dag) <= repair.cost < changes(graph, truth.directed)


def test_only_the_part_that_needs_it_is_searched(monkeypatch):
    monkeypatch.setattr(parts, "MAX_TRIPLES", 3)
    cycles = [((k, i), (k, (i + 1) % 3)) for k in range(40) for i in range(3)]
    star = [((0, 0), leaf) for leaf in range(2000)]
    repair = kd.repair_graph(kd.Graph([*cycles, *star]))
    assert (repair.cost, repair.optimal) == (40, True)
    with pytest.raises(kd.LimitExceeded, match="at most 3 pairs"):
        kd.repair_graph(kd.Graph((), pairwise([0, 1, 2, 3, 0])))


def test_a_valid_graph_meets_no_limit():
    clique = kd.Graph((), combinations(range(120), 2))
    assert kd.repair_graph(clique, kd.Direct(5, 3), certain=True).graph == clique


def test_certain_takes_every_statement_as_certain():
    graph = kd.parse_graph(TIERS_GRAPH)
    lenient = kd.repair_graph(graph, TIERS_KNOWLEDGE)
    assert (lenient.cost, len(lenient.knowledge.dropped)) == (0, 1)
    assert "needs no repair" not in str(lenient) and "certain=True" in str(lenient)
    assert "certain=True" in str(kd.repair_graph(graph, "age -> bp"))
    strict = kd.repair_graph(graph, TIERS_KNOWLEDGE, certain=True)
    assert (strict.cost, strict.knowledge.dropped) == (4, ())
    assert strict.lost_arrowheads == (("bp", "age"), ("pulse", "sex"))


def test_the_report_describes_the_final_class():
    repair = kd.repair_graph(kd.parse_graph("A -> B; C -- D"), "B -> A; C -> D", certain=True)
    assert repair.graph == kd.parse_graph("A -- B; C -- D")
    assert "A -> B is now B -> A, by the knowledge" in str(repair)
    assert "C -> D, by the knowledge" in str(repair)
    assert "--" not in str(repair)


def test_a_conflict_on_the_links_is_narrowed():
    with pytest.raises(kd.InconsistentKnowledge) as caught:
        kd.repair_graph(kd.parse_graph("A -- B -- C"), "tiers: A < B < C; C -> B", certain=True)
    assert [str(p.weighted(1)) for p in caught.value.conflict.pieces] == ["C !-> B", "C -> B"]


def test_clashing_colliders_give_up_one_arrowhead(saved):
    repair = kd.repair_graph(kd.read_graph(saved(CLASHING_COLLIDERS), clashes=True))
    assert repair.graph in map(kd.parse_graph, ("a -> b <- c; d -> c", "a -> b -> c <- d"))
    assert (len(repair.lost_arrowheads), len(repair.removed_v_structures)) == (1, 1)
    assert " <-> " in str(repair)


def test_clashing_colliders_come_from_causal_learn_too():
    pytest.importorskip("causallearn")
    from causallearn.graph.GraphClass import CausalGraph

    learned = CausalGraph(4)
    learned.G.graph[:] = [[0, -1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, -1, 0]]
    assert kd.repair_graph(learned, "X2 -> X3").graph == kd.parse_graph("X1 -> X2 -> X3 <- X4")


def test_hidden_nodes_survive():
    cycle = kd.Graph([("U", "A"), ("A", "B"), ("B", "U")], hidden=["U"])
    repair = kd.repair_graph(cycle, "root: U; leaf: A and A -> B", split=True)
    assert repair.graph.hidden == repair.restricted.mpdag().hidden == {"U"}
    assert repair.knowledge.dropped and repair.restricted.graph.hidden == {"U"}
