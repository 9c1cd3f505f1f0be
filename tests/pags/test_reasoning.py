import json
import pickle
import random
import warnings
from itertools import combinations, islice

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck.brute import descendants
from knowdag.crosscheck.pags import brute
from knowdag.encodings.mags.cnf import MagCnf
from knowdag.model.mixed import ARROW, TAIL
from knowdag.model.pag import numbered_pag, with_marks
from knowdag.model.pag_rules import closed
from tests.helpers import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::knowdag.KnowdagWarning")
CASES = json.loads((ROOT / "tests" / "latent_cases.json").read_text())
CHAIN = kd.parse_pag("A o-o B; B o-o C")
DIAMOND = kd.parse_pag("A o-o B; A o-o C; A o-o D; B o-o C; C o-o D")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["about"])
def test_known_cases(case):
    pag = kd.parse_pag("\n".join(case["pag"]))
    knowledge = kd.parse_knowledge("\n".join(case["knowledge"]))
    assert pag.is_pag()
    assert len(crosscheck.brute_force_mags(pag, knowledge)) == case["count"]
    for backend in ("sat", "asp"):
        rp = kd.restrict(pag, knowledge, backend=backend)
        assert rp.count() == len(set(rp.mags())) == case["count"]
        if case["marks"]:
            assert rp.essential() == kd.parse_pag("\n".join(case["marks"]))
        else:
            with pytest.raises(kd.InconsistentKnowledge):
                rp.essential()


def test_sat_and_asp_agree_with_brute_force():
    report = crosscheck.run(families=["pag"], cases=25)
    assert report.ok, report
    assert report.inconsistent and len(report.checks) == 23


def zhangs_rules(pag, knowledge):
    view = numbered_pag(pag)
    marks = view.mixed.copied()
    for statement in knowledge:
        a, b = view.find(statement.tail), view.find(statement.head)
        marks[b][a], marks[a][b] = TAIL, ARROW
    return with_marks(pag, closed(marks, view.mag_class.pag))


def test_the_harness_catches_zhangs_rules_alone(tmp_path):
    options = {"families": ["pag"], "kinds": ["direct"], "nodes": (4, 4)}
    report = crosscheck.run(zhangs_rules, "essential", **options)
    assert not report.ok and report.cases > 5
    case = report.failure.case
    assert len(case.knowledge) <= 2
    report.failure.save(tmp_path / "failure.json")
    assert crosscheck.replay(tmp_path / "failure.json", zhangs_rules) == report.failure

    def exact(pag, knowledge):
        return kd.restrict(pag, knowledge).essential()

    assert crosscheck.replay(tmp_path / "failure.json", exact) is None


def test_the_harness_catches_the_encoding_without_its_fourth_family(monkeypatch):
    monkeypatch.setattr(MagCnf, "_forbid_discriminated_colliders", lambda cnf, pag: None)
    assert kd.restrict(DIAMOND).count() == 37
    report = crosscheck.run(query="count", families=["pag"], backends=["sat"])
    assert not report.ok and len(report.failure.case.graph.nodes) <= 5
    with pytest.raises(RuntimeError, match="inducing path"):
        kd.restrict(DIAMOND, "A -> B; C -> D; A <-> C; A <-> D; B <-> C").witness()


def test_an_export_of_pag_cases_is_readable(tmp_path):
    crosscheck.run(families=["pag"], cases=4, export=tmp_path / "cases.jsonl")
    records = [json.loads(line) for line in (tmp_path / "cases.jsonl").read_text().splitlines()]
    assert {"essential", "mags", "count"} <= {record["query"] for record in records}
    for record in records:
        pag = kd.Pag(map(tuple, record["edges"]), record["nodes"])
        assert kd.as_pag(record["matrix"], "pag", record["nodes"]) == pag
    with pytest.raises(kd.InvalidInput, match="campaign of their own"):
        crosscheck.run(families=["pag", "cpdag"])


def clique(size):
    return kd.Pag([(a, "o-o", b) for a, b in combinations(range(size), 2)])


def test_a_clique_has_as_many_mags_as_partial_orders():
    assert [kd.restrict(clique(n)).count() for n in range(2, 7)] == [3, 19, 219, 4231, 130023]


def test_counting_stops_at_its_budget_but_listing_goes_on():
    rp = kd.restrict(clique(12), budget=20_000)
    with pytest.raises(kd.LimitExceeded, match="budget of 20,000"):
        rp.count()
    assert len({mag for mag in islice(rp.mags(), 20) if mag.is_mag()}) == 20


def test_a_hub_too_large_to_encode_is_refused_before_any_clause(monkeypatch):
    monkeypatch.setattr(MagCnf, "_forbid_two_tails", None)
    star = kd.Pag([(0, "o-o", leaf) for leaf in range(1, 7000)])
    with pytest.raises(kd.LimitExceeded, match="20,000,000"):
        kd.restrict(star, "0 -> 1").essential()


def test_a_large_tree_has_one_source_or_one_bidirected_edge():
    rng = random.Random(0)
    parent = {node: rng.randrange(node) for node in range(1, 400)}
    tree = kd.Pag([(a, "o-o", b) for b, a in parent.items()])
    assert kd.restrict(tree).count() == 400 + 399
    below = {1}
    for node in range(2, 400):
        below |= {node} if parent[node] in below else set()
    expected = [
        (a, "o->" if b == 1 else "->" if b in below else "o-o", b) for b, a in parent.items()
    ]
    assert kd.restrict(tree, "0 *-> 1").essential() == kd.Pag(expected)


@pytest.mark.parametrize(
    ("graph", "knowledge", "reason"),
    [
        (CHAIN, "A <-> C", "A and C are not adjacent."),
        (CHAIN, "A -> B; A <-> B", "both a tail and an arrowhead at A"),
        (CHAIN, "root: A, C", "a new collider at B"),
        (CHAIN, "A -> B; B -> C; A !~> C", "A -> B -> C|A -> B"),
        (clique(3), "0 -> 1; 1 -> 2; 0 <-> 2", "almost directed cycle 0 -> 1 -> 2 <-> 0"),
        (DIAMOND, "A -> B; C -> D; A <-> C; A <-> D; B <-> C", "inducing path|new collider"),
        (kd.parse_pag("A o-> B; C o-> B"), "A ~> C", "directed path from A to C"),
        (kd.parse_pag("A o-> B; C o-> B; B -> D"), "tiers: D < B", "Every MAG .* has B -> D"),
    ],
)
def test_a_conflict_says_why(graph, knowledge, reason):
    with pytest.raises(kd.InconsistentKnowledge, match=reason):
        kd.restrict(graph, knowledge).witness()


@pytest.mark.parametrize(
    ("knowledge", "warning"),
    [
        ("A !-> B", "no direct effect"),
        ("not A -> B", "no direct effect"),
        ("A -> B => B -> C", "no direct effect"),
        ("not (unconfounded: B)", "may still hide a common cause"),
        ("A !-> C", None),
        ("A !~> B; B -> C; tiers: A < B; A <-> B; unconfounded: C", None),
    ],
)
def test_traps_are_warned_of(knowledge, warning):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        kd.restrict(CHAIN, knowledge).add("leaf: A, B; root: B").repair(split=True)
    assert [warning in str(w.message) for w in caught] == ([True] if warning else [])


@pytest.mark.parametrize("text", ["A <-> B", "A *-> B", "unconfounded: A", "A -> B or A <-> B"])
def test_statements_about_marks_are_refused_on_an_ordinary_graph(text):
    with pytest.raises(kd.InvalidInput, match="the graph is no PAG"):
        kd.restrict(kd.parse_graph("A -- B"), text)


def test_unconfounded_is_not_redundant_though_the_marks_imply_it():
    rp = kd.restrict(kd.parse_pag("X o-o Y"), "X -> Y; unconfounded: X")
    assert rp.minimal() == rp.knowledge
    assert rp.adjustment_set("X", "Y") == frozenset()
    assert kd.restrict(rp.graph, "X -> Y; not X <-> Y").adjustment_set("X", "Y") is None


def test_classes_on_different_graphs_can_be_equivalent():
    marked = kd.restrict(kd.parse_pag("C o-o B; A o-> B"))
    assert marked.is_equivalent(kd.restrict(CHAIN, "B !~> A"))
    assert not marked.is_equivalent(kd.restrict(CHAIN, "A -> B"))
    assert not kd.restrict(CHAIN).is_equivalent(marked)
    assert not marked.is_equivalent(kd.restrict(kd.parse_pag("C o-> B; A o-> B")))


def test_saving_pickling_and_exports_keep_the_class(tmp_path):
    import clingo
    from pysat.formula import CNF
    from pysat.solvers import Solver

    rp = kd.restrict(DIAMOND, "B *-> A @ 2; unconfounded: D")
    expected = len(brute.brute_force_mags(DIAMOND, rp.knowledge))
    rp.save(tmp_path / "class.json")
    for copy in (kd.load(tmp_path / "class.json"), pickle.loads(pickle.dumps(rp))):
        assert (copy.knowledge, list(copy.mags())) == (rp.knowledge, list(rp.mags()))
    with Solver(bootstrap_with=CNF(from_string=rp.to_dimacs()).clauses) as solver:
        assert len({tuple(model[:10]) for model in solver.enum_models()}) == expected
    control = clingo.Control(["0"])
    control.add("base", [], rp.to_lp())
    control.ground([("base", [])])
    control.solve()
    assert control.statistics["summary"]["models"]["enumerated"] == expected


def test_the_polytime_back_end_is_refused():
    with pytest.raises(kd.UnsupportedQuery, match="PAG"):
        kd.restrict(CHAIN, backend="polytime")


def test_the_walk_among_nearby_models_refutes_no_shared_mark(monkeypatch):
    monkeypatch.setattr("knowdag.encodings.mags.sat._ROUNDS_BEFORE_FLIPS", 1)
    report = crosscheck.run(query="essential", families=["pag"], backends=["sat"], cases=80, seed=1)
    assert report.ok, report


def check_larger_pag(seed):
    """ASP gets only the colliders, so it also judges the orientation rules."""
    rng = random.Random(seed)
    mag = crosscheck.random_mag(rng.randint(9, 14), rng)
    shown = set(brute.collider_ends(mag.nodes, brute.as_mag(mag)))
    bare = kd.Pag(
        [
            (a, f"{'<' if (b, a) in shown else 'o'}-{'>' if (a, b) in shown else 'o'}", b)
            for a, _, b in mag.edges
        ],
        mag.nodes,
    )
    assert kd.restrict(bare, backend="asp").essential() == mag.pag() == bare.pag()
    arcs = brute.as_mag(mag).arcs
    pairs = [rng.sample(mag.nodes, 2) for _ in range(5)]
    knowledge = [
        kd.Ancestor(a, b) if b in descendants(arcs, a) else kd.NotAncestor(a, b) for a, b in pairs
    ]
    by_sat, by_asp = (kd.restrict(bare, knowledge, backend=b).essential() for b in ("sat", "asp"))
    assert by_sat == by_asp


def test_sat_and_asp_agree_past_the_reach_of_brute_force():
    for seed in range(10):
        check_larger_pag(seed)
