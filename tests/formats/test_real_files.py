"""Other people's files. The expected graphs are read off them with plain string handling."""

import csv
import re

import numpy as np
import pandas as pd
import pytest

import knowdag as kd
from knowdag.crosscheck import brute

ARROW_FILES = {
    "tetrad_graph_cpdag_20.txt": (20, "cpdag"),
    "tetrad_graph_sachs_pc.txt": (11, "cpdag"),
    "tetrad_graph_sachs_truth.txt": (11, "dag"),
    "tetrad_graph_space_nodes_dag.txt": (48, "dag"),
    "tetrad_graph_ambiguous_triples.txt": (20, "stuck"),
    "tetrad_graph_bootstrap_fges.txt": (138, "directed cycle"),
    "tetrad_graph_comma_cyclic.txt": (5, "directed cycle"),
}


@pytest.fixture
def files(shared):
    return shared / "files"


def diagnosis(graph):
    try:
        graph.extension()
    except kd.InvalidGraph as error:
        return "directed cycle" if error.cycle else "stuck"
    return "cpdag" if graph.is_cpdag() else "dag" if graph.is_dag() else "pdag"


@pytest.mark.parametrize("name", ARROW_FILES)
def test_tetrad_graphs(files, name):
    edges = re.findall(r"(?m)^\d+\. (\S+) (-->|---) (\S+)", (files / name).read_text())
    arcs, lines = ([(a, b) for a, m, b in edges if m == mark] for mark in ("-->", "---"))
    graph = kd.read_graph(files / name)
    assert graph == kd.Graph(arcs, lines, graph.nodes)
    assert (len(graph.nodes), diagnosis(graph)) == ARROW_FILES[name]


@pytest.mark.parametrize(
    ("name", "edge"),
    [
        ("tetrad_graph_sachs_pag_properties.txt", "erk <-> akt"),
        ("dot_fastcda_pag.dot", "PHQ9 <-> PANAS_NA_lag"),
    ],
)
def test_hidden_variables(files, name, edge):
    with pytest.raises(kd.InvalidGraph, match=f"{edge}.*assumes no hidden variables"):
        kd.read_graph(files / name)


def test_a_pag_from_tetrad(files):
    path = files / "tetrad_graph_sachs_pag_properties.txt"
    assert kd.read_pag(path) == kd.Pag(
        re.findall(r"(?m)^\d+\. (\S+) (\S+) (\S+)", path.read_text())
    )


def test_m_bias_has_two_hidden_causes(files):
    right = kd.parse_graph("D <- U_D_Z -> Z <- U_E_Z -> E -> D; hidden: U_D_Z, U_E_Z")
    assert kd.read_graph(files / "dagitty_M-bias.txt") == right


@pytest.mark.parametrize("name", ["dagitty_Shrier_2008.txt", "dot_cause2e_sprinkler.dot"])
def test_dot_and_dagitty(files, name):
    arcs = re.findall(r'(?m)^\s*("[^"]+"|\w+) -> ("[^"]+"|\w+)', (files / name).read_text())
    assert kd.read_graph(files / name) == kd.Graph([(a.strip('"'), b.strip('"')) for a, b in arcs])


def test_the_matrices_from_r(files):
    cpdag, dag = (files / f"adj_R_writecsv_{kind}.csv" for kind in ("cpdag", "dag"))
    with pytest.raises(kd.ParseError, match=r"(?s)--matrix.*row-to-column.*column-to-row"):
        kd.read_graph(cpdag)
    weighted = kd.read_graph(dag, matrix="row-to-column")
    assert weighted.is_dag()
    assert weighted.cpdag() == kd.read_graph(cpdag, matrix="row-to-column")
    assert diagnosis(kd.read_graph(cpdag, matrix="column-to-row")) == "stuck"


def test_a_matrix_with_a_header_only(files):
    frame = pd.read_csv(files / "adj_header_only_sachs.csv")
    arcs = [tuple(frame.columns[pair]) for pair in np.argwhere(frame.to_numpy())]
    graph = kd.read_graph(files / "adj_header_only_sachs.csv", matrix="row-to-column")
    assert graph == kd.Graph(arcs)


@pytest.mark.parametrize(("name", "kind"), [("sachs", "cpdag"), ("hepar2", "directed cycle")])
@pytest.mark.filterwarnings("ignore:.*assumed the")
def test_causal_learns_matrices(files, name, kind):
    path = files / f"adj_numpy_causallearn_{name}_pc.txt"
    matrix = np.loadtxt(path)
    graph = kd.read_graph(path, nodes=range(len(matrix)))
    assert graph.directed == set(map(tuple, np.argwhere((matrix == -1) & (matrix.T == 1))))
    assert 2 * len(graph.undirected) == ((matrix == -1) & (matrix.T == -1)).sum()
    assert diagnosis(graph) == kind


@pytest.mark.filterwarnings("ignore:.*assumed the")
def test_py_tetrads_matrix_is_its_companion_graph(files):
    matrix = kd.read_graph(files / "adj_pandas_pytetrad_endpoints.csv")
    assert matrix == kd.read_graph(files / "tetrad_graph_bootstrap_fges.txt")


def test_two_column_lists(files):
    def rows(name):
        return list(csv.reader((files / name).read_text().splitlines()))[1:]

    assert kd.read_graph(files / "edgelist_sachs_cdt.csv") == kd.Graph(
        rows("edgelist_sachs_cdt.csv")
    )
    banned = kd.read_knowledge(files / "blacklist_bnlearn_ptsd.csv", format="blacklist")
    assert list(banned) == [kd.NotDirect(*row) for row in rows("blacklist_bnlearn_ptsd.csv")]
    with pytest.raises(kd.ParseError, match="required or forbidden"):
        kd.read_knowledge(files / "blacklist_bnlearn_ptsd.csv")


@pytest.mark.parametrize(
    ("name", "tiers", "others"),
    [
        (
            "abalone_forbid",
            [2, 3, 1],
            {kd.NotDirect(a, b) for a in ("Diam", "Len", "Hei") for b in ("Sex", "Rings")},
        ),
        ("after_covariance", [1] * 7, set()),
        (
            "airfoil_star",
            [3, 2, 1],
            {
                kd.NotDirect(a, b)
                for a in ("Chord", "Attack", "Velocity")
                for b in ("Chord", "Attack", "Velocity")
                if a != b
            },
        ),
        ("tier0", [8, 5], set()),
        ("yacht_hyphens", [3, 3, 1], {kd.Direct("froude", "res-resist")}),
    ],
)
def test_tetrad_knowledge(files, name, tiers, others):
    first, *rest = kd.read_knowledge(files / f"tetrad_knowledge_{name}.txt")
    assert [len(group) for group in first.groups] == tiers
    assert set(rest) == others


def test_a_covariance_in_a_tetrad_file(files):
    rc = kd.restrict(kd.parse_graph("ab -> gp"))
    [row] = rc.possible_effects(
        "ab", "gp", covariance=files / "tetrad_knowledge_after_covariance.txt"
    )
    assert (row.effect, row.standard_error) == pytest.approx((0.62, ((1 - 0.62**2) / 160) ** 0.5))


@pytest.mark.parametrize(("required", "dropped"), [("exists", 11 + 6), ("if-adjacent", 6)])
def test_the_sachs_knowledge_repairs(files, required, dropped):
    graph = kd.read_graph(files / "tetrad_graph_sachs_pc.txt")
    knowledge = kd.read_knowledge(files / "tetrad_knowledge_sachs_required.txt", required=required)
    assert len(knowledge) == 20
    repair = kd.restrict(graph, knowledge).repair()
    assert len(repair.dropped) == dropped
    assert repair.restricted.is_consistent()
    assert str(repair).count("tetrad_knowledge_sachs_required.txt, line") >= dropped


@pytest.mark.parametrize(
    "name",
    [
        "tetrad_graph_ambiguous_triples.txt",
        "tetrad_graph_bootstrap_fges.txt",
        "tetrad_graph_comma_cyclic.txt",
        "adj_numpy_causallearn_hepar2_pc.txt",
        "edgelist_sachs_cdt.csv",
    ],
)
@pytest.mark.filterwarnings("ignore:.*assumed the")
def test_invalid_graphs_repair(files, name):
    graph = kd.read_graph(files / name)
    repair = kd.repair_graph(graph)
    assert repair.optimal
    assert 0 < repair.cost == kd.repair_graph(graph, backend="asp").cost
    dag = repair.restricted.witness().directed
    assert set(map(frozenset, dag)) == set(map(frozenset, graph.directed | graph.undirected))
    assert not any(node in brute.descendants(dag, node) for node in graph.nodes)
    assert all(f"{a} -> {b} is now" in str(repair) for a, b in graph.directed - dag)
