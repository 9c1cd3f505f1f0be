"""Whatever is written comes back, and whatever is damaged gives a graph or an error of ours."""

import random
import warnings

import pytest

import knowdag as kd
from knowdag.formats.graph_files import WRITTEN_FORMATS, read_any, read_pag
from tests.formats.samples import NAMED, UNNAMED, random_graph, random_pag

pytestmark = pytest.mark.filterwarnings("ignore::knowdag.KnowdagWarning")
WAYS = [
    *({"format": name} for name in WRITTEN_FORMATS if name != "matrix"),
    *({"matrix": name} for name in ("causal-learn", "pag", "tetrad-pag")),
]


def may_be_refused(names, format):
    """The names that a format is documented not to hold."""
    twins = {"café", "cafe\u0301"} <= set(names)
    if format in ("gml", "graphml"):
        return twins or "" in names or "\x01" in names
    if format in ("edges", None):
        plain = all(x and x == x.strip() and x.replace("\n", "").isprintable() for x in names)
        return twins or not plain
    return format == "tetrad" and "" in names


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("make", [random_graph, random_pag])
def test_round_trips(make, way, tmp_path, cases=120):
    rng, path = random.Random(0), tmp_path / "graph"
    read = kd.read_graph if make is random_graph else read_pag
    is_table = way.get("format", "edges") == "edges"
    written = 0
    for _ in range(cases):
        graph = make(rng)
        if may_be_refused(graph.nodes, way.get("format")):
            with pytest.raises(kd.InvalidInput, match="json"):
                kd.write_graph(graph, path, **way)
            continue
        if is_table and getattr(graph, "hidden", None):
            with pytest.warns(kd.KnowdagWarning, match="cannot mark nodes as hidden"):
                kd.write_graph(graph, path, **way)
            graph = kd.Graph(graph.directed, graph.undirected, graph.nodes)
        else:
            kd.write_graph(graph, path, **way)
        back = read(path, matrix=way.get("matrix"))
        assert back == graph, path.read_text("utf-8")
        assert back.nodes == graph.nodes or way.get("format") == "edges"
        written += 1
    assert written > cases // 4


MIXED = kd.parse_graph('U -> "a b" -- c; U -> d; hidden: U')
VALID = {
    **NAMED,
    **UNNAMED,
    "our edges": kd.format_graph(kd.Graph(MIXED.directed, MIXED.undirected), "edges"),
    **{f"our {name}": kd.format_graph(MIXED, name) for name in ("tetrad", "dot", "gml", "graphml")},
    "our pag": kd.format_graph(kd.Pag([("a", "o->", "b"), ("b", "<->", "c")]), "json"),
    "dagitty": 'dag { x [e, pos="1,2"] y [o] h [u] x <-> y <- h -> {x z} }',
    "tetrad": 'Graph Nodes:\n(h);"a";b c\n\nGraph Edges:\n1. h --> b c dd nl\n'
    '2. "a" o-o h [edge]:0.5\n',
    "endpoints": "source,target,endpoint1,endpoint2,present\na,b,TAIL,ARROW,1\nb,c,TAIL,TAIL,0\n",
    "attributes": "a b {'weight': 0.5, 'type': '--'}\nb c {'weight': np.float64(2.0)}\n",
    "weighted": "0 1 0.5\n1 2 0.25\n3 2 1.5\n",
    "matrix": ",a,b,c\na,0,2,0\nb,3,0,1\nc,0,1,0\n",
}
PIECES = [
    *(c.encode() for c in "\"'\\\n\t ,;:#@<>-~!|&%(){}[]=*.019\0é“²٣"),
    *(
        b"->",
        b"<->",
        b"1e999",
        b"nan",
        b"null",
        b"[]",
        b"{}",
        b"\xff",
        b"&#0;",
        b"&#xD800;",
        b"\\ud800",
    ),
]


@pytest.mark.parametrize("name", VALID)
def test_damaged_files_give_a_graph_or_our_error(name, saved, cases=150):
    valid = VALID[name] if isinstance(VALID[name], bytes) else VALID[name].encode()
    rng = random.Random(name)
    refused = 0
    for _ in range(cases):
        damaged = valid
        for _ in range(rng.randint(1, 3)):
            start, source = (rng.randint(0, len(damaged)) for _ in range(2))
            piece = rng.choice([b"", rng.choice(PIECES), damaged[source : source + 12]])
            damaged = damaged[:start] + piece + damaged[start + rng.choice((0, 1, 1, 5, 30)) :]
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", kd.KnowdagWarning)
            try:
                graph = read_any(saved(damaged)).graph
            except kd.KnowdagError:
                refused += 1
            else:
                assert isinstance(graph, (kd.Graph, kd.Pag))
    assert refused
