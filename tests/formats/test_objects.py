import networkx as nx
import numpy as np
import pytest

import knowdag as kd

GRAPH = kd.parse_graph("A -> B <- C; C -- D; E")
TRIANGLE = kd.parse_graph("A -- B -- C -- A")


def test_networkx():
    digraph = nx.DiGraph([("A", "B"), ("C", "B"), ("C", "D"), ("D", "C")])
    digraph.add_node("E")
    assert kd.restrict(digraph).graph == GRAPH
    assert nx.utils.graphs_equal(kd.to_networkx(GRAPH), digraph)
    assert kd.restrict(nx.complete_graph(4), "0 -> 1").count() == 12


@pytest.mark.parametrize(
    ("graph", "advice"), [("A -> B", "parse_graph"), (np.eye(2), "from_matrix"), (3, "networkx")]
)
def test_other_things_get_advice(graph, advice):
    with pytest.raises(kd.InvalidInput, match=advice):
        kd.restrict(graph)


def test_pgmpy_graphs():
    base = pytest.importorskip("pgmpy.base")
    pdag = base.PDAG([("A", "B"), ("C", "B")], [("C", "D")])
    pdag.add_node("E")
    assert kd.as_graph(pdag) == kd.as_graph(kd.to_pgmpy(GRAPH)) == GRAPH
    dag = kd.to_pgmpy(kd.restrict(pdag, "D ~> B").witness())
    assert isinstance(dag, base.DAG)
    assert set(dag.edges) == {("A", "B"), ("C", "B"), ("D", "C")}
    assert kd.as_graph(dag).cpdag() == GRAPH
    with pytest.raises(kd.InvalidGraph, match="U is latent"):
        kd.restrict(base.DAG([("U", "A")], latents={"U"}))


@pytest.mark.parametrize(
    ("options", "arcs"),
    [
        ({"required_edges": [("A", "B")], "forbidden_edges": [("C", "B")]}, "A -> B -> C; A -> C"),
        ({"temporal_order": [["C"], ["A", "B"]]}, "C -> A -- B <- C"),
        ({"search_space": [("B", "A"), ("B", "C"), ("A", "C"), ("C", "A")]}, "B -> A -- C <- B"),
    ],
)
def test_pgmpy_knowledge(options, arcs):
    knowledge = pytest.importorskip("pgmpy.estimators").ExpertKnowledge(**options)
    assert kd.restrict(TRIANGLE, knowledge).mpdag() == kd.parse_graph(arcs)


def test_causal_learn_graphs():
    pytest.importorskip("causallearn")
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.search.ScoreBased.GES import ges

    a, b, c, d, e = np.random.default_rng(0).normal(size=(5, 3000))
    data = np.column_stack([a, a + b + c, c, c + d, e])
    assert (
        kd.restrict(pc(data, 0.001, node_names=list("ABCDE"), show_progress=False)).graph == GRAPH
    )
    assert kd.as_graph(ges(data, node_names=list("ABCDE"))) == GRAPH
    general = kd.to_causal_learn(GRAPH)
    assert sorted(map(str, general.get_graph_edges())) == ["A --> B", "C --- D", "C --> B"]


def test_causal_learn_knowledge():
    pytest.importorskip("causallearn")
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

    nodes = {name: GraphNode(name) for name in ("X1", "X10", "X2", "Y", "Z")}
    knowledge = BackgroundKnowledge()
    knowledge.add_forbidden_by_pattern("X1", "Y").add_forbidden_by_node(nodes["Z"], nodes["X2"])
    knowledge.add_required_by_pattern("Y", "X1").add_required_by_node(nodes["X2"], nodes["Z"])
    for name, tier in (("X2", 0), ("Y", 3), ("Z", 3)):
        knowledge.add_node_to_tier(nodes[name], tier)
    knowledge.forbid_within_tier(3)
    statements = kd.as_knowledge(knowledge, kd.Graph(nodes=nodes))
    required = {s for s in statements if isinstance(s, kd.Direct)}
    for a, b in ((a, b) for a in nodes for b in nodes if a != b):
        assert (kd.Direct(a, b) in required) == knowledge.is_required(nodes[a], nodes[b])
        rc = kd.restrict(kd.Graph([(a, b)], (), nodes), set(statements) - required)
        assert rc.is_consistent() != knowledge.is_forbidden(nodes[a], nodes[b])
