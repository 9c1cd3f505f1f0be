import pickle
import random
from itertools import combinations, permutations

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck import brute
from knowdag.crosscheck.cases import Case
from knowdag.crosscheck.query import Wrong
from knowdag.crosscheck.reference import Reference
from knowdag.crosscheck.repair_queries import REPAIR_QUERIES, changes, lost_weight, pieces
from knowdag.model import pieces as splitting
from tests.engine.repairing import TIERS_GRAPH, TIERS_KNOWLEDGE, random_case, tick
from tests.helpers import BACKENDS, complete, pigeonhole, restricted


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
def test_at_the_timeout_the_best_so_far_is_marked_unproven(backend, monkeypatch):
    tick(monkeypatch, 0.0002)
    rng = random.Random(0)
    arcs = [kd.Direct(*rng.sample(pair, 2)) for pair in combinations(range(22), 2)]
    graph = kd.Graph((), combinations(range(22), 2))
    repair = kd.restrict(graph, arcs, backend=backend).repair(timeout=0.05)
    assert not repair.optimal
    assert crosscheck.is_member(repair.restricted.witness(), graph, repair.restricted.knowledge)
    assert 0 < repair.cost == len(repair.dropped) < len(arcs)


def test_the_timeout_holds_where_even_consistency_is_hard(monkeypatch):
    graph, knowledge = pigeonhole(13)
    rc = kd.restrict(graph, knowledge)
    clock = tick(monkeypatch, 0.01, per_slice=20)
    repair = rc.repair(timeout=100)
    assert 100 < clock() < 200
    assert not repair.optimal
    assert 0 < len(repair.dropped) < len(knowledge)
    assert None in repair.conflicts
    assert "Time ran out" in str(repair)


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


@pytest.mark.parametrize("backend", BACKENDS)
def test_split_tiers_lose_only_the_pairs_that_offend(backend):
    rc = restricted(TIERS_GRAPH, TIERS_KNOWLEDGE, backend=backend)
    repair = rc.repair(split=True)
    assert repair.dropped == (kd.NotDirect("bp", "age"), kd.NotDirect("pulse", "sex"))
    assert (repair.cost, repair.optimal, repair.restricted.count()) == (2, True, 1)
    assert str(repair).count(f"It is a piece of {TIERS_KNOWLEDGE}") == 2
    assert [conflict.arrows for conflict in repair.conflicts] == [
        (("bp", "age"),),
        (("pulse", "sex"),),
    ]


def test_by_default_tiers_go_whole_and_the_other_ways_are_named():
    repair = restricted(TIERS_GRAPH, TIERS_KNOWLEDGE).repair()
    assert (len(repair.dropped), repair.restricted.count()) == (1, 3)
    for words in ("dropped whole", "split=True", "--fix-graph --certain", "knowdag refit"):
        assert words in str(repair)
    assert "dropped whole" not in str(restricted("A -- B", "A -> B; B -> A").repair())


def test_pieces_keep_the_weight_and_origin_and_certain_statements_stay_whole(saved):
    path = saved("B -> C\nroot: A, C @ 0.5\nleaf: D @ certain")
    rc = restricted("A -- B -- C -- D", kd.read_knowledge(path))
    repair = rc.repair(split=True)
    assert [(str(s), s.origin.line) for s in repair.dropped] == [("B !-> C @ 0.5", 2)]
    assert repair.restricted.knowledge[-1] is rc.knowledge[-1]
    with pytest.raises(kd.InconsistentKnowledge):
        rc.add("root: D @ certain").repair(split=True)


@pytest.mark.parametrize("backend", ["auto", "sat", "asp"])
def test_split_repair_reaches_the_brute_force_optimum(backend):
    rng = random.Random(0)
    cheaper = 0
    for _ in range(80 if backend == "auto" else 20):
        links, knowledge = random_case(rng, kinds=["tiers", "order", "root", "leaf", "boolean"])
        graph = kd.Graph(links, (), range(5)).cpdag()
        knowledge = [statement.weighted(rng.randint(1, 3)) for statement in knowledge]
        dags = brute.extensions(graph)
        repair = kd.restrict(graph, knowledge, backend=backend).repair(split=True)
        losses = [lost_weight(knowledge, dag, graph.nodes, split=True) for dag in dags]
        assert repair.cost == min(losses)
        left = brute.satisfying(dags, repair.restricted.knowledge)
        assert left and {losses[dags.index(dag)] for dag in left} == {repair.cost}
        cheaper += any(piece not in knowledge for piece in repair.dropped)
    assert cheaper > 5


def test_what_a_split_statement_keeps_holds_for_nodes_that_are_not_adjacent_too():
    rng = random.Random(0)
    for _ in range(150):
        links, knowledge = random_case(rng, kinds=["tiers", "order", "root", "leaf"], most=1)
        repair = kd.restrict(kd.Graph(links, (), range(5)), knowledge).repair(split=True)
        before = {piece for s in knowledge for piece in pieces(s, range(5))}
        after = [piece for s in repair.restricted.knowledge for piece in pieces(s, range(5))]
        assert set(after) == before - set(repair.dropped)


def test_split_repairs_come_cheapest_first_and_survive_pickling():
    rc = restricted("A -- B -- C", "root: B; A -> B @ 1.5")
    found = list(rc.repairs(split=True))
    assert [str(*repair.dropped) for repair in found] == ["A !-> B", "A -> B @ 1.5"]
    assert str(pickle.loads(pickle.dumps(found[0]))) == str(found[0])


def test_long_reports_name_all_that_was_dropped_but_stay_short():
    causes = [f"cause{number}" for number in range(100)]
    rc = kd.restrict(kd.Graph([(cause, "Y") for cause in causes]), kd.Tiers("Y", causes))
    report = str(rc.repair(split=True))
    assert all(f"{cause} !-> Y" in report for cause in causes)
    assert report.count("is in every DAG") == 25
    assert len(str(rc.conflict())) < 600 and len(rc.conflict().arrows) == 100


def test_the_judges_catch_a_wasteful_split_and_a_false_blame():
    knowledge = kd.parse_knowledge("root: B; A -> B @ 3")
    truth = Reference(Case(kd.parse_graph("A -- B -- C"), tuple(knowledge)))
    piece, arrow = kd.NotDirect("A", "B"), knowledge[1]
    REPAIR_QUERIES["split-repair"].judge(([piece], [arrow]), truth)
    REPAIR_QUERIES["blame"].judge(([piece, arrow], []), truth)
    for query, answer in (
        ("split-repair", ([arrow], knowledge[:1])),
        ("split-repair", ([kd.NotDirect("C", "B")], [piece, arrow])),
        ("split-repair", ([piece], [])),
        ("blame", ([kd.NotDirect("C", "B"), arrow], [])),
        ("blame", ([piece, arrow], [("A", "B")])),
    ):
        with pytest.raises(Wrong):
            REPAIR_QUERIES[query].judge(answer, truth)


def test_too_many_pieces_are_refused(monkeypatch):
    monkeypatch.setattr(splitting, "MOST_PIECES", 10)
    rc = kd.restrict(complete(8), [kd.Order(*range(8)), kd.Direct(7, 0)])
    with pytest.raises(kd.LimitExceeded, match="more than 10 pieces"):
        rc.repair(split=True)


@pytest.mark.parametrize(
    ("graph", "knowledge", "narrowed", "arrows"),
    [
        (TIERS_GRAPH, TIERS_KNOWLEDGE, "bp !-> age", "bp -> age; pulse -> sex"),
        ("A -> C <- B; C -> D; D -- E", "order: D < A", "A !~> D", "A -> C; C -> D"),
        ("A -> C <- B", "root: C", "A !-> C", "A -> C; B -> C"),
        ("A -> C <- B", "A -> C and leaf: B", "B !-> C", "B -> C"),
        ("A -> C <- B", "A ~> B", "A ~> B", "B -> C"),
        ("A -> B; B -- C", "tiers: B < A < C", "A !-> B", "A -> B"),
        ("A -- B -- C -- D", "tiers: A < B < C < D; C -> B", "B !-> A; C !-> B; C -> B", ""),
        ("A -- B -- C", "A -> C", "A -> C", ""),
    ],
)
def test_a_conflict_names_the_pieces_and_arrows_that_offend(graph, knowledge, narrowed, arrows):
    conflict = restricted(graph, knowledge).conflict()
    assert set(conflict.pieces) <= set(kd.parse_knowledge(narrowed))
    assert not restricted(graph, conflict.pieces).is_consistent()
    assert sorted(f"{a} -> {b}" for a, b in conflict.arrows) == [*filter(None, arrows.split("; "))]
