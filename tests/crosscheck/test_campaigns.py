"""A quick slice of the campaign that `make campaign` runs in full."""

import csv
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from distributed import Client, LocalCluster
from hypothesis import given, settings

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck.exact import ExactModel
from tests.crosscheck import faults
from tests.helpers import slow


@pytest.mark.parametrize("seed", [101, *(pytest.param(n, marks=slow) for n in (102, 103, 104))])
def test_every_query_on_small_cases(seed):
    report = crosscheck.run(cases=100, seed=seed)
    assert report.ok, str(report)
    assert report.checks.keys() == set(crosscheck.QUERIES)
    assert min(report.inconsistent, report.with_residual) >= 10
    assert report.brute_forced == 100


def test_every_query_on_large_cases():
    report = crosscheck.run(cases=12, seed=105, nodes=(30, 100))
    assert report.ok, str(report)


def test_every_small_cpdag_with_every_statement():
    report = crosscheck.run(query=["consistent", "mpdag", "dags"], exhaustive=4)
    assert report.ok, str(report)
    assert report.cases == 1 + 2 * 9 + 5 * 25 + 20 * 49


def test_the_networks(shared):
    graphs = [kd.read_graph(path).cpdag() for path in sorted(shared.glob("networks/*.txt"))]
    report = crosscheck.run(query=["conflict", "mpdag", "count"], graphs=graphs, cases=28)
    assert report.ok, str(report)


@pytest.mark.parametrize(("nodes", "labelled"), [(1, 1), (2, 2), (3, 11), (4, 185), (5, 8782)])
def test_the_sweep_misses_no_cpdag(nodes, labelled):
    # The numbers of Markov equivalence classes are those of Gillispie and Perlman (2001).
    def relabelled(graph):
        for order in permutations(graph.nodes):
            to = dict(zip(graph.nodes, order, strict=True))
            kinds = graph.directed, graph.undirected
            yield kd.Graph(*([(to[a], to[b]) for a, b in edges] for edges in kinds), order)

    assert sum(len(set(relabelled(graph))) for graph in crosscheck.all_cpdags(nodes)) == labelled


def test_the_chordal_generators():
    for seed in range(10):
        exact, fast = crosscheck.paper_chordal(30, 75, seed), crosscheck.random_chordal(99, 4, seed)
        assert len(exact.undirected) == 75
        for graph in (nx.Graph(list(exact.undirected)), nx.Graph(list(fast.undirected))):
            assert nx.is_chordal(graph) and nx.is_connected(graph)


def test_the_report_does_not_depend_on_the_workers():
    passing = {"query": ["mpdag", "count"], "cases": 45}
    failing = {"function": faults.meek, "query": "mpdag", "kinds": ["direct"]}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor(2) as threads,
    ):
        for options in (passing, failing):
            alone = crosscheck.run(**options)
            assert alone.ok == (options is passing)
            assert crosscheck.run(**options, executor=client.get_executor()) == alone
            assert crosscheck.run(**options, executor=threads) == alone
    assert crosscheck.run(**failing, jobs=2) == alone


def test_a_time_budget_ends_the_campaign():
    done = []
    report = crosscheck.run(query="consistent", seconds=1e-6, progress=lambda n, _: done.append(n))
    assert done == [report.cases]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"function": len}, "say which query"),
        ({"query": "mpdags"}, "query must be one of"),
        ({"function": "no_such_module:f", "query": "mpdag"}, "cannot import"),
        ({"function": lambda g, k: 0, "query": "count", "jobs": 2}, "defined in a module"),
        ({"nodes": (5, 3)}, "at least 5"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(kd.InvalidInput, match=message):
        crosscheck.run(**options)


@settings(max_examples=50)
@given(crosscheck.case_strategy(max_nodes=6))
def test_the_hypothesis_strategy(case):
    expected = crosscheck.brute_force_dags(case.graph, case.knowledge)
    assert set(kd.restrict(case.graph, case.knowledge).dags()) == set(expected)


def test_exact_arithmetic_agrees_with_possible_effects():
    graph = crosscheck.paper_chordal(6, 10)
    rc = kd.restrict(graph)
    dag = rc.witness()
    weights = {arc: Fraction(number, 7) for number, arc in enumerate(dag.directed, 1)}
    matrix = [[float(weights.get((a, b), 0)) for b in graph.nodes] for a in graph.nodes]
    total = np.linalg.inv(np.eye(6) - matrix)
    model = ExactModel(weights)
    for (i, x), (j, y) in permutations(enumerate(graph.nodes), 2):
        assert model.effect(x, y) == pytest.approx(total[i, j])
        for row in rc.possible_effects(x, y, covariance=total.T @ total):
            assert model.slope(x, y, row.adjustment_set) == pytest.approx(row.effect, abs=1e-9)


def test_the_simulation(tmp_path):
    simulation = crosscheck.simulate(10, nodes=[10])
    assert len(simulation.runs) == 4 * 10 * 3 * 6
    assert max(run.int_mse for run in simulation.runs) < 1e-8
    assert simulation == crosscheck.simulate(10, nodes=[10], jobs=2)
    simulation.save_csv(tmp_path / "summary.csv")
    with open(tmp_path / "summary.csv") as stream:
        rows = list(csv.DictReader(stream))
    assert {float(row["cmse"]) for row in rows if row["statements"] == "0"} == {1}
    assert all(float(row["effects"]) < 1 for row in rows if row["statements"] == "5")
