import pickle
import random
from itertools import combinations, permutations

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck.brute import descendants
from knowdag.crosscheck.pags import brute
from tests.pags.markings import random_marking


def test_marks_equality_and_pickles():
    pag = kd.Pag([("B", "<-o", "A"), ("B", "<->", "C"), ("D", "<--", "C")], nodes=["E"])
    assert pag.nodes == ("E", "B", "A", "C", "D")
    assert [pag.mark(*pair) for pair in ("AB", "BA", "DC", "AD")] == [
        "arrow",
        "circle",
        "tail",
        None,
    ]
    same = kd.parse_pag("C -> D; C <-> B; A o-> B; E")
    assert (pag, hash(pag)) == (same, hash(same))
    assert pag != kd.parse_pag("C -> D; C <-> B; A -> B; E")
    assert pickle.loads(pickle.dumps(pag)).edges == pag.edges
    assert kd.parse_pag(str(pag)) == pag
    assert pag.relabel({"A": 1}).mark("B", 1) == "circle"


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([("A", "--", "B")], "selection bias"),
        ([("A", "o--", "B")], "selection bias"),
        ([("A", "=>", "B")], "no edge of a PAG"),
        ([("A", "B")], "must be like"),
        ([("A", "->", [])], "must be like"),
        ("A o-> B", "parse_pag"),
        ([("A", "o-o", "A")], "to itself"),
        ([("A", "->", "B"), ("B", "<->", "A")], "B <- A and B <-> A"),
    ],
)
def test_malformed_edges_are_refused(edges, message):
    with pytest.raises(kd.InvalidGraph, match=message):
        kd.Pag(edges)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A -> B; B -> C; C -> A", "it has the directed cycle A -> B -> C -> A"),
        ("A -> B; B -> C; A <-> C", "it has the almost directed cycle A -> B -> C <-> A"),
        ("X <-> A; A <-> B; B <-> Y; A -> Y; B -> X", "inducing path X <-> A <-> B <-> Y"),
        ("A o-o B; B o-o C; C o-o D; D o-o A", "cycle .* has no chord"),
        ("A o-> B; B o-o C; D o-> C", "imply a new collider"),
    ],
)
def test_a_graph_with_no_mag_says_why(text, message):
    for use in (kd.restrict, kd.Pag.pag):
        with pytest.raises(kd.InvalidGraph, match=message) as caught:
            use(kd.parse_pag(text))
        assert caught.value.cycle


def check_marking(graph):
    mags = brute.mags_of(graph)
    if not mags:
        with pytest.raises(kd.InvalidGraph, match="stands for no MAG"):
            kd.restrict(graph)
        return False
    assert {brute.as_mag(mag) for mag in kd.restrict(graph).mags()} == set(mags), graph
    assert graph.pag() == brute.pag_of(graph.nodes, mags[0]), graph
    return True


def test_any_marking_is_accepted_exactly_if_brute_force_finds_a_mag():
    rng = random.Random(0)
    valid = sum(check_marking(random_marking(rng, rng.randint(4, 6), 8)) for _ in range(250))
    assert 50 < valid < 200


def check_projection(seed):
    rng = random.Random(seed)
    size = rng.randint(5, 9)
    dag = crosscheck.random_dag(size, rng.randint(size - 1, 2 * size), rng)
    hidden = rng.sample(dag.nodes, rng.randint(1, 4))
    observed = [node for node in dag.nodes if node not in hidden]
    holding = brute.sets_with(dag.nodes)
    edges = []
    for a, b in combinations(observed, 2):
        separating = (1 << (1 << size)) - 1
        separating &= ~brute.connections(dag.nodes, brute.Mag(dag.directed, frozenset()), [a])[b]
        for node in (a, b, *hidden):
            separating &= ~holding[node]
        if not separating:
            forward, back = b in descendants(dag.directed, a), a in descendants(dag.directed, b)
            edges.append((a, "->" if forward else "<-" if back else "<->", b))
    assert kd.project(dag, hidden) == kd.Pag(edges, observed)


def test_projection_joins_what_no_observed_set_separates():
    for seed in range(300):
        check_projection(seed)


def test_projection_takes_the_graphs_own_hidden_nodes_and_only_dags():
    dag = kd.parse_graph("U -> A; U -> B; V -> B; V -> C; hidden: U")
    assert kd.project(dag, "V") == kd.parse_pag("A <-> B; B <-> C")
    with pytest.raises(kd.InvalidGraph, match="undirected"):
        kd.project(kd.parse_graph("A -- B"))
    with pytest.raises(kd.InvalidGraph, match="cycle"):
        kd.project(kd.parse_graph("A -> B; B -> C; C -> A"))


def test_a_flaw_is_found_past_the_first_batch_of_districts():
    pairs = [(n, "<->", n + 1) for n in range(0, 5000, 2)]
    assert kd.Pag(pairs).is_mag()
    flawed = kd.parse_pag("X <-> A; A <-> B; B <-> Y; A -> Y; B -> X").edges
    assert not kd.Pag([*pairs, *flawed]).is_mag()


@pytest.mark.filterwarnings("ignore:.* by position")
def test_three_labelled_nodes_have_11_classes_and_four_have_248():
    for size, classes in ((3, 11), (4, 248)):
        pags = crosscheck.all_pags(size)
        assert all(pag.is_pag() for pag in pags)
        assert len({p.relabel(order) for p in pags for order in permutations(p.nodes)}) == classes
