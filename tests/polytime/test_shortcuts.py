"""The paths that spare work on large inputs, forced on small ones and judged by plain SAT."""

import gc
import os
import random
import weakref
from itertools import pairwise

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.engine import hybrid
from knowdag.engine.problem import problem_of
from knowdag.model import deadline
from knowdag.polytime import decomposition, forced
from tests.polytime import orders

SEEDS = range(int(os.environ.get("KNOWDAG_SEEDS", 40)))
KINDS = ["direct", "ancestral", "non-ancestral", "clause"]


def small_case(seed, count, **options):
    rng = random.Random(seed)
    graph = crosscheck.random_chordal(rng.randint(6, 14), rng.choice([1.0, 1.6, 2.2]), seed=seed)
    hidden = kd.restrict(graph).sample(1, seed)[0]
    drawn = crosscheck.random_knowledge(graph, count, rng, kinds=KINDS, true_in=hidden, **options)
    return rng, graph, drawn


def test_each_add_agrees_with_sat_from_scratch():
    verdicts = set()
    for seed in SEEDS:
        rng, graph, knowledge = small_case(seed, 6, false=seed % 2)
        rc = kd.restrict(graph)
        for statement in knowledge:
            rc = rc.add(statement)
            if rng.random() < 0.2:
                continue  # The next class must then catch up on two statements.
            oracle = kd.restrict(graph, rc.knowledge, backend="sat")
            verdicts.add(oracle.is_consistent())
            assert rc.is_consistent() == oracle.is_consistent()
            if oracle.is_consistent():
                assert rc.mpdag() == oracle.mpdag()
                assert rc.residual() == kd.restrict(graph, rc.knowledge).residual()
    assert verdicts == {True, False}


def test_add_redoes_only_the_component_that_a_statement_touches(monkeypatch):
    rc = kd.restrict(kd.Graph((), pairwise(range(100))), kd.Direct(4, 5))
    rc.mpdag()
    sizes = []

    def spy(graph, clauses):
        sizes.append(graph.size)
        return forced.forced_edges(graph, clauses)

    monkeypatch.setattr(decomposition, "forced_edges", spy)
    assert len(rc.add(kd.Direct(50, 51)).mpdag().directed) == 95
    assert len(rc.add(kd.Direct(2, 3)).mpdag().directed) == 97
    assert sizes == [5]


def test_a_class_does_not_keep_its_ancestors_alive():
    rc, earlier = kd.restrict(kd.Graph((), pairwise(range(20)))), []
    for node in range(18, 10, -1):
        problem = problem_of(rc)
        earlier += [weakref.ref(problem), weakref.ref(problem.fast.decomposition)]
        rc = rc.add(kd.Direct(node, node + 1))
    del problem
    rc.mpdag()
    gc.collect()
    assert not any(ancestor() for ancestor in earlier)


def test_why_of_many_statements_is_a_minimal_reason():
    answers = set()
    for seed in SEEDS:
        rng, graph, knowledge = small_case(seed, 8, false=seed % 5 == 0)
        rc = kd.restrict(graph, knowledge)
        pool = list(knowledge)
        if rc.is_consistent():
            pool += [*rc.residual(), *(kd.Direct(*arc) for arc in rc.mpdag().directed)]
        question = [*rng.sample(pool, 4), *crosscheck.random_knowledge(graph, seed % 4 // 3, rng)]

        def follows(statements, graph=graph, question=question):
            return kd.restrict(graph, statements, backend="sat").entails(question)

        reason = rc.why(question)
        answers.add(reason is None)
        assert (reason is not None) == follows(knowledge)
        if reason is not None:
            assert follows(reason)
            assert not any(follows(reason[:i] + reason[i + 1 :]) for i in range(len(reason)))
    assert answers == {True, False}


def test_why_picks_one_of_two_reasons_that_do_not_imply_each_other():
    rc = kd.restrict(kd.parse_graph("A -- B; A -- C; B -- C; C -- D; C -- E"), "A -> C; B -> C")
    assert len(rc.why("C -> D; C -> E")) == 1


@pytest.mark.parametrize("most_cases", [0, 64])
def test_the_mpdag_under_disjunctions_without_sat_on_whole_components(most_cases, monkeypatch):
    monkeypatch.setattr(hybrid, "_LARGEST_COMPONENT_LEFT_TO_SAT", 3)
    monkeypatch.setattr(hybrid, "_MOST_CASES_PEELED", most_cases)
    monkeypatch.setattr(hybrid, "_FIRST_ARCS_DOUBTED", 1)
    for seed in SEEDS:
        rng, graph, true = small_case(seed, 5, false=seed % 3)
        a, b, c, d, e = crosscheck.random_knowledge(graph, 5, rng, kinds=["direct"])
        knowledge = [true[0] | a, true[1] | b, (true[2] & (true[3] | c)) | (d & e), true[4]]
        rc, oracle = (kd.restrict(graph, knowledge, backend=name) for name in ("auto", "sat"))
        assert rc.is_consistent() == oracle.is_consistent()
        if oracle.is_consistent():
            assert rc.mpdag() == oracle.mpdag()


def test_an_arc_that_only_two_disjunctions_together_force(monkeypatch):
    monkeypatch.setattr(hybrid, "_LARGEST_COMPONENT_LEFT_TO_SAT", 3)
    monkeypatch.setattr(hybrid, "_MOST_CASES_PEELED", 0)
    graph = kd.parse_graph("A -- M; B -- M; M -- T -- U -- V; X -- Y")
    rc = kd.restrict(graph, "A -> M or X -> Y; B -> M or Y -> X")
    assert rc.mpdag().directed == {("M", "T"), ("T", "U"), ("U", "V")}


def test_the_sweep_for_dense_graphs_agrees_with_meeks_rules(monkeypatch):
    for seed in SEEDS:
        graph, _ = orders.case(seed)
        arcs = list(kd.restrict(graph).sample(1, seed)[0].directed)
        knowledge = [kd.Direct(*arc) for arc in arcs[:: seed % 7 + 2]]
        closed = kd.restrict(graph, knowledge).mpdag()
        with monkeypatch.context() as patch:
            patch.setattr(forced, "_WIDEST_CLIQUES_FOR_MEEKS_RULES", 0)
            assert kd.restrict(graph, knowledge).mpdag() == closed


def test_the_sweep_of_a_renumbered_copy_finds_the_same(monkeypatch):
    for seed in SEEDS:
        graph, knowledge = orders.case(seed)
        in_place = kd.restrict(graph, knowledge)
        expected = in_place.mpdag(), in_place.count()
        with monkeypatch.context() as patch:
            patch.setattr(forced, "_MOST_NODES_SWEPT_IN_PLACE", 0)
            rc = kd.restrict(graph, knowledge)
            assert (rc.mpdag(), rc.count()) == expected


def test_a_hub_with_more_pairs_of_siblings_than_32_bits_hold():
    leaves = 70_000
    rc = kd.restrict(kd.Graph((), ((0, leaf) for leaf in range(1, leaves + 1))), kd.Direct(1, 0))
    assert len(rc.mpdag().directed) == leaves


@pytest.mark.parametrize("stop", [deadline.TimedOut, KeyboardInterrupt])
def test_a_query_can_stop_in_the_middle_of_a_sweep_and_be_asked_again(stop, monkeypatch):
    size = 1_500
    band = [(a, b) for b in range(size) for a in range(max(0, b - 2), b)]
    graph, knowledge = kd.Graph((), band), [kd.Clause(1, [2, 3]), kd.Direct(0, 1)]
    whole = kd.restrict(graph, knowledge).mpdag()
    rc = kd.restrict(graph, knowledge, timeout=1e6)
    assert rc.is_consistent()
    readings = iter(range(15))  # Only the sweep's own loop reads the clock as often as this.

    def clock():
        if next(readings, None) is not None:
            return 0
        if stop is KeyboardInterrupt:
            raise KeyboardInterrupt
        return 1e9

    with monkeypatch.context() as patch, pytest.raises(stop):
        patch.setattr(deadline, "clock", clock)
        rc.mpdag()
    assert rc.mpdag() == whole
