import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import knowdag as kd
from benchmarks.studies import distance, plain_bic, random_arcs, small_problem, study
from knowdag.crosscheck import brute
from knowdag.crosscheck.fits import shortfall
from knowdag.engine.refit import LINKS, refit
from knowdag.model import deadline


def chain_data(rows=1000):
    """From A -> B -> C -> D."""
    noise = np.random.default_rng(0).normal(size=(rows, 4))
    return pd.DataFrame(noise.cumsum(axis=1), columns=list("ABCD"))


def mpdag(graph, knowledge="", **options):
    start = graph and kd.parse_graph(graph)
    return refit(start, knowledge, chain_data(), **options).restricted.mpdag()


@pytest.mark.parametrize("links", LINKS)
def test_against_every_dag_on_four_nodes(links):
    gaps = []
    for seed in range(50):
        simulated, graph, knowledge = small_problem(4, seed)
        local = plain_bic(simulated, 1.5)
        options = {"data": simulated.data, "categorical": simulated.categorical, "penalty": 1.5}
        gaps.append(shortfall(graph, knowledge, links, local, **options))
    solved = [gap for gap in gaps if gap is not None]
    assert 20 < len(solved) < 50
    assert sum(gap < 1e-3 for gap in solved) >= 0.9 * len(solved)


@pytest.mark.parametrize("kind", ["linear", "categorical", "mixed"])
def test_a_true_class_is_recovered(kind):
    distances = []
    for seed in range(3):
        simulated = study(10, random_arcs(10, 2, seed), 5000, kind, seed)
        for knowledge in (simulated.tiers(), simulated.ancestral(seed)):
            fit = refit(None, knowledge, simulated.data, categorical=simulated.categorical)
            assert brute.satisfying([frozenset(fit.dag.directed)], knowledge)
            truth = kd.restrict(simulated.truth.cpdag(), knowledge).mpdag()
            distances.append(distance(fit.restricted.mpdag(), truth))
    assert np.mean(distances) <= 1.5


def test_links_may_be_kept_dropped_or_added():
    start = "A -- B; C -> B; A -- C; D"
    assert mpdag(start, "root: A; leaf: C", links="keep") == kd.parse_graph("A -> B -> C <- A; D")
    assert mpdag(start, "root: A", links="drop") == kd.parse_graph("A -> B -> C; D")
    assert mpdag(start, "root: A") == mpdag(None, "root: A") == kd.parse_graph("A -> B -> C -> D")


def test_the_report_describes_the_final_class():
    start = kd.Graph([("A", "B"), ("C", "B"), ("D", "A"), ("A", "D")], [], list("ABCD"))
    fit = refit(start, "B ~> D", chain_data())
    assert fit.restricted.mpdag() == kd.parse_graph("A -- B -> C -> D")
    assert (fit.added, fit.removed) == ((("C", "D"),), (("A", "D"),))
    assert (fit.turned, fit.opened, fit.directed) == ((("B", "C"),), (("A", "B"),), ())
    assert fit.score > fit.original_score and fit.finished and not fit.resisted
    assert all(text in str(fit) for text in ("local search", "A <-> D", "stood for no DAG"))
    assert str(pickle.loads(pickle.dumps(fit))) == str(fit)


def test_the_statements_that_the_data_resist_come_worst_first():
    data = chain_data()
    fit = refit(None, "tiers: A < B, C, D; A -> D; B !-> C and C !-> B", data)
    worst, mild = fit.resisted
    assert (str(worst.statement), worst.arrows) == ("B !-> C and C !-> B", (("B", "C"),))
    assert worst.gain > 100
    # An arc that explains nothing costs at most its penalty.
    assert mild.statement == kd.Direct("A", "D") and 0 < mild.gain < math.log(1000)


@pytest.mark.parametrize(
    ("links", "knowledge", "clash", "hint"),
    [
        ("keep", "root: A; C -> D; B !~> A; leaf: C", "C -> D; leaf: C", "exactly"),
        ("keep", "root: A; D -> C; root: B", "root: A; root: B", 'links="drop"'),
        ("drop", "root: A; A -> D", "A -> D", 'links="any"'),
        ("any", "A ~> B; D -> A; B ~> C; A !~> C", "A ~> B; B ~> C; A !~> C", "whatever"),
    ],
)
def test_impossible_knowledge_is_a_minimal_conflict(links, knowledge, clash, hint):
    with pytest.raises(kd.InconsistentKnowledge, match=hint) as error:
        mpdag("A -- B -- C -- D", knowledge, links=links)
    assert error.value.conflict.statements == tuple(kd.parse_knowledge(clash))


def test_a_conflict_among_many_nodes_and_a_path_that_needs_a_stranger():
    data = np.random.default_rng(0).normal(size=(200, 60))
    tiers = kd.Tiers([f"X{n}" for n in range(1, 31)], [f"X{n}" for n in range(31, 61)])
    with pytest.raises(kd.InconsistentKnowledge) as error:
        refit(None, [tiers, "X40 ~> X41; X41 ~> X42; X42 ~> X2"], data)
    assert set(error.value.conflict.statements) == {tiers, kd.Ancestor("X42", "X2")}
    fit = refit(None, "X1 ~> X2; X1 !-> X2", data)
    assert "X2" in brute.descendants(fit.dag.directed, "X1") - fit.dag.children("X1")


def test_a_covariance_and_any_units_give_what_the_data_give():
    data = chain_data()
    fit = refit(None, "C ~> A", data)
    other = refit(None, "C ~> A", covariance=data.cov(), sample_size=1000)
    assert (other.graph, other.score) == (fit.graph, pytest.approx(fit.score))
    assert refit(None, "C ~> A", data * [1e-200, 1, 1e200, 5]).graph == fit.graph
    assert not refit(None, (), data, penalty=1000).graph.undirected


def test_equivalent_dags_get_the_same_mixed_score():
    data = chain_data().assign(B=lambda d: pd.qcut(d.B, 3, list("xyz")), C=lambda d: d.C > 0)
    start = kd.parse_graph("A -- B -- C -- D")
    fits = [refit(dag, (), data, links="keep") for dag in kd.restrict(start).dags()]
    assert [fit.original_score for fit in fits] == pytest.approx([fits[0].original_score] * 4)
    assert fits[0].score_name == "mixed BIC, penalty 2"


def test_the_users_own_score():
    wanted = {"A": set(), "B": {"A"}, "C": {"B"}}

    def score(node, parents):
        return -math.inf if len(parents) > 1 else -len(parents ^ wanted[node])

    start = kd.parse_graph("A -> C <- B")
    fit = refit(start, score=score)
    assert (fit.dag, fit.score, fit.original_score) == (kd.parse_graph("A->B->C"), 0, -math.inf)
    assert refit(start, "A -> C", score=score).dag == kd.parse_graph("B <- A -> C")
    with pytest.raises(kd.InvalidInput, match="minus infinity for every DAG"):
        refit(start, "A -> C; B -> C", score=score)
    with pytest.raises(kd.InvalidInput, match=r"score of A given \{\} is nan"):
        refit(start, score=lambda node, parents: math.nan)


def test_a_start_that_greedy_steps_cannot_reach_is_not_lost():
    a, b, noise = np.random.default_rng(0).random(size=(3, 1000)) < [[0.5], [0.5], [0.05]]
    start = kd.parse_graph("A -> C <- B; D; E")
    data = {"A": a, "B": b, "C": a ^ b ^ noise, "D": a[::-1], "E": a[::-1] ^ noise[::-1]}
    assert refit(start, (), data).graph == kd.parse_graph("A -> C <- B; D -- E")


def test_dependent_columns_are_named_and_few_rows_are_no_obstacle():
    assert "linearly dependent" in str(refit(None, (), chain_data().eval("D = A + B")))
    assert refit(None, (), np.random.default_rng(0).normal(size=(8, 15))).finished


def test_the_seed_decides_and_progress_is_told():
    simulated, calls = study(12, random_arcs(12, 4, 0), 60, "linear", 0), []
    knowledge = "X1 ~> X2; X3 ~> X1; X4 !~> X5 or X6 -> X7"
    first = refit(
        None, knowledge, simulated.data, seed=3, progress=lambda *call: calls.append(call)
    )
    assert refit(None, knowledge, simulated.data, seed=3).dag == first.dag
    assert calls == [(done, len(calls) - 1) for done in range(len(calls))]


def test_at_any_timeout_the_statements_hold_or_nothing_is_returned(monkeypatch):
    simulated = study(10, random_arcs(10, 3, 0), 200, "linear", 0)
    knowledge = kd.parse_knowledge("X1 ~> X2; X3 ~> X1; X4 !~> X5; X5 !~> X4")
    outcomes = set()
    for ticks in (1, 30, 100, 300, 1000, 3000, 10**9):
        monkeypatch.setattr(deadline, "clock", itertools.count().__next__)
        try:
            fit = refit(None, knowledge, simulated.data, timeout=ticks)
        except kd.LimitExceeded:
            outcomes.add(None)
        else:
            outcomes.add(fit.finished)
            assert brute.satisfying([frozenset(fit.dag.directed)], knowledge)
            assert ("timeout" in str(fit)) != fit.finished
    assert outcomes == {None, False, True}


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (None, {"links": "keep"}, "needs a graph"),
        (None, {"links": "all"}, "links must be one of"),
        (None, {"categorical": "A"}, "too many categories for 1,000 rows, in A"),
        (None, {"penalty": 0}, "penalty"),
        (None, {"score": "bic"}, "score must be a function"),
        (None, {"knowledge": "A -> Z"}, "no node Z"),
        (kd.Graph([("A", "Z")]), {}, "no column for Z"),
        (kd.Graph([("X1", "X2")]), {}, "relabel"),
        (kd.Graph([("U", "A")], hidden=["U"]), {}, "hidden nodes have none: U"),
    ],
)
def test_bad_input(graph, options, message):
    with pytest.raises(kd.KnowdagError, match=message):
        refit(graph, data=chain_data(), **options)
