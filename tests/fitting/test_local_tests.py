import pickle
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import knowdag as kd
from benchmarks.studies import random_arcs, study
from knowdag.crosscheck.query import subsets
from knowdag.engine.local_tests import local_tests, rejection_note
from knowdag.fitting.implied import implied
from knowdag.formats.data import Covariances, Data
from knowdag.model.pdag import Pdag

CHAIN = kd.parse_graph("A -- B -- C")
APART = kd.parse_graph("A; C")


def confounded(rows=300, seed=0):
    a, b, c = np.random.default_rng(seed).normal(size=(3, rows))
    return pd.DataFrame({"C": c + a + b - 0.4 * a, "B": a + b, "A": a})


@pytest.mark.parametrize("seed", range(60))
def test_every_pair_that_measured_nodes_separate_is_tested_once(seed):
    rng = random.Random(seed)
    arcs, hidden = random_arcs(7, rng.uniform(1, 3.5), seed), rng.sample(range(7), seed % 4)
    dag, measured = nx.DiGraph(arcs), set(range(7)).difference(hidden)
    dag.add_nodes_from(range(7))
    tested = []
    for node, given, others in implied(Pdag(7, arcs, ()), set(hidden), measured):
        assert measured >= {node, *given, *others}
        assert nx.is_d_separator(dag, {node}, set(others), set(given))
        tested += [(min(node, other), max(node, other)) for other in others]
    assert sorted(tested) == [
        (x, y)
        for x, y in combinations(sorted(measured), 2)
        if any(nx.is_d_separator(dag, x, y, set(z)) for z in subsets(measured - {x, y}))
    ]


def test_numbers_get_the_t_test_of_a_regression():
    smf = pytest.importorskip("statsmodels.formula.api")
    data = confounded(40)
    fit = smf.ols("C ~ A + B", data).fit()
    t = fit.tvalues["A"]
    for source in ({"data": data}, {"covariance": data.cov(), "sample_size": 40}):
        [row] = local_tests(CHAIN, **source).rows
        assert (row.x, row.y, row.given) == ("A", "C", {"B"})
        assert (row.size, row.p_value) == pytest.approx((t / (t * t + 37) ** 0.5, fit.pvalues["A"]))


def test_categories_get_a_chi_squared_test_in_each_stratum():
    data = pd.DataFrame(np.random.default_rng(0).integers(3, size=(3000, 3)), columns=list("ABC"))
    tables = [pd.crosstab(part.A, part.C) for _, part in data.groupby("B")]
    pearson = sum(stats.chi2_contingency(table).statistic for table in tables)
    [row] = local_tests(CHAIN, data, categorical=list("ABC")).rows
    assert stats.chi2.isf(row.p_value, 12) == pytest.approx(pearson, rel=0.02)
    [copy] = local_tests(CHAIN, data.assign(C=data.A), categorical=list("ABC")).rows
    assert (copy.size, copy.rejected) == (pytest.approx(1, abs=0.01), True)


def test_a_categorical_effect_gets_a_likelihood_ratio():
    smf = pytest.importorskip("statsmodels.formula.api")
    data = confounded(2000)
    data["C"] = np.digitize(data.C - 0.5 * data.A, [-1, 1])
    small, large = (smf.mnlogit(f"C ~ {x}", data).fit(disp=False).llf for x in ("B", "A + B"))
    [row] = local_tests(kd.parse_graph("A -> B -> C"), data, categorical="C").rows
    assert stats.chi2.isf(row.p_value, 2) == pytest.approx(2 * (large - small), rel=0.01)


def test_a_categorical_cause_is_found_where_its_codes_do_not_correlate():
    a = np.tile([0, 1, 2], 100)
    data = {"A": a, "C": (a == 1) + np.random.default_rng(0).normal(size=300)}
    as_numbers = local_tests(APART, data)
    assert not as_numbers.rejected and "few whole ones: A" in str(as_numbers)
    assert local_tests(APART, data, categorical="A").rejected
    assert local_tests(kd.parse_graph("C; A"), data, categorical="A").rejected


def test_rows_are_worst_first_and_corrected_by_holm():
    multitest = pytest.importorskip("statsmodels.stats.multitest")
    simulated = study(8, random_arcs(8, 2, 0), 100, "linear", 0)
    found = local_tests(kd.Graph(nodes=simulated.truth.nodes), simulated.data, alpha=0.1)
    p_values = [row.p_value for row in found]
    rejected, adjusted, *_ = multitest.multipletests(p_values, 0.1, "holm")
    assert len(found) == 28 and p_values == sorted(p_values) and 0 < len(found.rejected) < 28
    assert found.to_dataframe().rejected.tolist() == rejected.tolist()
    assert [row.adjusted_p_value for row in found] == pytest.approx(adjusted)
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("kind", ["linear", "categorical", "mixed"])
def test_true_graphs_are_rejected_at_no_more_than_the_level(kind):
    runs = [study(6, random_arcs(6, 2, seed), 300, kind, seed) for seed in range(80)]
    found = [local_tests(s.truth.cpdag(), s.data, categorical=s.categorical) for s in runs]
    assert sum(bool(tests.rejected) for tests in found) <= stats.binom.ppf(0.99, 80, 0.05)
    assert np.mean([row.p_value < 0.05 for tests in found for row in tests]) < 0.07
    empty = kd.Graph(nodes=runs[0].truth.nodes)
    assert all(local_tests(empty, s.data, categorical=s.categorical).rejected for s in runs[:10])


def test_curved_effects_fail_a_true_graph_unless_allowed_for():
    b, a, c = np.random.default_rng(0).normal(size=(3, 1000))
    data = {"A": a + b**2, "B": b, "C": c + np.abs(b)}
    assert local_tests(CHAIN, data).rejected
    assert not local_tests(CHAIN, data, nonlinear=True).rejected
    [row] = local_tests(CHAIN, data | {"C": data["C"] - a}, nonlinear=True).rejected
    assert row.size == pytest.approx(-(0.5**0.5), abs=0.05)


def test_a_notebook_shows_names_as_text():
    found = local_tests(kd.Graph(nodes=["<b>", "C"]), confounded().rename(columns={"A": "<b>"}))
    assert "&lt;b&gt;" in found._repr_html_() and "<b>" not in found._repr_html_()


def test_hidden_nodes_enter_no_test():
    graph = kd.Graph([("U", "A"), ("U", "B"), ("B", "C")], hidden=["U"])
    assert list(map(str, local_tests(graph, confounded()))) == ["A _||_ C | B"]
    nothing = local_tests(kd.Graph([("A", "B"), ("B", "C")], hidden=["B"]), confounded())
    assert "no independence" in str(nothing)


def test_a_column_that_the_given_ones_fix_is_left_untested():
    data = confounded()
    found = local_tests(CHAIN, data.assign(A=2 * data.B))
    assert not found.rows and "Left untested: 1" in str(found)


def test_incomplete_rows_are_reported():
    data = confounded()
    data.loc[:4, "A"] = None
    with pytest.raises(kd.InvalidInput, match="missing value"):
        local_tests(CHAIN, data)
    found = local_tests(kd.restrict(CHAIN), data, drop_incomplete=True)
    assert found.sample_size == 295 and "Dropped 5 of 300 rows" in str(found)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either data or a covariance"),
        ({"covariance": np.eye(3)}, "number of rows"),
        ({"covariance": np.eye(3), "sample_size": 9, "categorical": "A"}, "no categories"),
        ({"covariance": np.tri(3), "sample_size": 9}, "not symmetric"),
        ({"covariance": 2 - np.eye(3), "sample_size": 9}, "not positive definite"),
        ({"data": confounded(), "alpha": 5}, "alpha"),
        ({"data": confounded(3)}, "too few rows"),
        ({"data": confounded().assign(B=1)}, "constant column.*B"),
    ],
)
@pytest.mark.filterwarnings("ignore:.* have no names")
def test_bad_input(options, message):
    with pytest.raises(kd.InvalidInput, match=message):
        local_tests(CHAIN, **options)


def test_the_note_for_estimates_uses_the_columns_that_it_can():
    graph, data = kd.parse_graph("A -> B -> C -> D -> E; A -> F"), confounded().assign(D=None, F=1)
    assert "worst A _||_ C | B" in rejection_note(graph, Data(data, graph), near=[1])
    assert rejection_note(graph, Data(data.assign(C=data.C + 0.4 * data.A), graph)) is None
    assert rejection_note(CHAIN, Covariances(confounded().cov(), CHAIN)) is None
    assert rejection_note(CHAIN, Covariances(confounded().cov(), CHAIN), 300)
