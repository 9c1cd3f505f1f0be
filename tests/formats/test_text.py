"""Our own text syntax and JSON."""

import json
import random
import re
import unicodedata
import warnings

import numpy as np
import pytest

import knowdag as kd
from knowdag.formats import builder, required, text
from tests.helpers import ODD_NAMES, ROOT

pytestmark = pytest.mark.filterwarnings("error::knowdag.KnowdagWarning")
COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "café") for form in ("NFC", "NFD"))
NAMES = (
    *ODD_NAMES,
    *("o", "0.5", "1", "hidden", "nodes", "edges", "a -> b", "x#1", "A", "a", "", DECOMPOSED),
)


@pytest.mark.parametrize(
    ("foreign", "cause"),
    [
        ("a;b;c\n0.1;0.2;0.3", "table"),
        ("a;b\nc;d\ne;f", "table"),
        ("1;A -> B\n2;B -> C", "table"),
        ("A -> B;0.5", "number in a table"),
        ("0.25\n1.5\n", "number in a table"),
        ("; ".join(f"0.{n}" for n in range(100)), "number in a table"),
        ("yes\nno\nyes", "comes twice"),
        ('"dag { a -> b }"', "in quotes as a whole"),
        ("'A -> B'\n'B -> C'", "in quotes as a whole"),
        ('"[a][b|a]"', "in quotes as a whole"),
        ("edges\nA -> B\nB -> C", "heading"),
        ("Nodes\nA\nB\nEdges\nA -> B", "heading"),
        ("flowchart\n  A --> B", "heading"),
        ("pag\nA -> B", "heading"),
        ("gene#1 -> gene#2", "holds #"),
        ("C# -> Java", "holds #"),
        ("A -> B,0.5", "expected ->"),
        ("tiers: A < B", "knowledge goes in a file of its own"),
    ],
)
def test_foreign_text_is_not_taken_for_names(foreign, cause):
    with pytest.raises(kd.ParseError, match=cause):
        kd.parse_graph(foreign)


@pytest.mark.parametrize(
    ("ours", "nodes"),
    [
        ("A;B;C", "A B C"),
        ("A;B;C\nA->B;B->C", "A B C"),
        ("graph\ngraph -> A", "graph A"),
        ("A -> B\nedges\n0.5", "A B edges 0.5"),
        ("nodes: edges, 0.5\nA -> B#why", "edges 0.5 A B"),
        ("a -> o->b; o <- c", "a o b c"),
    ],
)
def test_text_that_only_resembles_foreign_text(ours, nodes):
    assert kd.parse_graph(ours).nodes == tuple(nodes.split())


def test_a_file_of_bare_words_gets_a_warning(saved):
    with pytest.warns(kd.KnowdagWarning, match="no edge"):
        assert kd.read_graph(saved("hello\nworld\n")).nodes == ("hello", "world")


def test_look_alikes_in_a_file(saved):
    graph = kd.read_graph(saved(f"A -> {COMPOSED}\n{DECOMPOSED} -> B\n"))
    assert graph == kd.Graph([("A", COMPOSED), (COMPOSED, "B")])
    with pytest.warns(kd.KnowdagWarning, match="differ only in case"):
        assert len(kd.read_graph(saved("age -> B\nAge -> C\n")).nodes) == 4


def random_graph(rng):
    nodes = rng.sample(NAMES, rng.randint(1, 8))
    pairs = [(a, b) for place, a in enumerate(nodes) for b in nodes[:place] if rng.random() < 0.3]
    if rng.random() < 0.4:
        return kd.Pag([(a, rng.choice(["->", "<->", "o->", "o-o"]), b) for a, b in pairs], nodes)
    split = rng.randint(0, len(pairs))
    return kd.Graph(pairs[:split], pairs[split:], nodes, hidden=nodes[rng.randint(0, 12) :])


@pytest.mark.parametrize("format", ["text", "json"])
def test_what_we_save_comes_back_exactly_and_silently(format, tmp_path):
    rng = random.Random(0)
    for _ in range(400):
        graph = random_graph(rng)
        kd.write_graph(graph, tmp_path / "graph", format=format)
        back = (kd.read_pag if isinstance(graph, kd.Pag) else kd.read_graph)(tmp_path / "graph")
        assert (back, back.nodes) == (graph, graph.nodes)
        assert getattr(back, "hidden", ()) == getattr(graph, "hidden", ())


def test_lines_read_in_bulk_mean_what_they_mean_one_by_one(monkeypatch):
    def outcome(content):
        try:
            graph = text.collect(content, "file").either(clashes=True)
        except kd.KnowdagError as error:
            return str(error)
        return graph, graph.nodes

    def edge():
        a, b = rng.sample([f"n{n}" for n in range(size)] + ["o", '"x y"', "é"][:odd], 2)
        gap = rng.choice([" ", " ", "", "\t "][: 1 + odd])
        return gap.join([a, rng.choice(marks), b])

    rng = random.Random(0)
    texts = []
    for _ in range(300):
        size, odd = rng.choice([5, 3000]), rng.choice([0, 3])
        marks = rng.choice([["->", "--", "<-"], ["->", "o->", "<->", "o-o", "<-o"]])
        ends = rng.choice(
            [["\n"], ["; "], ["\n", "\n", "; ", "\r\n", ";\n", " # a -> b\n", "\nz\n"]]
        )
        texts.append("".join(edge() + rng.choice(ends) for _ in range(30)) + "y; z")
    in_bulk = list(map(outcome, texts))
    assert sum(isinstance(found, tuple) for found in in_bulk) > 100
    monkeypatch.setattr(text, "_PLAIN_LINES", re.compile("(?!)"))
    assert list(map(outcome, texts)) == in_bulk


def test_an_error_far_into_a_file_names_its_line():
    lines = [f"n{n} -> n{n + 1}" for n in range(2000)]
    with pytest.raises(kd.ParseError, match=r"line 2001: .*n8 -> n7 here, and n7 -> n8 on line 8"):
        kd.parse_graph("\n".join([*lines, "n8 -> n7"]))


def test_too_many_edges_are_refused_before_any_is_read(monkeypatch):
    monkeypatch.setattr(builder, "MAX_EDGES", 10)
    with pytest.raises(kd.LimitExceeded, match="10 edges"):
        kd.parse_graph("?\n" + "A -> B\n" * 11)


def test_damaged_text_gives_a_result_or_our_error():
    rng = random.Random(0)
    samples = {
        kd.parse_graph: 'A -> B <- "C d"; nodes: E, F\nhidden: A # why\nE -- F',
        kd.parse_pag: "A o-> B <-> C; C o-o D\nE",
        kd.parse_knowledge: "not (A -> B, C) or D *-> E ~> F @ 2; tiers: A, B < C; X -> any(A, B)",
    }
    refused = 0
    for parse, sample in [*samples.items()] * 700:
        letters = list(sample)
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(letters))
            letters[place : place + rng.randint(0, 3)] = rng.choice([*sample, "", "\\", "\0", "“"])
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                parse("".join(letters))
        except kd.KnowdagError:
            refused += 1
    assert 1000 < refused < 2100


def test_hidden_nodes():
    graph = kd.parse_graph("hidden: u, V\nX <- U -> Y; V -> X")
    assert (graph.hidden, graph.nodes) == ({"U", "V"}, ("X", "U", "Y", "V"))
    with pytest.warns(kd.KnowdagWarning, match="line 2: the hidden node W is on no edge"):
        kd.parse_graph("U -> X\nhidden: W")
    with pytest.raises(kd.ParseError, match="belongs in the graph"):
        kd.parse_knowledge("hidden: U")


def test_the_marks_of_a_pag():
    pag = kd.parse_pag("A o-> B <-> C <-o D o-o E; F o->A; G <- F")
    marks = {
        a + b: (pag.mark(b, a), pag.mark(a, b)) for a, b in ("AB", "BC", "CD", "DE", "FA", "GF")
    }
    assert marks == {
        "AB": ("circle", "arrow"),
        "BC": ("arrow", "arrow"),
        "CD": ("arrow", "circle"),
        "DE": ("circle", "circle"),
        "FA": ("circle", "arrow"),
        "GF": ("arrow", "tail"),
    }
    for selected in ("A -- B", "A o-- B", "A --o B"):
        with pytest.raises(kd.InvalidGraph, match="selection bias"):
            kd.parse_pag(selected)
    with pytest.raises(kd.KnowdagError, match="hidden"):
        kd.parse_pag("U -> A; hidden: U")


def test_colliders_that_clash_are_read_on_request():
    assert kd.parse_graph("b <-> c", clashes=True).directed == {("b", "c"), ("c", "b")}
    with pytest.raises(kd.InvalidGraph, match="clashes=True"):
        kd.parse_graph("b <-> c")


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("A -> B -> C", "A -> B; B -> C"),
        ("A -> B <- C ~> D", "A -> B; C -> B; C ~> D"),
        ("A -> B, C", "A -> B; A -> C"),
        ("A, B !~> C, D @ 2", "A !~> C @ 2; A !~> D @ 2; B !~> C @ 2; B !~> D @ 2"),
        ("A, B -> C -> any(D, E)", "A -> C; B -> C; C -> any(D, E)"),
        ("A -> B -> C or C -> A, B", "(A -> B and B -> C) or (C -> A and C -> B)"),
        ("not (A -> B, C)", "not (A -> B and A -> C)"),
        ("A -> B, C => D -> E", "A -> B and A -> C => D -> E"),
        ("not, or -> any", '"not" -> "any"; "or" -> "any"'),
    ],
)
def test_chains_and_lists(short, long):
    assert kd.parse_knowledge(short) == kd.parse_knowledge(long)


@pytest.mark.parametrize(
    ("unclear", "cause"),
    [
        ("A -> B, C -> D", "separate statements with ;"),
        ("not A -> B, C", r"not \(\.\.\.\)"),
        ("A -> B,", "a node's name"),
        ("A o-> B", r"A \*-> B"),
    ],
)
def test_unclear_knowledge_is_refused(unclear, cause):
    with pytest.raises(kd.ParseError, match=cause):
        kd.parse_knowledge(unclear)


def test_lists_cannot_multiply_past_the_limit():
    names = ", ".join(f"n{n}" for n in range(required.MAX_STATEMENTS // 900))
    with pytest.raises(kd.LimitExceeded, match="statements"):
        kd.parse_knowledge(f"{names} !-> {names}")


def test_statements_about_marks():
    found = kd.parse_knowledge("A <-> B; A *-> B; A <-* B; unconfounded: A, B; not A ↔ B")
    assert found == (
        kd.Bidirected("A", "B"),
        kd.Arrowhead("A", "B"),
        kd.Arrowhead("B", "A"),
        kd.Unconfounded("A", "B"),
        ~kd.Bidirected("A", "B"),
    )
    for statement in found:
        with pytest.raises(kd.InvalidInput, match="no PAG"):
            kd.restrict(kd.parse_graph("A -- B"), statement)


def document(**graph):
    return json.dumps({"format": "knowdag", "version": 1, "graph": graph})


def test_json_warns_of_an_undeclared_node(saved):
    with pytest.warns(kd.KnowdagWarning, match='does not declare "7"'):
        assert kd.read_graph(saved(document(nodes=[7, 8], directed=[["7", 8]]))).nodes == (
            7,
            8,
            "7",
        )
    with pytest.warns(kd.KnowdagWarning, match="does not declare"):
        graph = kd.read_graph(saved(document(nodes=[COMPOSED, 1], directed=[[DECOMPOSED, 1]])))
    assert graph == kd.Graph([(COMPOSED, 1)])


@pytest.mark.parametrize(
    "graph",
    [
        {"kind": "admg"},
        {"kind": ["pag"]},
        {"edges": []},
        {"kind": "pag", "directed": []},
        {"kind": "pag", "edges": [["A", "B"]]},
        {"kind": "pag", "edges": [["A", ["->"], "B"]]},
        {"hidden": "U"},
    ],
)
def test_malformed_json(graph, saved):
    with pytest.raises(kd.ParseError, match="must be"):
        kd.read_graph(saved(document(**graph)))


def test_numpy_integers_are_saved_as_numbers(tmp_path):
    a, b = np.arange(2)
    kd.restrict(kd.Graph((), [(a, b)]), kd.Direct(b, a)).save(tmp_path / "class.json")
    back = kd.load(tmp_path / "class.json")
    assert [type(node) for node in back.graph.nodes] == [int, int]
    assert back.knowledge == (kd.Direct(1, 0),)


def test_only_what_version_1_cannot_hold_is_version_2():
    graphs = kd.parse_graph("U -> A"), kd.parse_graph("U -> A; hidden: U"), kd.parse_pag("U -> A")
    assert [json.loads(kd.format_graph(graph, "json"))["version"] for graph in graphs] == [1, 2, 2]


def test_the_samples_of_version_2():
    rc = kd.load(ROOT / "tests" / "samples" / "hidden_v2.json")
    assert rc.graph == kd.Graph([("U", "X"), ("U", 7)], [("A", "B")], hidden=["U"])
    assert (rc.graph.hidden, rc.count()) == ({"U"}, 1)
    rp = kd.load(ROOT / "tests" / "samples" / "pag_v2.json")
    assert rp.knowledge == kd.parse_knowledge("A *-> B @ 0.8; unconfounded: A")
    assert list(rp.mags()) == [kd.Pag([("A", "->", "B")], [7])]
