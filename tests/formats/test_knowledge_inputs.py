"""Knowledge as people hold it: pairs, frames, graphs, matrices, and about other variables."""

import random
import warnings
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import knowdag as kd
from knowdag.crosscheck import random_knowledge
from knowdag.crosscheck.knowledge import KINDS
from tests.helpers import complete

pytestmark = pytest.mark.filterwarnings("error::knowdag.KnowdagWarning")
GRAPH = kd.parse_graph("A -- B -- C")
PAIRS = [("A", "B"), ("B", "C")]
PRIOR = [[-1, -1, 0], [-1, -1, -1], [1, -1, -1]]


def polars(kind, *arguments, **options):
    return getattr(pytest.importorskip("polars"), kind)(*arguments, **options)


HOLDERS = {
    "tuples": lambda: PAIRS,
    "lists": lambda: [list(pair) for pair in PAIRS],
    "set": lambda: set(PAIRS),
    "iterator": lambda: zip("AB", "BC", strict=True),
    "array": lambda: np.array(PAIRS),
    "pandas": lambda: pd.DataFrame(PAIRS, columns=["from", "to"]),
    "pandas, turned": lambda: pd.DataFrame({"Target": ["B", "C"], "Source": ["A", "B"]}),
    "pandas, unnamed": lambda: pd.DataFrame(PAIRS),
    "polars": lambda: polars("DataFrame", {"to": ["B", "C"], "from": ["A", "B"]}),
    "polars, lazy": lambda: polars("LazyFrame", {"from": ["A", "B"], "to": ["B", "C"]}),
    "DiGraph": lambda: nx.DiGraph(PAIRS),
    "its edges": lambda: nx.DiGraph(PAIRS).edges,
    "Graph": lambda: kd.Graph(PAIRS),
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_the_caller_says_what_pairs_mean(holder):
    arrows = {"required": "->", "forbidden": "!->", "ancestor": "~>", "not-ancestor": "!~>"}
    for meaning, arrow in arrows.items():
        found = kd.as_knowledge(HOLDERS[holder](), GRAPH, meaning=meaning)
        assert found == kd.parse_knowledge(f"A {arrow} B; B {arrow} C")
    with pytest.raises(kd.InvalidInput, match="meaning="):
        kd.restrict(GRAPH, HOLDERS[holder]())


def test_pairs_mix_with_other_knowledge():
    mixed = [("A -> B", "root: A"), ("C", "B"), kd.Leaf("B")]
    found = kd.as_knowledge(mixed, GRAPH, meaning="required", required="if-adjacent")
    assert found == kd.parse_knowledge("A -> B; root: A; B !-> C; leaf: B")


@pytest.mark.parametrize(
    ("knowledge", "cause"),
    [
        ([("A", "B", 0.5)], "not as 3 items"),
        (np.array(3), "not ndarray"),
        (np.eye(3), "from_matrix"),
        (pd.DataFrame(), "from and to"),
        ({"A": ["B"]}, "not dict"),
    ],
)
def test_what_is_no_list_of_pairs(knowledge, cause):
    with pytest.raises(kd.InvalidInput, match=cause):
        kd.as_knowledge(knowledge, GRAPH, meaning="required")


def test_pairs_of_numbers_and_of_tuples():
    assert kd.as_knowledge(np.array([[0, 1], [2, 1]]), complete(3), meaning="required") == (
        kd.Direct(0, 1),
        kd.Direct(2, 1),
    )
    edge = ("x", 0), ("x", 1)
    assert kd.as_knowledge([edge], kd.Graph((), [edge]), meaning="required") == (kd.Direct(*edge),)


@pytest.mark.parametrize(
    "both", [[("A", "B"), ("B", "A")], nx.Graph(["AB"]), nx.Graph(["AB"]).edges]
)
def test_an_edge_required_both_ways_may_point_either_way(both):
    assert kd.restrict(GRAPH, kd.as_knowledge(both, GRAPH, meaning="required")).count() == 3


def test_a_frame_is_read_like_a_file():
    frame = pd.DataFrame({"from": [0, 1], "to": [1.0, 2.0], "weight": [0.5, None]})
    found = kd.as_knowledge(frame, complete(3), meaning="required")
    assert found == kd.parse_knowledge("0 -> 1 @ 0.5; 1 -> 2")
    with pytest.raises(kd.ParseError, match="name is missing"):
        kd.as_knowledge(frame.assign(to=[1, None]), complete(3), meaning="required")
    with pytest.raises(kd.InvalidInput, match="directed"):
        kd.as_knowledge(frame.assign(directed=[True, False]), complete(3), meaning="required")
    with pytest.warns(kd.KnowdagWarning, match="took the columns p and q"):
        kd.as_knowledge(pd.DataFrame(PAIRS, columns=["p", "q"]), GRAPH, meaning="required")


@pytest.mark.parametrize(
    "prior",
    [
        lambda: PRIOR,
        lambda: np.array(PRIOR),
        lambda: pd.DataFrame(PRIOR),
        lambda: pd.DataFrame(PRIOR, list("ABC"), list("ABC")).loc[list("BCA"), list("CAB")],
        lambda: polars("DataFrame", PRIOR, schema=list("ABC"), orient="row"),
    ],
)
def test_lingams_prior_has_the_cause_in_the_column(prior):
    # As make_prior_knowledge(3, paths=[(0, 2)], no_paths=[(2, 0)]) of lingam 1.13 writes it.
    found = kd.as_knowledge(prior(), GRAPH, meaning="lingam")
    assert set(found) == {kd.Ancestor("A", "C"), kd.NotAncestor("C", "A")}


def test_a_prior_is_told_by_its_diagonal_alone():
    assert kd.restrict(GRAPH, np.array(PRIOR)).mpdag() == kd.parse_graph("A -> B -> C")
    unclear = np.array(PRIOR) + np.eye(3)
    with pytest.raises(kd.InvalidInput, match='meaning="lingam"'):
        kd.restrict(GRAPH, unclear)
    assert (
        len(kd.as_knowledge(np.where(unclear < 0, np.nan, unclear), GRAPH, meaning="lingam")) == 2
    )


@pytest.mark.parametrize(
    ("prior", "cause"),
    [
        ([[-1, 2, 0]] * 3, "row 1, column 2 holds 2"),
        (np.ones((3, 3)), "no 1 on its diagonal"),
        (np.zeros((4, 4)), "4 rows and no names, but the graph has 3"),
        (np.zeros((3, 4)), "square"),
    ],
)
def test_bad_priors(prior, cause):
    with pytest.raises(kd.InvalidInput, match=cause):
        kd.as_knowledge(prior, GRAPH, meaning="lingam")


@pytest.mark.parametrize(
    "content",
    [
        "-1,-1,-1\n-1,-1,-1\n1,-1,-1\n",
        "-1.0e+00 -1.0e+00 -1.0e+00\n-1.0e+00 -1.0e+00 -1.0e+00\n1.0e+00 -1.0e+00 -1.0e+00\n",
        "[[-1 -1 -1]\n [-1 -1 -1]\n [ 1 -1 -1]]\n",
        "array([[-1, -1, -1], [-1, -1, -1], [1, -1, -1]])",
        ",X3,X1,X2\nX1,-1,-1,-1\nX2,-1,-1,-1\nX3,-1,1,-1\n",
        ",0,1,2\n0,-1,-1,-1\n1,-1,-1,-1\n2,1,-1,-1\n",
    ],
)
def test_a_prior_in_a_file(content, saved):
    # Generated names go by their number, whatever order the graph mentions them in.
    graph = kd.parse_graph("X3 -- X2 -- X1")
    assert kd.read_knowledge(saved(content), graph) == (kd.Ancestor("X1", "X3"),)


def test_a_prior_file_says_how_it_was_matched(saved):
    path = saved("-1,-1,-1\n-1,-1,-1\n1,-1,-1\n")
    assert kd.read_knowledge(path) == (kd.Ancestor("X1", "X3"),)
    with pytest.warns(kd.KnowdagWarning, match="taken for A, B, C"):
        [statement] = kd.read_knowledge(path, GRAPH)
    assert (statement, statement.origin.line) == (kd.Ancestor("A", "C"), 3)
    path = saved("A,B,C\n0,-1,-1\n-1,0,-1\n1,-1,0\n")
    with pytest.raises(kd.ParseError, match="--prior"):
        kd.read_knowledge(path)
    assert kd.read_knowledge(path, format="lingam") == (kd.Ancestor("A", "C"),)


def test_a_prior_saved_by_numpy(tmp_path):
    np.save(tmp_path / "prior.npy", np.array([[-1, np.nan], [1, -1]]))
    assert kd.read_knowledge(tmp_path / "prior.npy") == (kd.Ancestor("X1", "X2"),)


def test_a_damaged_prior_is_not_called_a_list(saved):
    with pytest.raises(kd.ParseError, match=r"line 2: LiNGAM.* has 'NA'"):
        kd.read_knowledge(saved("-1,-1,-1\n-1,-1,NA\n1,-1,-1\n"))


def test_gcastles_prior_has_the_cause_in_the_row():
    # gCastle 1.0.4, after add_required_edge(0, 1), add_forbidden_edge(2, 0) and
    # add_undirected_edge(1, 2), which only the matrix records.
    matrix = np.array([[0, 1, -1], [-1, 0, 1], [0, 1, 0]])
    prior = SimpleNamespace(matrix=matrix, required_edges=[(0, 1)], forbidden_edges=[(2, 0)])
    assert kd.as_knowledge(prior, GRAPH) == kd.parse_knowledge("A -> B; B -> C or C -> B; C !-> A")


def test_the_knowledge_of_pgmpy_1_0_has_no_search_space():
    old = SimpleNamespace(required_edges={("A", "B")}, forbidden_edges=set(), temporal_order=[[]])
    assert kd.restrict(GRAPH, old).knowledge == (kd.Direct("A", "B"),)


def test_a_pattern_that_matches_nothing_warns():
    module = pytest.importorskip("causallearn.utils.PCUtils.BackgroundKnowledge")
    knowledge = module.BackgroundKnowledge().add_forbidden_by_pattern("age.*", "X1")
    with pytest.warns(kd.KnowdagWarning, match=r"'age\.\*' matches no node.*relabel"):
        assert kd.restrict(kd.parse_graph("X1 -- X2"), knowledge).count() == 2
    with pytest.raises(kd.InvalidInput, match="malformed"):
        kd.restrict(GRAPH, module.BackgroundKnowledge().add_required_by_pattern("*", "A"))


@pytest.mark.parametrize(
    ("said", "kept"),
    [
        ("A -> U; A -> b", "A -> b"),
        ("tiers: A, U < V < B @ 2", "tiers: A < B @ 2"),
        ("order: A, B < U", ""),
        ("root: A, U; leaf: U", "root: A"),
        ("A -> any(B, U); A -> B or U -> B; not (A -> B and U -> B)", ""),
        ("A -> B and U -> B and (leaf: C, V)", "A -> B and leaf: C"),
    ],
)
def test_unknown_variables_are_set_aside_on_request(said, kept):
    with pytest.warns(kd.KnowdagWarning, match="the graph lacks U"):
        assert kd.as_knowledge(said, GRAPH, ignore_unknown=True) == kd.parse_knowledge(kept)
    with pytest.raises(kd.UnknownNode):
        kd.restrict(GRAPH, said)


def test_setting_aside_never_claims_more():
    graph = complete(5)
    for statement in random_knowledge(graph, 150, random.Random(0), kinds=KINDS):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            kept = kd.as_knowledge(statement, complete(4), ignore_unknown=True)
        assert all(4 not in part.nodes for part in kept)
        assert kd.restrict(graph, statement, backend="sat").entails(kept)


def test_an_ambiguous_name_is_not_set_aside():
    graph = kd.parse_graph("Age -- AGE")
    with pytest.raises(kd.UnknownNode, match="ambiguous"):
        kd.restrict(graph, kd.as_knowledge("root: age", graph, ignore_unknown=True))


def test_setting_aside_in_a_file(saved):
    path = saved("/knowledge\naddtemporal\n1 A U\n2 Z* B\nforbiddirect\nU A\n")
    with pytest.warns(kd.KnowdagWarning) as caught:
        [tiers] = kd.read_knowledge(path, GRAPH, ignore_unknown=True)
    assert (tiers, tiers.origin.line) == (kd.Tiers("A", "B"), 3)
    assert "Z* matches no node" in str(caught[0].message)
    assert "set aside 1 of 2 statements, and shortened 1" in str(caught[1].message)


@pytest.mark.parametrize(
    ("graph", "name", "generated"),
    [
        ("X1 -- X2", "age", True),
        ("0 -- 1", "age", True),
        ("X1 -- X2", "X3", False),
        ("A -- B", "age", False),
        ("1990 -- 2000", "age", False),
    ],
)
def test_an_unknown_name_points_to_renaming_where_nodes_look_generated(graph, name, generated):
    with pytest.raises(kd.UnknownNode) as caught:
        kd.restrict(kd.parse_graph(graph), kd.Root(name))
    assert ("Graph.relabel or --nodes" in str(caught.value)) == generated
