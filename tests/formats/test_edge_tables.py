"""Each column of an edge table is read, or refused, or cannot change the graph."""

import networkx as nx
import numpy as np
import pytest

import knowdag as kd
from knowdag.formats import builder, delimited

LONG = "".join(f"n{k},n{k + 1},->\n" for k in range(300))


def table(heading, first, second):
    return f"from,to,{heading}\na,b,{first}\nb,c,{second}\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "right"),
    [
        (table("anything", "<--", "---"), "b -> a; b -- c"),
        (table("how", "Undirected", "DIRECTED_EDGE"), "a -- b; b -> c"),
        (table("relation", "causes", "caused by"), "a -> b; c -> b"),
        (table("dir", "back", "none"), "b -> a; b -- c"),
        (table("code", "at", "tt"), "b -> a; b -- c"),
        (table("isDirected", "FALSE", "TRUE"), "a -- b; b -> c"),
        (table("oriented", "0", "1.0"), "a -- b; b -> c"),
        (table("undirected", "yes", ""), "a -- b; b -> c"),
        (table("reversed", "T", "F"), "b -> a; b -> c"),
        (table("label", "a --- b", "c --> b"), "a -- b; c -> b"),
        (table("lag", "0", "0.0"), "a -> b; b -> c"),
        (table("type,directed", "<-,True", "--,False"), "b -> a; b -- c"),
        (table("arrowhead,arrowtail", "none,normal", "none,none"), "b -> a; b -- c"),
        (table("to_mark,from_mark", "arrow,tail", "tail,arrow"), "a -> b; c -> b"),
        ("Target Node;Source Node\nb;a\n", "a -> b"),
        ("Node 1,Interaction,Node 2\na,<--,b\n", "b -> a"),
        ('"","v","w","e"\n"1","a","b","--"\n', "a -- b"),
        ("name,direction,to\na,->,b\nb,NA,NA\nc,NA,NA\n", "a -> b; c"),
        ("from,to\nNA,b\nb,c\nd,NA\n", "NA -> b; b -> c; d -> NA"),
        ("a,<-,b\nb,--,c\n", "b -> a; b -- c"),
        ("a;b;<-\nb;c;--\n", "b -> a; b -- c"),
        ("from,to\na,b\n# the rest is new\nfrom,to\nb,c\n", "a -> b; b -> c"),
        ("a,cause\ncause,effect\neffect,a\n", "a -> cause -> effect -> a"),
        ("p44/42,HLA-B27\nHLA-B27,Weight (kg)\n", '"p44/42" -> "HLA-B27" -> "Weight (kg)"'),
    ],
)
def test_columns_that_are_read(text, right, saved):
    assert kd.read_graph(saved(text)) == kd.parse_graph(right)


@pytest.mark.parametrize(
    ("text", "right", "warning"),
    [
        (table("present", "False", "True"), "a; b -> c", "line 2: .*no edge"),
        (table("edge", "1", "0"), "a -> b; c", "line 3: .*no edge"),
        (table("status", "kept", "removed"), "a -> b; c", "no edge"),
        (table("Weight", "0.0", "-2"), "a; b -> c", "no edge"),
        (table("weight", '"1,250.5"', "0"), "a -> b; c", "no edge"),
        ("from,to,weight\na,b,2\nTotal,,2\n", "a -> b; Total", "took Total"),
        (table("type", "no edge", "-->"), "a; b -> c", "no edge"),
        ("from,to,value\na,a,0\na,b,1\nb,a,0\nb,b,0\n", "a -> b", r"no edge.*\(3\)"),
        (table("probability", "0.1", "0.9"), "a -> b -> c", "whatever its probability"),
        (table("p_value", "0", "0.5"), "a -> b -> c", "whatever its p_value"),
        (table("note,id", "see Smith,0", "none,1"), "a -> b -> c", "not used: note, id"),
        (table("weight", "0.5", "2"), "a -> b -> c", "not used: weight"),
        ("X,Link,Y\na,->,b\n", "a -> b", "took X,Link,Y for the header"),
        ("Study,2024\nfrom,to\na,b\n", "a -> b", "above the header"),
        ("from,to\nRain,b\nrain,c\n", "Rain -> b; rain -> c", "Rain and rain differ only in case"),
    ],
)
@pytest.mark.filterwarnings("ignore:.* are not used")
def test_what_is_set_aside_is_said(text, right, warning, saved):
    with pytest.warns(kd.KnowdagWarning, match=warning):
        assert kd.read_graph(saved(text)) == kd.parse_graph(right)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (table("tau", "0", "-1"), "line 3: .*time series"),
        (table("when", "t", "t-1"), "line 2: the column when"),
        (table("mark1,mark2", "3,2", "3,3"), "the column mark1"),
        (table("relation", "parent of", "child of"), "the column relation"),
        (table("weight", "30%", "0%"), "line 3: .*may be zero"),
        (table("flag", "True", "False"), "yes or no"),
        (table("z", "1", "0"), "line 3: .*has a zero"),
        (table("z", "1", "-1"), "codes for directions"),
        (table("direction", "1", "2"), "neither directed nor undirected"),
        (table("direction", "forward", "none"), "line 3: .*neither directed"),
        (table("x", "->", "x-x"), "line 3: .*'x-x'"),
        (table("how", "bidirectional", "one"), "the column how"),
        (table("rule", "required", "forbidden"), "the column rule"),
        (table("directed", "True", ""), "line 3: .*a gap"),
        (table("selected", "false", "false"), "no row is an edge"),
        (table("points at", "a", "c"), "names one end"),
        (table("type,directed", "->,False", "->,True"), "line 2: .*contradicts"),
        (table("endpoint", "ARROW", "TAIL"), "need endpoint1 and endpoint2"),
        (table("endpoint1,endpoint2", "-1,1", "-1,-1"), "the column endpoint1"),
        (table("type", "o->", "->"), "line 2: .*read_pag"),
        ("from,to,weight\na,b,1.4\nb,a,0.001\n", "line 3: .*different weights"),
        ("node,parents\nb,a\n", "both from and to"),
        ("a,b,1\nb,c,0\n", "need a header"),
    ],
)
def test_columns_that_are_refused(text, reason, saved):
    with pytest.raises(kd.ParseError, match=reason):
        kd.read_graph(saved(text))


def test_a_list_of_knowledge_holds_plain_arcs(saved):
    with pytest.raises(kd.ParseError, match=r"line 3: .*not a plain arc"):
        kd.read_knowledge(saved(table("type", "->", "<-")), format="whitelist")


@pytest.mark.filterwarnings("ignore::knowdag.KnowdagWarning")
@pytest.mark.parametrize("nodes", ["abcd", range(4)])
@pytest.mark.parametrize(
    ("write", "options"),
    [
        (nx.write_edgelist, {}),
        (nx.write_edgelist, {"delimiter": ","}),
        (nx.write_edgelist, {"data": False}),
        (nx.write_weighted_edgelist, {}),
    ],
)
def test_what_networkx_writes(write, options, nodes, tmp_path):
    a, b, c, d = nodes
    graph = nx.DiGraph()
    graph.add_edges_from([(a, b), (c, b), (b, d)], weight=np.float64(0.5), note="x, y", at=(1, 2))
    write(graph, tmp_path / "edges", **options)
    assert kd.read_graph(tmp_path / "edges") == kd.Graph([map(str, edge) for edge in graph.edges])


def test_networkx_attributes_are_columns(saved):
    assert kd.read_graph(saved("a b {'type': '<-'}\nb c {}\n")) == kd.parse_graph("a <- b -> c")
    with pytest.raises(kd.ParseError, match=r"line 1: .*names have spaces"):
        kd.read_graph(saved("rain crop yield {}\n"))


@pytest.mark.filterwarnings("ignore::knowdag.KnowdagWarning")
@pytest.mark.parametrize(
    "end", ["", "z,,\n", "y,z,<-\nx,,\nw,z,--\n", "# x,y,->\n", "FROM,to,type\n"]
)
def test_reading_in_bulk_changes_nothing(end, saved, monkeypatch):
    path = saved(f"from,to,type\n{LONG}{end}")
    fast = kd.read_graph(path)
    monkeypatch.setattr(delimited, "read_columns", lambda *_: None)
    slow = kd.read_graph(path)
    assert (fast, fast.nodes) == (slow, slow.nodes)
    assert len(fast.directed) >= 300


@pytest.mark.filterwarnings("ignore::knowdag.KnowdagWarning")
@pytest.mark.parametrize("header", ["", "from,to\n", "title\n\nfrom,to\n"])
def test_too_many_rows_are_refused_before_they_are_split(header, saved, monkeypatch):
    rows = header + "".join(f"n{k},n{k + 1}\n\n" for k in range(300)) + "# the end\n"
    monkeypatch.setattr(builder, "MAX_EDGES", 300)
    assert len(kd.read_graph(saved(rows)).directed) == 300
    monkeypatch.setattr(delimited, "read_columns", None)
    with pytest.raises(kd.LimitExceeded, match="300 edges"):
        kd.read_graph(saved(rows + "n0,n2\n"))
