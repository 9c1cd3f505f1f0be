import random
import shlex

import pytest

import knowdag as kd
from benchmarks.studies import ABALONE_NAMES, PUBLIC_STUDIES
from knowdag.cli.advice import offences
from knowdag.crosscheck import brute
from knowdag.crosscheck.repair_queries import every_dag
from tests.engine.repairing import CLASHING_COLLIDERS, TIERS_GRAPH, TIERS_KNOWLEDGE, random_case


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def suggested(outcome):
    """Return the printed commands as a shell would split them, less the word knowdag."""
    lines = (outcome.out + outcome.err).splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith("    knowdag ")]


def followed(command, words):
    """Run a suggestion, and return the class that it saved."""
    outcome = command(*words)
    assert outcome.status == 0, outcome
    assert command("check", words[-1]).out.startswith("Consistent")
    return kd.load(words[-1])


def test_every_defying_arrow_is_listed_and_the_commands_mend_it(command, saved):
    files = saved(TIERS_GRAPH, "my graph.txt"), saved(TIERS_KNOWLEDGE, "it's known.txt")
    outcome = command("check", *files)
    assert outcome.status == 1
    assert "The piece that offends is bp !-> age." in outcome.out
    assert "2 arrows of the graph defy" in outcome.out
    assert "\n    bp -> age\n    pulse -> sex\n" in outcome.out
    trust_graph, trust_knowledge, ask_data = suggested(outcome)
    assert followed(command, trust_graph).mpdag() == kd.parse_graph(TIERS_GRAPH.replace("--", "->"))
    assert followed(command, trust_knowledge).entails("age -> bp; sex -> pulse")
    assert ask_data[:3] == ["refit", *map(str, files)]
    assert outcome.out.splitlines()[-1].startswith("    knowdag refit")


def test_the_json_has_the_same(command, saved):
    result = command("check", saved(TIERS_GRAPH), "-k", TIERS_KNOWLEDGE, "--json").json
    assert [(o["piece"], o["arrows"]) for o in result["offences"]] == [
        ("bp !-> age", [["bp", "age"]]),
        ("pulse !-> sex", [["pulse", "sex"]]),
    ]
    assert followed(command, result["commands"]["trust_graph"][1:]).count() == 1


def test_the_commands_carry_the_options_and_overwrite_nothing(command, saved):
    saved("0,1,0\n0,0,0\n0,1,0\n", "-m.csv")
    precious = saved("precious", "trust_graph.json")
    options = ["--matrix", "adjacency", "--nodes", "a,b c,d", "-k", '"b c" -> a', "-k", "leaf: d"]
    for words in suggested(command("check", *options, "--", "-m.csv"))[:2]:
        assert followed(command, words).graph.nodes == ("a", "b c", "d")
    assert precious.read_text() == "precious"


@pytest.mark.parametrize(
    ("graph", "knowledge", "hint"),
    [
        ("A -> B -> C", "C -> B", "in which the knowledge holds"),
        ("A -> B -> C", "C -> B; A -> B", "a conflict remains"),
        ("A -> B; B -- C; C -- D; B -- D", "B -> A", "in which the knowledge holds"),
    ],
)
def test_a_dag_gets_a_hint_about_its_class(command, saved, graph, knowledge, hint):
    outcome = command("check", saved(graph), "-k", knowledge)
    words = suggested(outcome)[0]
    assert hint in outcome.out and words[-1] == "--cpdag"
    assert command(*words).status == (hint == "a conflict remains")
    assert "whole class" not in command(*words).out


@pytest.mark.parametrize("graph", [CLASHING_COLLIDERS, "a -> b -> c -> a; c -- d"])
def test_an_invalid_graph_gets_commands_too(command, saved, graph):
    outcome = command("check", saved(graph), "-k", "tiers: b < a")
    assert (outcome.status, outcome.out) == (2, "")
    assert "stands for no DAG" in outcome.err and "\n    a -> b\n" in outcome.err
    *as_pag, trust_graph, trust_knowledge, _ = suggested(outcome)
    assert [command(*words).status for words in as_pag] == [1] * (graph == CLASHING_COLLIDERS)
    assert followed(command, trust_graph).count()
    assert followed(command, trust_knowledge).entails("b -> a")


@pytest.mark.parametrize("options", [["--split"], ["--fix-graph", "--certain"]])
def test_a_repair_is_drawn(command, saved, tmp_path, options):
    outcome = command(
        "repair", saved(TIERS_GRAPH), "-k", TIERS_KNOWLEDGE, *options, "--draw", "r.svg"
    )
    picture = (tmp_path / "r.svg").read_text()
    assert outcome.status == 0 and "<svg" in picture and "pulse" in picture


def test_fix_graph_takes_clashing_colliders(command, saved):
    result = command("repair", saved(CLASHING_COLLIDERS), "--fix-graph", "--json").json
    assert result["graph_changes"]["lost_arrowheads"] in ([["b", "c"]], [["c", "b"]])


@pytest.mark.parametrize(
    ("knowledge", "closed", "reason"),
    [
        ("A -> B", "--certain", "The graph lacks the links for:\n  A -> B"),
        ("C -> A @ certain", "--split", "defies what is marked certain: C -> A"),
    ],
)
def test_a_way_that_would_fail_is_not_offered(command, saved, knowledge, closed, reason):
    outcome = command("check", saved("A -> C <- B"), "-k", knowledge)
    assert reason in outcome.out and "not possible" in outcome.out
    repairs = [words for words in suggested(outcome) if words[0] == "repair"]
    assert len(repairs) == 1 and closed not in repairs[0]
    followed(command, repairs[0])


def test_a_statement_with_too_many_pieces_is_dropped_whole(command, saved, monkeypatch):
    monkeypatch.setattr("knowdag.model.pieces.MOST_PIECES", 2)
    outcome = command("check", saved("A -- B -- C -- D"), "-k", "order: A < B < C < D; D -> C @ 2")
    assert "--split" not in suggested(outcome)[0]
    assert followed(command, suggested(outcome)[0]).entails("D -> C")


def test_knowledge_that_contradicts_itself_gets_no_refit(command, saved):
    outcome = command("check", saved("A -- B -- C"), "-k", "tiers: A < B < C; C -> A")
    assert "Ask the data: not possible" not in outcome.out
    outcome = command("check", saved("A -- B -- C"), "-k", "A ~> C; order: C < B < A")
    assert "Ask the data: not possible, as no DAG at all makes this true" in outcome.out
    assert [words[-3] for words in suggested(outcome)] == ["--split"]


@pytest.mark.parametrize(
    ("graph", "status"), [("A o-> B; C o-> B; B -> D", 1), ("A -> B -> D; A <-> D; C o-> B", 2)]
)
def test_a_pag_gets_its_repairs(command, saved, graph, status):
    outcome = command("check", saved(graph), "-k", "tiers: D < B")
    assert outcome.status == status
    trust_graph, trust_knowledge = suggested(outcome)
    followed(command, trust_graph)
    assert followed(command, trust_knowledge).entails("B !~> D")
    assert command(*trust_knowledge, "--json").json["graph_changes"]["marks"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("uc_priority", [2, 1])
@pytest.mark.parametrize("study", PUBLIC_STUDIES)
def test_a_study_gets_from_pc_to_a_consistent_class(command, saved, shared, study, uc_priority):
    pytest.importorskip("causallearn")
    import pandas as pd
    from causallearn.search.ConstraintBased.PC import pc

    data, knowledge = (shared / "studies" / name for name in PUBLIC_STUDIES[study])
    table = pd.read_csv(data, sep=r"\s+")
    numbers = table.apply(lambda c: c if c.dtype.kind in "if" else pd.factorize(c)[0])
    learned = pc(numbers.to_numpy(float), uc_priority=uc_priority, show_progress=False)
    # The graph's nodes are X1 to Xn.
    names = ABALONE_NAMES if study == "abalone" else data
    outcome = command("check", saved(str(learned.G)), knowledge, "--nodes", names, "--data", data)
    assert outcome.status in (1, 2) and "of the graph def" in outcome.out + outcome.err
    ways = {words[-1]: followed(command, words) for words in suggested(outcome) if "-o" in words}
    assert {"trust_graph.json", "ask_data.json"} <= ways.keys()
    # Airfoil's knowledge forbids links that PC finds, whichever way they point.
    assert ("trust_knowledge.json" in ways) == (study != "airfoil")
    for name, rc in ways.items():
        dag, published = rc.witness().directed, kd.read_knowledge(knowledge, rc.graph)
        assert bool(brute.satisfying([dag], published)) == (name != "trust_graph.json")


def test_the_arrows_that_are_listed_refute_their_piece_and_none_is_missed():
    rng, listed = random.Random(0), 0
    for _ in range(150):
        arcs, knowledge = random_case(rng)
        graph = kd.Graph(arcs, (), range(5)).cpdag()
        dags = [dag for dag in every_dag(graph) if graph.directed <= dag]
        found = offences(graph, knowledge)
        for _, piece, arrows in found:
            assert graph.directed.issuperset(arrows) and not brute.satisfying(dags, [piece])
        for statement in knowledge:
            arrows = {arrow for o in found if o.statement is statement for arrow in o.arrows}
            if isinstance(statement, (kd.Tiers, kd.Root, kd.Leaf, kd.NotDirect)):
                assert arrows == {a for a in graph.directed if not brute.holds(statement, {a})}
            if isinstance(statement, (kd.Order, kd.NotAncestor)):
                assert brute.holds(statement, graph.directed - arrows)
            listed += len(arrows)
    assert listed > 100
