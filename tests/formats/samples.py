"""Random graphs with awkward names, and a small file in each format."""

import io
import json
from itertools import combinations

import numpy as np

import knowdag as kd
from tests.helpers import ODD_NAMES

AWKWARD = (
    *ODD_NAMES,
    *("1", "2", "0.5", "1.", "NA", "true", "from", "to", "source", "target", "type", "weight"),
    *(
        "node",
        "graph",
        "edge",
        "subgraph",
        "dag",
        "strict",
        "hidden",
        "nodes:",
        "o",
        "dd",
        "graph_",
    ),
    *("--", "-->", "o-o", "<->", "...", "(L)", "[S]", "[a|b]", "{}", "'=x", "“q”", "'q'", '"q"'),
    *("a\\", 'a\\"b', "a\\\\", "\\n", "%1", "%41", "a\nb", "a\tb", "a\rb", "\x01", "\x7f", "\x85"),
    *(" a", "a ", "", "\u2028", "\xa0", "\ufeffa", "cafe\u0301", "CAFÉ", "😀", "Graph Nodes:"),
    *(
        "// x",
        "/* x",
        "n0",
        "X1",
        "a:b",
        "a|b",
        "→",
        "&#65;",
        "dag { a }",
        "x ~ y",
        "$x",
        "()",
        "[]",
    ),
)
PIECES = "ab1 \\\"'%;,:-<>o#&()[]{}|=\né"


def random_names(rng):
    names = rng.sample(AWKWARD, rng.randint(1, 6))
    made_up = ["".join(rng.choices(PIECES, k=rng.randint(1, 4))) for _ in range(rng.randint(0, 2))]
    names = list(dict.fromkeys(names + made_up))
    return rng.sample(names, len(names))


def random_pairs(rng, names):
    return [tuple(rng.sample(pair, 2)) for pair in combinations(names, 2) if rng.random() < 0.4]


def random_graph(rng):
    names = random_names(rng)
    pairs = random_pairs(rng, names)
    split = rng.randint(0, len(pairs))
    hidden = [name for name in names if rng.random() < 0.1]
    return kd.Graph(pairs[:split], pairs[split:], names, hidden=hidden)


def random_pag(rng):
    names = random_names(rng)
    edges = [(a, rng.choice(["->", "o->", "<->", "o-o"]), b) for a, b in random_pairs(rng, names)]
    return kd.Pag(edges, names)


def npy(array, **options):
    stream = io.BytesIO()
    np.save(stream, array, **options)
    return stream.getvalue()


def tetrad_json(nodes, edges):
    def node(name):
        return {"attributes": {}, "name": name, "nodeType": nodes[name], "selectionBias": False}

    rows = [
        {"node1": node(a), "node2": node(b), "endpoint1": x, "endpoint2": y, "properties": []}
        for a, x, y, b in edges
    ]
    return json.dumps({"edgesSet": rows, "nodes": list(map(node, nodes))})


COLLIDER = kd.parse_graph("rain -> crop <- sun; crop -> price")
_NAMES = ("rain", "sun", "crop", "price")
_ARCS = (("rain", "crop"), ("sun", "crop"), ("crop", "price"))
_MARKS = np.array([[0, 0, -1, 0], [0, 0, -1, 0], [1, 1, 0, -1], [0, 0, 1, 0]])
UNNAMED = {"npy": npy(_MARKS), "printed": str(_MARKS), "repr": repr(_MARKS.astype(np.float32))}
"""The collider with its nodes in the order rain, sun, crop, price."""
NAMED = {
    "gml": "graph [\n directed 1\n"
    + "".join(f' node [ id {i} label "{name}" ]\n' for i, name in enumerate(_NAMES))
    + " edge [ source 0 target 2 ]\n edge [ source 1 target 2 ]\n edge [ source 2 target 3 ]\n]\n",
    "graphml": '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    '<graph edgedefault="directed">\n'
    + "".join(f'<node id="{name}"/>\n' for name in _NAMES)
    + "".join(f'<edge source="{a}" target="{b}"/>\n' for a, b in _ARCS)
    + "</graph></graphml>\n",
    "model string": "[rain][sun][crop|rain:sun][price|crop]\n",
    "model string in R": 'library(bnlearn)\n'
    'g = model2network("[rain][sun][crop|rain:sun][price|crop]")\n',
    "bif": "network farm {\n}\n"
    + "".join(f"variable {name} {{\n  type discrete [ 2 ] {{ lo, hi }};\n}}\n" for name in _NAMES)
    + "probability ( rain ) {\n  table 0.5, 0.5;\n}\nprobability ( sun ) {\n  table 0.5, 0.5;\n}\n"
    "probability ( crop | rain, sun ) {\n  default 0.5, 0.5;\n}\n"
    "probability ( price | crop ) {\n  (lo) 0.1, 0.9;\n  (hi) 0.8, 0.2;\n}\n",
    "xmlbif": '<BIF VERSION="0.3"><NETWORK><NAME>farm</NAME>\n'
    + "".join(f"<VARIABLE><NAME>{name}</NAME></VARIABLE>\n" for name in _NAMES)
    + "".join(
        f"<DEFINITION><FOR>{name}</FOR>"
        + "".join(f"<GIVEN>{a}</GIVEN>" for a, b in _ARCS if b == name)
        + "</DEFINITION>\n"
        for name in _NAMES
    )
    + "</NETWORK></BIF>\n",
    "tetrad json": tetrad_json(
        dict.fromkeys(_NAMES, "MEASURED"), [(a, "TAIL", "ARROW", b) for a, b in _ARCS]
    ),
    "tetrad xml": '<?xml version="1.0" encoding="UTF-8"?>\n<graph>\n  <variables>\n'
    + "".join(f"    <variable>{name}</variable>\n" for name in _NAMES)
    + "  </variables>\n  <edges>\n"
    + "".join(f"    <edge>{a} --&gt; {b}</edge>\n" for a, b in _ARCS)
    + "  </edges>\n</graph>\n",
    "networkx": "".join(f"{a} {b} {{}}\n" for a, b in _ARCS),
    "node-link": json.dumps({
        "directed": True,
        "nodes": [{"id": name} for name in _NAMES],
        "edges": [{"source": a, "target": b} for a, b in _ARCS],
    }),
    "dagitty in R": "g <- dagitty('dag {\nbb=\"0,0,1,1\"\n"
    "rain -> crop <- sun\ncrop -> price\n}')\n",
    "columns": "from,to,type,weight,lag\nrain,crop,-->,1,0\n"
    "crop,sun,<--,2,0\ncrop,price,-->,3,0\n",
}  # fmt: skip
