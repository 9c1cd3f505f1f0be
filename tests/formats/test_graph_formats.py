"""Each tool's graph files, as it writes them; and formats that are refused by name."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest

import knowdag as kd
from knowdag import parse_pag, read_pag
from knowdag.formats.graph_files import read_any
from tests.formats.samples import COLLIDER, NAMED, UNNAMED, npy, tetrad_json

quiet = pytest.mark.filterwarnings("ignore::knowdag.KnowdagWarning")
FCI = parse_pag("a o-> b; b <-> c; c -> d; a o-o e")


def tetrad(nodes, *edges):
    rows = "".join(f"{number}. {edge}\n" for number, edge in enumerate(edges, 1))
    return f"Graph Nodes:\n{nodes}\n\nGraph Edges:\n{rows}"


def graphml(body, keys="", default="directed"):
    nodes = '<node id="a"/><node id="b"/><node id="c"/>'
    return (
        f'<graphml xmlns:y="y">{keys}<graph edgedefault="{default}">{nodes}{body}</graph></graphml>'
    )


@quiet
@pytest.mark.parametrize("name", [*NAMED, *UNNAMED])
def test_decompose_runs_on_each_format(name, saved, command):
    path = saved({**NAMED, **UNNAMED}[name])
    nodes = ["rain", "sun", "crop", "price"] if name in UNNAMED else None
    assert kd.read_graph(path, nodes=nodes) == COLLIDER
    options = ["--nodes", ",".join(nodes)] if nodes else []
    outcome = command("decompose", path, *options, "-k", "rain ~> price", "--json")
    assert set(map(tuple, outcome.json["mpdag"]["directed"])) == COLLIDER.directed


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "right"),
    [
        (tetrad("a b;c dd;c", "a b --> c dd dd nl", "c --- c dd"), '"a b" -> "c dd"; c -- "c dd"'),
        (tetrad("a,b;c", "a,b --> c [a,b --> c]:0.6;[no edge]:0.4"), '"a,b" -> c'),
        (tetrad("a b,c", "c <-- a b nil:0.1 ta:0.9"), '"a b" -> c'),
        (tetrad("a;b,c", "a --> b", "b --> c 0.53"), "a -> b -> c"),
        (tetrad('"a; b";"c"', '"a; b" --> c'), '"a; b" -> c'),
        (tetrad("x --> y;z", "x --> y --> z"), '"x --> y" -> z'),
        (
            tetrad("(Intercept);(L);y", "(Intercept) --> y", "L --> y"),
            '"(Intercept)" -> y <- L; hidden: L',
        ),
        (tetrad("caf\xe9;b", "cafe\u0301 --> b"), "caf\xe9 -> b"),
        ("Graph Edges:\n1. a --> b\n", "a -> b"),
        (
            tetrad_json(
                {"a": {"ordinal": 1}, "b": {"ordinal": 0}, "c": "MEASURED"},
                [("b", {"ordinal": 1}, {"ordinal": 0}, "a"), ("b", "NULL", "NULL", "c")],
            ),
            "a -> b; c; hidden: a",
        ),
        ("dag { a [l] b [unobserved] c [latent=false] a -> c <- b }", "a -> c <- b; hidden: a, b"),
        ("dag { x <-> y  y <-> x  x -> y }", "x <- U_x_y -> y; x -> y; hidden: U_x_y"),
        ("dag { x <-> y  U_x_y }", "x <- U_x_y_ -> y; U_x_y; hidden: U_x_y_"),
        (r'dag { edge -> subgraph -> "a\\"b\n" }', r'edge -> subgraph -> "a\\\"b\\n"'),
        ("dag { a -> b, c -> {d, e} }", "a -> b; d <- c -> e"),
        ('digraph { u [observed="no"] x [s=1, u=2] u -> x }', "u -> x; hidden: u"),
        ('g <- "dag { a -> b }"', "a -> b"),
        ('[1] "dag {\\n\\"a b\\" -> c\\n}\\n"\n', '"a b" -> c'),
        ('library(dagitty)\n# mine\ndagitty::dagitty("a -> {b c}")', "b <- a -> c"),
        ('[1] "[a][b c|a]"', 'a -> "b c"'),
        ("[1][2]\n[3|1:2]", "1 -> 3 <- 2"),
        (
            'Creator "igraph"\nVersion 1\ngraph\n[\n node [ id 0 name "é" ] node [ id 1 name "b" '
            'observed "no" ] edge [ source 0 target 1 ] ]',
            "é -- b; hidden: b",
        ),
        ('graph [ node [ id 0 ] node [ id 1 ] edge [ source 1 target 0 type "->" ] ]', "1 -> 0"),
        (
            graphml(
                '<edge source="b" target="a" directed="true"/><edge source="b" target="c"/>',
                "",
                "undirected",
            ),
            "b -> a; b -- c",
        ),
        (
            graphml(
                '<edge source="a" target="b"/>',
                '<key id="k" for="edge" attr.name="directed" '
                'attr.type="boolean"><default>false</default></key>',
            ),
            "a -- b; c",
        ),
        (
            graphml(
                '<edge source="a" target="b"><data key="g"><y:PolyLineEdge>'
                '<y:Arrows source="standard" '
                'target="none"/></y:PolyLineEdge></data></edge>',
                '<key id="g" for="edge" yfiles.type="edgegraphics"/>',
            ),
            "b -> a; c",
        ),
        (
            'network "n" { property "variable z {"; }\n'
            'variable "a" { type discrete[2] { "0" "1" }; }\n'
            'variable "b" { type discrete[2] { "0" "1" }; } // probability ( a | b ) {}\n'
            'probability ( "a" ) { table .5 .5; }\nprobability ( "b" "a" ) { table .5 .5 .5 .5; }',
            "a -> b",
        ),
    ],
)
def test_read_right(text, right, saved):
    assert kd.read_graph(saved(text)) == kd.parse_graph(right)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (tetrad("a;[S]", "a --> S"), "S is a selection variable"),
        ("dag { a -> b  b [s] }", "b is a selection variable"),
        (tetrad_json({"a": "SELECTION"}, []), "a is a selection variable"),
        (tetrad("a;crop", "a --> crop yield"), "line 5: 'crop yield' is not among"),
        ("mag { a -> b }", "calls itself a mag"),
        ("pdag { a <-> b -- c }", "colliders that clash"),
        ("dag { a, b -> c }", "no lists with commas"),
        ("dag { GO:1 -> b }", "found :"),
        ('g <- dagitty("dag { u -> x }")\nlatents(g) <- "u"', "goes on to change the graph"),
        ('g <- dagitty("a -> b")\nh <- dagitty("b -> a")', "several graphs"),
        ("[a][b|a:c]", "does not declare the node c"),
        (NAMED["bif"].rpartition("probability")[0], "parents of price are not given"),
        (graphml("</graph><graph>"), "one graph"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entities"),
        (str(np.zeros((40, 40))), "left out some of this array"),
        ("[[0 1]\n [0 0]]", "cannot tell which way"),
        (npy(np.array([[{}]]), allow_pickle=True), "never unpickled"),
        (npy(np.zeros((2, 2))).replace(b"(2, 2), }      ", b"(99999, 9999),}"), "length"),
        (pickle.dumps(COLLIDER), "pickle, which is never loaded"),
        ("graph TD\n  a --> b\n", "Mermaid"),
        ("*Vertices 2\n1 a\n2 b\n*Arcs\n1 2\n", "Pajek"),
        ("1 rain\n2 soil\n#\n1 2\n", "Trivial Graph Format"),
        ("#x.py\n# GMT Mon\n# \na b\nb c\n", "adjacency list"),
        ("y ~ x + z\nx ~~ z\n", "lavaan"),
        ("x E\ny O\nz 1\n\nx y\nz y\n", "dagitty's old format"),
        ("     [,1] [,2]\n[1,]    0    1\n[2,]    0    0\n", "as R prints it"),
        ("%%MatrixMarket matrix coordinate\n2 2 1\n1 2 1\n", "Matrix Market"),
        ("[('a', 'b'), ('b', 'c')]", "Python list of pairs"),
        ("edge(a,b).\nedge(b,c).\n", "logic program"),
        ("rain:\n  - soil\n", "YAML"),
        ("net\n{\n}\nnode a {}\npotential ( a ) {}\n", "Hugin"),
        ("g <- dagify(y ~ x)", "ggdag"),
        ('<gexf version="1.2"/>', "GEXF"),
        ("<!DOCTYPE html>\n<html><br></html>", "web page"),
        ('{"elements": {}}', "Cytoscape"),
    ],
)
def test_refused_by_name(content, reason, saved):
    with pytest.raises(kd.ParseError, match=reason):
        kd.read_graph(saved(content))


@quiet
@pytest.mark.parametrize(
    "text",
    [
        "rain: soil\nsoil: crop\n",
        "(a, b)\n(b, c)\n",
        "[a, b]\n[b, c]\n",
        "[0 1]\n[1 0]\n",
        '["a", "b"]',
        "P(a|b)\nP(b|c)\n",
        "a=1 b=2\nb=2 c=3\n",
        "a > b\nb > c\n",
        "'a','b'\n'b','c'\n",
        "Dear Ann, here is the graph.\nBest, Bob\n",
        "height,mass\n1.5,60.2\n1.8,80.1\n",
        "a;b;c\nx;y;z\n",
        "- rain\n- soil\n",
        "[section]\nkey value\n",
        "b|a:c\n",
        "<a> <b>\n",
    ],
)
def test_other_text_never_becomes_odd_names(text, saved):
    with pytest.raises(kd.ParseError):
        kd.read_graph(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        tetrad("a;b;c", "a --> d"),
        tetrad_json(dict.fromkeys("abcd", "MEASURED"), [("a", "TAIL", "ARROW", "d")]).replace(
            '"name": "d"', '"name": "e"', 1
        ),
        graphml('<edge source="a" target="d"/>'),
    ],
)
def test_an_undeclared_node_gets_a_warning(text, saved):
    with pytest.warns(kd.KnowdagWarning, match=r"not listed: [de]$"):
        kd.read_graph(saved(text))


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
def test_xml_declares_its_encoding(encoding, saved):
    text = NAMED["tetrad xml"].replace("UTF-8", encoding).replace("rain", "血压")
    assert kd.read_graph(saved(text.encode(encoding))) == COLLIDER.relabel({"rain": "血压"})


def test_a_hyphen_outside_quotes_gets_a_warning(saved):
    with pytest.warns(kd.KnowdagWarning, match="quote a name with -"):
        assert kd.read_graph(saved("digraph { IL-6 -> x }")).nodes == ("IL", "-6", "x")


def test_dagittys_roles(saved):
    path = saved("dag { X1 [e] X2 [outcome] X3 [a] X4 [adjusted] X1 -> X2 X3 <-> X4 }")
    assert read_any(path).roles == {
        "exposure": ("X1",),
        "outcome": ("X2",),
        "adjusted": ("X3", "X4"),
    }
    assert read_any(path, nodes=list("xyzw")).roles["adjusted"] == ("z", "w")


def test_dagitty_gets_only_what_its_grammar_takes():
    graph = kd.Graph([("node", "graph"), ("a\\b", "c\n"), ("d\\", "graph_")], hidden=["a\\b"])
    assert kd.format_graph(graph, "dagitty").split("\n  ")[1:] == [
        '"node_" [encoded_name="=node"]',
        '"graph__" [encoded_name="=graph"]',
        '"a\\b" [latent]',
        '"c_" [encoded_name="=c%0A"]',
        '"d_" [encoded_name="=d%5C"]',
        '"graph_"',
        '"node_" -> "graph__"',
        '"a\\b" -> "c_"',
        '"d_" -> "graph_"\n}\n',
    ]


@pytest.mark.parametrize(
    "write",
    [nx.write_gml, nx.write_graphml, lambda g, p: p.write_text(json.dumps(nx.node_link_data(g)))],
)
def test_what_networkx_writes(write, tmp_path):
    graph = nx.DiGraph([("é x", "b"), ("b", "c"), ("c", "b")])
    graph.add_node("u", latent=True)
    graph.add_node("v", latent=False)
    write(graph, tmp_path / "g")
    assert kd.read_graph(tmp_path / "g") == kd.parse_graph('"é x" -> b -- c; u; v; hidden: u')
    write(nx.path_graph("abc"), tmp_path / "g")
    assert kd.read_graph(tmp_path / "g") == kd.parse_graph("a -- b -- c")


def test_what_pgmpy_writes(tmp_path):
    writers = pytest.importorskip("pgmpy.readwrite")
    from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork.get_random(n_nodes=6, edge_prob=0.5, n_states=2, seed=1)
    for writer in (writers.BIFWriter, writers.XMLBIFWriter):
        writer(model).write(tmp_path / "net")
        assert kd.read_graph(tmp_path / "net") == kd.Graph(model.edges, nodes=model.nodes)


def test_what_causal_learn_writes(saved):
    utilities = pytest.importorskip("causallearn.utils.GraphUtils")
    graph = kd.parse_graph('"crop yield" <- "it\'s, wet" -- c; u -> c; hidden: u')
    theirs = kd.to_causal_learn(graph)
    assert kd.read_graph(saved(utilities.GraphUtils.to_pydot(theirs).to_string())) == graph
    assert kd.read_graph(saved(str(theirs))) == kd.Graph(graph.directed, graph.undirected)


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        (tetrad("a;b;c;d;e", "b <-o a", "b <-> c", "c --> d dd nl", "a o-o e"), None),
        ("pag { e @-@ a @-> b <-> c -> d }", None),
        (
            "digraph { edge [dir=both] a -> b [arrowtail=odot] b -> c  c -> d [arrowtail=none] "
            "a -> e [arrowtail=odot, arrowhead=odot] }",
            None,
        ),
        ("a,b,c,d,e\n0,2,0,0,1\n1,0,2,0,0\n0,2,0,2,0\n0,0,3,0,0\n1,0,0,0,0", "pag"),
        (
            "a b c d e\na 0 1 0 0 1\nb 2 0 2 0 0\nc 0 2 0 3 0\nd 0 0 2 0 0\ne 1 0 0 0 0",
            "tetrad-pag",
        ),
        ("a,b,c,d,e\n0,2,0,0,2\n1,0,1,0,0\n0,1,0,-1,0\n0,0,1,0,0\n2,0,0,0,0", "causal-learn"),
        ("from,to,type\na,b,o->\nb,c,<->\nc,d,-->\na,e,o-o\n", None),
    ],
)
def test_pags(text, matrix, saved):
    path = saved(text)
    assert read_pag(path, matrix=matrix) == read_any(path, matrix=matrix, clashes=True).graph == FCI
    with pytest.raises(kd.InvalidGraph, match="read_pag"):
        kd.read_graph(path, matrix=matrix)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("pag { a -- b }", "a -- b stands for selection bias"),
        (tetrad("a;b", "a o-- b"), "line 5: .*selection bias"),
        ("dag { a <-> b }", "project"),
        ("pag { a -> b  a <-> b }", "given twice"),
    ],
)
def test_what_is_no_pag(text, reason, saved):
    with pytest.raises(kd.ParseError, match=reason):
        read_pag(saved(text))


def test_arrowheads_with_no_circle_may_be_either(saved):
    path = saved(tetrad("a;b", "a <-> b"))
    with pytest.warns(kd.KnowdagWarning, match="read as a MAG"):
        assert read_any(path).graph == parse_pag("a <-> b")
    assert read_any(path, clashes=True).graph == kd.Graph([("a", "b"), ("b", "a")])


@pytest.mark.parametrize(
    ("text", "nodes", "right"),
    [
        ("X3 -> X1; X2 -> X1", ["a", "b", "c"], "c -> a <- b"),
        ("from,to\n2,0\n1,0\n", ["a", "b", "c"], "c -> a <- b"),
        (tetrad("p;q", "q --> p"), ["a", "b"], "b -> a"),
        (tetrad("(L);p;q", "L --> p", "q --> p"), ["a", "b"], "L -> a <- b; hidden: L"),
        (tetrad("p;q", "q --> p"), ["q", "p"], "q -> p"),
        ("p -> q", {"q": "b"}, "p -> b"),
    ],
)
def test_new_names(text, nodes, right, saved):
    assert kd.read_graph(saved(text), nodes=nodes) == kd.parse_graph(right)


def test_new_names_that_do_not_fit(saved):
    with pytest.warns(kd.KnowdagWarning, match="no edge has the number of b"):
        assert kd.read_graph(saved("X3 -> X1"), nodes="abc") == kd.parse_graph("c -> a; b")
    with pytest.raises(kd.InvalidInput, match="does not list its nodes in an order"):
        kd.read_graph(saved("p -> q"), nodes=["a", "b"])
    with pytest.raises(kd.InvalidInput, match="3 names were given for a graph of 2"):
        kd.read_graph(saved(tetrad("X1;X2", "X1 --> X2")), nodes=["id", "a", "b"])


def test_new_names_reach_saved_knowledge(tmp_path):
    kd.restrict(kd.parse_graph("X2 -- X1"), "X1 -> X2 @ 3").save(tmp_path / "class.json")
    reading = read_any(tmp_path / "class.json", nodes=["a", "b"])
    assert reading.knowledge == kd.parse_knowledge("a -> b @ 3")
    assert reading.renaming == {"X1": "a", "X2": "b"}
