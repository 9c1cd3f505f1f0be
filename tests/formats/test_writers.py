import csv
import io
import random
from itertools import pairwise

import numpy as np
import pandas as pd
import pydot
import pytest

import knowdag as kd
from tests.helpers import ODD_NAMES

CONVENTIONS = {
    "row-to-column": [[0, 1, 0], [0, 0, 1], [0, 1, 0]],
    "column-to-row": [[0, 0, 0], [1, 0, 1], [0, 1, 0]],
    "causal-learn": [[0, -1, 0], [1, 0, -1], [0, -1, 0]],
    "pag": [[0, 2, 0], [3, 0, 3], [0, 3, 0]],
    "gadjid": [[0, 1, 0], [0, 0, 2], [0, 2, 0]],
}
WAYS = [
    *({"format": name} for name in ("text", "json", "tetrad", "dagitty", "dot", "edges")),
    *({"matrix": name} for name in CONVENTIONS),
]
NAMES = (*ODD_NAMES, "1", "2", "0.5", "from", "to", "graph", "--", "(L)", "'=x", "“q”", "true")
ODD = kd.Graph(pairwise(ODD_NAMES[:9]), pairwise(ODD_NAMES[8:-1]), ODD_NAMES)


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_every_writer_round_trips(way, tmp_path):
    rng = random.Random(0)
    path = tmp_path / "graph"
    for size in [*range(1, 5)] * 60 + [len(NAMES)]:
        nodes = rng.sample(NAMES, size)
        edges = [edge for edge in pairwise(rng.sample(nodes, size)) if rng.random() < 0.8]
        split = rng.randint(0, len(edges))
        graph = kd.Graph(edges[:split], edges[split:], nodes)
        kd.write_graph(graph, path, **way)
        assert kd.read_graph(path, matrix=way.get("matrix")) == graph, path.read_text()


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_conventions(convention):
    graph = kd.parse_graph("A -> B -- C")
    assert kd.to_matrix(graph, convention).tolist() == CONVENTIONS[convention]
    frame = pd.DataFrame(CONVENTIONS[convention], list("ABC"), list("ABC"))
    assert kd.from_matrix(frame.iloc[::-1], convention) == graph
    assert kd.from_matrix(frame.to_numpy(), convention, "ABC") == graph


def test_lingams_weights():
    dag = kd.from_matrix(np.array([[0, 0], [-0.7, 0]]), "lingam", "AB")
    assert dag.directed == {("A", "B")}
    assert kd.to_matrix(dag, "lingam").tolist() == [[0, 0], [1, 0]]
    with pytest.raises(kd.InvalidInput, match="cannot hold the undirected edge"):
        kd.to_matrix(dag.cpdag(), "lingam")


def test_a_matrix_in_the_wrong_convention_is_refused():
    with pytest.raises(kd.ParseError, match="mean nothing"):
        kd.from_matrix(CONVENTIONS["pag"], "row-to-column")


def test_pydot_reads_our_dot():
    [parsed] = pydot.graph_from_dot_data(kd.format_graph(ODD, "dot"))
    assert len(parsed.get_nodes()) == len(ODD_NAMES)
    directions = [edge.get("dir") for edge in parsed.get_edges()]
    assert directions == [None] * len(ODD.directed) + ["none"] * len(ODD.undirected)


@pytest.mark.parametrize("options", [{"format": "edges"}, {"format": "matrix", "matrix": "pag"}])
def test_no_cell_is_a_spreadsheet_formula(options):
    cells = {
        cell for row in csv.reader(io.StringIO(kd.format_graph(ODD, **options))) for cell in row
    }
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


def test_two_nodes_with_one_name_are_refused():
    with pytest.raises(kd.InvalidInput, match="both be written"):
        kd.format_graph(kd.Graph([(1, "1")]))


def test_a_failed_write_leaves_the_old_file(saved):
    path = saved("A -> B\n")
    with pytest.raises(kd.InvalidInput, match="cannot write"):
        kd.write_graph(kd.Graph([("A", "\ud800")]), path, format="dot")
    assert path.read_text() == "A -> B\n"
    assert list(path.parent.iterdir()) == [path]


def test_knowledge_round_trips(tmp_path):
    knowledge = (kd.Tiers(ODD_NAMES[:4], ODD_NAMES[4:]).weighted(2), ~kd.Root(*ODD_NAMES))
    kd.write_knowledge(knowledge, tmp_path / "knowledge.txt")
    assert kd.read_knowledge(tmp_path / "knowledge.txt") == knowledge
