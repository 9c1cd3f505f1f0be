import pytest

import knowdag as kd
from knowdag.crosscheck import brute
from knowdag.formats import builder, files, required
from tests.helpers import complete

GRAPH = kd.parse_graph("A -> B -- C")


@pytest.mark.parametrize(
    "text",
    [
        "B <- A; C -- B; A -> B",
        "Graph Nodes:\nA,B,C\n\nGraph Edges:\n1. B <-- A dd nl\n2. B --- C\n3. A ... C\n",
        'pdag {\nbb="0,0,1,1"\nA [exposure,pos="1,2"]\nA -> B -- C\n}',
        "strict digraph G { /* note */ A-> B; edge [dir=none]; B -> { C } }",
        "digraph { 0 [label=A]; 1 [label=B]; 2 [label=C]; "
        "0 -> 1 [dir=both, arrowtail=none, arrowhead=normal]; "
        "1 -> 2 [dir=both, arrowtail=none, arrowhead=none] }",
        "from,to\nA,B\nB,C\nC,B\n",
        '"","Source","Target","Type"\n"1","A","B","Directed"\n"2","B","C","Undirected"\n',
        ",A,B,C\nc,0,-1,0\nb,1,0,-1\na,0,-1,0\n",
        ",A,B,C\nA,0,-1,0\nB,1,0,-1\nC,0,-1,0\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*assumed the")
def test_the_content_tells_the_format(text, saved):
    assert kd.read_graph(saved(text)) == GRAPH


@pytest.mark.parametrize(
    ("text", "culprit"),
    [
        ("A <-> B", "A <-> B"),
        ("A o-> B", "A o-> B"),
        ("Graph Nodes:\nA;B\n\nGraph Edges:\n1. A o-o B", "A o-o B"),
        ("digraph { A -> B [arrowtail=odot] }", "A o-> B"),
        ("A,B\n0,2\n-1,0", "B"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*assumed the")
def test_hidden_variables_are_named(text, culprit, saved):
    with pytest.raises(kd.InvalidGraph, match=f"{culprit}.*assumes no hidden variables"):
        kd.read_graph(saved(text))


@pytest.mark.parametrize(
    ("tetrad", "meaning"),
    [
        ("addtemporal\n0 X1 X2\n5 Y", "tiers: X1, X2 < Y"),
        ("addtemporal\n1* X*\n2 Y", "tiers: X1, X2 < Y; X1 !-> X2; X2 !-> X1"),
        ("addtemporal\n1- X1\n2 X2\n3 Y", "tiers: X1 < X2 < Y; X1 !-> Y"),
        (
            "addtemporal\n1-* X1 X2\n3 Y",
            "X1 !-> X2; X2 !-> X1; X1 !-> Y; X2 !-> Y; tiers: X1, X2 < Y",
        ),
        ("forbiddirect\n// note\nX1 Y \nrequiredirect\nX2 Y", "X1 !-> Y; X2 -> Y"),
        ("forbiddengroup\nX1 X2\nY\nrequiredgroup\nX1\nX2", "X1 !-> Y; X2 !-> Y; X1 -> X2"),
        ("forbiddirect\n*1,*2 Y", "X1 !-> Y; X2 !-> Y"),
    ],
)
def test_tetrad_knowledge(tetrad, meaning, saved):
    found = kd.read_knowledge(saved(f"/knowledge\n{tetrad}"), kd.parse_graph("X1; X2; Y"))
    assert set(found) == set(kd.parse_knowledge(meaning))


@pytest.mark.parametrize(
    ("tetrad", "message"),
    [
        ("addtemporal\n1 Z*", "matches no node"),
        ("addtemporal\nA B", "tier's number"),
        ("forbiddirect\nA B C", "two names"),
        ("requiredgroup\nA B", "no to-line"),
    ],
)
def test_bad_tetrad_knowledge(tetrad, message, saved):
    with pytest.raises(kd.ParseError, match=f"line 3: .*{message}"):
        kd.read_knowledge(saved(f"/knowledge\n{tetrad}"), GRAPH)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B,C\nA,0,1,0\nB,0,NA,0\nC,0,0,0", "line 3: .*this row has 'NA'"),
        (",A,B,C\nA,0,1,\nB,0,0,0\nC,0,0,0", "line 2: .*this row has a gap"),
        ("0,1,0\n0,0,1", "2 rows of 3 cells"),
        ("from,type\nA,directed\nB,directed", "both from and to"),
    ],
)
def test_damaged_tables(text, message, saved):
    with pytest.raises(kd.ParseError, match=message):
        kd.read_graph(saved(text))


def test_what_tetrad_overrides_is_reported(saved):
    with pytest.warns(kd.KnowdagWarning, match="cancels the ban on line 2"):
        found = kd.read_knowledge(saved("forbiddirect\nA B\nrequiredirect\nA B"))
    assert found == (kd.Direct("A", "B"),)


def test_many_forbidden_edges_become_tiers_that_say_the_same(monkeypatch):
    monkeypatch.setattr(required, "_MOST_PAIRS_SPELT_OUT", 0)
    short = required.forbid([0, 1, 2], [1, 2, 3])
    for a, b in complete(5).undirected:
        for arc in ((a, b), (b, a)):
            banned = arc[0] in (0, 1, 2) and arc[1] in (1, 2, 3)
            assert bool(brute.satisfying([frozenset([arc])], short)) != banned


def test_both_meanings_of_required(saved):
    path = saved("from,to,weight\nA,C,2\nB,C,\n")
    exists = kd.read_knowledge(path, format="whitelist")
    assert exists == kd.parse_knowledge("A -> C @ 2; B -> C")
    assert not kd.restrict(GRAPH, exists).is_consistent()
    oriented = kd.read_knowledge(path, format="whitelist", required="if-adjacent")
    assert kd.restrict(GRAPH.cpdag(), oriented).mpdag() == kd.parse_graph("A -- B -> C")


def test_an_edge_required_both_ways_may_point_either_way(saved):
    knowledge = kd.read_knowledge(saved("from,to\nA,B\nB,A\n"), format="whitelist")
    assert kd.restrict(kd.parse_graph("A -- B"), knowledge).count() == 2
    assert kd.restrict(kd.parse_graph("A; B"), knowledge).count() == 0


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.txt", "wb") as stream:
        stream.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(kd.LimitExceeded, match="256 MB"):
        kd.read_graph(tmp_path / "huge.txt")


@pytest.mark.parametrize("format", ["text", "json", "tetrad", "dagitty", "dot", "edges"])
def test_the_limit_on_nodes(format, saved, monkeypatch):
    path = saved(kd.format_graph(GRAPH, format))
    monkeypatch.setattr(builder, "MAX_NODES", 2)
    with pytest.raises(kd.LimitExceeded, match="limits of 2 nodes"):
        kd.read_graph(path)


def test_the_limit_on_nesting(saved):
    deepest = kd.parse_knowledge("not (" * 100 + "B -> C" + ")" * 100)
    for backend in ("auto", "sat", "asp"):
        assert kd.restrict(GRAPH, deepest, backend=backend).count() == 1
    for text in ("not " * 101 + "A -> B", "(" * 10**5, "A -> B => " * 10**4 + "A -> B"):
        with pytest.raises(kd.LimitExceeded, match="100 levels"):
            kd.parse_knowledge(text)
    for text in ("digraph " + "{" * 10**5, '{"a":' * 10**5):
        with pytest.raises(kd.KnowdagError, match="nest"):
            kd.read_graph(saved(text))


def test_braces_cannot_multiply_past_the_limit_on_edges(saved):
    group = " ".join(f"n{number}" for number in range(4000))
    with pytest.raises(kd.LimitExceeded, match="edges"):
        kd.read_graph(saved(f"digraph {{ {{{group}}} -> {{{group}}} }}"))
