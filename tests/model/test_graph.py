import pickle
import random
from itertools import combinations, product

import pytest

import knowdag as kd
from knowdag.crosscheck import brute


def graph_from_marks(size, marks):
    directed, undirected = [], []
    for (a, b), mark in zip(combinations(range(size), 2), marks, strict=True):
        if mark == "-":
            undirected.append((a, b))
        elif mark != " ":
            directed.append((a, b) if mark == ">" else (b, a))
    return kd.Graph(directed, undirected, range(size))


def graphs():
    """Every graph on four nodes, then larger ones together with their MPDAGs."""
    for marks in product(" -><", repeat=6):
        yield graph_from_marks(4, marks)
    rng = random.Random(1)
    for _ in range(700):
        size = rng.randint(5, 6)
        alphabet = rng.choice([" -->", "  ----><", " ----->", " >>"])
        graph = graph_from_marks(size, rng.choices(alphabet, k=size * (size - 1) // 2))
        yield graph
        if dags := brute.extensions(graph):
            yield brute.common_graph(graph, dags)


def induced(graph, nodes):
    def inside(edges):
        return [edge for edge in edges if set(edge) <= set(nodes)]

    return kd.Graph(inside(graph.directed), inside(graph.undirected), nodes)


def check_diagnosis(graph, error):
    ring = list(zip(error.cycle, error.cycle[1:] + error.cycle[:1], strict=True))
    if "has the directed cycle" in str(error):
        assert ring and all(edge in graph.directed for edge in ring)
    elif ring:
        part = induced(graph, error.cycle)
        assert len(ring) == len(part.undirected) >= 4 and not part.directed
        assert all(edge in graph.undirected for edge in ring)
    else:
        assert error.stuck and not brute.extensions(induced(graph, error.stuck))


def test_structure_agrees_with_brute_force():
    conditions = set()
    for graph in graphs():
        dags = brute.extensions(graph)
        if violation := graph.mpdag_violation():
            conditions.add(violation.condition)
        if not dags:
            assert not graph.is_cpdag() and not graph.is_mpdag()
            with pytest.raises(kd.InvalidGraph) as caught:
                graph.extension()
            check_diagnosis(graph, caught.value)
            continue
        cpdag = brute.common_graph(graph, brute.markov_class(graph))
        assert graph.extension().directed in dags
        assert graph.cpdag() == cpdag
        assert graph.is_cpdag() == (graph == cpdag)
        assert graph.is_mpdag() == (graph == brute.common_graph(graph, dags))
    assert conditions == {1, 2, 3, 4}


def test_minimal_generator_is_the_edges_that_the_others_do_not_force():
    for graph in filter(kd.Graph.is_mpdag, graphs()):
        everything = brute.markov_class(graph)
        needed = {
            arc
            for arc in graph.directed
            if any(graph.directed - dag == {arc} for dag in everything)
        }
        assert graph.minimal_generator() == needed
        assert {dag for dag in everything if needed <= dag} == set(brute.extensions(graph))
        assert graph.protected_edges() == graph.directed - needed


def test_the_papers_mpdag():
    graph = kd.parse_graph("C -- D; B -- D; A -> B; A -> E; B -> E; D -> E; A -> C; A -> D; C -> B")
    assert graph.minimal_generator() == {("A", "C"), ("A", "D"), ("C", "B")}
    parts = {kd.parse_graph(text) for text in ("A", "E", "C -- D; B -- D; C -> B")}
    assert set(graph.b_components()) == parts
    assert graph.chain_skeleton() == kd.parse_graph(
        "C -- D; B -- D; C -- B; A -> B; A -> E; B -> E; D -> E; A -> C; A -> D"
    )


@pytest.mark.parametrize(
    ("text", "condition", "nodes"),
    [
        ("A -- B; B -> C; C -> A", 1, "ABC"),
        ("A -- B -- C -- D -- A", 2, "ABCD"),
        ("A -> B -- C", 3, "ABC"),
        ("A -> B -> C; D -- A; D -- B; D -- C", 4, "ABC"),
    ],
)
def test_violation_says_which_condition_and_where(text, condition, nodes):
    violation = kd.parse_graph(text).mpdag_violation()
    assert (violation.condition, set(violation.nodes)) == (condition, set(nodes))
    with pytest.raises(kd.InvalidGraph, match=f"condition {condition}"):
        kd.parse_graph(text).minimal_generator()


def test_stuck_nodes_leave_out_bystanders():
    with pytest.raises(kd.InvalidGraph) as caught:
        kd.parse_graph("P -> Q -> R -> A -> B -- C <- D; C -> Z").cpdag()
    assert set(caught.value.stuck) == set("ABCD")


def test_value_semantics():
    graph = kd.Graph([(1, "a")], [("b", "a"), ("a", "b")], [(0, 0)])
    assert graph.nodes == ((0, 0), 1, "a", "b")
    assert graph.undirected == {("a", "b")} and ("b", "a") in graph.undirected
    twin = kd.Graph([(1, "a")], [("a", "b")], ["b", (0, 0)])
    assert len({graph, twin, pickle.loads(pickle.dumps(graph))}) == 1
    assert graph != kd.Graph([(1, "a")], [("a", "b")])
    assert (graph.parents("a"), graph.siblings("a"), graph.children(1)) == ({1}, {"b"}, {"a"})
    assert graph.extension().is_dag() and not graph.is_dag()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([("A", "A")],), "itself"),
        (([("A", "B")], [("B", "A")]), "A -> B and A -- B"),
        ((["AB"],), "pair"),
        (([("A", "B", "C")],), "pair"),
        (([(["A"], "B")],), "hashable"),
        (("A -> B",), "parse_graph"),
    ],
)
def test_malformed_graphs(arguments, message):
    with pytest.raises(kd.InvalidGraph, match=message):
        kd.Graph(*arguments)
