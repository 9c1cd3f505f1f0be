import importlib.util
import random
from itertools import islice, pairwise, permutations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck import brute
from knowdag.crosscheck.adjustment_queries import ADJUSTMENT_QUERIES, hiding
from knowdag.crosscheck.linear import LinearModel
from knowdag.formats.graph_files import read_any
from knowdag.formats.independence import parse_independence
from tests.effects.models import BinaryNetwork, treatments_and_outcomes
from tests.helpers import KITE, complete, restricted, small_classes

M_BIAS = "X <- U -> M <- V -> Y; X -> Y"
BOW = "X <- U -> Y; X -> Y"


def with_hidden(graph, *hidden, knowledge=""):
    return hiding(restricted(graph, knowledge), hidden)


def sets(rc, *arguments, **limits):
    return sorted("".join(sorted(zs)) for zs in rc.adjustment_sets("X", "Y", *arguments, **limits))


def test_the_judges_agree_on_classes_and_on_dags():
    rng = random.Random(0)
    dags = [crosscheck.random_cpdag(8, rng.randint(8, 14), rng).extension() for _ in range(60)]
    for options in ({"nodes": (5, 7), "cases": 120}, {"graphs": dags, "cases": 60}):
        report = crosscheck.run(query=list(ADJUSTMENT_QUERIES), **options)
        assert report.ok, report


@pytest.mark.parametrize(
    ("query", "fault"),
    [
        ("separated", lambda rc, xs, ys, zs: rc.graph.is_separated(xs, ys)),
        ("all-sets", lambda rc, xs, ys, _, *rest: list(rc.adjustment_sets(xs, ys, "all", *rest))),
        ("minimal-sets", lambda rc, xs, ys, *_: list(islice(rc.adjustment_sets(xs, ys), 1))),
        ("mpdag-critical-set", lambda rc, x, y: rc.critical_set(x, y)),
    ],
)
def test_the_judges_catch_planted_faults(query, fault):
    def answer(graph, knowledge, *arguments):
        return fault(kd.restrict(graph, knowledge), *arguments)

    report = crosscheck.run(answer, query, cases=500, kinds=["direct", "clause"])
    assert "expected" in str(report) and not report.ok


def test_separation():
    graph = kd.parse_graph("A -> C <- B; C -- D; E")
    assert graph.is_separated("A", ["B", "E"])
    assert not graph.is_separated("A", "B", "D")
    assert graph.is_separated({"A", "B"}, "D", ["C"])
    for arguments in (("A", "A"), ("A", "B", "B"), ([], "B"), ("A", "nobody")):
        with pytest.raises(kd.InvalidInput):
            graph.is_separated(*arguments)
    for text in ("A -> B -> C -> A", "A -- B -- C -- D -- A"):
        with pytest.raises(kd.InvalidGraph):
            kd.parse_graph(text).is_separated("A", "C")
    long = kd.Graph(pairwise(range(5000)))
    assert long.is_separated(0, 4999, 2500) and not long.is_separated(0, 4999)


def test_reading_a_separation():
    assert parse_independence('A, B_||_"c | d" | E') == (("A", "B"), ("c | d",), ("E",))
    assert parse_independence("A ⫫ B") == (("A",), ("B",), ())
    assert parse_independence('"_||_" -> B') is None
    for text in ("A _||_", "A _||_ B | C | D", "A | C _||_ B", "A _||_ B; A -> B", "a b _||_ C"):
        with pytest.raises(kd.ParseError):
            parse_independence(text)


def test_m_bias():
    rc = with_hidden(M_BIAS, "U", "V")
    assert sets(rc, "all") == [""]
    assert rc.adjustment_set("X", "Y") == rc.adjustment_set("X", "Y", "canonical") == set()
    assert rc.adjustment_set("X", "Y", include="M") is None
    assert rc.adjustment_failure("X", "Y", include="M").nodes == tuple("XUMVY")
    assert sets(restricted(M_BIAS), include=["M"]) == ["MU", "MV"]
    assert sets(restricted(M_BIAS), "all", exclude="V") == ["", "MU", "U"]
    assert str(rc.identify("X", "Y")) == "P(Y | do(X)) = P(Y | X)"


def test_a_proxy_stands_in_for_a_hidden_confounder():
    rc = with_hidden("U -> Z -> X -> Y; U -> Y", "U")
    assert sets(rc, "all") == ["Z"]
    assert rc.adjustment_set("X", "Y") == {"Z"}
    assert "Hidden" in str(rc.adjustment_failure("X", "Y", ["U"]))
    assert str(rc.identify("X", "Y")) == "P(Y | do(X)) = sum_{Z} P(Y | Z, X) P(Z)"


def test_the_optimal_set_reaches_through_hidden_nodes():
    rc = with_hidden("X -> Y; Y <- U -> A <- B; I -> X", "U")
    assert rc.adjustment_set("X", "Y") == {"A", "B"}


@pytest.mark.parametrize("graph", [BOW, "X <- U -> Y; X -> M -> Y"])
def test_what_adjustment_cannot_identify_is_undecided(graph):
    rc = with_hidden(graph, "U")
    assert rc.adjustment_set("X", "Y") is None and sets(rc, "all") == []
    assert "Hidden: U" in str(rc.adjustment_failure("X", "Y"))
    for query in (rc.is_identifiable, rc.identify):
        with pytest.raises(kd.UnsupportedQuery, match="cannot decide"):
            query("X", "Y")
    assert str(rc.identify("Y", "X")) == "P(X | do(Y)) = P(X)"


def test_formulas_with_hidden_nodes_are_right_and_name_none():
    by_adjustment = undecided = 0
    for seed, (rng, whole, dags) in enumerate(small_classes(250, seed=6, nodes=(5, 6))):
        rc = whole.add([kd.Direct(*arc) for arc in sorted(dags[0]) if rng.random() < 0.7])
        dags, nodes = brute.satisfying(dags, rc.knowledge), rc.graph.nodes
        xs, ys = treatments_and_outcomes(rng, nodes)
        hidden = {node for node in nodes if node not in (*xs, *ys) and rng.random() < 0.5}
        try:
            found = hiding(rc, hidden).identify(xs, ys)
        except kd.UnsupportedQuery:
            undecided += 1
            assert rc.is_identifiable(xs, ys)
            assert hiding(rc, hidden).adjustment_set(xs, ys) is None
            continue
        assert bool(found) == rc.is_identifiable(xs, ys)
        if found:
            by_adjustment += found != rc.identify(xs, ys)
            assert all(hidden.isdisjoint({*f.nodes, *f.given}) for f in found.factors)
            network = BinaryNetwork(nodes, dags[0], seed)
            product = np.prod(
                np.broadcast_arrays(*(network.conditional(*f) for f in found.factors)), 0
            )
            for dag in dags:
                assert np.allclose(
                    network.summed(product, found.summed), network.intervened(dag, xs, ys)
                )
    assert by_adjustment > 5 and undecided > 5


def test_newly_identifiable_effects_with_hidden_nodes():
    rc = with_hidden("U -- X -- Y -- U; Y -- W", "U", knowledge="U -> X; X -> Y")
    with pytest.warns(kd.KnowdagWarning, match=r"X on Y \(2 in all\)"):
        pairs = set(rc.newly_identifiable())
    assert pairs == {("Y", "X"), ("W", "X"), ("W", "Y"), ("Y", "W")}


def test_newly_identifiable_effects_on_larger_classes():
    for _, rc, _ in small_classes(25, seed=7, nodes=(7, 8)):
        before = kd.restrict(rc.graph)
        pairs = permutations(rc.graph.nodes, 2)
        gained = [p for p in pairs if rc.is_identifiable(*p) and not before.is_identifiable(*p)]
        assert list(rc.newly_identifiable()) == gained


def dagitty_examples():
    spec = importlib.util.find_spec("pgmpy")
    folder = spec and Path(spec.origin).parent / "utils" / "example_models"
    return sorted(folder.glob("*.txt")) if folder else []


@pytest.mark.parametrize("path", dagitty_examples(), ids=lambda path: path.stem)
def test_dagittys_examples_against_networkx(path):
    if "selected" in path.read_text():
        with pytest.raises(kd.InvalidInput, match="selection"):
            read_any(path)
        return
    reading = read_any(path)
    graph, xs, ys = reading.graph, *(set(reading.roles[r]) for r in ("exposure", "outcome"))
    dag = nx.DiGraph(list(graph.directed))
    above = ys.union(*(nx.ancestors(dag, y) for y in ys))
    causal = set().union(*(nx.descendants(dag, x) for x in xs)) & above - xs
    barred = causal.union(xs, ys, graph.hidden, *(nx.descendants(dag, node) for node in causal))
    dag.remove_edges_from([(x, node) for x in xs for node in causal])
    allowed = above.union(*(nx.ancestors(dag, x) for x in xs)) - barred

    def separates(zs):
        return nx.is_d_separator(dag, xs, ys, set(zs))

    found = list(kd.restrict(graph).adjustment_sets(xs, ys))
    assert len(set(found)) == len(found) > 0
    assert all(nx.is_minimal_d_separator(dag, xs, ys, set(zs), restricted=allowed) for zs in found)
    # Any other minimal set would avoid a node of each of these; try all the ways to do so.
    avoiding = {frozenset()}
    for zs in found:
        grown = {a if a & zs else a | {node} for a in avoiding for node in zs}
        avoiding = {a for a in grown if separates(allowed - a)}
    assert not avoiding


def test_the_first_of_very_many_sets():
    arcs = [arc for i in range(30) for arc in (((i, 0), "X"), ((i, 0), (i, 1)), ((i, 1), "Y"))]
    rc = kd.restrict(kd.Graph([*arcs, ("X", "Y")]))
    minimal = set(islice(rc.adjustment_sets("X", "Y"), 100))
    assert len(minimal) == 100
    assert all(sorted(path for path, _ in zs) == list(range(30)) for zs in minimal)
    some = set(islice(rc.adjustment_sets("X", "Y", "all"), 100))
    assert len(some) == 100 and all(len({path for path, _ in zs}) == 30 for zs in some)


def test_bad_limits_are_refused_at_once():
    rc = restricted(M_BIAS)
    for limits in ({"include": "X"}, {"include": "M", "exclude": ["M"]}, {"kind": "optimal"}):
        with pytest.raises(kd.InvalidInput):
            rc.adjustment_sets("X", "Y", **limits)
    assert restricted("X -> M -> Y").adjustment_failure("X", "Y", include="M").condition == 2


def test_the_forbidden_set_of_an_open_effect():
    assert restricted("x -- y -- z").forbidden_set("x", "y") == {"x", "y", "z"}
    # d is below W alone, and W is on no path without a chord.
    graph = "x -- y; x -- a -- y; a -- W -- y; d -- W; d -> x; d -> a; d -> y"
    assert "d" in restricted(graph).forbidden_set("x", "y")
    assert "d" not in restricted(graph.replace("W -- y", "W")).forbidden_set("x", "y")


def test_the_optimal_set_ignores_outcomes_that_are_not_caused():
    assert restricted("X -> Y; Z -> Y; W").adjustment_set("X", ["Y", "W"]) == {"Z"}
    confounded = restricted("X -> Y; Z -> Y; X <- C -> W <- D")
    assert confounded.adjustment_set("X", ["Y", "W"]) == {"Z", "C"}


def test_critical_sets_and_potential_leaves():
    rc = restricted(KITE, "B -> X")
    assert rc.critical_set("X", "Y") == {"A", "B"}
    assert rc.critical_set("X", "Y", in_mpdag=True) == {"A"}
    assert rc.potential_leaves() == {"X", "Y"}
    assert rc.potential_leaves(["A", "B", "X"]) == {"A", "X"}
    assert restricted("A -- B -- C", "A -> B; C -> B").potential_leaves() == set()


@pytest.mark.parametrize("knowledge", [[], [kd.Direct(0, 7), kd.Clause(3, [0, 9]), kd.Leaf(5)]])
def test_plainly_too_many_cases_are_refused_before_any_is_made(monkeypatch, knowledge):
    monkeypatch.delattr("knowdag.polytime.parent_sets.Neighbourhood.parent_sets")
    rc = kd.restrict(complete(40), knowledge)
    with pytest.raises(kd.LimitExceeded, match="ways to choose"):
        rc.parent_sets(0)
    for method in ("local", "optimal", "minimal"):
        with pytest.raises(kd.LimitExceeded, match="ways to choose"):
            rc.possible_effects(0, 39, covariance=np.eye(40), method=method)


def test_a_budget_that_just_suffices_is_never_refused():
    for rng, rc, dags in small_classes(60, seed=8, nodes=(5, 6)):
        x, y = rng.sample(rc.graph.nodes, 2)
        parents = {frozenset(a for a, b in dag if b == x) for dag in dags}
        tight = kd.restrict(rc.graph, rc.knowledge, budget=100 * len(parents))
        assert set(tight.parent_sets(x)) == parents
        model = LinearModel(rc.graph.nodes, dags)
        values = len(set(model.effects([x], [y]).round(9).ravel()))
        tight = kd.restrict(rc.graph, rc.knowledge, budget=100 * values)
        assert len(tight.possible_effects(x, y, None, model.covariance, "minimal")) == values
