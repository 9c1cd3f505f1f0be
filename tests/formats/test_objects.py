import random
from itertools import permutations
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import knowdag as kd
from knowdag.formats.objects import as_statements

GRAPH = kd.parse_graph("A -> B <- C; C -- D; E")
PAG = kd.parse_pag("A o-> B <-> C -> D; E o-o F; G")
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
    assert kd.restrict(base.DAG([("U", "A")], latents={"U"})).graph.hidden == {"U"}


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


def collider_data():
    a, b, c, d, e = np.random.default_rng(0).normal(size=(5, 3000))
    return pd.DataFrame({"A": a, "B": a + b + c, "C": c, "D": c + d, "E": e})


def test_a_pgmpy_pdag_is_read_as_it_stands_after_edits():
    pdag = pytest.importorskip("pgmpy.base").PDAG(["AB", "CB", "AG"], ["CD", "DE", "EF"])
    pdag.remove_edge("A", "B")
    pdag.remove_edge("C", "D")
    pdag.remove_edges_from(["DE", "ED"])
    pdag.add_edge("B", "C")
    pdag.remove_node("G")
    pdag.add_edge("A", "F")
    assert kd.as_graph(pdag) == kd.parse_graph("B -- C <- D; E -- F <- A")


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_a_fitted_pgmpy_estimator():
    search = pytest.importorskip("pgmpy.causal_discovery").PC(
        ci_test="pearsonr", show_progress=False
    )
    with pytest.raises(kd.InvalidInput, match="run on data"):
        kd.as_graph(search)
    graph = kd.as_graph(search.fit(collider_data()))
    assert (graph.directed, graph.siblings("D")) == (GRAPH.directed, {"C"})


def test_pgmpys_graphs_with_hidden_causes():
    base = pytest.importorskip("pgmpy.base")
    admg = base.ADMG([("A", "B")], [("A", "B"), ("B", "C")])
    assert kd.as_graph(admg) == kd.parse_graph(
        "A -> B; A <- U_A_B -> B <- U_B_C -> C; hidden: U_A_B, U_B_C"
    )
    mag = base.MAG([("A", "B", ">", "-"), ("B", "C", ">", ">")])
    assert kd.as_pag(mag) == kd.parse_pag("A <- B <-> C")
    assert isinstance(kd.to_pgmpy(kd.as_pag(mag)), base.MAG)
    with pytest.raises(kd.InvalidGraph, match="as_pag"):
        kd.as_graph(mag)
    assert kd.to_pgmpy(PAG).edges["A", "B"]["marks"] == {"A": "o", "B": ">"}
    assert kd.as_pag(kd.to_pgmpy(PAG)) == PAG


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("attributes", "meaning"),
    [
        ({"dir": "none"}, "A -- B"),
        ({"dir": "back"}, "A <- B"),
        ({"type": "undirected"}, "A -- B"),
        ({"directed": np.False_}, "A -- B"),
        ({"arrowtail": "normal", "arrowhead": "none", "dir": "both"}, "A <- B"),
        ({"type": "activation", "direction": "up", "weight": 0, "lag": 1, "color": "r"}, "A -> B"),
    ],
)
def test_attributes_that_give_an_edge_its_direction(attributes, meaning):
    assert kd.as_graph(nx.DiGraph([("A", "B", attributes)])) == kd.parse_graph(meaning)


def test_attributes_that_cannot_be_followed():
    with pytest.raises(kd.InvalidInput, match="time series"):
        kd.as_graph(nx.DiGraph([("A", "B", {"lag": 1}), ("B", "A", {"lag": 2})]))
    with pytest.raises(kd.InvalidInput, match="use a DiGraph"):
        kd.as_graph(nx.Graph([("A", "B", {"type": "->"})]))
    assert kd.as_pag(nx.Graph([("A", "B", {"type": "o-o"})])) == kd.parse_pag("A o-o B")


def test_a_search_space_can_speak_of_links_that_the_graph_lacks():
    space = SimpleNamespace(
        required_edges=(), forbidden_edges=(), temporal_order=None, search_space={("A", "B")}
    )
    graph = kd.parse_graph("A -- B; C")
    assert as_statements(space, graph) == (kd.NotDirect("B", "A"),)
    assert as_statements(space, kd.parse_pag("A o-o B")) == (kd.NotDirect("B", "A"),)
    banned = {(s.tail, s.head) for s in as_statements(space, graph, all_pairs=True)}
    assert banned == set(permutations("ABC", 2)) - {("A", "B")}
    with pytest.raises(kd.UnknownNode, match="no node B"):
        kd.restrict(kd.parse_graph("A -- C"), space)


@pytest.mark.parametrize("text", ["X <- U -> Y; V; hidden: U, V", "X -- U; hidden: U"])
@pytest.mark.parametrize(
    ("library", "convert"),
    [("networkx", kd.to_networkx), ("pgmpy", kd.to_pgmpy), ("causallearn", kd.to_causal_learn)],
)
def test_hidden_nodes_survive(text, library, convert):
    pytest.importorskip(library)
    graph = kd.parse_graph(text)
    back = kd.as_graph(convert(graph))
    assert (back, back.hidden) == (graph, graph.hidden)


def test_causal_learns_ancestry():
    pytest.importorskip("causallearn")
    rng = random.Random(0)
    graphs = [kd.parse_graph("A; B; C; D; B -> C -> A -> D")]
    for _ in range(30):
        arcs = [pair for pair in permutations("ABCDEFG", 2) if rng.random() < 0.3]
        order = rng.sample("ABCDEFG", 7)
        arcs = [(a, b) for a, b in arcs if order.index(a) < order.index(b)]
        graphs.append(kd.Graph(arcs[1:], arcs[:1], "ABCDEFG"))
    for graph in graphs:
        general, digraph = kd.to_causal_learn(graph), nx.DiGraph(list(graph.directed))
        digraph.add_nodes_from(graph.nodes)
        for a, b in permutations(graph.nodes, 2):
            found = general.is_ancestor_of(general.get_node(a), general.get_node(b))
            assert found == nx.has_path(digraph, a, b)


def test_causal_learns_red_arcs_are_colliders_that_clash():
    module = pytest.importorskip("causallearn.graph.GraphClass")
    result = module.CausalGraph(4)
    result.G.graph = np.array([[0, -1, 0, 0], [1, 0, 1, 0], [0, 1, 0, -1], [0, 0, -1, 0]])
    result.to_nx_graph()
    for held in (result, result.nx_graph):
        with pytest.raises(kd.InvalidGraph, match=r"<->.*clashes=True"):
            kd.restrict(held)
        graph = kd.as_graph(held, clashes=True).relabel(["a", "b", "c", "d"])
        assert graph == kd.Graph([("a", "b"), ("b", "c"), ("c", "b")], [("c", "d")])


def test_the_result_of_fci():
    fci = pytest.importorskip("causallearn.search.ConstraintBased.FCI").fci
    result = fci(
        collider_data().to_numpy(), alpha=0.001, show_progress=False, node_names=list("ABCDE")
    )
    pag = kd.parse_pag("A o-> B <-o C o-o D; E")
    assert kd.as_pag(result) == kd.as_pag(result[0]) == kd.restrict(result).essential() == pag
    assert kd.as_pag(result[0].graph, "causal-learn", list("ABCDE")) == pag
    assert kd.to_causal_learn(pag).graph.tolist() == result[0].graph.tolist()
    assert kd.as_pag(kd.to_causal_learn(PAG)) == PAG
    with pytest.raises(kd.InvalidGraph, match="as_pag"):
        kd.as_graph(result)


def test_amat_pag():
    # In pcalg, M[A, B] is the mark at B: 1 a circle, 2 an arrowhead and 3 a tail.
    amat = [[0, 2, 0], [1, 0, 2], [0, 3, 0]]
    pag = kd.parse_pag("A o-> B -> C")
    assert kd.as_pag(np.array(amat), "pag", list("ABC")) == pag
    assert kd.as_pag(pd.DataFrame(amat, list("ABC"), list("ABC")), "pag") == pag
    assert kd.to_matrix(pag, "pag").tolist() == amat
    with pytest.warns(kd.KnowdagWarning, match="pag"):
        assert kd.as_pag(amat, nodes=list("ABC")) == pag
    # causal-learn writes these very numbers for the opposite edge.
    with pytest.raises(kd.InvalidInput, match="causal-learn"):
        kd.as_pag([[0, 2], [1, 0]])


def test_a_dag_is_a_mag():
    assert (
        kd.as_pag(nx.DiGraph(["AB"])) == kd.as_pag(kd.Graph([("A", "B")])) == kd.parse_pag("A -> B")
    )
    with pytest.raises(kd.InvalidGraph, match="selection bias"):
        kd.as_pag(GRAPH)
    with pytest.raises(kd.InvalidInput, match="project"):
        kd.as_pag(kd.parse_graph("U -> A; hidden: U"))
    with pytest.raises(kd.InvalidInput, match="cannot hold a PAG"):
        kd.to_networkx(PAG)


def test_pywhy_graphs():
    pywhy = pytest.importorskip("pywhy_graphs")
    cpdag = pywhy.CPDAG([("A", "B"), ("C", "B")], [("C", "D")])
    cpdag.add_node("E")
    assert kd.restrict(cpdag).graph == kd.as_graph(kd.to_pywhy(GRAPH)) == GRAPH
    pag = pywhy.PAG(["AB", "CD"], None, ["BC"], ["BA", "EF", "FE"])
    pag.add_node("G")
    assert kd.as_pag(pag) == kd.as_pag(kd.to_pywhy(PAG)) == PAG
    pag.orient_uncertain_edge("F", "E")
    assert (kd.as_pag(pag).mark("F", "E"), kd.as_pag(pag).mark("E", "F")) == ("arrow", "circle")
    admg = pywhy.ADMG(["AB"], ["BC"])
    assert kd.as_pag(admg) == kd.parse_pag("A -> B <-> C")
    assert kd.as_graph(admg) == kd.parse_graph("A -> B <- U_B_C -> C; hidden: U_B_C")
    with pytest.warns(kd.KnowdagWarning, match="takes U as seen"):
        kd.to_pywhy(kd.parse_graph("U -> A; hidden: U"))


def test_gcastle():
    common = pytest.importorskip("castle.common")
    from castle.common.priori_knowledge import PrioriKnowledge

    tensor = common.Tensor([[0, 1, 0], [0, 0, 1], [0, 1, 0]], list("ABC"), list("ABC"))
    graph = kd.parse_graph("A -> B -- C")
    assert kd.as_graph(tensor) == kd.from_matrix(tensor, "row-to-column") == graph
    assert kd.as_graph(SimpleNamespace(learn=None, causal_matrix=tensor)) == graph
    prior = PrioriKnowledge(3)
    prior.add_required_edge(0, 1)
    prior.add_forbidden_edge(2, 1)
    assert kd.restrict(TRIANGLE, prior).mpdag() == kd.parse_graph("A -> B -> C; A -> C")


def test_a_fitted_lingam():
    lingam = pytest.importorskip("causallearn.search.FCMBased.lingam")
    cause, noise = np.random.default_rng(0).uniform(size=(2, 500))
    data = np.column_stack([2 * cause + noise, cause])
    assert kd.as_graph(lingam.DirectLiNGAM().fit(data)) == kd.Graph([(1, 0)])
    # The search obeys a prior against the data, which shows how it reads the matrix.
    prior = np.array([[-1, -1], [1, -1]])
    assert list(lingam.DirectLiNGAM(prior_knowledge=prior).fit(data).causal_order_) == [0, 1]
    assert kd.as_knowledge(prior, kd.Graph(nodes=[0, 1])) == (kd.Ancestor(0, 1),)


@pytest.mark.parametrize("kind", ["pandas.DataFrame", "polars.DataFrame", "polars.LazyFrame"])
def test_a_frame_of_edges(kind):
    library, name = kind.split(".")
    frame = getattr(pytest.importorskip(library), name)
    edges = {"from": [1, 2, 4], "to": [2, 3, None], "directed": [True, False, None]}
    assert kd.as_graph(frame(edges)) == kd.Graph([(1, 2)], [(2, 3)], [4])
    marked = {"source": ["A", "B"], "target": ["B", "C"], "type": ["o->", "<->"]}
    assert kd.as_pag(frame(marked)) == kd.parse_pag("A o-> B <-> C")
    with pytest.raises(kd.InvalidInput, match="lag"):
        kd.as_graph(frame({"from": ["A"], "to": ["B"], "lag": [1]}))
    with pytest.raises(kd.InvalidInput, match="from_matrix"):
        kd.restrict(frame({"A": [0, 0], "B": [1, 0]}))
