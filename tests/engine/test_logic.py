import os
import pickle
import subprocess
import sys

import pytest

import knowdag as kd
from knowdag.crosscheck import brute, random_knowledge
from tests.helpers import BACKENDS, KITE, ROOT, restricted, small_classes


@pytest.mark.parametrize(
    ("graph", "knowledge", "reason"),
    [
        ("A -- B -- C", "A -> C", "A and C are not adjacent"),
        ("A -> B <- C", "B -> A", "A -> B is in every DAG"),
        ("A -> B <- C", "B ~> C", "No DAG of the graph has a directed path from B to C"),
        ("A -> B <- C; B -> D", "A !~> D", "A -> B -> D is in every DAG"),
        ("A -> B <- C; B -> D", "order: D < A", "A -> B -> D is in every DAG"),
        ("A -> B <- C", "root: B", "A -> B is in every DAG"),
        ("A -- B -- C", "A -> B and A -> C", "A and C are not adjacent"),
        ("A -> B <- C", "A -> C or B -> A", "not adjacent. A -> B is in every DAG"),
        ("A -> B <- C", "not A ~> B", "A ~> B holds in every DAG"),
        ("A -- B", "A -> B; B -> A", "would point both ways"),
        ("A -- B -- C", "A -> B; C -> B", "would be a new v-structure"),
        ("A -> B -- C", "C -> B", "A -> B  (part of the graph)"),
    ],
)
def test_a_conflict_says_why(graph, knowledge, reason):
    rc = restricted(graph, knowledge)
    assert rc.conflict().statements == rc.knowledge
    assert reason in str(rc.conflict())


def test_a_conflict_names_file_and_line(saved):
    path = saved("A -> B\nC -> D\nC -> B\n")
    conflict = restricted("A -- B -- C -- D", kd.read_knowledge(path)).conflict()
    assert [s.origin.line for s in conflict.statements] == [1, 3]
    assert f"C -> B  ({path}, line 3)" in str(conflict)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("knowledge", ["A -> B; C -> B", "A -> C", "root: E"])
def test_an_empty_class(backend, knowledge):
    rc = restricted("A -- B -- C; D -> E <- F", knowledge, backend=backend)
    assert (rc.count(), list(rc.dags()), list(rc.dag_batches())) == (0, [], [])
    assert rc.entails("A -> B; B -> A")
    assert not rc.allows("A -> B")
    for query in (
        rc.mpdag,
        rc.witness,
        rc.residual,
        lambda: rc.sample(1),
        lambda: rc.share("A -> B"),
        lambda: rc.is_identifiable("A", "B"),
        lambda: rc.parent_sets("A"),
    ):
        with pytest.raises(kd.InconsistentKnowledge) as caught:
            query()
        assert caught.value.conflict.statements == rc.knowledge


def test_adding_statements_one_by_one():
    for rng, rc, dags in small_classes(150, seed=1):
        first, size = rc, len(dags)
        for statement in random_knowledge(rc.graph, 4, rng):
            rc, dags = rc.add(statement), brute.satisfying(dags, [statement])
            assert rc.is_consistent() == bool(dags)
            assert {dag.directed for dag in rc.dags()} == set(dags)
        assert first.count() == size


def test_a_misspelt_node_gets_close_matches(saved):
    knowledge = kd.read_knowledge(saved("\nsmokng ~> cancer"))
    with pytest.raises(kd.UnknownNode, match=r"line 2.*Did you mean smoking") as caught:
        restricted("smoking -- cancer", knowledge)
    assert caught.value.matches == ("smoking",)


def test_letter_case_is_ignored_only_where_that_is_unambiguous():
    assert restricted("Raf -- Mek", "raf -> MEK").mpdag().directed == {("Raf", "Mek")}
    assert restricted("ab -- AB", "AB -> ab").mpdag().directed == {("AB", "ab")}
    with pytest.raises(kd.UnknownNode, match="ambiguous"):
        restricted("ab -- AB -- C", "Ab -> C")


def test_nodes_may_be_any_hashable():
    rc = kd.restrict(kd.Graph((), [(1, (2, 3)), ((2, 3), None)]), '1 -> "(2, 3)"')
    assert rc.mpdag().directed == {(1, (2, 3)), ((2, 3), None)}
    assert rc.is_identifiable((2, 3), None)


def test_forbidding_a_self_loop_says_nothing():
    assert restricted("A -- B", "A !-> A").count() == 2


def test_classes_on_different_graphs_compare():
    rc = restricted("A -- B -- C", "A -> B")
    assert rc.is_equivalent(restricted("A -> B -> C"))
    assert not rc.is_equivalent(restricted("A -- B -> C"))
    assert not rc.is_equivalent(restricted("A -> B -> C; A -> C"))


def test_a_clause_that_pairwise_statements_cannot_express():
    rc = restricted("A -- B -- C -- A", "A -> any(B, C)")
    assert not rc.pairwise().is_complete
    assert rc.pairwise().unexpressed == rc.knowledge


def test_a_class_survives_pickling():
    rc = pickle.loads(pickle.dumps(restricted(KITE, "X ~> Y", backend="sat")))
    assert (rc.backend, rc.count()) == ("sat", 4)


@pytest.mark.parametrize(
    "options", [{"backend": "z3"}, {"timeout": 0}, {"timeout": "1"}, {"budget": 1.5}]
)
def test_bad_options(options):
    with pytest.raises(kd.InvalidInput, match=next(iter(options))):
        restricted(KITE, **options)


def test_results_do_not_depend_on_the_hash_seed():
    program = """
import knowdag as kd
graph = kd.read_graph("examples/sachs.txt")
graph = kd.Graph((), set(graph.undirected))
for backend in ("auto", "sat", "asp"):
    rc = kd.restrict(graph, {kd.Clause("PKC", {"PKA", "Mek"}), kd.Root({"Plcg"})}, backend=backend)
    print(rc.witness(), rc.mpdag(), rc.residual(), list(rc.dags()), rc.sample(3), rc.edges)
    print(rc.parent_sets("PKA"), rc.pairwise().minimal, rc.draw().svg, rc.to_lp(), rc.to_dimacs())
    print(rc.add("leaf: PKC, Plcg").repair(), rc.identify({"Mek", "PKA"}, "Akt"))
"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", program], cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "123"
    }
    assert len(outputs) == 1
