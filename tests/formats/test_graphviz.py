"""Our DOT reader and writer, judged by Graphviz's own parser."""

import random
import re
from xml.etree import ElementTree

import pytest

import knowdag as kd
from knowdag.formats.dot_syntax import Parsed
from tests.formats.samples import random_graph

pygraphviz = pytest.importorskip("pygraphviz")

SPELLINGS = [
    *"abcdefgh",
    *("_x1", "é", "血压", "7", "-2.5", ".5", '"a"', '"b c"', '"node"', r'"q\"r"', r'"s\t"'),
    *(r'"u\\v"', r'"w\\"', '"line\\\nend"', '"x" + "y"', '"a -> b"', '"// z"', '"{"', '"#"'),
]
PORTS = ["", "", "", "", ":p", ":p:ne", ':"n"']
GAPS = [" ", " ", "\n", "\t", " /* a -> b */ ", " // {\n", "\n# 12\n"]
EDGE_ATTRIBUTES = [
    "dir=none",
    "dir=back",
    'dir="forward"',
    "color=red",
    "label=<<b>x</b>>",
    "DIR=none",
]


def random_dot(rng):
    kind = rng.choice(["digraph", "digraph", "graph", "DiGraph"])
    strict = rng.choice(["", "", "strict "])
    arrow = "--" if kind == "graph" else "->"
    names = rng.sample(SPELLINGS, 12)

    def attributes():
        chosen = rng.sample(EDGE_ATTRIBUTES + ([] if strict else ["key=k"]), rng.randint(0, 2))
        return f"[{rng.choice([',', ';', ' ', '][']).join(chosen)}]"

    def operand(depth):
        if depth < 3 and rng.random() < 0.25:
            opening = rng.choice(["", "subgraph ", "subgraph s ", 'SubGraph "t" '])
            return opening + block(depth + 1)
        listed = rng.sample(names, rng.choice([1, 1, 1, 2]))
        return ", ".join(name + rng.choice(PORTS) for name in listed)

    def statement(depth):
        choice = rng.random()
        if choice < 0.1:
            return f"edge [{rng.choice(EDGE_ATTRIBUTES)}]"
        if choice < 0.2:
            return rng.choice(["rankdir=LR", "graph [dir=none]", "NODE [shape=box]"])
        chain = f"{rng.choice(GAPS)}{arrow} ".join(operand(depth) for _ in range(rng.randint(1, 3)))
        return chain + (attributes() if rng.random() < 0.4 else "")

    def block(depth):
        rows = (statement(depth) for _ in range(rng.randint(0, 2 if depth else 4)))
        return "{" + "".join(row + rng.choice(["", ";"]) + rng.choice(GAPS) for row in rows) + "}"

    return f"{strict}{kind} {rng.choice(['', 'G', chr(34) + 'a b' + chr(34)])} {block(0)}"


def graphviz_reads(text):
    """Return the nodes, and each edge with the way that it is drawn."""
    graph = pygraphviz.AGraph(string=text)
    usual = "forward" if graph.is_directed() else "none"
    edges = set()
    for node in graph:
        handle = pygraphviz.graphviz.agfstout(graph.handle, node.handle)
        while handle is not None:
            edge = pygraphviz.Edge(graph, eh=handle)
            edges.add((str(edge[0]), edge.attr.get("dir") or usual, str(edge[1])))
            try:
                handle = pygraphviz.graphviz.agnxtout(graph.handle, handle)
            except StopIteration:
                break
    return [str(node) for node in graph], edges


def as_graph(nodes, edges):
    arcs = [(a, b) if way == "forward" else (b, a) for a, way, b in edges if way != "none"]
    return kd.Graph(arcs, [(a, b) for a, way, b in edges if way == "none"], nodes)


def test_we_read_what_graphviz_reads(saved, cases=600):
    rng = random.Random(0)
    graphs = 0
    for _ in range(cases):
        text = random_dot(rng)
        nodes, edges = graphviz_reads(text)
        parsed = Parsed(text, None)
        usual = "none" if parsed.kind == "graph" else "forward"
        assert list(parsed.nodes) == nodes, text
        assert {(e.tail, e.attributes.get("dir", usual), e.head) for e in parsed.edges} == edges, (
            text
        )
        try:
            expected = as_graph(nodes, edges) if nodes else None
        except kd.InvalidGraph:
            expected = None
        if expected is None:
            with pytest.raises(kd.ParseError, match=r"to itself|given twice|empty"):
                kd.read_graph(saved(text))
        elif not all(map(str.isdigit, nodes)):
            graphs += 1
            assert kd.read_graph(saved(text)) == expected, text
    assert graphs > cases // 5


def test_graphviz_reads_what_we_write(cases=200):
    rng = random.Random(1)
    for _ in range(cases):
        graph = random_graph(rng)
        text = kd.format_graph(graph, "dot")
        assert all(
            line.isprintable() for line in re.sub("[\xa0\u200b\ufeff]", "", text).split("\n")
        )
        nodes, edges = graphviz_reads(text)
        assert as_graph(nodes, edges) == kd.Graph(
            graph.directed, graph.undirected, graph.nodes
        ).relabel(nodes)
        for ours, theirs in zip(graph.nodes, nodes, strict=True):
            # Only a name that Graphviz cannot hold gets a stand-in.
            assert ours == theirs or re.search(r'[\x00-\x1f\x7f-\x9f\u2028]|^%|^$|\\("|\Z)', ours)


def test_graphviz_shows_names_as_they_are():
    names = ["a\\b", "c\\n", "d\\", 'e\\"f', "\\N", "&amp;", "<b>", "%1", 'say "x"']
    graph = pygraphviz.AGraph(string=kd.format_graph(kd.Graph(nodes=names), "dot"))
    picture = ElementTree.fromstring(graph.draw(format="svg", prog="dot"))
    assert [text.text for text in picture.iterfind(".//{*}text")] == names
